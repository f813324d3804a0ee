"""Loading and saving, by the ending of a file's name."""

from collections.abc import Mapping
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from controller.workflow.plan import Plan
from controller.workflow.project import Project
from petri.errors import InputError, unknown
from petri.net import Net
from petri.storage import FilePath, check_writable, naming, read_bytes, write_atomically

ProjectSource = Project | FilePath | Mapping[str, Any]
PlanSource = Plan | FilePath | Mapping[str, Any]

_READERS = {
    ".yaml": "project_file.read_project_file",
    ".yml": "project_file.read_project_file",
    ".json": "project_file.read_project_file",
    ".sm": "psplib.read_psplib",
    ".mm": "psplib.read_psplib",
    ".rcp": "patterson.read_patterson",
    ".sch": "rcpsp_max.read_rcpsp_max",
}


def load(source: ProjectSource) -> Project:
    """A project from a file, or from a dictionary with a project file's keys.

    >>> load({"name": "Shed", "tasks": {"dig": {"duration": 2}}})
    <Project Shed: 1 tasks, 0 resources>
    """
    if isinstance(source, Project):
        return source
    if isinstance(source, Mapping):
        from petriplan.formats.project_file import project_from_dict

        return project_from_dict(dict(source))
    with naming(source):
        ending = Path(source).suffix.lower()
        if is_net_file(source):
            raise InputError("this is a Petri net, not a project; see `petriplan net --help`")
        if ending not in _READERS:
            if not Path(source).is_file():
                raise InputError("cannot be read: there is no such file")
            raise InputError(f"cannot tell the format from the ending {ending!r}; use one of {', '.join(_READERS)}")
        module, function = _READERS[ending].split(".")
        project: Project = getattr(import_module(f"petriplan.formats.{module}"), function)(source)
        return project


def load_plan(source: PlanSource) -> Plan:
    """A plan from a file, or from a dictionary with a plan's keys."""
    from petriplan.formats.plan_file import plan_from_dict, read_plan_file

    if isinstance(source, Plan):
        return source
    return plan_from_dict(dict(source)) if isinstance(source, Mapping) else read_plan_file(source)


def check_target(path: FilePath, endings: tuple[str, ...]) -> str:
    """The ending of a file that is about to be written, if it is one of those and the file can be written."""
    ending = Path(path).suffix.lower()
    with naming(path):
        if ending not in endings:
            raise unknown("file ending", ending, endings)
    check_writable(path)
    return ending


def is_net_file(source: object) -> bool:
    """Whether the source names a net file. An `.xml` file is one if it begins like PNML."""
    ending = Path(source).suffix.lower() if isinstance(source, str | PathLike) else ""
    if ending != ".xml" or not isinstance(source, str | PathLike):
        return ending in (".pnml", ".net")
    return b"<pnml" in read_bytes(source)[:4096].replace(b"\0", b"")


PLAN_ENDINGS = (".json", ".yaml", ".yml", "")


def save(item: Project | Plan | Net, path: FilePath) -> None:
    """Write a project or a plan as YAML or JSON, or a net as PNML or `.net`. The file is replaced in one step."""
    from petri.files import save_net
    from petriplan.formats.document import to_json, to_yaml
    from petriplan.formats.project_file import project_to_dict

    if isinstance(item, Net):
        save_net(item, path)
        return
    ending = check_target(path, PLAN_ENDINGS)
    content = project_to_dict(item) if isinstance(item, Project) else item.to_dict()
    write_atomically(path, to_yaml(content) if ending in (".yaml", ".yml") else to_json(content))
