"""The distance matrix, and the time windows that follow from it (Zhu 2005, section 4.2.2)."""

from dataclasses import replace

import numpy as np

from controller.program.paths import least_times, task_lags
from controller.program.problem import Lag, Phase, Pool, Problem
from petri.kernels import Array

# The matrix takes cubic time. Larger projects get the same reasoning for the whole project only.
MOST_TASKS = 150


def tightened(problem: Problem) -> Problem:
    """The problem with the narrowest windows that links and resources imply."""
    if problem.plainly_infeasible:
        return problem
    low, high = list(problem.low), list(problem.high)
    lags = [*problem.lags, *length_lags(problem)]
    implied = list(problem.implied)
    for pool in problem.pools:
        if tokens := pool.tokens(high):
            low[problem.makespan] = max(low[problem.makespan], -(-sum(_work(problem, pool).values()) // tokens))
    if problem.pools and len(problem.tasks) <= MOST_TASKS and not implied:
        implied = _resource_lags(problem, lags, low)
    earliest = least_times(low, [*lags, *implied])
    latest = least_times([-time for time in high], (Lag(second, first, gap) for first, second, gap in lags + implied))
    if earliest is None or latest is None:
        return replace(problem, high=[-1, *high[1:]])
    high = [-time for time in latest]
    for task, variables in enumerate(problem.modes):
        for variable, length in zip(variables, problem.lengths[task], strict=True):
            if length > high[2 * task + 1] - earliest[2 * task]:
                high[variable] = 0
        if not problem.open_modes(task) or not any(high[variable] for variable in variables):
            high[0] = -1
    return replace(problem, low=earliest, high=high, implied=implied)


def length_lags(problem: Problem) -> list[Lag]:
    """The lags between each start, its finish and the makespan, whichever open mode is chosen."""
    lengths = [[problem.lengths[task][mode] for mode in problem.open_modes(task)] for task in range(len(problem.tasks))]
    return task_lags(problem, list(map(min, lengths)), list(map(max, lengths)))


def _work(problem: Problem, pool: Pool) -> dict[int, int]:
    """The least tokens times steps that each task needs."""
    return {
        task: min(demands[mode] * problem.lengths[task][mode] for mode in problem.open_modes(task))
        for task, phase, demands in pool.holds
        if phase == Phase.RUNNING
    }


def distance_matrix(size: int, lags: list[Lag]) -> Array:
    """The least time from each of the first variables to each other; minus infinity where nothing is known."""
    distances = np.full((size, size), -np.inf)
    np.fill_diagonal(distances, 0)
    for first, second, gap in lags:
        if first < size and second < size:
            distances[first, second] = max(distances[first, second], gap)
    for middle in range(size):
        np.maximum(distances, distances[:, middle, None] + distances[middle], out=distances)
        if distances[middle, middle] > 0:
            break
    return distances


def _resource_lags(problem: Problem, lags: list[Lag], low: list[int]) -> list[Lag]:
    """Lags that resources force. Starts in `low` are raised by the work that must come before them.

    All work between two tasks must fit between them, and two tasks that cannot overlap go in the one possible order.
    """
    end = problem.makespan
    distances = distance_matrix(end + 1, lags)
    gaps = distances[1:end:2, 0::2]  # From each finish to each start, and last to the makespan.
    before = (gaps >= 0).astype(float)
    needed = np.full(gaps.shape, -np.inf)
    for pool in problem.pools:
        tokens = pool.tokens(problem.high)
        work, demand = np.zeros(len(problem.tasks)), np.zeros(len(problem.tasks), dtype=np.int64)
        for task, amount in _work(problem, pool).items():
            work[task] = amount / max(tokens, 1) * (1 - 1e-12)  # Rounding must not raise a bound.
        for task, phase, demands in pool.holds:
            if phase == Phase.RUNNING:
                demand[task] = min(demands[mode] for mode in problem.open_modes(task))
        between = np.ceil((before[:, :-1] * work) @ before)
        needed = np.where(gaps >= 0, np.maximum(needed, between), needed)
        for task, head in enumerate(np.ceil(work @ before[:, :-1]).tolist()):
            low[2 * task] = max(low[2 * task], int(head))
        clash = (np.minimum.outer(demand, demand) > 0) & (np.add.outer(demand, demand) > tokens)
        ordered = clash & (distances[0:end:2, 1:end:2] > 0) & ~np.eye(len(demand), dtype=bool)
        needed[:, :-1] = np.where(ordered, np.maximum(needed[:, :-1], 0), needed[:, :-1])
    return [Lag(2 * i + 1, 2 * j, int(needed[i, j])) for i, j in np.argwhere(needed > gaps).tolist()]
