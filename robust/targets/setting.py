"""Target finishes for a project, and what knowing about uncertainty is worth."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from controller.workflow.project import Project
from petri.errors import InputError
from petri.kernels import Array
from petri.numbers import Number, common_step
from petri.records import jsonable
from robust.risk.execution import Execution
from robust.targets.decomposition import Futures, expected_cost, l_shaped, under_budget
from robust.targets.recourse import Flows, Network, Prices, within_budget


@dataclass(frozen=True)
class Targets:
    """Target finishes, with their expected cost and a lower bound on it.

    `on_time` is each target's chance without crashing. The stochastic solution's value is what targets set for mean
    durations would cost more, and that of perfect information is what knowing the scenario would save.
    """

    status: str
    objective: float
    bound: float
    gap: float
    targets: Mapping[str, float]
    on_time: Mapping[str, float]
    value_of_stochastic_solution: float
    value_of_perfect_information: float
    scenarios: int
    notes: tuple[str, ...] = ()
    dates: Mapping[str, str] | None = None

    def to_dict(self) -> dict[str, Any]:
        """The targets as they are printed in JSON."""
        return dict(jsonable(self))


def prices_of(project: Project, begun: Mapping[str, object]) -> Prices:
    """The project's costs of targets and of crashing."""
    tasks = list(project.tasks.items())
    costs = [(task.target_cost, task.early_cost, task.late_cost) for _, task in tasks]
    priced = [index for index, own in enumerate(costs) if any(own)]
    if not priced:
        raise InputError("no task has a target: give one a target_cost and a late_cost")
    target, early, late = np.array([[cost or 0 for cost in costs[index]] for index in priced], dtype=float).T
    for index in np.flatnonzero(early + late < 0):
        cause = "the problem is unbounded: the reward for being early exceeds the late_cost"
        raise InputError(cause, ("tasks", tasks[priced[index]][0], "early_cost"))
    crashes = [(task.crash.max, task.crash.cost) if task.crash and key not in begun else (0, 0) for key, task in tasks]
    return Prices(np.array(priced), target, early, late, *np.array(crashes, dtype=float).T)


def _refuse_unbounded(network: Network, prices: Prices, keys: list[str]) -> None:
    """With no durations at all, only a direction in which the cost falls for ever can cost less than nothing."""
    if min(prices.target.min(), prices.early.min()) < 0:
        still = Network([wait._replace(gap=0) for wait in network.waits], 0 * network.low)
        cost, direction = l_shaped(
            still, prices, Futures(np.zeros((len(keys), 1)), np.ones(1), 1), 0 * prices.target, 1
        )
        for task in prices.tasks[(direction > 0) & (np.minimum(prices.target, prices.early) < 0) & (cost < -1e-7)]:
            cause = "the problem is unbounded: an ever later target earns more than it costs"
            raise InputError(cause, ("tasks", keys[task]))


class _Stages:
    def __init__(self, execution: Execution, prices: Prices, budget: float | None, unit: float) -> None:
        self.execution, self.prices, self.budget, self.unit = execution, prices, budget, unit
        self.network = Network(execution.waits, execution.low)

    def finishes(self, futures: Futures) -> Array:
        times = self.execution.play(futures.durations, self.execution.floors(None)).times
        return np.asarray(times[2 * self.prices.tasks + 1])

    def solve(self, futures: Futures) -> tuple[float, Array, float]:
        """The search starts where each target would be if it stood alone, as a newsvendor's order does."""
        prices, finishes, step = self.prices, self.finishes(futures), futures.step
        ceiling = float(finishes.max() + futures.durations.sum(axis=0).max() + step)
        if self.budget is not None:
            return under_budget(self.network, prices, futures, self.budget, self.unit, ceiling)
        shares = np.clip(1 - prices.target / np.maximum(prices.late, 1e-300), 0, 1)
        start = np.array([np.quantile(row, share) * (share > 0) for row, share in zip(finishes, shares, strict=True)])
        cost, targets = l_shaped(self.network, prices, futures, np.rint(start / step) * step, ceiling)
        for index in np.flatnonzero(prices.target <= 0):  # A free target is as good anywhere from some time on.
            low, tried = -1, targets.copy()
            while (high := round(targets[index] / step)) - low > 1:
                tried[index] = (low + high) // 2 * step
                if expected_cost(self.network, prices, futures, tried) <= cost + 1e-8 * abs(cost) + 1e-12:
                    targets[index] = tried[index]
                else:
                    low = (low + high) // 2
        return cost, targets, cost

    def cost(self, prices: Prices, futures: Futures, targets: Array) -> float:
        if self.budget is None:
            costs = Flows(self.network, prices, futures.durations).solve(targets)[0]
        else:
            costs = within_budget(self.network, prices, futures.durations, targets, self.budget, self.unit)[0]
        return float(prices.target @ targets + futures.probabilities @ costs)


def set_targets(
    project: Project, execution: Execution, prices: Prices, futures: Futures, budget: Number | None
) -> Targets:
    """The targets of least expected cost. Under a crashing budget they come from a heuristic, with its gap."""
    unit = float(common_step([1, *(task.crash.max for task in project.tasks.values() if task.crash)]))
    stages, keys = _Stages(execution, prices, None if budget is None else float(budget), unit), list(project.tasks)
    _refuse_unbounded(stages.network, prices, keys)
    distinct, positions = np.unique(futures.durations, axis=1, return_inverse=True)
    count, futures = (
        len(futures.probabilities),
        Futures(distinct, np.bincount(positions.ravel(), futures.probabilities), futures.step),
    )
    cost, targets, bound = stages.solve(futures)
    means = np.rint(distinct @ futures.probabilities / futures.step * 1024) * futures.step / 1024
    naive = stages.cost(prices, futures, stages.solve(Futures(means[:, None], np.ones(1), futures.step / 1024))[1])
    # With the scenario known, a target is either the finish itself or 0, whichever is cheaper.
    rate = np.minimum(prices.target, prices.late)
    informed = stages.cost(prices._replace(early=-rate, late=rate), futures, 0 * targets)
    chances = (stages.finishes(futures) <= targets[:, None] + 1e-9 * futures.step) @ futures.probabilities
    names, scale = [keys[task] for task in prices.tasks], max(abs(cost), 1e-300)
    proved = cost - bound <= 1e-6 * scale

    def tidy(value: float) -> float:
        return float(f"{value:.8g}") if abs(value) > 1e-7 * scale else 0.0

    return Targets(
        status="optimal" if proved else "feasible",
        objective=tidy(cost),
        bound=tidy(cost if proved else bound),
        gap=0.0 if proved else (cost - bound) / scale,
        targets={key: float(f"{time:.12g}") for key, time in zip(names, targets, strict=True)},
        on_time={key: round(float(chance), 6) for key, chance in zip(names, chances, strict=True)},
        value_of_stochastic_solution=tidy(tidy(naive) - tidy(cost)),
        value_of_perfect_information=tidy(tidy(cost) - tidy(informed)),
        scenarios=count,
    )
