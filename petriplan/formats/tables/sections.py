"""Finding the tables of tasks, resources and settings among a file's rows, and reading the last two."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from petri.errors import InputError, few, unknown, warn
from petri.numbers import exact, ratio
from petriplan.formats.document import from_flow
from petriplan.formats.reading import Reading
from petriplan.formats.tables.columns import header_score, simplified
from petriplan.formats.tables.decimals import Decimals
from petriplan.formats.tables.grid import Row, Sheet
from petriplan.formats.times import any_date

_RESOURCE_FIELDS = {
    **dict.fromkeys(("resource", "resourcename", "resources", "name"), "name"),
    **dict.fromkeys(("capacity", "maxunits", "available", "availability", "units"), "capacity"),
    "hirecost": "hire_cost",
    "hirelimit": "hire_limit",
    "renewable": "renewable",
    "otherkeys": "more",
}
_MOST_TITLE_ROWS = 50


class Sections(NamedTuple):
    """Each table has its header first."""

    tasks: Sheet
    resources: list[Row]
    settings: list[Row]


def _kind(row: Row, reading: Reading) -> str | None:
    words = [simplified(cell[:40]) for cell in row.cells[:30] if cell]
    if words == ["setting", "value"]:
        return "settings"
    named = {_RESOURCE_FIELDS.get(word) for word in words}
    return (
        "resources"
        if {"name", "capacity"} <= named and header_score(row.cells, reading.columns) < 4 and "duration" not in words
        else None
    )


def find_sections(sheets: Sequence[Sheet], reading: Reading, source: str) -> Sections:
    """The tasks are under the row that reads most like a header. What belongs to no table is named in a warning."""
    found: dict[str, list[Row]] = {"resources": [], "settings": []}
    candidates = []
    for sheet in sheets:
        own = current = list[Row]()
        for row in sheet.rows:
            if (kind := _kind(row, reading)) and not found[kind]:
                current = found[kind]
            elif current is not own and not own and header_score(row.cells, reading.columns) > 2:
                current = own
            current.append(row)
        scores = [header_score(row.cells, reading.columns) for row in own[:_MOST_TITLE_ROWS]]
        if own:
            candidates.append((max(scores), sheet._replace(rows=own), scores.index(max(scores))))
    names = [sheet.name for _, sheet, _ in candidates]
    if reading.sheet is not None and reading.sheet not in names:
        raise unknown("sheet", reading.sheet, filter(None, names), ("sheet",))
    chosen = [each for each in candidates if reading.sheet in (None, each[1].name)]
    score, tasks, top = max(chosen, key=lambda each: each[0], default=(0, Sheet("", []), 0))
    if not score:
        raise InputError("no row reads as a header, such as ID, Name, Duration, Predecessors; name them with --column")
    if others := [name for name in names if name != tasks.name and reading.sheet is None]:
        warn(f"{source}: the tasks were read from the sheet {tasks.name}, and not from {few(others)}; see --sheet")
    if top:
        warn(f"{source}: what stands above the header in line {tasks.rows[top].line} was taken as a title")
    return Sections(tasks._replace(rows=tasks.rows[top:]), found["resources"], found["settings"])


def read_resources(rows: Sequence[Row], separator: str, source: str) -> dict[str, Any]:
    """The resources of a project file."""
    if not rows:
        return {}
    headers = [cell.strip() for cell in rows[0].cells]
    fields = [_RESOURCE_FIELDS.get(simplified(header)) for header in headers]
    records = [
        (row.line, {f: c for f, c in zip(fields, row.cells, strict=False) if f and c.strip()}) for row in rows[1:]
    ]
    numbers = (cell for _, record in records for field, cell in record.items() if field not in ("name", "more"))
    decimals, resources = Decimals(numbers, separator, source), dict[str, Any]()
    for line, record in records:
        name, more = record.pop("name", "").strip(), record.pop("more", "{}")
        try:
            if not name or name in resources:
                raise InputError(f"the resource {name!r} is listed twice" if name else "a resource needs a name")
            stated = {field: decimals.plain(cell).strip() for field, cell in record.items()}
            if "capacity" in stated:
                share = stated["capacity"].endswith("%")
                stated["capacity"] = ratio(exact(stated["capacity"].rstrip("%")), 100 if share else 1)  # type: ignore[assignment]
                resources[name] = stated | from_flow(more, dict)
        except InputError as error:
            raise InputError(error.cause, ("resources", name), line=line) from None
    if unused := [header for header, field in zip(headers, fields, strict=True) if header and not field]:
        warn(f"{source}: these columns of the resources were not used: {few(unused)}")
    return resources


def read_settings(rows: Sequence[Row], separator: str, source: str) -> dict[str, Any]:
    """The project's own keys. A value is plain text, or YAML in brackets."""
    settings: dict[str, Any] = {}
    for line, cells in rows[1:]:
        name, *values = (cell for cell in cells if cell.strip())
        key = "_".join(name.lower().split())
        key = "calendar" if key in ("start", "start_date") else key
        if len(values) > 1 or key in settings or key in ("tasks", "resources"):
            raise InputError(f"expected each setting once, with one value, but found {name.strip()!r}", line=line)
        try:
            for value in values:
                plain = (
                    value
                    if key in ("name", "calendar") or any_date(value)
                    else Decimals([value], separator, source).plain(value)
                )
                settings[key] = from_flow(value) if value.strip()[0] in "[{" and key != "name" else plain.strip()
        except InputError as error:
            raise InputError(error.cause, (key,), line=line) from None
    return settings
