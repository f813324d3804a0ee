"""How likely a date is, and which dates to promise."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from controller.engines.run import usable_cores
from controller.workflow.plan import Plan, Slot
from controller.workflow.project import Project
from controller.workflow.supervision import ProjectNet, supervise_project
from petri.errors import InputError, unknown, warn
from petri.numbers import Number, common_step, exact, not_negative, plain, whole
from petri.records import jsonable
from petriplan.arguments import chance
from petriplan.context import about, changed, inherited, net_of
from petriplan.files import PlanSource, ProjectSource, load_for
from petriplan.options import Options
from petriplan.parallel import ExecutorLike, Jobs
from petriplan.planning import plan_or_load
from robust.guarantee.certificate import order_violations
from robust.orders import refuse_rings
from robust.risk.execution import POLICIES, Execution
from robust.risk.quantiles import allpea, longest_paths, slpa
from robust.risk.results import Simulation, summarised
from robust.risk.sampling import Uncertainty
from robust.risk.simulation import Simulator, Totals
from robust.targets.decomposition import Futures
from robust.targets.setting import Targets, prices_of, set_targets

BELIEFS = ("distribution", "scenarios")
_OF_THE_WORLD = ("deadline", "duration_deviation", "cost_deviation", "seed", "workers", *BELIEFS)
_MOST_CELLS = 50_000_000


class _Setting(NamedTuple):
    project: Project
    net: ProjectNet
    plan: Plan
    uncertainty: Uncertainty
    options: Options
    notes: tuple[str, ...]


def _setting(source: ProjectSource, given: PlanSource | None, options: Mapping[str, Any], planned: bool) -> _Setting:
    """The plan to be played: the given one, a new one, or where that is not needed the links alone."""
    project, stated, notes = load_for(source, given), Options.of(options), tuple[str, ...]()
    plans = given is None and (planned or any(len(task.modes) > 1 for task in project.tasks.values()))
    for name in () if plans else options.keys() - {*_OF_THE_WORLD, "progress"}:
        if options[name] is not None:
            raise InputError("has no effect, because no plan needs to be made", (name,))
    if plans or given is not None:
        plan = plan_or_load(project, given, {k: v for k, v in options.items() if stated.by_chance or k not in BELIEFS})
        notes = () if given is not None else ("the project was planned first, and that plan's modes and order hold",)
    else:
        limited = project.resources or project.constraints
        notes = ("resources and constraints are ignored; give a plan to keep its order",) if limited else ()
        project = replace(project, constraints=())
        plan = Plan(
            "feasible", tasks={key: Slot(task.modes[0].name, 0, 0) for key, task in project.tasks.items()}, order=()
        )
    known = replace(
        plan, options={k: v for k, v in (plan.options or {}).items() if k != "distribution" or not stated.scenarios}
    )
    settings = Options.of(inherited(known, {name: options.get(name) for name in _OF_THE_WORLD}, *_OF_THE_WORLD))
    project = settings.adjusted(changed(project, plan))
    with about(source):
        net = (
            net_of(project, plan)
            if plan.method or given is not None
            else replace(supervise_project(project), limits=())
        )
        if not planned:
            refuse_rings(net, "an analysis over scenarios")
    for fault in order_violations(net, plan, None) if plan.order is not None and given is not None else ():
        with about(given):
            raise InputError(f"the plan's order does not hold: {fault}")
    modes = {key: slot.mode for key, slot in plan.tasks.items()}
    uncertainty = Uncertainty(project, modes, plan.hired, settings.beliefs(project), net.state)
    if not uncertainty.varying and not uncertainty.risks and not len(uncertainty.rises):
        warn("nothing in the project is uncertain; see --duration-deviation, --distribution and --scenarios")
    return _Setting(project, net, plan, uncertainty, settings, notes)


def simulate(
    project: ProjectSource,
    plan: PlanSource | None = None,
    *,
    runs: int = 10_000,
    policy: str = "railway",
    overtime_cost: Number = 0,
    executor: ExecutorLike = None,
    **options: Any,
) -> Simulation:
    """Play a plan many times with random durations and costs. Without `plan`, the project is planned first.

    Under "railway" no task starts before its planned time, and under "asap" each starts as soon as it can.
    `overtime_cost` is the price of each unit of time past the deadline. The options are those of `plan`.

    >>> task = {"duration": 5, "distribution": {"uniform": [0, 10]}}
    >>> round(simulate({"deadline": 9, "tasks": {"a": task, "b": task}}, runs=100_000).on_time, 2)
    0.81
    """
    if policy not in POLICIES:
        raise unknown("policy", policy, POLICIES, ("policy",))
    count, price = whole(runs, "runs", 1, 10**10), float(not_negative(overtime_cost, "overtime_cost"))
    _, net, played, uncertainty, settings, _ = _setting(project, plan, options, planned=True)
    with about(project), Jobs(executor, settings.workers) as jobs:
        simulator = Simulator(net, played, uncertainty, policy, settings.seed, price)
        shares = simulator.shares(count)
        threads = (settings.workers or usable_cores()) if executor is None else 1
        totals = Totals.joined(jobs.results(partial(simulator.play, threads=threads), shares))
    return summarised(simulator, totals, played, policy)


@dataclass(frozen=True)
class Quantile:
    """The least makespan that is kept with probability `confidence`. `paths` is counted by allpea only."""

    makespan: Number
    confidence: Number
    method: str
    scenarios: int
    paths: int | None = None
    finish_date: str | None = None
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The result as it is printed in JSON."""
        return dict(jsonable(self))


def _futures(setting: _Setting, runs: int) -> tuple[Any, Any]:
    count = whole(runs, "runs", 1, _MOST_CELLS // len(setting.project.tasks))
    if setting.uncertainty.beliefs.scenarios and setting.project.risks:
        warn("the scenarios are taken as complete, so the project's risks are not added")
    return setting.uncertainty.futures(count, setting.options.seed)


def quantile(
    project: ProjectSource,
    plan: PlanSource | None = None,
    *,
    confidence: Number = 0.9,
    method: str = "slpa",
    runs: int = 1000,
    **options: Any,
) -> Quantile:
    """The quantile of the makespan over `scenarios`, or over that many `runs` sampled from the project.

    Tasks start as soon as links allow, and with a `plan` as its order allows. `method` is "slpa" or "allpea".

    >>> quantile({"tasks": {"a": {"duration": 2}}}, scenarios=[{"a": 2}, {"a": 3}, {"a": 7}], confidence=0.6).makespan
    3
    """
    if method not in ("slpa", "allpea"):
        raise unknown("method", method, ("slpa", "allpea"), ("method",))
    level, setting = chance(confidence, "confidence", certain=True), _setting(project, plan, options, planned=False)
    execution, (durations, probabilities) = (
        Execution(setting.net, setting.plan, setting.uncertainty.varying),
        _futures(setting, runs),
    )
    if method == "slpa":
        makespan, paths = slpa(longest_paths(execution, durations), probabilities, float(level)), None
    else:
        makespan, paths = allpea(execution, durations, probabilities, float(level))
    finish, calendar = plain(exact(f"{makespan:.13g}")), setting.project.calendar
    return Quantile(
        finish,
        plain(level),
        method,
        len(probabilities),
        paths,
        calendar.written(finish, True) if calendar else None,
        setting.notes,
    )


def targets(
    project: ProjectSource,
    plan: PlanSource | None = None,
    *,
    crash_budget: Number | None = None,
    runs: int = 256,
    **options: Any,
) -> Targets:
    """The target finishes of least expected cost over `scenarios`, or over that many `runs` sampled from the project.

    Crashing is part of that cost. With a `crash_budget` for each scenario, it is paid from the budget instead, and
    comes in whole units of time, or in the parts of one that the tasks' limits need.
    Resources count only through the order of a `plan`.
    """
    budget = None if crash_budget is None else not_negative(crash_budget, "crash_budget")
    with about(project):
        prices_of(load_for(project, plan), {})
    setting = _setting(project, plan, options, planned=False)
    loaded, net, played, uncertainty, _, notes = setting
    execution, (durations, probabilities) = Execution(net, played, uncertainty.varying), _futures(setting, runs)
    fine, exactly = uncertainty.resolution(3)
    given = np.unique(durations).tolist() if exactly or uncertainty.beliefs.scenarios else [fine]
    fixed = (*(limit.gap for limit in net.plant.time_limits), *(t.crash.max for t in loaded.tasks.values() if t.crash))
    step = max(float(common_step(map(exact, (*given, *fixed, *[1] * (budget is not None))))), float(fine) * 1e-4)
    durations = np.rint(durations / step) * step
    if len(execution.graph.blocks) or any(
        limit.soft and limit.first for limit in net.plant.time_limits if not limit.second
    ):
        notes += ("capacities that vary over time, and tasks' deadlines, are ignored",)
    with about(project):
        result = set_targets(
            loaded, execution, prices_of(loaded, net.state.begun), Futures(durations, probabilities, step), budget
        )
    dates = (
        {key: loaded.calendar.written(time, True) for key, time in result.targets.items()} if loaded.calendar else None
    )
    return replace(result, notes=notes, dates=dates)
