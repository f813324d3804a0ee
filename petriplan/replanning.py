"""Repairing the plan of a project that is under way."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

from controller.program.formulation import Specification
from controller.program.recovery import Deviations, FinishLimit, LeastChange, RecoveryWindow, Unchanged
from controller.workflow.calendar import Calendar
from controller.workflow.plan import Plan, Repair, Slot
from controller.workflow.project import Project
from controller.workflow.resumption import open_links, resume
from controller.workflow.state import State
from petri.errors import InputError, UnsupportedError, unknown, warn
from petri.numbers import Number, exact, not_negative, plain, shown
from petri.records import jsonable
from petri.storage import FilePath
from petriplan.arguments import PerTask, per_task, time_in
from petriplan.context import about, changed, inherited, load_schedule, refuse_foreign
from petriplan.files import PlanSource, ProjectSource, load_for
from petriplan.options import Options
from petriplan.planning import solve

StatusSource = FilePath | Mapping[str, Any]
Span = Sequence[Number | None] | str
# An undisturbed plan is kept whatever a search finds, so the search for its bound is brief.
_BOUND_SECONDS = 2
_NOT_INHERITED = ("minimize", "confidence", "step_confidence", "stability", "rule")


def replan(
    project: ProjectSource,
    plan: PlanSource,
    status: StatusSource,
    *,
    early_weight: PerTask | None = None,
    late_weight: PerTask | None = None,
    window: Span | None = None,
    finish_limits: Mapping[str, Span] | None = None,
    **options: Any,
) -> Plan:
    """The cheapest repair of a plan, and among those the one that moves least. It takes the options of `plan` too.

    The weights price each unit of time by which a task finishes earlier or later than in the old plan: one number, or
    numbers by task id with "*" for the rest. Tasks that were to finish outside `window`, a pair of times, stay as they
    are. `finish_limits` gives tasks a pair (earliest, latest), in which None is no limit. The old plan's limits and
    budgets hold on, unless they are given anew.

    >>> from petriplan import plan
    >>> project = {"tasks": {"dig": {"duration": 2}, "pour": {"duration": 1, "after": ["dig"]}}}
    >>> status = {"now": 2, "progress": {"dig": {"start": 0, "remaining": 1.5}}}
    >>> replan(project, plan(project), status).repair.moved
    {'pour': 1.5}
    """
    from petriplan.formats.patch import patched, with_numbers
    from petriplan.formats.status_file import changes_in, state_of, status_from_dict

    for name in ("confidence", "step_confidence"):
        if options.get(name) is not None:
            raise UnsupportedError("a repair cannot be made for a chance; use a budget, and simulate it", (name,))
    old = load_schedule(plan)
    loaded = load_for(project, old)
    with about(plan):
        before = changed(loaded, old)
    refuse_foreign(before, old, plan)
    content, locating = _read(status)
    with locating:
        current = patched(before, changes_in(content))
        entry, old = status_from_dict(content, current.calendar), _on_calendar(old, before.calendar, current.calendar)
        state = state_of(entry, current, old)
    outdated = {*_NOT_INHERITED, *entry.changes}
    kept = {name: value for name, value in (old.options or {}).items() if name not in (*outdated, "distribution")}
    if any(name in (old.options or {}) for name in _NOT_INHERITED[1:]):
        warn("a repair keeps no chance that the old plan was made for; simulate the new plan to see its own")
    settings = Options.of(inherited(replace(old, options=kept), options))
    adjusted, slots = settings.adjusted(current), old.exact_slots()
    with about(project):
        net, broken = resume(adjusted, state)
    weighted = early_weight is not None or late_weight is not None
    recovery = _limits(slots, current, window, finish_limits or {})
    if weighted:
        early, late = per_task(early_weight, current, "early_weight"), per_task(late_weight, current, "late_weight")
        recovery.append(Deviations(slots, early, late))
    by_moves = not (weighted or adjusted.has_costs or settings.minimize or settings.specifications)
    recovery.append(LeastChange(slots, first=by_moves))
    goal = settings.minimize or "cost"
    run, new = settings.start_run(), None
    if not entry.changes and settings.stated() == kept and _as_planned(slots, State.of(old), state):
        new = solve(net, settings, run, goal, [*recovery, Unchanged(slots)], explain=False)
    if new is not None and new.found:
        new = _with_bound(new, solve(net, settings, run.part(_BOUND_SECONDS), goal, recovery))
    else:
        new = solve(net, settings, run, goal, recovery, explain=not open_links(adjusted, state))
    if new.status == "infeasible" and open_links(adjusted, state):
        net, broken = resume(adjusted, state, binding=False)
        new = solve(net, settings, run, goal, recovery)
    for fact in broken:
        warn(f"{fact}; that is taken as a fact")
    changes = (*(old.changes or ()), *([jsonable(with_numbers(entry.changes))] if entry.changes else []))
    return replace(
        new,
        minimize="movement" if by_moves else new.minimize,
        reading=loaded.reading or None,
        now=plain(state.now),
        begun=tuple(state.begun),
        changes=changes or None,
        repair=_repair(old, new, before) if new.found else None,
        notes=(*broken, *(new.notes or ())) or None,
    )


def _on_calendar(plan: Plan, old: Calendar | None, new: Calendar | None) -> Plan:
    """The plan with the times at which its dates fall once the calendar has changed."""
    if old is None or new is None or old == new:
        return plan

    def moved(time: Number, finish: bool) -> Number:
        return plain(max(0, new.time(old.moment(time, finish))))

    slots = {}
    for key, slot in plan.tasks.items():
        finish = moved(slot.finish, True)
        slots[key] = replace(slot, start=min(moved(slot.start, False), finish), finish=finish)
    return replace(plan, tasks=slots, now=plan.now and moved(plan.now, True))


def _read(status: StatusSource) -> tuple[Any, AbstractContextManager[None]]:
    from petriplan.formats.document import read_document

    if isinstance(status, Mapping):
        return dict(status), nullcontext()
    document = read_document(status)
    return document.content, document.locating()


def _span(given: Span, name: str, project: Project) -> tuple[Number | None, Number | None]:
    ends = [end.strip() or None for end in given.split(":")] if isinstance(given, str) else given
    if not isinstance(ends, Sequence) or len(ends) != 2:
        raise InputError(f"expected two times, as in 5:12, not {given!r}", (name,))
    first, last = (None if end is None else time_in(project, end, name, bool(side)) for side, end in enumerate(ends))
    if first is not None and last is not None and last < first:
        raise InputError(f"ends at {shown(last)}, before it begins at {shown(first)}", (name,))
    return first, last


def _limits(
    old: Mapping[str, Slot], project: Project, window: Span | None, finishes: Mapping[str, Span]
) -> list[Specification]:
    for key in finishes.keys() - project.tasks.keys():
        raise unknown("task", key, project.tasks, ("finish_limits",))
    limits: list[Specification] = [
        FinishLimit(key, *_span(span, "finish_limits", project)) for key, span in finishes.items()
    ]
    if window is not None:
        first, last = _span(window, "window", project)
        limits.append(RecoveryWindow(old, first or 0, max(s.finish for s in old.values()) if last is None else last))
    return limits


def _as_planned(old: Mapping[str, Slot], before: State, state: State) -> bool:
    """Whether the tasks that were to start by now did so, and keep within their slots."""
    return all(
        slot.start >= state.now
        if (real := state.begun.get(key)) is None
        else real == before.begun.get(key)
        or (real.start == slot.start and slot.work_ends <= real.finish <= slot.finish)
        for key, slot in old.items()
    )


def _with_bound(kept: Plan, free: Plan) -> Plan:
    bound = min(free.bound or 0, kept.objective or 0)
    notes = kept.notes
    if free.objective is not None and free.objective < (kept.objective or 0):
        better = (
            f"nothing is disturbed, so the plan stays, although one with an objective of {shown(free.objective)} exists"
        )
        notes = (*(notes or ()), better)
    return replace(kept, status="optimal" if bound == kept.objective else "feasible", bound=bound, notes=notes)


def _repair(old: Plan, new: Plan, before: Project) -> Repair:
    both = [(key, old.tasks[key], slot) for key, slot in new.tasks.items() if key in old.tasks]
    hires = {key: units - old.hired.get(key, 0) for key, units in new.hired.items()}
    return Repair(
        moved={key: plain(exact(now.start) - exact(was.start)) for key, was, now in both if now.start != was.start},
        modes={key: (was.mode, now.mode) for key, was, now in both if now.mode != was.mode},
        added=tuple(key for key in new.tasks if key not in old.tasks),
        removed=tuple(key for key in old.tasks if key not in new.tasks),
        hired={key: units for key, units in hires.items() if units},
        extra_cost=plain(exact(new.cost) - before.cost_of(old.tasks, old.hired, old.bought)),
        extra_time=plain(exact(new.makespan) - max(exact(slot.finish) for slot in old.tasks.values())),
    )


@dataclass(frozen=True)
class Slip:
    """What the delay of one task costs. Without a repair, `earliest_finish` says what is still possible."""

    task: str
    status: str
    cost: Number | None
    extra_cost: Number | None
    makespan: Number | None
    earliest_finish: Number | None
    repair: Repair | None


@dataclass(frozen=True)
class WhatIf:
    """The repairs after delaying each task in turn."""

    delay: Number
    slips: tuple[Slip, ...]

    def to_dict(self) -> dict[str, Any]:
        """The table as it is printed in JSON."""
        return dict(jsonable(self))


def whatif(project: ProjectSource, plan: PlanSource | None = None, *, delay: Number = 1, **options: Any) -> WhatIf:
    """Let each task in turn overrun by `delay`, which is learnt when it should have finished, and repair the plan.

    Without `plan`, the project is planned first. The options are those of `replan`, and hold for each repair.
    """
    from petriplan.planning import plan_or_load

    project, delay = load_for(project, plan), not_negative(delay, "delay")
    old = plan_or_load(project, plan, {name: value for name, value in options.items() if name in Options.names()})
    slots, made, slips = old.exact_slots(), State.of(old), []
    for key, late in slots.items():
        if late.work_ends == late.start or made.is_done(key):
            continue
        now = late.work_ends
        progress = {
            other: {
                "start": slot.start,
                **({"finish": slot.work_ends} if slot.work_ends <= now else {"remaining": slot.work_ends - now}),
            }
            for other, slot in slots.items()
            if slot.start < now
        }
        progress[key] = {"start": late.start, "remaining": delay}
        new = replan(project, old, {"now": now, "progress": progress}, **options)
        if new.stopped == "interrupt":
            raise KeyboardInterrupt
        extra = new.repair.extra_cost if new.repair else None
        slips.append(Slip(key, new.status, new.cost, extra, new.makespan, new.earliest_finish, new.repair))
    return WhatIf(plain(delay), tuple(slips))
