"""How many tokens of a pool are held over time."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate

from controller.program.problem import Pool, Problem


class Profile:
    """A step function that starts at time 0 and returns to 0."""

    def __init__(self, spans: Iterable[tuple[int, int, int]]) -> None:
        jumps = {0: 0}
        for start, end, amount in spans:
            jumps[start] = jumps.get(start, 0) + amount
            jumps[end] = jumps.get(end, 0) - amount
        self.times = sorted(jumps)
        self.levels = list(accumulate(jumps[time] for time in self.times))

    @property
    def peak(self) -> int:
        """The highest level."""
        return max(self.levels)

    def add(self, start: int, end: int, amount: int) -> None:
        """Raise the level over `[start, end)`."""
        first, last = self._split(start), self._split(end)
        self.levels[first:last] = [level + amount for level in self.levels[first:last]]

    def first_fit(self, earliest: int, length: int, most: int) -> int:
        """The first start from `earliest` on at which the level stays at or below `most` for the whole length."""
        start, index = earliest, bisect_right(self.times, earliest) - 1
        while index < len(self.times) - 1 and self.times[index] < start + length:
            if self.levels[index] > most:
                start = self.times[index + 1]
            index += 1
        return start

    def _split(self, time: int) -> int:
        index = bisect_right(self.times, time) - 1
        if self.times[index] == time:
            return index
        self.times.insert(index + 1, time)
        self.levels.insert(index + 1, self.levels[index])
        return index + 1


def pool_profile(problem: Problem, pool: Pool, values: Sequence[int]) -> Profile:
    """What a solution holds of a pool, with its blocks."""
    held = [(*problem.span(hold, values), hold.demands[problem.chosen_mode(hold.task, values)]) for hold in pool.holds]
    return Profile([*held, *((block.start, block.end, block.held(values)) for block in pool.blocks)])


def is_solution(problem: Problem, values: Sequence[int]) -> bool:
    """Whether the values obey every limit, given that each task has one mode and its length."""
    return (
        all(low <= value <= high for low, value, high in zip(problem.low, values, problem.high, strict=True))
        and all(values[second] >= values[first] + gap for first, second, gap in problem.lags)
        and all(row.holds(values) for row in problem.rows)
        and all(pool_profile(problem, pool, values).peak <= pool.tokens(values) for pool in problem.pools)
        and all(problem.within(allowance, values) for allowance in problem.allowances)
    )
