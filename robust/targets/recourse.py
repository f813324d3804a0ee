"""The second stage: given targets and durations, when to finish each task and how much to crash it.

A finish `F` with target `t` costs `early * (t - F) + (early + late) * max(0, F - t)`. A task may finish later than it
could, so earliness is paid only where waiting would cost more.
"""

from typing import Any, NamedTuple

import numpy as np

from petri.kernels import Array
from robust.orders import Wait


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


def by_flows(network: Network, prices: Prices, durations: Array, targets: Array) -> tuple[Array, Array]:
    """Each scenario's least cost, and its slope in each target, from the dual: a minimum-cost flow (6.3.2)."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    size, finishes = len(durations), 2 * prices.tasks + 1
    origin, starts, crashable = 2 * size, 2 * np.arange(size), np.flatnonzero(prices.crash_limit)
    # The solver needs whole numbers, and its total cost must fit in 63 bits.
    total = 2 * np.abs(prices.early).sum() + prices.late.sum() + prices.crash_price.max()
    money = 10.0 ** np.floor(np.log10(2.0**30 / (total or 1)))
    early = np.rint(prices.early * money)
    spans = np.rint(prices.late * money) + early
    endless = np.abs(early).sum() + spans.sum() + 1
    links = np.array(network.waits, dtype=float).reshape(-1, 3)
    held = set(links[links[:, 2] >= 0, 1].tolist())
    sources = np.array([event for event in starts if event not in held or network.low[event]])
    tails = np.concatenate([finishes, starts, 2 * crashable, links[:, 0], np.full(len(sources), origin)])
    heads = np.concatenate([np.full(len(finishes), origin), starts + 1, 2 * crashable + 1, links[:, 1], sources])
    capacities = np.full(len(tails), endless)
    capacities[: len(finishes)] = spans
    capacities[len(finishes) + size :][: len(crashable)] = np.rint(prices.crash_price[crashable] * money)
    shortest = np.maximum(durations - prices.crash_limit[:, None], 0)
    fixed = np.append(links[:, 2], network.low[sources])
    gains = np.vstack([np.repeat(-targets[:, None], durations.shape[1], 1), shortest, durations[crashable]])
    gains = np.vstack([gains, np.repeat(fixed[:, None], durations.shape[1], 1)]).T
    longest = np.abs(targets).max() + durations.sum(axis=0).max() + np.abs(fixed).sum()
    time = 2.0 ** np.floor(np.log2(2.0**30 / (longest or 1)))
    arcs = [tails.astype(np.int32), heads.astype(np.int32), capacities.astype(np.int64)]
    nodes, supplies = np.append(finishes, origin), np.append(early, -early.sum()).astype(np.int64)
    flows = np.empty(gains.shape)
    for scenario, costs in enumerate(np.rint(-gains * time).astype(np.int64)):
        solver = SimpleMinCostFlow()
        numbers = solver.add_arcs_with_capacity_and_unit_cost(*arcs, costs)
        solver.set_nodes_supplies(nodes, supplies)
        if (status := solver.solve()) != solver.OPTIMAL:
            raise RuntimeError(f"the second stage ended as {status}, which is a bug in petriplan")
        flows[scenario] = solver.flows(numbers) / money
    return (flows * gains).sum(axis=1) + prices.early @ targets, prices.early - flows[:, : len(finishes)]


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
