"""A status: the present time, the progress so far, and the changes to the project."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from controller.workflow.calendar import Calendar
from controller.workflow.plan import Plan, Slot
from controller.workflow.project import Project
from controller.workflow.state import State
from petri.errors import InputError, KeyPath, unknown, warn
from petri.numbers import Number, exact, not_negative, shown
from petriplan.formats.dating import with_numbers_for_dates
from petriplan.formats.schema import Entry, Numeric, check_format, validated

STATUS_FORMAT = 1


class ProgressEntry(Entry):
    """A task that has started, with either its finish or the time that it still needs."""

    start: Numeric
    finish: Numeric = None
    remaining: Numeric = None
    mode: str | None = None


class StatusEntry(Entry):
    """How a project stands."""

    format: int = STATUS_FORMAT
    now: Numeric
    progress: dict[str, ProgressEntry] = {}
    changes: dict[str, Any] = {}


def changes_in(content: Any) -> dict[str, Any]:
    """A status's changes. They come first, because its dates count on the changed calendar."""
    check_format(content, STATUS_FORMAT)
    changes = content.get("changes") if isinstance(content, Mapping) else None
    return changes if isinstance(changes, dict) else {}


def status_from_dict(content: Any, calendar: Calendar | None) -> StatusEntry:
    """The checked content of a status file. Its two sections may be left empty."""
    if isinstance(content, Mapping):
        content = {key: value for key, value in content.items() if value or key not in ("progress", "changes")}
    return validated(StatusEntry, with_numbers_for_dates(content, calendar))


def state_of(status: StatusEntry, project: Project, old: Plan) -> State:
    """The state that a status reports, on top of the one in which the old plan was made."""
    before, now = State.of(old), not_negative(status.now, "now")
    if now < before.now:
        raise InputError(f"is {shown(now)}, but the plan was already made at {shown(before.now)}", ("now",))
    begun = dict(before.begun)
    for key in begun.keys() - status.progress.keys():
        if not before.is_done(key) and now > before.now:
            warn(f"the status leaves out {key}, which was running; it is taken to end at {shown(begun[key].finish)}")
    for key, entry in status.progress.items():
        begun[key] = _slot(key, entry, project, old, now)
    for key, slot in begun.items():
        if key not in project.tasks:
            raise InputError("has started, so it cannot be removed", ("changes", "tasks", key))
        if slot.mode not in (mode.name for mode in project.tasks[key].modes):
            raise InputError(f"has started in the mode {slot.mode!r}, which must stay", ("changes", "tasks", key))
    _check_paid(before, project)
    return replace(before, now=now, begun={key: begun[key] for key in project.tasks if key in begun})


def _slot(key: str, entry: ProgressEntry, project: Project, old: Plan, now: Number) -> Slot:
    path = ("progress", key)
    if key not in project.tasks:
        if key in old.tasks:
            raise InputError("has started, so the changes cannot remove it", path)
        raise unknown("task", key, project.tasks, path)
    modes = {mode.name: mode for mode in project.tasks[key].modes}
    mode = entry.mode or (old.tasks[key].mode if key in old.tasks else next(iter(modes)) if len(modes) == 1 else None)
    if mode is None:
        raise InputError("is not in the old plan, so say in which mode it runs", path)
    if mode not in modes:
        raise unknown("mode", mode, modes, (*path, "mode"))
    _within(entry.start, 0, "time 0", now, (*path, "start"))
    if entry.finish is not None:
        if entry.remaining:
            raise InputError("has both a finish and work remaining", path)
        _within(entry.finish, entry.start, "its start", now, (*path, "finish"))
        return Slot(mode, entry.start, entry.finish)
    if entry.remaining is None and entry.start + modes[mode].duration < now:
        raise InputError("should have finished by now; give its finish, or the time remaining", path)
    if entry.remaining is not None and entry.remaining < 0:
        raise InputError(f"must not be negative, but is {shown(entry.remaining)}", (*path, "remaining"))
    finish = entry.start + modes[mode].duration if entry.remaining is None else now + entry.remaining
    return Slot(mode, entry.start, exact(finish))


def _within(time: Number, earliest: Number, name: str, now: Number, path: KeyPath) -> None:
    if time < earliest:
        raise InputError(f"{shown(time)} is before {name}", path)
    if time > now:
        hint = "; for a running task give `remaining` instead" if path[-1] == "finish" else ""
        raise InputError(f"{shown(time)} is after now, which is {shown(now)}{hint}", path)


def _check_paid(state: State, project: Project) -> None:
    for key in (key for key, units in state.hired.items() if units):
        if key not in project.resources or project.resources[key].hire_cost is None:
            raise InputError("has hires that are paid for, so its hire_cost must stay", ("changes", "resources", key))
    for key, offers in state.bought.items():
        listed = project.resources[key].offers if key in project.resources else ()
        if any(listed.count(offer) < offers.count(offer) for offer in offers):
            raise InputError("has offers that are paid for, so they must stay listed", ("changes", "resources", key))
