"""Tasks, their modes and their links."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from petri.errors import InputError
from petri.numbers import Number, exact, plain, ratio

LINK_TYPES = ("FS", "SS", "FF", "SF")


def make_exact(record: object, *names: str) -> None:
    """Replace the named numbers of a frozen record by exact ones."""
    for name in names:
        value = getattr(record, name)
        if value is not None:
            try:
                object.__setattr__(record, name, exact(value))
            except InputError as error:
                raise InputError(error.cause, (name,)) from None


@dataclass(frozen=True)
class Deviation:
    """How far a value may stray: an amount, or a percentage of the value."""

    size: Number
    percent: bool = False

    @staticmethod
    def parse(given: Deviation | Number | str) -> Deviation:
        """Read an amount, or text such as "25%"."""
        if isinstance(given, Deviation):
            return given
        percent = isinstance(given, str) and given.strip().endswith("%")
        size = exact(str(given).strip()[:-1] if percent else given)
        if size < 0:
            raise InputError(f"a deviation must not be negative, but is {given}")
        return Deviation(size, percent)

    def written(self) -> str | int | float:
        """The form that a project file uses."""
        return f"{plain(self.size)}%" if self.percent else plain(self.size)


DeviationLike = Deviation | Number | str | None


def amount_of(deviation: DeviationLike, value: Number) -> Number:
    """The deviation of a value as an amount; 0 where there is none."""
    if deviation is None:
        return 0
    parsed = Deviation.parse(deviation)
    return ratio(parsed.size * value, 100) if parsed.percent else parsed.size


@dataclass(frozen=True)
class Distribution:
    """A duration's distribution. The parameters of `discrete` alternate between a value and its probability."""

    family: str
    parameters: tuple[Number, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "parameters", tuple(exact(value) for value in self.parameters))


@dataclass(frozen=True)
class Mode:
    """One way to do a task. An unnamed mode is called by its position: "1", "2", ..."""

    duration: Number
    cost: Number = 0
    uses: Mapping[str, Number] = field(default_factory=dict)
    name: str = ""
    duration_deviation: DeviationLike = None
    cost_deviation: DeviationLike = None
    distribution: Distribution | None = None

    def __post_init__(self) -> None:
        make_exact(self, "duration", "cost")
        object.__setattr__(self, "uses", {resource: exact(units) for resource, units in self.uses.items()})
        for name in ("duration_deviation", "cost_deviation"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, Deviation.parse(getattr(self, name)))

    @property
    def overrun(self) -> Number:
        """The most by which the duration can grow."""
        return amount_of(self.duration_deviation, self.duration)

    @property
    def overspend(self) -> Number:
        """The most by which the cost can grow."""
        return amount_of(self.cost_deviation, self.cost)


@dataclass(frozen=True)
class Link:
    """A wait for another task. The type's first letter is that task's Start or Finish, and the second is our own."""

    task: str
    type: str = "FS"
    lag: Number = 0
    max_lag: Number | None = None

    def __post_init__(self) -> None:
        make_exact(self, "lag", "max_lag")


@dataclass(frozen=True)
class Crash:
    """How much a task can be shortened once its duration is known, and the cost per unit of time."""

    max: Number
    cost: Number

    def __post_init__(self) -> None:
        make_exact(self, "max", "cost")


@dataclass(frozen=True, init=False)
class Task:
    """A piece of work. Give it `modes`, or the arguments of one `Mode`.

    It starts at `release` or later, and finishes by `deadline`. A milestone is a task of zero duration. Each unit of
    time by which it finishes before or after `due` costs `early_cost` or `late_cost`. `group` names the summaries
    above it, from the top down.

    >>> Task(duration=2.5, after=["survey"]).modes[0].name
    '1'
    """

    modes: tuple[Mode, ...]
    after: tuple[Link, ...]
    name: str | None
    release: Number | None
    deadline: Number | None
    crash: Crash | None
    target_cost: Number | None
    early_cost: Number | None
    late_cost: Number | None
    due: Number | None
    group: tuple[str, ...]

    def __init__(
        self,
        *,
        modes: Iterable[Mode] | None = None,
        after: Iterable[Link | str] | str = (),
        name: str | None = None,
        release: Number | None = None,
        deadline: Number | None = None,
        crash: Crash | None = None,
        target_cost: Number | None = None,
        early_cost: Number | None = None,
        late_cost: Number | None = None,
        due: Number | None = None,
        group: Iterable[str] | str = (),
        **mode: Any,
    ) -> None:
        if modes is not None and mode:
            raise InputError(f"{next(iter(mode))!r} belongs inside each mode, because this task has modes")
        if modes is None and "duration" not in mode:
            raise InputError("a task needs a duration or modes")
        given = [Mode(**mode, name="1")] if modes is None else modes
        links = [after] if isinstance(after, str) else after
        vars(self).update(
            modes=tuple(each if each.name else _named(each, str(i)) for i, each in enumerate(given, 1)),
            after=tuple(link if isinstance(link, Link) else Link(link) for link in links),
            name=name,
            release=release,
            deadline=deadline,
            crash=crash,
            target_cost=target_cost,
            early_cost=early_cost,
            late_cost=late_cost,
            due=due,
            group=(group,) if isinstance(group, str) else tuple(group),
        )
        make_exact(self, "release", "deadline", "target_cost", "early_cost", "late_cost", "due")

    def mode(self, name: str) -> Mode:
        """The mode with that name."""
        return {mode.name: mode for mode in self.modes}[name]


def _named(mode: Mode, name: str) -> Mode:
    return Mode(**{**vars(mode), "name": name})
