"""Moving every task of a solution as early as it can go, and dropping hires that it does not need."""

from collections import defaultdict
from collections.abc import Sequence

from controller.program.flows import keeping_order
from controller.program.paths import least_times, task_lags
from controller.program.problem import Lag, Phase, Problem, Values
from controller.program.profile import Profile, pool_profile

_MOST_ROUNDS = 20


def left_shifted(problem: Problem, values: Values) -> Values:
    """A solution that is no worse in any objective, and in which no task can start earlier on its own.

    Two moves alternate: all times drop to the least that keeps the order in which tokens are handed over, and then
    single tasks jump into earlier gaps.
    """
    values = list(values)
    for _ in range(_MOST_ROUNDS):
        low, lags = time_system(problem, values)
        floor, waits = keeping_order(problem, values, low)
        for hold in (hold for allowance in problem.allowances for hold in allowance.holds):
            floor[2 * hold.task] = values[2 * hold.task]
        values = earliest(problem, values, floor, [*lags, *waits]) or values
        if not _jump_into_gaps(problem, values, low, lags):
            break
    return values


def earliest(problem: Problem, values: Values, low: Sequence[int], lags: Sequence[Lag]) -> Values | None:
    """The solution with the least times that keep its modes and obey the lags; None if there are none."""
    lengths = [modes[problem.chosen_mode(task, values)] for task, modes in enumerate(problem.lengths)]
    return least_times(low, [*lags, *task_lags(problem, lengths, lengths)])


def time_system(problem: Problem, values: Values) -> tuple[list[int], list[Lag]]:
    """The lower bounds and lags that act on times once all else keeps its value.

    A time that some objective, or a row of another shape, would rather see later is pinned where it is.
    """
    moments = set(problem.moments)
    low = [problem.low[variable] if variable in moments else value for variable, value in enumerate(values)]
    lags = list(problem.lags)
    pinned = [v for goal in (problem.objective, *problem.tie_breaks) for v, w in goal.weights.items() if w < 0]
    for row in problem.rows:
        pushed = [(v, w) for v, w in row.weights.items() if w < 0 and v in moments]
        if not pushed or not row.applies(values):
            continue
        pushing = [(v, w) for v, w in row.weights.items() if w > 0 and v in moments]
        (second, weight), rest = pushed[0], sum(w * values[v] for v, w in row.weights.items() if v not in moments)
        gap = -((row.limit - rest) // -weight)
        if len(pushed) == 1 and not pushing:
            low[second] = max(low[second], gap)
        elif len(pushed) == len(pushing) == 1 and pushing[0][1] == -weight:
            lags.append(Lag(pushing[0][0], second, gap))
        else:
            pinned += [variable for variable, _ in pushed]
    for variable in pinned:
        low[variable] = values[variable]
    return low, lags


def _jump_into_gaps(problem: Problem, values: Values, low: Sequence[int], lags: Sequence[Lag]) -> bool:
    incoming = defaultdict(list)
    for lag in lags:
        incoming[lag.second].append(lag)
    needs: dict[int, list[tuple[Profile, int, int]]] = defaultdict(list)
    tied = set()
    for pool in problem.pools:
        profile = pool_profile(problem, pool, values)
        for task, phase, demands in pool.holds:
            demand = demands[problem.chosen_mode(task, values)]
            if phase == Phase.DONE:
                tied.add(task)  # An earlier finish would hold these tokens for longer.
            elif phase == Phase.RUNNING and demand:
                needs[task].append((profile, demand, pool.tokens(values) - demand))
    moved = False
    for task in sorted(set(range(len(problem.tasks))) - tied, key=lambda task: values[2 * task]):
        start, finish = values[2 * task], values[2 * task + 1]
        length = finish - start
        begin, end = (max([low[v], *(values[a] + gap for a, _, gap in incoming[v])]) for v in (2 * task, 2 * task + 1))
        if (new := max(begin, end - length)) >= start:
            continue
        for profile, demand, _ in needs[task]:
            profile.add(start, finish, -demand)
        while new < start:
            values[2 * task], values[2 * task + 1] = new, new + length
            fits = [profile.first_fit(new, length, most) for profile, _, most in needs[task]]
            fits += [(new // a.period + 1) * a.period for a in problem.allowances if not problem.within(a, values)]
            if max(fits, default=new) == new:
                break
            new = max(fits)
        new = min(new, start)
        for profile, demand, _ in needs[task]:
            profile.add(new, new + length, demand)
        values[2 * task], values[2 * task + 1] = new, new + length
        moved |= new < start
    return moved


def with_excesses(problem: Problem, values: Values) -> Values:
    """The values, with each broken row mended by raising its last variable, if a specification added that one."""
    values, own = list(values), {*problem.hires, *problem.moments, *(each for modes in problem.modes for each in modes)}
    for row in problem.rows:
        last = max(row.weights, default=problem.makespan)
        if last not in own and row.weights[last] < 0 and not row.holds(values):
            values[last] -= (sum(w * values[v] for v, w in row.weights.items()) - row.limit) // row.weights[last]
    return values


def without_idle_hires(problem: Problem, values: Values) -> Values:
    """The solution with each hire cut to what its pool needs, where no row or objective wants more."""
    values = list(values)
    for pool in problem.pools:
        goals = (problem.objective, *problem.tie_breaks)
        if pool.hire is None or any(goal.weights.get(pool.hire, 0) < 0 for goal in goals):
            continue
        needed = -((pool.capacity - pool_profile(problem, pool, values).peak) // pool.unit)
        hired, values[pool.hire] = values[pool.hire], max(needed, problem.low[pool.hire])
        if not all(row.holds(values) for row in problem.rows):
            values[pool.hire] = hired
    return values
