"""Loading, by the ending of a file's name."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from controller.workflow.calendar import Calendar
from controller.workflow.plan import Plan
from controller.workflow.project import Project
from petri.errors import InputError
from petri.numbers import Number
from petri.storage import FilePath, naming, read_bytes
from petriplan.formats.reading import Reading

ProjectSource = Project | FilePath | Mapping[str, Any]
PlanSource = Plan | FilePath | Mapping[str, Any]
TABLE_ENDINGS = (".csv", ".tsv", ".xlsx")

_READERS = {
    **dict.fromkeys((".yaml", ".yml", ".json"), "project_file.read_project_file"),
    **dict.fromkeys((*TABLE_ENDINGS, ".txt", ".xlsm"), "tables.reader.read_table"),
    ".xml": "mspdi.reader.read_mspdi",
}
_BENCHMARK_READERS = {
    ".sm": "psplib.read_psplib",
    ".mm": "psplib.read_psplib",
    ".rcp": "patterson.read_patterson",
    ".sch": "rcpsp_max.read_rcpsp_max",
}
_ADVICE = {".mpp": "save it from Microsoft Project as XML", ".xls": "save it as .xlsx", ".ods": "save it as .xlsx"}


def load(
    source: ProjectSource,
    *,
    columns: Mapping[str, str] | None = None,
    capacity: Mapping[str, Number | str] | Number | str | None = None,
    start: date | str | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
) -> Project:
    """A project from a file, or from a dictionary with a project file's keys.

    `capacity` replaces capacities, by resource with "*" for the rest; "unlimited" lifts one. `start` is the date of
    time 0. For a table, `columns` maps headers to fields, `date_order` is "dmy" or "mdy", and `sheet` holds the tasks.

    >>> load({"name": "Shed", "tasks": {"dig": {"duration": 2}}})
    <Project Shed: 1 tasks, 0 resources>
    """
    reading = Reading(columns or {}, {} if capacity is None else capacity, start, date_order, sheet)  # type: ignore[arg-type]
    reader = "" if isinstance(source, Project | Mapping) else _reader(source)
    for name in ("columns", "date_order", "sheet"):
        if getattr(reading, name) and "table" not in reader:
            raise InputError("applies only to a table", (name,))
    if isinstance(source, Mapping):
        from petriplan.formats.project_file import project_from_dict

        project = project_from_dict(dict(source), reading.start)
    elif isinstance(source, Project):
        project = source
    else:
        module, _, function = reader.rpartition(".")
        with naming(source):
            read = getattr(import_module(f"petriplan.formats.{module}"), function)
            project = read(source, reading) if reader in _READERS.values() else read(source)
    if reading.start:
        project = replace(project, calendar=replace(project.calendar or Calendar(reading.start), start=reading.start))
    stated = reading.stated()
    return replace(reading.with_capacities(project), reading={**project.reading, **stated}) if stated else project


def _reader(path: FilePath) -> str:
    ending, readers = Path(path).suffix.lower(), _READERS | _BENCHMARK_READERS
    with naming(path):
        if is_net_file(path):
            raise InputError("this is a Petri net, not a project; see `petriplan net --help`")
        if ending not in readers and not Path(path).is_file():
            raise InputError("cannot be read: there is no such file")
        if ending not in readers:
            advice = _ADVICE.get(ending, f"use one of {', '.join(readers)}")
            raise InputError(f"files that end in {ending!r} are not read; {advice}")
    return readers[ending]


def load_plan(source: PlanSource) -> Plan:
    """A plan from a YAML or JSON file, or from a dictionary with a plan's keys."""
    from petriplan.formats.plan_file import plan_from_dict, read_plan_file

    if isinstance(source, Plan | Mapping):
        return source if isinstance(source, Plan) else plan_from_dict(dict(source))
    if Path(source).suffix.lower() in (*TABLE_ENDINGS, ".xml"):
        raise InputError("a plan is read back only from JSON or YAML; save it with -o plan.json", file=str(source))
    return read_plan_file(source)


def load_for(source: ProjectSource, plan: PlanSource | None, **reading: Any) -> Project:
    """The project, read as it was for the plan unless `reading` says otherwise."""
    recorded = {} if plan is None or isinstance(source, Project) else dict(load_plan(plan).reading or {})
    if isinstance(source, Mapping) or (not isinstance(source, Project) and "table" not in _reader(source)):
        recorded = {name: value for name, value in recorded.items() if name in ("capacity", "start")}
    return load(source, **recorded | reading)


def is_net_file(source: object) -> bool:
    """Whether the source names a net file. An `.xml` file is one if it begins like PNML."""
    ending = Path(source).suffix.lower() if isinstance(source, str | PathLike) else ""
    if ending != ".xml" or not isinstance(source, str | PathLike):
        return ending in (".pnml", ".net")
    return b"<pnml" in read_bytes(source)[:4096].replace(b"\0", b"")
