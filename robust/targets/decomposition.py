"""The first stage: the L-shaped method, the single large program, and Procedure 6.3.1."""

from typing import NamedTuple

import numpy as np

from petri.kernels import Array
from robust.targets.recourse import Flows, Network, Prices, limits, scenario_rows, within_budget

_GAP = 1e-8


class Futures(NamedTuple):
    """Durations by task and scenario, the probabilities, and a step of which all times are multiples."""

    durations: Array
    probabilities: Array
    step: float


def l_shaped(network: Network, prices: Prices, futures: Futures, start: Array, ceiling: float) -> tuple[float, Array]:
    """The least expected cost, and targets of at most `ceiling` that give it.

    There is a cut for each scenario, and the master moves within a box around the best targets. The cost is convex, so
    targets that cannot be improved within the box are optimal.
    """
    import highspy

    durations, probabilities, step = futures
    count, scenarios = len(start), len(probabilities)
    # The master counts in these units, because the solver's tolerances are absolute.
    time, price = (
        max(step, float(durations.max())) / 10,
        float(np.abs([prices.target, prices.early, prices.late]).max()),
    )
    flows, master, seen = Flows(network, prices, durations), highspy.Highs(), {tuple(start)}
    master.silent()
    master.addVars(count + scenarios, np.full(count + scenarios, -np.inf), np.full(count + scenarios, np.inf))
    master.changeColsCost(
        count + scenarios, np.arange(count + scenarios), np.append(prices.target / price, probabilities)
    )
    best, targets, tried, modelled = np.inf, start, start, np.full(scenarios, -np.inf)
    radius = max(step, float(durations.max()) / 4)
    while True:
        costs, slopes = flows.solve(tried)
        value = float(prices.target @ tried + probabilities @ costs)
        if value < best:
            radius *= 1.5 if np.abs(tried - targets).max() > 0.99 * radius else 1
            best, targets = value, tried
        else:
            radius = max(step, radius / 2)
        tolerance = _GAP * max(abs(best), float(np.abs(prices.late).max()) * step)
        fresh = np.flatnonzero(costs > modelled + tolerance)
        columns = np.column_stack([np.tile(np.arange(count), (len(fresh), 1)), count + fresh]).ravel()
        weights = np.column_stack([-slopes[fresh] / price, np.ones(len(fresh))]).ravel()
        sides, firsts = (costs[fresh] - slopes[fresh] @ tried) / price / time, np.arange(len(fresh)) * (count + 1)
        master.addRows(len(fresh), sides, np.full(len(fresh), np.inf), len(columns), firsts, columns, weights)
        box = np.maximum(targets - radius, 0) / time, np.minimum(targets + radius, ceiling) / time
        master.changeColsBounds(count, np.arange(count), *box)
        master.run()
        solution = np.array(master.getSolution().col_value) * time
        if master.getObjectiveValue() * price * time >= best - 2 * tolerance or (not len(fresh) and value > best):
            break
        # Targets on the grid make the flows quick, so the master's own are tried only when those near them are known.
        tried, modelled = np.floor(solution[:count] / step + 0.499) * step, np.full(scenarios, -np.inf)
        if tuple(tried) in seen:
            tried, modelled = solution[:count], solution[count:] * price
            if tuple(tried) in seen:  # Its cuts are in, so only rounding keeps the master below its cost.
                break
        seen.add(tuple(tried))
    # The program is the dual of a flow, so rounding all targets at the same fraction keeps them optimal.
    rounded = np.floor(targets / step + 0.499) * step
    return best if (rounded == targets).all() else expected_cost(network, prices, futures, rounded), rounded


def expected_cost(network: Network, prices: Prices, futures: Futures, targets: Array) -> float:
    """The cost of the targets, with the best response in each scenario."""
    return float(
        prices.target @ targets + futures.probabilities @ Flows(network, prices, futures.durations).solve(targets)[0]
    )


def single_program(network: Network, prices: Prices, futures: Futures, budget: float | None) -> tuple[float, Array]:
    """All scenarios in one linear program. Under a budget it is a relaxation, and crashing is not in the objective."""
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    durations, probabilities, _ = futures
    size, count = len(durations), len(prices.tasks)
    own, shared, objective = scenario_rows(network, prices, size)
    objective[2 * size : 3 * size] = prices.crash_price * (budget is None)
    parts = [limits(network, prices, column, np.inf if budget is None else budget) for column in durations.T]
    sides, low, high = map(np.concatenate, zip(*parts, strict=True))
    rows = sparse.hstack([sparse.vstack([shared] * len(parts)), sparse.block_diag([own] * len(parts))], format="csr")
    answer = milp(
        np.append(prices.target + prices.early, np.outer(probabilities, objective)),
        constraints=LinearConstraint(rows, sides, np.inf),
        bounds=Bounds(np.append(np.zeros(count), low), np.append(np.full(count, np.inf), high)),
    )
    return float(answer.fun), answer.x[:count]


def under_budget(
    network: Network, prices: Prices, futures: Futures, budget: float, unit: float, ceiling: float
) -> tuple[float, Array, float]:
    """Procedure 6.3.1: the cost, the targets and a lower bound.

    The relaxation's targets are rounded, each scenario's crashes are chosen for them, and the targets are then chosen
    anew for those crashes.
    """
    bound, relaxed = single_program(network, prices, futures, budget)
    rounded = np.rint(relaxed / futures.step) * futures.step
    crashes = within_budget(network, prices, futures.durations, rounded, budget, unit)[1]
    fixed = prices._replace(crash_limit=0 * prices.crash_limit)
    targets = l_shaped(network, fixed, futures._replace(durations=futures.durations - crashes), rounded, ceiling)[1]
    costs = within_budget(network, prices, futures.durations, targets, budget, unit)[0]
    return float(prices.target @ targets + futures.probabilities @ costs), targets, bound
