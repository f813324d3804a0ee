"""Cost against finish time, and the price of robustness."""

import logging
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

from controller.program.compiler import compile_problem
from controller.program.formulation import Formulation
from controller.workflow.plan import NoPlanError, Plan
from controller.workflow.project import Project
from controller.workflow.supervision import supervise_project
from petri.errors import InputError, UnsupportedError, unknown
from petri.numbers import Number, exact, not_negative, plain, ratio, whole
from petri.records import jsonable
from petriplan.context import about
from petriplan.files import ProjectSource, load
from petriplan.options import QUESTION, Options
from petriplan.parallel import ExecutorLike, Jobs
from petriplan.planning import plan
from robust.guarantee.specification import Guarantee

AXES = ("makespan", "task_gamma", "cost_gamma", "project_gamma")
_HALVINGS = 12
_MOST_POINTS = 10_000
log = logging.getLogger("petriplan")


@dataclass(frozen=True)
class Point:
    """One plan on a curve. `changed` marks where the plan differs from that of the point before."""

    status: str
    makespan: Number | None
    cost: Number | None
    objective: Number | None
    budget: Number | None
    changed: bool
    plan: Plan


@dataclass(frozen=True)
class Tradeoff:
    """A curve. It is `exact` if every point is proved and, against the makespan, none is missing."""

    against: str
    exact: bool
    points: tuple[Point, ...]
    stopped: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The curve as it is printed in JSON."""
        points = [jsonable(point) | {"plan": point.plan.to_dict()} for point in self.points]
        return dict(jsonable(replace(self, points=()))) | {"points": points}


def tradeoff(
    project: ProjectSource,
    *,
    against: str = "makespan",
    up_to: Number | None = None,
    points: int | None = None,
    executor: ExecutorLike = None,
    **options: Any,
) -> Tradeoff:
    """The least cost for each finish time, or the best plan for each value of a budget.

    `against` is "makespan", "task_gamma", "cost_gamma" or "project_gamma", and runs up to `up_to`. The curve against
    the makespan ignores the project's own deadline, and is complete unless `points` asks for only so many. A budget
    is tried at that many values, and each change of plan between two of them is then narrowed down by
    halving. The options are those of `plan`, and `time_limit` holds for each point. Ctrl-C keeps what is found.

    >>> modes = [{"duration": 4, "cost": 10}, {"duration": 3, "cost": 25}]
    >>> [(point.makespan, point.cost) for point in tradeoff({"tasks": {"dig": {"modes": modes}}}).points]
    [(3, 25), (4, 10)]
    """
    against, settings, loaded = against.replace("-", "_"), Options.of(options), load(project)
    if against not in AXES:
        raise unknown("axis", against, AXES, ("against",))
    if options.get(against) is not None:
        raise InputError("is what the curve varies; give its largest value as up_to", (against,))
    for name in ("export", "progress"):
        if getattr(settings, name) is not None:
            raise UnsupportedError("belongs to one plan, not to a curve", (name,))
    limit = None if up_to is None else not_negative(up_to, "up_to")
    count = None if points is None else whole(points, "points", 2, _MOST_POINTS)
    with Jobs(executor, settings.workers) as jobs, about(project):
        sweep = _Sweep(loaded, options, against, jobs)
        try:
            sweep.by_finish(settings, limit, count) if against == "makespan" else sweep.by_budget(
                settings, limit, count
            )
        except KeyboardInterrupt:
            if not sweep.plans:
                raise
            return replace(sweep.curve(False), stopped="interrupt")
        return sweep.curve(against != "makespan" or count is None)


def _solved(job: tuple[Project, Mapping[str, Any]]) -> Plan:
    best = plan(job[0], **job[1])
    if best.stopped == "interrupt":
        raise KeyboardInterrupt
    return best


def _finish(best: Plan) -> Number:
    return exact(best.promised_finish or best.worst_makespan or best.makespan or 0)


class _Sweep:
    def __init__(self, project: Project, options: Mapping[str, Any], against: str, jobs: Jobs) -> None:
        self.project, self.options, self.against, self.jobs = project, dict(options), against, jobs
        self.plans: dict[Number, Plan] = {}
        self.probes: set[Number] = set()

    def solve(self, values: Iterable[Number]) -> None:
        fresh = sorted(set(values) - self.plans.keys())
        name = "deadline" if self.against == "makespan" else self.against
        shared = self.options | ({"workers": 1} if len(fresh) > 1 else {})
        jobs = [(self.project, shared | {name: value}) for value in fresh]
        for value, best in zip(fresh, self.jobs.results(_solved, jobs), strict=True):
            self.plans[value] = best
            if len(self.plans) % 50 == 0:
                log.info(f"{len(self.plans)} plans so far. Ctrl-C keeps them.")

    def by_finish(self, settings: Options, limit: Number | None, count: int | None) -> None:
        """Each plan's finish, less one step of time, is the deadline of the next."""
        for name in ("confidence", "step_confidence"):
            if self.options.get(name) is not None:
                raise UnsupportedError("the curve against the makespan needs proofs, which this does not give", (name,))
        if settings.cost_model not in (None, "all"):
            raise UnsupportedError("slack depends on the deadline, so this has no curve against it", ("cost_model",))
        if settings.minimize == "makespan":
            raise UnsupportedError("the curve gives the least cost for each makespan", ("minimize",))
        self.project, self.options["minimize"] = replace(self.project, deadline=None), "cost"
        adjusted = settings.adjusted(self.project)
        specifications = [
            replace(each, order=()) if isinstance(each, Guarantee) else each
            for each in settings.all_specifications(adjusted)
        ]
        problem = compile_problem(Formulation(supervise_project(adjusted), "cost", specifications))
        step, last = problem.time_step, limit if limit is not None else adjusted.deadline
        last = problem.horizon * step if last is None else last
        quickest = {
            key: value
            for key, value in self.options.items()
            if key in QUESTION or key in ("time_limit", "specifications")
        }
        fastest = _solved((self.project, quickest | {"deadline": last, "minimize": "makespan"}))
        if not fastest.found:
            raise NoPlanError(fastest)
        self.solve([last])
        first = exact(fastest.bound or 0) if fastest.status != "optimal" else _finish(fastest)
        top = (_finish(self.plans[last]) if self.plans[last].found else last) - step
        if count is not None:
            self.solve(first + ratio((top + step - first) * index, count - 1) for index in range(count - 1))
        spans = [(first, top)] if count is None and first <= top else []
        while spans:
            while (
                len(spans) < self.jobs.width and (wide := max(spans, key=lambda s: s[1] - s[0]))[1] - wide[0] > 8 * step
            ):
                middle = (wide[0] + wide[1]) // (2 * step) * step
                spans = [*(span for span in spans if span != wide), (wide[0], middle), (middle + step, wide[1])]
            self.solve(high for _, high in spans)
            rest = ((low, _finish(self.plans[high]) - step) for low, high in spans if self.plans[high].found)
            spans = [(low, high) for low, high in rest if low <= high]

    def by_budget(self, settings: Options, limit: Number | None, count: int | None) -> None:
        project = settings.adjusted(self.project)
        risk = "overspend" if self.against == "cost_gamma" else "overrun"
        items = sum(any(getattr(mode, risk) for mode in task.modes) for task in project.tasks.values())
        items += sum(bool(resource.overspend) for resource in project.resources.values()) * (risk == "overspend")
        defaults = {"task_gamma": 1, "cost_gamma": max(items, 1), "project_gamma": min(max(items, 1), 10)}
        limit = defaults[self.against] if limit is None else limit
        count = count or (11 if self.against == "task_gamma" else min(21, math.ceil(limit) + 1))
        values = [ratio(limit * index, max(count - 1, 1)) for index in range(count)]
        in_wholes = self.against == "project_gamma" or (
            self.against == "cost_gamma" and count <= limit + 1 == int(limit + 1)
        )
        self.solve(map(math.floor, values) if in_wholes else values)
        spans = list(pairwise(sorted(self.plans)))
        for _ in range(_HALVINGS if self.against != "project_gamma" else 0):
            spans = [(low, high) for low, high in spans if self.differ(self.plans[low], self.plans[high])]
            middles = [_simplest(low, high) for low, high in spans]
            self.probes.update(middles)
            self.solve(middles)
            spans = [half for (a, b), middle in zip(spans, middles, strict=True) for half in ((a, middle), (middle, b))]

    def differ(self, first: Plan, second: Plan) -> bool:
        """Equally good plans may differ in their modes, so where there are costs, those decide."""
        if self.project.has_costs or not (first.found and second.found):
            return first.cost != second.cost
        return first.order != second.order or any(
            slot.mode != second.tasks[key].mode for key, slot in first.tasks.items()
        )

    def curve(self, complete: bool) -> Tradeoff:
        proved = complete and all(best.status in ("optimal", "infeasible") for best in self.plans.values())
        if self.against == "makespan":
            return Tradeoff(self.against, proved, _frontier(list(self.plans.values())))
        values = sorted(self.plans)
        changes = [False, *(self.differ(self.plans[a], self.plans[b]) for a, b in pairwise(values)), False]
        return Tradeoff(
            self.against,
            proved,
            tuple(
                _point(self.plans[value], plain(value), changes[index])
                for index, value in enumerate(values)
                if value not in self.probes or changes[index] or changes[index + 1]
            ),
        )


def _simplest(low: Number, high: Number) -> Number:
    """The fraction with the smallest terms in the middle half of a span: plans tend to change at such values."""
    middle, reach, denominator = Fraction(low + high) / 2, Fraction(high - low) / 4, 1
    while abs((near := middle.limit_denominator(denominator)) - middle) > reach:
        denominator += 1 + denominator // 8
    return exact(near)


def _point(best: Plan, budget: Number | None, changed: bool) -> Point:
    finish = plain(_finish(best)) if best.found else None
    return Point(best.status, finish, best.cost, best.objective, budget, changed, best)


def _frontier(plans: Sequence[Plan]) -> tuple[Point, ...]:
    points: list[Point] = []
    for best in sorted((each for each in plans if each.found), key=lambda each: (_finish(each), each.objective)):
        if not points or (best.objective or 0) < (points[-1].objective or 0):
            points.append(_point(best, None, bool(points)))
    return tuple(points)
