"""Scenarios: a column for each task that varies, and perhaps one of probabilities."""

from collections.abc import Mapping, Sequence
from typing import Any

from controller.workflow.distributions import PROBABILITY_TOLERANCE
from controller.workflow.project import Project
from petri.errors import InputError, unknown, warn
from petri.numbers import Number, exact, magnitude, not_negative, ratio, shown
from petri.storage import FilePath, naming
from robust.risk.beliefs import Scenarios

ScenarioSource = FilePath | Sequence[Mapping[str, Any]]
_LABELS = ("scenario", "name", "")


def load_scenarios(source: ScenarioSource, project: Project) -> Scenarios:
    """The scenarios in a table, or in a list of dictionaries with a table's headers as keys."""
    if isinstance(source, list | tuple):
        headers = list(dict.fromkeys(key for each in source for key in each))
        return _checked(headers, [(None, [each.get(key, "") for key in headers]) for each in source], project)
    from petriplan.formats.tables.decimals import Decimals
    from petriplan.formats.tables.grid import read_sheets

    def score(cells: Sequence[str]) -> int:
        return sum(cell.strip() in project.tasks or cell.strip().lower() == "probability" for cell in cells)

    path: Any = source
    with naming(path):
        sheet = next(iter(read_sheets(path, score)), None)
        if sheet is None or not sheet.rows:
            raise InputError("there are no scenarios")
        top = next((at for at, row in enumerate(sheet.rows[:50]) if score(row.cells)), 0)
        decimals = Decimals((cell for row in sheet.rows[top + 1 :] for cell in row.cells), sheet.separator, str(path))
        rows = [(row.line, [decimals.plain(cell).strip() for cell in row.cells]) for row in sheet.rows[top + 1 :]]
        return _checked([cell.strip() for cell in sheet.rows[top].cells], rows, project)


def _checked(headers: list[str], rows: Sequence[tuple[int | None, list[Any]]], project: Project) -> Scenarios:
    names = [each if each in project.tasks else each.lower() for each in headers]
    for index, (header, name) in enumerate(zip(headers, names, strict=True)):
        words = (str(cell) for _, cells in rows for cell in cells[index : index + 1])
        if name not in (*_LABELS, "probability", *project.tasks) and not any(word[:1].isdigit() for word in words):
            warn(f"the scenarios' column {header!r} holds no durations, and was not used")
            continue
        if name not in (*_LABELS, "probability") and name not in project.tasks:
            raise unknown("task", header, project.tasks, ("scenarios",))
        if name and names.count(name) > 1:
            raise InputError(f"the column {header!r} appears twice")
    columns: dict[str, list[Number]] = {name: [] for name in names if name in project.tasks or name == "probability"}
    for line, cells in rows:
        if any(cells[len(names) :]) or any(cell for name, cell in zip(names[1:], cells[1:], strict=False) if not name):
            raise InputError("this row has a value under no header", line=line)
        for name, cell in zip(names, [*cells, *[""] * len(names)], strict=False):
            try:
                share = name == "probability" and str(cell).endswith("%")
                if name in columns:
                    columns[name].append(ratio(not_negative(cell[:-1] if share else cell, name), 100 if share else 1))
            except InputError as error:
                raise InputError(error.cause, error.path, line=line) from None
    given = None if "probability" in project.tasks else columns.pop("probability", None)
    if not rows or not columns:
        raise InputError("there are no scenarios: give a column for each task that varies, and a row for each scenario")
    if given is not None and magnitude(sum(given) - 1) > PROBABILITY_TOLERANCE * len(rows):
        raise InputError(f"the probabilities sum to {shown(exact(sum(given)))}, not 1")
    if any(mode.distribution or mode.overrun for task in project.tasks.values() for mode in task.modes):
        warn("the scenarios replace the project's own distributions and duration deviations")
    return Scenarios(columns, given or [ratio(1, len(rows))] * len(rows))
