"""What a simulation found."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from controller.workflow.plan import Plan
from petri.kernels import Array
from petri.records import jsonable
from robust.risk import playing_kernel as kernel
from robust.risk.simulation import OVERLOAD, Simulator, Tally, Totals

_BARS = 40


@dataclass(frozen=True)
class Spread:
    """The distribution of a result. `histogram` lists (from, to, share of runs)."""

    mean: float
    sd: float
    min: float
    p10: float
    p50: float
    p80: float
    p90: float
    p95: float
    p99: float
    max: float
    histogram: tuple[tuple[float, float, float], ...]


@dataclass(frozen=True)
class TaskRisk:
    """The share of runs in which a task is critical or starts late, and its duration's correlation with the finish."""

    criticality: float
    sensitivity: float
    late_start: float


@dataclass(frozen=True)
class Simulation:
    """The results of many runs of a plan.

    due, has_deadline: the deadline; without one, the finish that the plan promises or shows.
    on_time, on_time_error: the chance of finishing by then, and its standard error.
    on_plan: the chance of the finish that the plan promises or shows.
    overrun, overrun_if_late, overtime_cost: the mean time past `due` in all runs and in late ones, and its price.
    tardiness, stability: the mean sums of late finishes, and of shifts of starts, against the plan.
    disruption: the share of starts that are late.
    risks: the mean delay of the finish that each risk brings when it happens.
    broken: limits that no waiting can keep, with the share of runs that break them.
    """

    runs: int
    policy: str
    seed: int
    makespan: Spread
    cost: Spread
    due: float
    has_deadline: bool
    on_time: float
    on_time_error: float
    on_plan: float
    overrun: float
    overrun_if_late: float
    overtime_cost: float
    tardiness: float
    disruption: float
    stability: float
    tasks: Mapping[str, TaskRisk]
    risks: Mapping[str, float]
    broken: Mapping[str, float]
    plan: Plan = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The results as they are printed in JSON."""
        return dict(jsonable(self))


def _rounded(value: Any) -> float:
    return float(f"{value:.10g}")


def _spread(tally: Tally, sums: Array, centre: float, runs: int) -> Spread:
    mean, values = sums[0] / runs, tally.values
    percentiles = [tally.percentile(share) for share in (0, 0.1, 0.5, 0.8, 0.9, 0.95, 0.99, 1)]
    steps = np.diff(values)
    steps = steps[steps > 1e-12 * np.abs(values).max()]
    # Bars hold equal numbers of the values that can occur, so that whole-number results show no false teeth.
    grain = float(steps.min()) if len(steps) else 1.0
    width = grain * max(1, math.ceil((tally.percentile(0.999) - values[0]) / grain / _BARS))
    bars = np.bincount(np.minimum((values - values[0] + grain / 2) // width, _BARS + 1).astype(int), tally.counts)
    edges = [*(values[0] - grain / 2 + width * np.arange(len(bars)))]
    edges.append(max(edges[-1] + width, values[-1]))
    histogram = tuple(
        (_rounded(a), _rounded(b), _rounded(n / runs)) for a, b, n in zip(edges, edges[1:], bars, strict=False)
    )
    deviation = _rounded(math.sqrt(max(sums[1] / runs - mean**2, 0))) if len(steps) else 0.0
    return Spread(float(f"{centre + mean:.14g}"), deviation, *percentiles, histogram)  # type: ignore[call-arg, arg-type]


def summarised(simulator: Simulator, totals: Totals, plan: Plan, policy: str) -> Simulation:
    """The results that the totals give."""
    sums, execution = totals.sums, simulator.execution
    runs = int(sums["runs"])
    makespan = _spread(totals.tallies["makespan"], sums["makespan"], simulator.centre, runs)
    tasks, (late, overrun, off_plan), extra = sums["tasks"] / runs, sums["late"] / runs, sums["makespan"][0]
    spreads = np.sqrt(np.maximum(tasks[:, kernel.SQUARE] - tasks[:, kernel.LENGTH] ** 2, 0)) * makespan.sd
    covariances = tasks[:, kernel.PRODUCT] - tasks[:, kernel.LENGTH] * extra / runs
    sensitivities = np.divide(covariances, spreads, out=np.zeros(len(tasks)), where=spreads > 1e-6 * makespan.sd**2)
    starts = tasks[execution.lasting]
    labels = [*(label for *_, label in simulator.watched), OVERLOAD]
    return Simulation(
        runs=runs,
        policy=policy,
        seed=simulator.seed,
        makespan=makespan,
        cost=_spread(totals.tallies["cost"], sums["cost"], simulator.cost, runs),
        due=simulator.due,
        has_deadline=simulator.has_deadline,
        on_time=_rounded(1 - late),
        on_time_error=_rounded(math.sqrt(late * (1 - late) / runs)),
        on_plan=_rounded(1 - off_plan),
        overrun=_rounded(overrun),
        overrun_if_late=_rounded(overrun / (late or 1)),
        overtime_cost=_rounded(overrun * simulator.overtime_cost),
        tardiness=_rounded(starts[:, kernel.TARDINESS].sum()),
        disruption=_rounded(starts[:, kernel.LATE_STARTS].sum() / max(len(starts), 1)),
        stability=_rounded(starts[:, kernel.SHIFT].sum()),
        tasks={
            key: TaskRisk(*(round(float(each), 6) for each in (own[kernel.CRITICAL], link, own[kernel.LATE_STARTS])))
            for key, own, link in zip(execution.keys, tasks, sensitivities, strict=True)
        },
        risks={
            name: _rounded(delay / count - (extra - delay) / (runs - count))
            for (name, _, _), (count, delay) in zip(simulator.uncertainty.risks, sums["risks"], strict=True)
            if 0 < count < runs
        },
        broken={label: _rounded(count / runs) for label, count in zip(labels, sums["broken"], strict=True) if count},
        plan=plan,
    )
