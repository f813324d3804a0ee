"""Planning a project, and checking a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from controller.engines.run import Run
from controller.planning.planner import solve_formulation
from controller.program.formulation import Formulation, Specification
from controller.workflow.plan import NoPlanError, Plan
from controller.workflow.project import Project
from controller.workflow.replay import Violation, replay
from controller.workflow.supervision import ProjectNet, supervise_project
from petri.numbers import Number, exact, plain, shown
from petri.records import jsonable
from petriplan.context import FLOAT_TOLERANCE, about, changed, inherited, load_schedule, net_of, refuse_foreign
from petriplan.files import PlanSource, ProjectSource, load
from petriplan.options import Options


def plan(project: ProjectSource, **options: Any) -> Plan:
    """The best plan for a project, or the reason why there is none. `Options` describes the keyword arguments.

    The time limit, or Ctrl-C, returns the best plan so far, and `stopped` says so.

    >>> tasks = {"dig": {"duration": 2}, "pour": {"duration": 1.5, "after": ["dig"]}}
    >>> best = plan({"tasks": tasks})
    >>> best.status, best.makespan, best.tasks["pour"].start
    ('optimal', 3.5, 2)
    >>> plan({"tasks": tasks}, deadline=3).earliest_finish
    3.5
    """
    settings = Options.of(options)
    adjusted = settings.adjusted(load(project))
    run = settings.start_run()
    with about(project):
        net = supervise_project(adjusted)
    return solve(net, settings, run, settings.goal(adjusted))


def solve(
    net: ProjectNet, settings: Options, run: Run, goal: str, further: Sequence[Specification] = (), explain: bool = True
) -> Plan:
    """The plan of a supervised net under the options. Planning and replanning differ only in the net's state."""
    model = Formulation(net, goal, [*settings.all_specifications(net.project), *further])
    best = solve_formulation(model, settings.chosen_method, run, settings.progress, explain)
    return replace(best, options=settings.stated() or None)


def plan_or_load(project: Project, given: PlanSource | None, options: Mapping[str, Any]) -> Plan:
    """The given plan if it fits the project, or without one a new plan."""
    if given is not None:
        loaded = load_schedule(given)
        with about(given):
            refuse_foreign(changed(project, loaded), loaded, given)
        return loaded
    best = plan(project, **options)
    if best.stopped == "interrupt":
        raise KeyboardInterrupt
    if not best.found:
        raise NoPlanError(best)
    return best


@dataclass(frozen=True)
class Verdict:
    """What the replay of a plan found. `cost` and `makespan` are worked out afresh from its tasks and hires."""

    valid: bool
    violations: tuple[Violation, ...]
    cost: Number | None = None
    makespan: Number | None = None
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The verdict as it is printed in JSON."""
        return dict(jsonable(self))


def check(
    project: ProjectSource, plan: PlanSource, *, deadline: Number | None = None, cost_limit: Number | None = None
) -> Verdict:
    """Replay a plan on the project's supervised net, and list every limit that it breaks.

    >>> project = {"tasks": {"dig": {"duration": 2}}}
    >>> print(*check(project, {"tasks": {"dig": {"start": 0, "finish": 1}}}).violations)
    at time 0: dig has 1 to run in, but takes 2
    """
    given = load_schedule(plan)
    limits = inherited(given, {"deadline": deadline, "cost_limit": cost_limit}, "deadline", "cost_limit")
    loaded = load(project)
    with about(plan):
        adjusted = Options(**limits).adjusted(changed(loaded, given))
    with about(project):
        net = net_of(adjusted, given)
    slots = given.exact_slots()
    violations = tuple(replay(net, slots, given.hired, given.bought, FLOAT_TOLERANCE))
    try:
        cost = plain(adjusted.cost_of(slots, given.hired, given.bought))
    except KeyError:  # The violations name what the project does not have.
        return Verdict(False, violations)
    makespan = plain(max(slot.finish for slot in slots.values()))
    notes = tuple(
        f"the plan states a {name} of {shown(stated)}, but its tasks and hires give {shown(real)}"
        for name, stated, real in (("cost", given.cost, cost), ("makespan", given.makespan, makespan))
        if stated is not None and exact(stated) != exact(real)
    )
    return Verdict(not violations, violations, cost, makespan, notes)
