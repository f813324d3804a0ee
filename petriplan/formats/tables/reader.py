"""A project from a table with a row for each task, or for each mode."""

import logging
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

from controller.workflow.calendar import OFFICE_HOURS, Calendar
from controller.workflow.project import Project
from controller.workflow.validation import check_size
from petri.errors import InputError, few, warn
from petri.numbers import Number, exact
from petri.storage import FilePath
from petriplan.formats.dating import calendar_from_dict, calendar_to_dict
from petriplan.formats.document import Document, from_flow
from petriplan.formats.outline import Item, Outline, nest, without
from petriplan.formats.project_file import project_from_dict
from petriplan.formats.project_schema import ModeKeys
from petriplan.formats.reading import Reading
from petriplan.formats.tables.cells import References, as_number, parse_resources
from petriplan.formats.tables.columns import TIMED, header_score
from petriplan.formats.tables.grid import Row, read_sheets
from petriplan.formats.tables.records import Records
from petriplan.formats.tables.sections import find_sections, read_resources, read_settings
from petriplan.formats.times import Units, parse_date, parse_duration

log = logging.getLogger("petriplan")


def read_table(path: FilePath, reading: Reading) -> Project:
    """Read CSV, TSV or XLSX, and say how it was understood."""
    source = str(path)
    sections = find_sections(read_sheets(path, lambda cells: header_score(cells, reading.columns)), reading, source)
    check_size(len(sections.tasks.rows) // 5)
    resources = read_resources(sections.resources, sections.tasks.separator, source)
    content = read_settings(sections.settings, sections.tasks.separator, source)
    table = _Table(Records(sections.tasks, reading, list(resources), source), content, reading)
    tasks = table.tasks()
    demands: Counter[str] = Counter()
    for task in tasks.values():
        uses = [_demands(mode) for mode in task.get("modes", [task])]
        demands.update({key: max(own.get(key, 0) for own in uses) for own in uses for key in own})
    if open_ended := [key for key in demands if key not in resources and not {key, "*"} & reading.capacity.keys()]:
        warn(f"{source}: no capacity is given for {few(open_ended)}, so nothing is limited by them; see --capacity")
    content |= {"resources": resources | {key: {"capacity": n} for key, n in demands.items() if key not in resources}}
    with Document(path, None, {("tasks", item.key): item.line for item in table.items}).locating():
        return project_from_dict(content | {"tasks": tasks})


def _demands(mode: Any) -> dict[str, Any]:
    """What "Other keys" holds is still text, and may be anything; the project's own checks judge it later."""
    with suppress(InputError, AttributeError):
        return {key: exact(units) for key, units in mode.get("uses", {}).items()}
    return {}


def _unique(pairs: Iterable[tuple[str, str]]) -> dict[str, str | None]:
    found: dict[str, str | None] = {}
    for name, key in pairs:
        if name:
            found[name] = key if found.get(name, key) == key else None
    return found


class _Table:
    def __init__(self, records: Records, content: dict[str, Any], reading: Reading) -> None:
        self.records, self.fields, self.source, self.said = records, records.fields, records.source, list[str]()
        if not self.fields.keys() & {"duration", "likely"} and not {"start", "finish"} <= self.fields.keys():
            known = ", ".join(filter(None, records.headers))
            raise InputError(f"no column holds a duration, or a start and a finish; use --column on one of: {known}")
        self.calendar = self._calendar(content, reading.start)
        unit = next((self.fields[name].unit for name in TIMED if name in self.fields), None)
        if self.calendar:
            records.units = Units(self.calendar.hours_per_day, sum(map(bool, self.calendar.week)))
            content["calendar"] = calendar_to_dict(self.calendar)
        elif unit and unit != "days":
            records.units = Units(own=unit)
            self.said.append(f"times are in {unit}")
        self.bare = unit
        self.rows: dict[str, list[Row]] = {}
        self.positions: dict[str, str] = {}
        self.items = self._items()

    def _calendar(self, content: dict[str, Any], start: date | None) -> Calendar | None:
        records = self.records
        if "calendar" in content:
            stated = calendar_from_dict(content["calendar"])
            return replace(stated, start=start or stated.start)
        starts = [day for row in records.rows if (day := records.date(row, "start"))]
        if not starts and not start:
            return None
        calendar = Calendar(start or date.fromordinal(min(day.toordinal() for day in starts)))
        ends = (day for row in records.rows if (day := records.date(row, "finish")))
        if not self.fields.keys() & {"duration", "likely"} and any(day.weekday() > 4 for day in (*starts, *ends)):
            self.said.append("some dates fall on weekends, so all seven days are worked")
            return replace(calendar, week=[OFFICE_HOURS] * 7)
        self.said.append(f"work runs Monday to Friday from {str(calendar.start)[:10]}")
        return calendar

    def _items(self) -> list[Item]:
        records, items, skipped = self.records, list[Item](), []
        keyed = "id" if "id" in self.fields else None
        for name in ("outline", "name") if not keyed else ():
            values = [records.text(row, name) for row in records.rows if not self._is_heading(row)]
            if (
                not keyed
                and name in self.fields
                and all(values)
                and (len({*values}) == len(values) or "mode" in self.fields)
            ):
                keyed = name
        for position, row in enumerate(records.rows, 1):
            key = records.text(row, keyed) if keyed else str(position)
            key = as_number(key) if keyed == "id" and re.fullmatch(r"[1-9]\d*[.,]0+|0[.,]0+", key) else key
            if records.text(row, "mode") and items and (key in self.rows or not key):
                self.rows[key or items[-1].key].append(row)
            elif not key and (self._is_heading(row) or any("total" in cell.lower() for cell in row.cells)):
                skipped.append(str(row.line))
            elif not key or key in self.rows:
                cause = f"the id {key!r} is also on line {self.rows[key][0].line}" if key else "this row has no id"
                raise InputError(cause, line=row.line)
            else:
                self.rows[key], self.positions[str(position)] = [row], key
                items.append(Item(key, row.line))
        check_size(len(items))
        self._set_levels(items)
        nest(items)
        headings = {
            item.key
            for item in items
            if not item.children and keyed != "id" and self._is_heading(self.rows[item.key][0])
        }
        skipped += [str(self.rows[key][0].line) for key in headings]
        if skipped:
            warn(f"{self.source}: these lines hold no task, and were skipped: {few(sorted(skipped, key=int))}")
        return [item for item in items if item.key not in headings]

    def _is_heading(self, row: Row) -> bool:
        return sum(bool(cell.strip()) for cell in row.cells) == 1 and not self.records.text(row, "duration")

    def _set_levels(self, items: list[Item]) -> None:
        records, rows = self.records, [self.rows[item.key][0] for item in items]
        codes = [records.text(row, "outline") or item.key for row, item in zip(rows, items, strict=True)]
        names = [records.raw(row, self.fields.get("name")).replace("\t", "  ") for row in rows]
        indents = [(len(name) - len(name.lstrip())) // 2 for name in names]
        if "level" in self.fields:
            levels, how = (
                [
                    int(records.read(row, "level", records.number) or 1 * (not records.text(row, "level")))
                    for row in rows
                ],
                "level",
            )
        elif any(code.startswith(f"{above.removesuffix('.0')}.") for above, code in pairwise(codes)):
            known = {code.removesuffix(".0").rstrip(".") for code in codes}
            parts = [code.removesuffix(".0").rstrip(".").split(".")[:200] for code in codes]
            levels, how = [sum(".".join(own[:n]) in known for n in range(len(own))) for own in parts], "code"
        else:
            levels, how = indents, "indent"
        for item, level in zip(items, levels, strict=True):
            item.level = level
        if count := sum(later > level for level, later in pairwise(levels)):
            self.said.append(f"{count} rows are summaries by their outline {how}")

    def tasks(self) -> dict[str, Any]:
        records, by_key = self.records, {item.key: item for item in self.items}
        references, idle = self._references(), []
        for item in self.items:
            row = self.rows[item.key][0]
            self._fill(item, row)
            for each in self.rows[item.key]:
                links = records.read(each, "predecessors", references.parse, blank=True) or []
                item.links += [link for link in links if link not in item.links[:50]]
                for link in records.read(each, "successors", references.parse, blank=True) or []:
                    by_key[link.task].links.append(replace(link, task=item.key))
            if records.text(row, "active").lower() in ("no", "false", "0", "n"):
                idle.append(item)
        for item in self.items:
            start = item.stored[0]
            free = not item.children and not any(each.links for each in (item, *item.above()))
            if self.calendar and start and free and (time := self.calendar.time(start)) > 0:
                item.content.setdefault("release", time)
                self.said.append("a task without predecessors waits for its start date")
        self._report([item.key for item in idle])
        return Outline(without(self.items, idle), self.calendar, self.source).tasks()

    def _references(self) -> References:
        records, firsts = self.records, [(item.key, self.rows[item.key][0]) for item in self.items]
        ids = _unique((as_number(key), key) for key, _ in firsts) | {key: key for key, _ in firsts}
        codes = _unique((records.text(row, "outline"), key) for key, row in firsts)
        names = _unique((" ".join(records.text(row, "name").casefold().split()), key) for key, row in firsts)
        lowered = _unique((key.casefold(), key) for key, _ in firsts)
        places = {number: key for number, key in self.positions.items() if key in ids}
        schemes: list[Mapping[str, str | None]] = [ids, codes, lowered, names]
        cells = [records.text(row, "predecessors") for _, row in firsts]
        dotted = any(word in codes for cell in cells for word in re.findall(r"(?<![\d.+-])\d+(?:\.\d+)+", cell))
        if "id" not in self.fields and codes and not dotted and any(places.get(c) != k for c, k in codes.items()):
            schemes.insert(0, places)
            self.said += ["numbers among the predecessors count the rows below the header"] * any(cells)
        elif not any(key.isdigit() for key in ids):
            schemes.append(places)
            self.said += ["numbers among the predecessors count the rows below the header"] * any(
                c[:1].isdigit() for c in cells
            )
        elif dotted and "id" in self.fields:
            schemes.insert(0, codes)
            self.said.append("predecessors are outline codes")
        return References(schemes, lambda text: parse_duration(text.replace(",", "."), records.units, self.bare))

    def _fill(self, item: Item, row: Row) -> None:
        records, content = self.records, item.content
        if (name := records.text(row, "name")) and (name != item.key or "id" in self.fields):
            content["name"] = name
        item.stored = records.date(row, "start"), records.date(row, "finish")
        for field in ("release", "deadline"):
            if (time := records.read(row, field, self._moment)) is not None:
                content[field] = time
        if item.children:
            if records.text(row, "resources"):
                warn(f"{self.source}, line {row.line}: the resources of the summary {item.key} were not used")
            return
        modes = [mode for each in self.rows[item.key] for mode in self._modes(item, each)]
        content |= modes[0] if len(modes) == 1 and "name" not in modes[0] else {"modes": modes}

    def _moment(self, cell: str) -> Any:
        if re.fullmatch(r"\s*\d{1,4}([.,]\d+)?\s*|\s*\d+/\d+\s*", cell) or (
            cell.strip().isdigit() and not self.calendar
        ):
            return self.records.number(cell)
        day = parse_date(cell.strip(), self.records.day_first)
        if not self.calendar:
            raise InputError("a date needs the start of the project; add a Start column, or give --start")
        return str(day)

    def _modes(self, item: Item, row: Row) -> list[dict[str, Any]]:
        records = self.records
        low, likely, high, span = (
            records.span(row, name) for name in ("optimistic", "likely", "pessimistic", "duration")
        )
        span, (start, finish) = span or likely, item.stored
        if span is None and not (start and finish and self.calendar):
            raise InputError(f"{item.key} needs a duration, or a start and a finish", line=row.line)
        mode: dict[str, Any] = {"duration": span.amount if span else self._between(row, start, finish)}
        item.elapsed = span.amount if span and span.elapsed else None
        if low and high:
            mode["distribution"] = {"pert": [low.amount, (likely or span or low).amount, high.amount]}
        if high and high.amount > mode["duration"]:
            mode["duration_deviation"] = high.amount - mode["duration"]
        cost, worst = (records.read(row, name, records.number) for name in ("cost", "worst_cost"))
        uses = records.read(row, "resources", lambda cell: parse_resources(cell, records.number)) or {}
        uses |= {each.header: n for each in records.columns.resources if (n := records.read(row, each, records.number))}
        stated = {"name": records.text(row, "mode"), "cost": cost, "uses": uses}
        stated["cost_deviation"] = (worst - (cost or 0) or None) if worst else None
        for name in ("duration_deviation", "cost_deviation"):
            if "%" in records.text(row, name):
                stated[name] = records.read(row, name, records.decimals.plain)
            elif records.text(row, name):
                stated[name] = (
                    (records.span(row, name) or [0])[0] if name in TIMED else records.read(row, name, records.number)
                )
        mode |= {name: value for name, value in stated.items() if value or (value == 0 and name != "cost")}
        for key, value in (records.read(row, "more", lambda cell: from_flow(cell, dict)) or {}).items():
            if key in ("duration", "modes", "release") or (key == "after" and not isinstance(value, list)):
                raise InputError(f"{key} belongs in a column of its own", line=row.line)
            (mode if key in ModeKeys.model_fields else item.content)[key] = value
        if (crashed := records.span(row, "crash_duration")) is None or crashed.amount == mode["duration"]:
            return [mode]
        price = records.read(row, "crash_cost", records.number) or cost or 0
        return [{"name": "normal"} | mode, {"name": "crash", "duration": crashed.amount, "cost": price, "uses": uses}]

    def _between(self, row: Row, start: Any, finish: Any) -> Number:
        if finish.toordinal() < start.toordinal() or not self.calendar:
            raise InputError(f"the finish {finish} is before the start {start}", line=row.line)
        return self.calendar.time(finish, True) - self.calendar.time(start)

    def _report(self, idle: list[str]) -> None:
        records, columns = self.records, self.records.columns
        used = [
            *((column, field) for field, column in self.fields.items()),
            *((c, "resource") for c in columns.resources),
        ]
        read = ", ".join(f"{column.header} as {field.replace('_', ' ')}" for column, field in sorted(used))
        log.info("; ".join([f"{self.source}: read {read}", *dict.fromkeys(self.said)]))
        filled = (
            each for each in sorted(columns.unused) if any(records.raw(row, each).strip() for row in records.rows)
        )
        if unused := [each.header or f"number {each.position + 1}" for each in filled]:
            warn(f"{self.source}: these columns were not used: {few(unused)}; see --column")
        if idle:
            warn(f"{self.source}: these tasks are not active, and were left out with their links: {few(idle)}")
