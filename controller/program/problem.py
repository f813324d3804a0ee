"""The integer problem that every method solves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from petri.numbers import Number

Values = list[int]


class Lag(NamedTuple):
    """`second >= first + gap`, between two times."""

    first: int
    second: int
    gap: int


class Row(NamedTuple):
    """`sum(weight * variable) <= limit`, whenever each condition's binary variable has its given value."""

    weights: Mapping[int, int]
    limit: int
    when: tuple[tuple[int, bool], ...]
    label: str

    def applies(self, values: Sequence[int]) -> bool:
        """Whether the conditions hold."""
        return all(bool(values[variable]) == wanted for variable, wanted in self.when)

    def holds(self, values: Sequence[int]) -> bool:
        """Whether the values obey the row."""
        return not self.applies(values) or sum(w * values[v] for v, w in self.weights.items()) <= self.limit


class Objective(NamedTuple):
    """`sum(weight * variable)`, to be minimised. In the user's units it is `offset + scale * sum`."""

    weights: Mapping[int, int]
    scale: Number = 1
    offset: Number = 0
    thorough: bool = True

    def value(self, values: Sequence[int]) -> int:
        """The sum, in the problem's units."""
        return sum(weight * values[variable] for variable, weight in self.weights.items())

    def in_user_units(self, value: int) -> Number:
        """A value or a bound as the user knows it."""
        return self.offset + self.scale * value


class Phase(IntEnum):
    """The part of a task's life in which it holds tokens."""

    WAITING = 0
    RUNNING = 1
    DONE = 2


class Hold(NamedTuple):
    """The tokens that a task holds during one phase, for each of its modes."""

    task: int
    phase: Phase
    demands: tuple[int, ...]


class Block(NamedTuple):
    """Tokens that no task can have over `[start, end)`, unless the binary variable `unless` is 1."""

    start: int
    end: int
    tokens: int
    unless: int | None = None

    def held(self, values: Sequence[int]) -> int:
        """The tokens that the block takes in a solution."""
        return 0 if self.unless is not None and values[self.unless] else self.tokens


class Pool(NamedTuple):
    """A control place whose tokens come back. Each unit of the `hire` variable adds `unit` tokens."""

    label: str
    capacity: int
    holds: tuple[Hold, ...]
    blocks: tuple[Block, ...] = ()
    hire: int | None = None
    unit: int = 1

    def tokens(self, values: Sequence[int]) -> int:
        """The capacity, with the hires in `values`."""
        return self.capacity + (0 if self.hire is None else self.unit * values[self.hire])


class Allowance(NamedTuple):
    """A limit on tokens times periods. A period is `period` steps long, and `spans` are counted in periods."""

    label: str
    limit: int
    holds: tuple[Hold, ...]
    spans: tuple[tuple[int, int], ...]
    period: int

    def touched(self, start: int, finish: int) -> int:
        """How many of the periods a task that runs over `[start, finish)` touches."""
        first, last = start // self.period, -(-finish // self.period)
        return sum(max(0, min(last, end) - max(first, begin)) for begin, end in self.spans) if start < finish else 0


@dataclass(frozen=True)
class Problem:
    """A formulation in whole numbers. Variables are numbered, and a solution is the list of their values.

    Task `t` starts at variable `2t` and finishes at `2t + 1`, and the makespan follows the last task. A task runs in
    exactly one mode, its finish is its start plus that mode's length, and the makespan is at least every finish.
    `moments` lists these times and any that specifications added. `inexact` says why, if so, an optimum or an
    infeasibility of this problem proves nothing about the formulation. `implied` lags follow from all the rest.
    `suggestion` gives some tasks the mode and the start of an earlier plan, near which good solutions are likely.
    An echo gives each task a second start and finish, for which the rows imply that every pool holds too.
    """

    tasks: Sequence[str]
    lengths: Sequence[Sequence[int]]
    modes: Sequence[Sequence[int]]
    names: Sequence[str]
    low: Sequence[int]
    high: Sequence[int]
    steps: Sequence[Number]
    moments: Sequence[int]
    horizon: int
    lags: Sequence[Lag]
    rows: Sequence[Row]
    pools: Sequence[Pool]
    objective: Objective
    tie_breaks: Sequence[Objective] = field(default_factory=tuple)
    inexact: str | None = None
    hires: Sequence[int] = ()
    allowances: Sequence[Allowance] = ()
    implied: Sequence[Lag] = ()
    suggestion: Mapping[int, tuple[int, int]] = field(default_factory=dict)
    echoes: Sequence[Sequence[tuple[int, int]]] = ()

    @property
    def makespan(self) -> int:
        """The makespan's variable."""
        return 2 * len(self.tasks)

    @property
    def time_step(self) -> Number:
        """One unit of this problem's time, in the user's units."""
        return self.steps[0]

    @property
    def plainly_infeasible(self) -> bool:
        """Whether some variable has no value between its bounds."""
        return any(low > high for low, high in zip(self.low, self.high, strict=True))

    def chosen_mode(self, task: int, values: Sequence[int]) -> int:
        """The position of the task's mode in a solution."""
        return next(index for index, variable in enumerate(self.modes[task]) if values[variable])

    def open_modes(self, task: int) -> list[int]:
        """The positions of the modes that the task may still take."""
        modes = self.modes[task]
        forced = [index for index, variable in enumerate(modes) if self.low[variable]]
        return forced[:1] or [index for index, variable in enumerate(modes) if self.high[variable]]

    def within(self, allowance: Allowance, values: Sequence[int]) -> bool:
        """Whether a solution keeps to the allowance."""
        return allowance.limit >= sum(
            hold.demands[self.chosen_mode(hold.task, values)] * allowance.touched(*self.span(hold, values))
            for hold in allowance.holds
        )

    def span(self, hold: Hold, values: Sequence[int]) -> tuple[int, int]:
        """When the tokens are held in a solution."""
        times = (0, values[2 * hold.task], values[2 * hold.task + 1], self.horizon + 1)
        return times[hold.phase], times[hold.phase + 1]

    def least(self, weights: Mapping[int, int]) -> int:
        """A lower bound on a sum, from the variables' bounds and the choice of one mode for each task."""
        left = dict(weights)
        least = 0
        for variables in self.modes:
            if any(variable in left for variable in variables):
                shares = [(left.pop(variable, 0), self.high[variable]) for variable in variables]
                least += min((weight for weight, allowed in shares if allowed), default=0)
        return least + sum(min(w * self.low[v], w * self.high[v]) for v, w in left.items())
