"""Saving and converting, by the ending of a file's name."""

import tempfile
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from controller.workflow.plan import Plan, Slot
from controller.workflow.project import Project
from controller.workflow.supervision import supervise_project
from petri.errors import InputError, unknown, warn
from petri.files import load_net, save_net
from petri.net import Net
from petri.storage import FilePath, check_writable, naming, write_atomically
from petriplan.context import changed, following, load_schedule, refuse_foreign, supervised_net
from petriplan.files import TABLE_ENDINGS, PlanSource, ProjectSource, is_net_file, load, load_for

ENDINGS = (".json", ".yaml", ".yml", *TABLE_ENDINGS, ".xml", "")
NET_ENDINGS = (".pnml", ".net")


def check_target(path: FilePath, endings: tuple[str, ...]) -> str:
    """The ending of a file that is about to be written, if it is one of those and the file can be written."""
    ending = Path(path).suffix.lower()
    with naming(path):
        if ending not in endings:
            raise unknown("file ending", ending, filter(None, endings))
    check_writable(path)
    return ending


def save(item: Project | Plan | Net, path: FilePath, *, project: ProjectSource | None = None) -> None:
    """Write a file in one step, and warn of whatever its format cannot hold.

    A net becomes PNML or `.net`. A project or a plan becomes YAML, JSON, CSV, TSV, XLSX or Microsoft Project XML. For
    names, dates and costs in a plan's table, and for XML, give the plan's `project`.
    """
    from petriplan.formats.document import to_json, to_yaml
    from petriplan.formats.project_file import project_to_dict

    if isinstance(item, Net):
        save_net(item, path)
        return
    ending = check_target(path, ENDINGS)
    with naming(path):
        if ending not in (*TABLE_ENDINGS, ".xml"):
            content = project_to_dict(item) if isinstance(item, Project) else item.to_dict()
            write_atomically(path, to_yaml(content) if ending in (".yaml", ".yml") else to_json(content))
        elif isinstance(item, Project):
            write_atomically(path, written := _project_bytes(item, ending))
            _warn_of_losses(item, written, path)
        else:
            _save_plan(load_schedule(item), None if project is None else load_for(project, item), path, ending)


def _project_bytes(project: Project, ending: str) -> bytes:
    from petriplan.formats.mspdi.writer import mspdi_bytes
    from petriplan.formats.tables.output import table_bytes
    from petriplan.formats.tables.writer import project_sheets
    from robust.orders import waits
    from robust.windows import start_windows

    if ending != ".xml":
        return table_bytes(project_sheets(project), ending)
    net = supervise_project(replace(project, constraints=()))
    modes = {key: task.modes[0] for key, task in project.tasks.items()}
    windows = start_windows(net, waits(net), [mode.duration for mode in modes.values()], 0)
    slots = {
        key: Slot(m.name, start, start + m.duration)
        for (key, m), (start, _) in zip(modes.items(), windows, strict=True)
    }
    return mspdi_bytes(project, slots, held=False)


def _save_plan(plan: Plan, project: Project | None, path: FilePath, ending: str) -> None:
    from petriplan.formats.mspdi.writer import mspdi_bytes
    from petriplan.formats.tables.output import table_bytes
    from petriplan.formats.tables.writer import plan_summary, plan_table

    if ending == ".xml":
        if project is None:
            raise InputError("Microsoft Project XML needs the plan's project")
        write_atomically(
            path, mspdi_bytes(following(project, replace(plan, order=None)), plan.exact_slots(), held=True)
        )
        kept = "the chosen modes, with hires as capacity and planned starts as constraints"
        warn(f"{path} holds {kept}, but no other limits or uncertainty; keep the plan as JSON to work on")
        return
    sheets = {"Plan": plan_table(project and changed(project, plan), plan)}
    write_atomically(path, table_bytes(sheets | ({"Summary": plan_summary(plan)} if ending == ".xlsx" else {}), ending))
    if ending != ".xlsx" and (
        lost := [name for name in ("hired", "bought", "order", "changes") if getattr(plan, name)]
    ):
        warn(f"{path} holds only the tasks, and not the plan's {', '.join(lost)}; XLSX and JSON hold those too")


def _differences(before: Any, after: Any) -> Iterator[str]:
    for name in before:
        if name not in ("tasks", "resources") and before[name] != after.get(name):
            yield name


def _warn_of_losses(project: Project, written: bytes, path: FilePath) -> None:
    """What is lost is found by reading the file back, so no loss can be overlooked."""
    from petri.errors import few
    from petriplan.formats.project_file import project_to_dict
    from petriplan.formats.tables.reader import log

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        (copy := Path(folder) / f"copy{Path(path).suffix}").write_bytes(written)
        silenced, log.disabled = log.disabled, True
        try:
            back = load(copy)
        except InputError as error:
            back, failure = None, error.cause
        finally:
            log.disabled = silenced
    if back is None:
        warn(f"{path} was written, but cannot be read back: {failure}")
        return
    before, after = (project_to_dict(replace(each, calendar=project.calendar)) for each in (project, back))
    losses: dict[str, list[str]] = defaultdict(list)
    for section in ("resources", "tasks"):
        for key, own in before.get(section, {}).items():
            for name in _differences(own, after.get(section, {}).get(key, {})):
                losses["all but the first mode's duration, cost and resources" if name == "modes" else name].append(key)
    lost = [*_differences(before, after), *(f"{name} of {few(keys)}" for name, keys in losses.items())]
    if lost:
        warn(f"{path} cannot hold, or holds only in part: {'; '.join(lost)}")
    if back.calendar and not project.calendar:
        warn(f"{path} needs dates, so the project starts today; see --start")


def convert(source: ProjectSource | Net, output: FilePath, *, plan: PlanSource | None = None) -> None:
    """Write a project or a net in the format that `output` names, and warn of what is lost.

    A project written as a net is its supervised net. With a `plan`, that net enforces the plan's modes and order, and
    any other format holds the plan.
    """
    if isinstance(source, Net) or is_net_file(source):
        if plan is not None:
            raise InputError("belongs to a project, not to a net", ("plan",))
        save(source if isinstance(source, Net) else load_net(source), output)  # type: ignore[arg-type]
    elif check_target(output, (*ENDINGS, *NET_ENDINGS)) in NET_ENDINGS:
        save(supervised_net(source, plan), output)
        warn(f"{output} holds links and limits as places, but no times or costs")
    elif plan is None:
        save(load(source), output)
    else:
        project, given = load_for(source, plan), load_schedule(plan)
        refuse_foreign(changed(project, given), given, plan)
        save(given, output, project=project)
