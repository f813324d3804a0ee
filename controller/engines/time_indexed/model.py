"""Model (3.1) to (3.5): a binary for each task, mode and finish time."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from controller.engines.linearization import base_program
from controller.program.problem import Hold, Phase, Pool, Problem, Values
from petri.errors import UnsupportedError

_MOST_ENTRIES = 3_000_000


class Choice(NamedTuple):
    """The column that is 1 if its task runs in this mode over `[start, finish)`."""

    column: int
    mode: int
    start: int
    finish: int


class TimeIndexed:
    """Starts, finishes and modes are sums over the choices, so links and specifications keep their usual rows."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.end = problem, problem.high[problem.makespan]
        entries = sum(
            len(self._finishes(task, mode)) * (3 + len(problem.pools) * problem.lengths[task][mode])
            for task in range(len(problem.tasks))
            for mode in problem.open_modes(task)
        )
        if entries > _MOST_ENTRIES:
            raise UnsupportedError(
                f"the time-indexed method would need about {entries:,} entries, and takes {_MOST_ENTRIES:,}; "
                "round the times, or use auto"
            )
        self.program = base_program(problem, "time_indexed", whole_times=True)
        self.choices = [self._add_task(task) for task in range(len(problem.tasks))]
        for pool in problem.pools:
            self._add_pool(pool)
        for allowance in problem.allowances:
            charges = (
                (each.column, demands[each.mode] * allowance.touched(each.start, each.finish))
                for task, _, demands in allowance.holds
                for each in self.choices[task]
            )
            self.program.at_most(charges, allowance.limit)

    def _finishes(self, task: int, mode: int) -> range:
        low, high, length = self.problem.low, self.problem.high, self.problem.lengths[task][mode]
        return range(
            max(low[2 * task] + length, low[2 * task + 1]), min(high[2 * task] + length, high[2 * task + 1]) + 1
        )

    def _add_task(self, task: int) -> list[Choice]:
        problem, program, choices = self.problem, self.program, []
        for mode, variable in enumerate(problem.modes[task]):
            length, name = problem.lengths[task][mode], problem.names[variable]
            finishes = self._finishes(task, mode) if mode in problem.open_modes(task) else ()
            own = [Choice(program.column(f"{name} ends {end}"), mode, end - length, end) for end in finishes]
            program.equal([(variable, -1), *((each.column, 1) for each in own)], 0)
            choices += own
        program.equal([(2 * task + 1, -1), *((each.column, each.finish) for each in choices)], 0)
        return choices

    def holding(self, hold: Hold) -> Iterator[tuple[int, int, int]]:
        """Each period in which a choice holds tokens, with its column and demand."""
        for column, mode, start, finish in self.choices[hold.task]:
            times = (0, start, finish, self.end + 1)
            for period in range(times[hold.phase], times[hold.phase + 1]) if hold.demands[mode] else ():
                yield period, column, hold.demands[mode]

    def _add_pool(self, pool: Pool) -> None:
        terms: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for hold in pool.holds:
            for period, column, demand in self.holding(hold):
                terms[period].append((column, demand))
        hired = [] if pool.hire is None else [(pool.hire, -pool.unit)]
        # Tokens of tasks that are done stay held after the end, when blocks may still come.
        later = {
            block.start
            for block in pool.blocks
            if block.start > self.end and Phase.DONE in (h.phase for h in pool.holds)
        }
        for period in sorted(terms.keys() | later):
            blocks = [block for block in pool.blocks if block.start <= period < block.end]
            waived = [(block.unless, -block.tokens) for block in blocks if block.unless is not None]
            self.program.at_most(
                [*terms[min(period, self.end)], *hired, *waived], pool.capacity - sum(block.tokens for block in blocks)
            )

    def near(self, values: Values, shift: int) -> list[tuple[int, int]]:
        """The sum that counts the tasks that keep their mode in a solution and finish within `shift` of it."""
        return [
            (each.column, 1)
            for task, choices in enumerate(self.choices)
            for each in choices
            if values[self.problem.modes[task][each.mode]] and abs(each.finish - values[2 * task + 1]) <= shift
        ]
