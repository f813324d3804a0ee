"""The second stage: given targets and durations, when to finish each task and how much to crash it.

A finish `F` with target `t` costs `early * (t - F) + (early + late) * max(0, F - t)`. A task may finish later than it
could, so earliness is paid only where waiting would cost more.
"""

from collections import defaultdict
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from petri.kernels import Array
from robust.orders import Wait

_EXTRA_ARCS = 4


class Prices(NamedTuple):
    """The tasks that have targets with their three costs, and each task's limit and price of crashing."""

    tasks: Array
    target: Array
    early: Array
    late: Array
    crash_limit: Array
    crash_price: Array


class Network(NamedTuple):
    """The waits between events, and each event's earliest time."""

    waits: list[Wait]
    low: Array


def _reduced(network: Network, durations: Array, kept: set[int]) -> dict[tuple[int, int], Array]:
    """The longest time from node to node by scenario, bypassing the other events wherever that adds few arcs."""
    origin, arcs = len(network.low), dict[tuple[int, int], Array]()
    before, after = defaultdict[int, set[int]](set), defaultdict[int, set[int]](set)

    def join(first: int, second: int, gain: Array) -> None:
        arcs[first, second] = np.maximum(arcs.get((first, second), gain), gain)
        before[second].add(first)
        after[first].add(second)

    held = {wait.second for wait in network.waits if wait.gap >= 0}
    free = (Wait(origin, e, network.low[e]) for e in range(0, origin, 2) if e not in held or network.low[e])
    for first, second, gap in (*network.waits, *free):
        join(first, second, np.full(durations.shape[1], float(gap)))
    for task, lengths in enumerate(durations):
        join(2 * task, 2 * task + 1, lengths)
    for event in (event for event in (*range(origin - 1, -1, -1), *range(origin)) if event not in kept):
        sources, sinks = before[event], after[event]
        if len(sources) * len(sinks) <= len(sources) + len(sinks) + _EXTRA_ARCS:
            for first, second in product(sources, sinks):
                join(first, second, arcs[first, event] + arcs[event, second])
            for first, second in [*((first, event) for first in sources), *((event, second) for second in sinks)]:
                del arcs[first, second]
                after[first].discard(second)
                before[second].discard(first)
    return arcs


class Flows:
    """The dual of the second stage: a minimum-cost flow for each scenario (6.3.2)."""

    def __init__(self, network: Network, prices: Prices, durations: Array) -> None:
        finishes, crashable, origin = 2 * prices.tasks + 1, np.flatnonzero(prices.crash_limit), len(network.low)
        shortest = np.maximum(durations - prices.crash_limit[:, None], 0)
        arcs = _reduced(
            network, shortest, {*finishes.tolist(), *(2 * crashable).tolist(), *(2 * crashable + 1).tolist()}
        )
        ends = [*((finish, origin) for finish in finishes), *((2 * task, 2 * task + 1) for task in crashable), *arcs]
        nodes = np.unique(np.array(ends), return_inverse=True)[1].reshape(-1, 2).astype(np.int32)
        # The solver needs whole numbers, and its total cost must fit in 63 bits.
        total = 2 * np.abs(prices.early).sum() + prices.late.sum() + prices.crash_price.max()
        self.money = 10.0 ** np.floor(np.log10(2.0**30 / (total or 1)))
        early = np.rint(prices.early * self.money)
        spans = np.rint(prices.late * self.money) + early
        endless = np.full(len(arcs), np.abs(early).sum() + spans.sum() + 1)
        capacities = np.concatenate([spans, np.rint(prices.crash_price[crashable] * self.money), endless])
        self.arcs = np.ascontiguousarray(nodes[:, 0]), np.ascontiguousarray(nodes[:, 1]), capacities.astype(np.int64)
        self.supplies = (
            np.append(nodes[: len(finishes), 0], nodes[0, 1]),
            np.append(early, -early.sum()).astype(np.int64),
        )
        self.gains = np.vstack([np.zeros((len(finishes), durations.shape[1])), durations[crashable], *arcs.values()]).T
        self.early = prices.early
        self.longest = durations.sum(axis=0).max() + network.low.max() + sum(abs(float(w.gap)) for w in network.waits)

    def solve(self, targets: Array) -> tuple[Array, Array]:
        """Each scenario's least cost, and its slope in each target."""
        from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

        gains, flows = self.gains.copy(), np.empty(self.gains.shape)
        gains[:, : len(targets)] = -targets
        finest = 2.0 ** np.floor(np.log2(2.0**30 / (self.longest + np.abs(targets).max() or 1)))
        costs = np.rint(-gains * finest).astype(np.int64)
        for scenario, own in enumerate(costs // (np.gcd.reduce(costs, axis=None) or 1)):
            solver = SimpleMinCostFlow()
            numbers = solver.add_arcs_with_capacity_and_unit_cost(*self.arcs, own)
            solver.set_nodes_supplies(*self.supplies)
            if (status := solver.solve()) != solver.OPTIMAL:
                raise RuntimeError(f"the second stage ended as {status}, which is a bug in petriplan")
            flows[scenario] = solver.flows(numbers) / self.money
        return (flows * gains).sum(axis=1) + self.early @ targets, self.early - flows[:, : len(targets)]


def scenario_rows(network: Network, prices: Prices, size: int) -> tuple[Any, Any, Array]:
    """One scenario's rows `>=`, on (events, crashes, lateness) and on targets, and its objective without crash costs.

    The rows are the tasks, the waits, the targets and last the crash budget.
    """
    from scipy import sparse

    count, links = len(prices.tasks), len(network.waits)
    entries = [
        (t, column, sign) for t in range(size) for column, sign in ((2 * t + 1, 1), (2 * t, -1), (2 * size + t, 1))
    ]
    entries += [
        (size + k, event, sign) for k, w in enumerate(network.waits) for event, sign in ((w.second, 1), (w.first, -1))
    ]
    for k, task in enumerate(prices.tasks):
        entries += [(size + links + k, 3 * size + k, 1), (size + links + k, 2 * task + 1, -1)]
    entries += [(size + links + count, 2 * size + t, -price) for t, price in enumerate(prices.crash_price)]
    rows, columns, values = zip(*entries, strict=True)
    own = sparse.csr_array((values, (rows, columns)), shape=(size + links + count + 1, 3 * size + count))
    objective = np.zeros(3 * size + count)
    objective[2 * prices.tasks + 1], objective[3 * size :] = -prices.early, prices.early + prices.late
    return own, sparse.eye_array(size + links + count + 1, count, k=-size - links), objective


def limits(network: Network, prices: Prices, durations: Array, budget: float) -> tuple[Array, Array, Array]:
    """One scenario's right-hand sides, and the lower and upper bounds of its variables."""
    size, count = len(durations), len(prices.tasks)
    sides = np.concatenate([durations, [float(wait.gap) for wait in network.waits], np.zeros(count), [-budget]])
    high = np.concatenate(
        [np.full(2 * size, np.inf), np.minimum(prices.crash_limit, durations), np.full(count, np.inf)]
    )
    return sides, np.concatenate([network.low, np.zeros(size + count)]), high


def within_budget(
    network: Network, prices: Prices, durations: Array, targets: Array, budget: float, unit: float
) -> tuple[Array, Array]:
    """Each scenario's least cost when crashes are whole units within the budget, and those crashes."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    size = len(durations)
    own, shared, objective = scenario_rows(network, prices, size)
    units, whole = np.ones(len(objective)), np.zeros(len(objective))
    units[2 * size : 3 * size], whole[2 * size : 3 * size] = unit, 1
    costs, crashes, rows = [], [], (own * units).tocsr()
    for column in durations.T:
        sides, low, high = limits(network, prices, column, budget)
        high = np.where(whole, np.floor(high / units + 1e-9), high)
        constraints = LinearConstraint(rows, sides - shared @ targets, np.inf)
        answer = milp(
            objective, constraints=constraints, integrality=whole, bounds=Bounds(low, high), options={"mip_rel_gap": 0}
        )
        costs.append(answer.fun + prices.early @ targets)
        crashes.append(np.rint(answer.x[2 * size : 3 * size]) * unit)
    return np.array(costs), np.array(crashes).T
