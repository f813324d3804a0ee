"""Removing times that cannot beat an incumbent (Zhu 2005, section 4.2.4 and Algorithm 5.3.3)."""

from dataclasses import replace

import numpy as np

from controller.program.distances import MOST_TASKS, distance_matrix, length_lags, tightened
from controller.program.problem import Problem
from controller.program.reduction import no_worse_than, without_useless_modes
from petri.kernels import Array

_MOST_TIMES = 2000


def better_than(problem: Problem, value: int) -> Problem:
    """The problem of finding an objective below `value`, with every window as narrow as that makes it."""
    weights, high = problem.objective.weights, list(problem.high)
    spare = value - 1 - problem.least(weights)
    modes = {variable for each in problem.modes for variable in each}
    for variable, weight in weights.items():
        if weight > 0 and variable not in modes:
            high[variable] = min(high[variable], problem.low[variable] + spare // weight)
    problem = replace(no_worse_than(problem, value - 1), high=high if spare >= 0 else [-1, *high[1:]])
    return _without_dominated_times(tightened(without_useless_modes(problem, dominated=False)), value)


def _without_dominated_times(problem: Problem, value: int) -> Problem:
    """Fix one finish at each time in turn, and drop the time if the penalties that this forces reach `value`."""
    penalties = _penalties(problem)
    if problem.plainly_infeasible or not len(penalties) or len(problem.tasks) > MOST_TASKS:
        return problem
    size = problem.makespan + 1
    distances = distance_matrix(size, [*problem.lags, *problem.implied, *length_lags(problem)])
    low, high = list(problem.low), list(problem.high)
    excess, time, sign, offset, weight = penalties.T
    floor = np.array(low)[excess]
    spare = value - problem.least(problem.objective.weights)
    for finish in range(1, size - 1, 2):
        if high[finish] - low[finish] > _MOST_TIMES:
            continue
        times = np.arange(low[finish], high[finish] + 1)[:, None]
        earliest = np.maximum(np.array(low)[time], times + distances[finish, time])
        latest = np.minimum(np.array(high)[time], times - distances[time, finish])
        forced = np.maximum(np.where(sign > 0, earliest, -latest) + offset - floor, 0) @ weight
        kept = times[forced < spare * (1 + 1e-12), 0]
        low[finish], high[finish] = (int(kept[0]), int(kept[-1])) if len(kept) else (0, -1)
        if not len(kept):
            break
    return tightened(replace(problem, low=low, high=high))


def _penalties(problem: Problem) -> Array:
    """The rows `excess >= sign * time + offset` of the objective's variables, with their weights."""
    weights, found = problem.objective.weights, {}
    for row in problem.rows:
        if len(row.weights) == 2 and not row.when:
            (time, sign), (excess, pushed) = sorted(row.weights.items())
            if (
                time <= problem.makespan < excess
                and abs(sign) == -pushed == 1
                and weights.get(excess, 0) > 0
                and excess not in problem.moments
            ):
                found[excess] = (excess, time, sign, -row.limit, weights[excess])
    modes = {variable for each in problem.modes for variable in each}
    return np.array([each for excess, each in found.items() if excess not in modes], dtype=np.int64)
