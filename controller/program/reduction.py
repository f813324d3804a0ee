"""Dropping modes and limits that cannot matter (Zhu 2005, section 4.2.1)."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from controller.program.problem import Phase, Pool, Problem, Row


def without_useless_modes(problem: Problem, dominated: bool = True) -> Problem:
    """The problem without impossible modes, dominated modes and limits that never bind. Every optimum is kept."""
    problem = replace(problem, low=list(problem.low), high=(high := list(problem.high)))
    task_of = {variable: task for task, modes in enumerate(problem.modes) for variable in modes}
    while not problem.plainly_infeasible:
        rows = [row for row in problem.rows if _extreme(problem, row, task_of, 1)[0] > row.limit]
        problem = replace(problem, rows=rows, pools=[pool for pool in problem.pools if can_bind(problem, pool)])
        useless = set(_impossible(problem, task_of)) or set(_dominated(problem) if dominated else ())
        if not useless:
            break
        for variable in useless:
            high[variable] = 0
        if not all(problem.open_modes(task_of[variable]) for variable in useless):
            high[0] = -1
    return problem


def no_worse_than(problem: Problem, value: int) -> Problem:
    """The problem with a limit on its objective."""
    if problem.objective.weights == {problem.makespan: 1}:
        end = problem.makespan + 1
        return replace(problem, high=[*(min(high, value) for high in problem.high[:end]), *problem.high[end:]])
    return replace(problem, rows=[*problem.rows, Row(problem.objective.weights, value, (), "an earlier objective")])


def _extreme(problem: Problem, row: Row, task_of: dict[int, int], sign: int) -> tuple[int, dict[int, int]]:
    """The most (or with sign -1 the least) that a row's sum can be, and the share of each task's modes in that."""
    pick, weights = max if sign > 0 else min, row.weights
    shares = {
        task: pick(weights.get(problem.modes[task][mode], 0) for mode in problem.open_modes(task))
        for task in {task_of[variable] for variable in weights if variable in task_of}
    }
    rest = (pick(w * problem.low[v], w * problem.high[v]) for v, w in weights.items() if v not in task_of)
    return sum(shares.values()) + sum(rest), shares


def can_bind(problem: Problem, pool: Pool) -> bool:
    """Whether all holds together could exceed the pool."""
    most = sum(max(hold.demands[mode] for mode in problem.open_modes(hold.task)) for hold in pool.holds)
    return most + sum(block.tokens for block in pool.blocks) > pool.capacity


def _impossible(problem: Problem, task_of: dict[int, int]) -> Iterator[int]:
    for pool in problem.pools:
        most = pool.tokens(problem.high)
        for task, phase, demands in pool.holds:
            if phase == Phase.RUNNING and max(demands) > most:
                yield from (problem.modes[task][mode] for mode in problem.open_modes(task) if demands[mode] > most)
    for row in (row for row in problem.rows if not row.when):
        least, shares = _extreme(problem, row, task_of, -1)
        for task, share in shares.items():
            variables = (problem.modes[task][mode] for mode in problem.open_modes(task))
            yield from (each for each in variables if least - share + row.weights.get(each, 0) > row.limit)


def _dominated(problem: Problem) -> Iterator[int]:
    """Modes for which another is no worse in any sum or demand. Shorter counts only where no limit wants it longer."""
    sums = [row.weights for row in problem.rows] + [goal.weights for goal in (problem.objective, *problem.tie_breaks)]
    burdens: dict[int, dict[int, int]] = defaultdict(dict)
    pushed = {lag.second for lag in problem.lags}
    for index, weights in enumerate(sums):
        for variable, weight in weights.items():
            burdens[variable][index] = weight
            if weight < 0:
                pushed.add(variable)
    holds = (hold for each in (*problem.pools, *problem.allowances) for hold in each.holds)  # type: ignore[attr-defined]
    for index, (task, phase, demands) in enumerate(holds, len(sums)):
        for variable, demand in zip(problem.modes[task], demands, strict=True):
            burdens[variable][index] = demand
        if phase == Phase.DONE:
            pushed.add(2 * task + 1)
    conditions = {variable for row in problem.rows for variable, _ in row.when}
    for task, variables in enumerate(problem.modes):
        if len(variables) == 1 or conditions.intersection(variables):
            continue
        may_shrink = 2 * task + 1 not in pushed and not problem.low[2 * task + 1]
        kept, lengths = problem.open_modes(task), problem.lengths[task]
        for mode in kept[::-1]:
            ours = burdens[variables[mode]]
            for other in kept:
                theirs = burdens[variables[other]]
                fits = lengths[other] == lengths[mode] or (may_shrink and lengths[other] < lengths[mode])
                if other != mode and fits and all(theirs.get(key, 0) <= ours.get(key, 0) for key in ours | theirs):
                    kept.remove(mode)
                    yield variables[mode]
                    break
