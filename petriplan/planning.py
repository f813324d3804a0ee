"""Planning a project, and checking a plan."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from os import PathLike
from typing import Any

from controller.planning.planner import solve_formulation
from controller.program.formulation import Formulation
from controller.workflow.plan import Plan, Slot
from controller.workflow.replay import Violation, nominal_cost, replay
from controller.workflow.supervision import supervise_project
from petri.errors import InputError
from petri.numbers import Number, exact, plain, shown
from petri.records import jsonable
from petriplan.files import PlanSource, ProjectSource, load, load_plan
from petriplan.options import Options

FLOAT_TOLERANCE = Fraction(1, 10**13)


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
    model = Formulation(net, settings.goal(adjusted), settings.all_specifications(adjusted))
    return solve_formulation(model, settings.chosen_method, run, settings.progress)


@contextmanager
def about(source: object) -> Iterator[None]:
    """Name the source in any input error, if it is a file."""
    try:
        yield
    except InputError as error:
        error.file = error.file or (str(source) if isinstance(source, str | PathLike) else None)
        raise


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
    adjusted = Options(deadline=deadline, cost_limit=cost_limit).adjusted(load(project))
    with about(project):
        net = supervise_project(adjusted)
    given = load_schedule(plan)
    slots = exact_slots(given)
    violations = tuple(replay(net, slots, given.hired, FLOAT_TOLERANCE))
    try:
        cost = plain(nominal_cost(net, slots, given.hired))
    except KeyError:  # The violations name what the project does not have.
        return Verdict(False, violations)
    makespan = plain(max(slot.finish for slot in slots.values()))
    notes = tuple(
        f"the plan states a {name} of {shown(stated)}, but its tasks and hires give {shown(real)}"
        for name, stated, real in (("cost", given.cost, cost), ("makespan", given.makespan, makespan))
        if stated is not None and exact(stated) != exact(real)
    )
    return Verdict(not violations, violations, cost, makespan, notes)


def load_schedule(source: PlanSource) -> Plan:
    """A plan that has tasks."""
    given = load_plan(source)
    with about(source):
        if not given.tasks:
            raise InputError(f"this plan holds no schedule: its status is {given.status}")
    return given


def exact_slots(plan: Plan) -> dict[str, Slot]:
    """The plan's slots with exact times."""
    return {
        key: Slot(slot.mode, exact(slot.start), exact(slot.finish), slot.buffer) for key, slot in plan.tasks.items()
    }
