"""Resources and their capacity over time."""

from collections.abc import Sequence
from dataclasses import dataclass

from controller.workflow.tasks import Deviation, DeviationLike, amount_of, make_exact
from petri.numbers import Number, exact


@dataclass(frozen=True)
class Period:
    """A different capacity over `[start, end)`. With no end, it lasts for ever."""

    start: Number
    end: Number | None
    capacity: Number

    def __post_init__(self) -> None:
        make_exact(self, "start", "end", "capacity")


@dataclass(frozen=True)
class Quota:
    """A limit on use over a set of periods, which makes a resource partially renewable.

    A period is one unit of time, and `during` lists spans `(from, to)` of them. A task is charged its units for each
    period that it touches.
    """

    limit: Number
    during: Sequence[tuple[Number, Number]]

    def __post_init__(self) -> None:
        make_exact(self, "limit")
        object.__setattr__(self, "during", tuple((exact(start), exact(end)) for start, end in self.during))


@dataclass(frozen=True)
class Offer:
    """Extra units over `[start, end)` that can be bought, all or none, for `cost`."""

    start: Number
    end: Number | None
    units: Number
    cost: Number

    def __post_init__(self) -> None:
        make_exact(self, "start", "end", "units", "cost")


@dataclass(frozen=True)
class Resource:
    """Something that tasks use. A renewable resource returns when a task ends, and any other is used up.

    With a `hire_cost`, whole extra units can be had for the whole project, on top of the capacity of every period.
    """

    capacity: Number
    hire_cost: Number | None = None
    renewable: bool = True
    periods: Sequence[Period] = ()
    hire_limit: Number | None = None
    hire_cost_deviation: DeviationLike = None
    quotas: Sequence[Quota] = ()
    offers: Sequence[Offer] = ()

    def __post_init__(self) -> None:
        make_exact(self, "capacity", "hire_cost", "hire_limit")
        vars(self).update(periods=tuple(self.periods), quotas=tuple(self.quotas), offers=tuple(self.offers))
        if self.hire_cost_deviation is not None:
            object.__setattr__(self, "hire_cost_deviation", Deviation.parse(self.hire_cost_deviation))

    @property
    def overspend(self) -> Number:
        """The most by which the cost of one hired unit can grow."""
        return amount_of(self.hire_cost_deviation, self.hire_cost or 0)

    def with_more(self, units: int) -> "Resource":
        """The resource with that many more units at all times, and no further hiring."""
        periods = [Period(each.start, each.end, each.capacity + units) for each in self.periods]
        return Resource(self.capacity + units, None, self.renewable, periods, quotas=self.quotas, offers=self.offers)
