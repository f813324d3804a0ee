"""The cover and precedence cuts of section 4.2.3, added where the relaxation breaks them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from controller.engines.run import Run
from controller.engines.time_indexed.model import TimeIndexed

_ROUNDS = 4
_LEAST_VIOLATION = 0.05

# The columns of which at most that many can be 1.
Cut = tuple[list[int], int]


def add_cuts(model: TimeIndexed, run: Run) -> None:
    """Solve the relaxation and cut it off, a few times."""
    finders = [
        find for name, find in (("cover-cuts", cover_cuts), ("precedence-cuts", precedence_cuts)) if run.uses(name)
    ]
    for _ in range(_ROUNDS if finders else 0):
        point = model.program.solve(run, relaxed=True).values
        cuts = [] if point is None else [cut for find in finders for cut in find(model, point)]
        for columns, most in cuts:
            model.program.at_most(((column, 1) for column in columns), most)
        if not cuts:
            return


def precedence_cuts(model: TimeIndexed, point: Sequence[float]) -> Iterator[Cut]:
    """For each lag, its most broken row of (4.3): the first event at `t` or later bars the second before `t + gap`."""
    problem = model.problem

    def times(variable: int) -> list[tuple[int, int]]:
        return [(each.finish if variable % 2 else each.start, each.column) for each in model.choices[variable // 2]]

    for first, second, gap in (*problem.lags, *problem.implied):
        if max(first, second) >= problem.makespan or first // 2 == second // 2:
            continue
        early, late = times(first), times(second)
        used = [[(time, point[column]) for time, column in each if point[column] > 1e-6] for each in (early, late)]
        total, moment = max(
            (sum(x for time, x in used[0] if time >= at) + sum(x for time, x in used[1] if time < at + gap), at)
            for at, _ in used[0]
        )
        if total > 1 + _LEAST_VIOLATION:
            yield [c for time, c in early if time >= moment] + [c for time, c in late if time < moment + gap], 1


def cover_cuts(model: TimeIndexed, point: Sequence[float]) -> Iterator[Cut]:
    """Sets of tasks that cannot all run in one period in modes of at least a given demand, found greedily."""
    for pool in model.problem.pools:
        running: dict[int, dict[int, list[tuple[int, int]]]] = defaultdict(lambda: defaultdict(list))
        for index, hold in enumerate(pool.holds):
            for period, column, demand in model.holding(hold):
                running[period][index].append((column, demand))
        for holders in running.values():
            candidates = []
            for own in holders.values():
                levels = {demand for column, demand in own if point[column] > 1e-6}
                missing = ((1 - sum(point[c] for c, demand in own if demand >= level), level) for level in levels)
                candidates += sorted((lack / level, lack, level, own) for lack, level in missing)[:1]
            columns, tokens, slack = [], 0, 0.0
            for count, (_, lack, level, own) in enumerate(sorted(candidates)):
                columns += [column for column, demand in own if demand >= level]
                tokens, slack = tokens + level, slack + lack
                if tokens > pool.tokens(model.problem.high):
                    if slack < 1 - _LEAST_VIOLATION:
                        yield columns, count
                    break
