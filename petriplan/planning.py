"""Planning a project, and checking a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from controller.engines.run import Run
from controller.planning.planner import conducted
from controller.planning.question import Question
from controller.program.formulation import Specification
from controller.workflow.plan import Costs, NoPlanError, Plan
from controller.workflow.project import Project
from controller.workflow.replay import Violation, replay
from controller.workflow.supervision import ProjectNet, supervise_project
from petri.errors import unknown
from petri.numbers import Number, exact, plain, shown
from petri.records import jsonable
from petriplan.context import FLOAT_TOLERANCE, about, changed, inherited, load_schedule, net_of, refuse_foreign
from petriplan.files import PlanSource, ProjectSource, load, load_for
from petriplan.options import Options
from robust.guarantee.certificate import order_violations, worst_case
from robust.methods import answer
from robust.timecost.slack import cost_measures

CHECKED = ("deadline", "cost_limit", "duration_deviation", "cost_deviation", "slack_threshold", "project_gamma")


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
    question = Question(net, goal, (*settings.all_specifications(net.project), *further))
    best = conducted(
        lambda run: answer(question, settings.method, run, explain), settings.method, run, settings.progress
    )
    return replace(
        net.project.dated(best),
        reading=net.project.reading or None,
        minimize=goal,
        deadline=None if net.project.deadline is None else plain(net.project.deadline),
        options=settings.stated() or None,
        costs=cost_measures(net, best, settings.threshold) if best.found else None,
    )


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
    costs: Costs | None = None
    worst_makespan: Number | None = None

    def to_dict(self) -> dict[str, Any]:
        """The verdict as it is printed in JSON."""
        return dict(jsonable(self))


def check(project: ProjectSource, plan: PlanSource, **options: Any) -> Verdict:
    """Replay a plan on the project's supervised net, and list every limit that it breaks.

    An order must rule out every overload, and keep the deadlines under `project_gamma` overruns. The options are
    deadline, cost_limit, the two deviations, slack_threshold and project_gamma; by default, the plan's own.

    >>> project = {"tasks": {"dig": {"duration": 2}}}
    >>> print(*check(project, {"tasks": {"dig": {"start": 0, "finish": 1}}}).violations)
    at time 0: dig has 1 to run in, but takes 2
    """
    given = load_schedule(plan)
    for name in options.keys() - set(CHECKED):
        raise unknown("option", name, CHECKED)
    settings = Options(**inherited(given, options, *CHECKED))
    loaded = load_for(project, given)
    with about(plan):
        adjusted = settings.adjusted(changed(loaded, given))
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
    fresh = adjusted.dated(given).tasks if not violations else given.tasks
    if redated := [key for key, slot in given.tasks.items() if slot.start_date and slot != fresh[key]]:
        notes += (f"the dates of {redated[0]} do not match its start and finish, which are what counts",)
    costs, worst, gamma = None, None, settings.project_gamma
    if not violations and (given.order is not None or gamma is not None):
        violations = tuple(order_violations(net, given, gamma, FLOAT_TOLERANCE))
    if not violations:
        costs = cost_measures(net, given, settings.threshold)
        worst = None if gamma is None else plain(worst_case(net, given, gamma).makespan)
    return Verdict(not violations, violations, cost, makespan, notes, costs, worst)
