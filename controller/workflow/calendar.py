"""Working time. A project's time counts only the hours that are worked, so work pauses over days off by itself."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import accumulate

from petri.errors import InputError
from petri.numbers import Number, exact, ratio

# Minutes after midnight, from and to.
Shifts = Sequence[tuple[int, int]]
OFFICE_HOURS = ((480, 720), (780, 1020))
OFFICE_WEEK = (*[OFFICE_HOURS] * 5, (), ())


def _worked(shifts: Shifts, until: Number = 1440) -> Number:
    return sum(max(0, min(end, until) - start) for start, end in shifts)


@dataclass(frozen=True)
class Calendar:
    """Time 0 is `start`, and one unit of time is a day of `hours_per_day` working hours.

    `week` holds the shifts from Monday to Sunday, and `exceptions` those of single dates; a holiday has none.

    >>> calendar = Calendar(date(2026, 1, 2))
    >>> str(calendar.moment(1.5, finish=True)), calendar.time(date(2026, 1, 5), finish=True)
    ('2026-01-05 12:00:00', 2)
    """

    start: date
    week: Sequence[Shifts] = OFFICE_WEEK
    exceptions: Mapping[date, Shifts] = field(default_factory=dict)
    hours_per_day: Number = 8

    def __post_init__(self) -> None:
        week = tuple(tuple(sorted(map(tuple, shifts))) for shifts in self.week)
        exceptions = {day: tuple(sorted(map(tuple, shifts))) for day, shifts in sorted(self.exceptions.items())}
        start = self.start if isinstance(self.start, datetime) else datetime.combine(self.start, time())
        vars(self).update(week=week, exceptions=exceptions, start=start, hours_per_day=exact(self.hours_per_day))
        for shifts in (*week, *exceptions.values()):
            ends = [0, *(minute for shift in shifts for minute in shift), 1440]
            if ends != sorted(ends):
                raise InputError("shifts must lie within one day, end after they begin, and not overlap", ("calendar",))
        if len(week) != 7 or not sum(map(_worked, self.week)) or self.hours_per_day <= 0:
            raise InputError("needs a week with some working hours", ("calendar",))

    def shifts(self, day: date) -> Shifts:
        """The working hours of a date."""
        return self.exceptions.get(day, self.week[day.weekday()])

    @cached_property
    def _sums(self) -> tuple[list[Number], list[int], list[Number]]:
        changes = (_worked(shifts) - _worked(self.week[day.weekday()]) for day, shifts in self.exceptions.items())
        days = [day.toordinal() for day in self.exceptions]
        return [0, *accumulate(map(_worked, self.week))], days, [0, *accumulate(changes)]

    def _before(self, ordinal: int) -> Number:
        """The working minutes before a day, since year 1, which began on a Monday."""
        week, days, changes = self._sums
        return (ordinal - 1) // 7 * week[7] + week[(ordinal - 1) % 7] + changes[bisect_left(days, ordinal)]

    def _minutes(self, moment: date, finish: bool = False) -> Number:
        if not isinstance(moment, datetime):
            return self._before(moment.toordinal() + finish)
        until = moment.hour * 60 + moment.minute + ratio(moment.second, 60)
        return self._before(moment.toordinal()) + _worked(self.shifts(moment.date()), until)

    @cached_property
    def _origin(self) -> Number:
        return self._minutes(self.start)

    def time(self, moment: date, finish: bool = False) -> Number:
        """The project's time at a moment. A plain date means its beginning, or with `finish` its end."""
        return ratio(self._minutes(moment, finish) - self._origin, 60 * self.hours_per_day)

    def moment(self, when: Number, finish: bool = False) -> datetime:
        """When work begins after that much time, or with `finish` when it ends, to the second."""
        seconds = round(60 * (self._origin + exact(when) * 60 * self.hours_per_day))
        finish, last = finish and when > 0, date.max.toordinal()
        ordinal = (
            bisect_left(range(1, last), seconds + (not finish), key=lambda day: int(60 * self._before(day + 1))) + 1
        )
        left, day = seconds - 60 * self._before(ordinal), datetime.fromordinal(ordinal)
        for start, end in self.shifts(day.date()) if ordinal < last else ():
            if left < 60 * (end - start) + finish:
                return day + timedelta(seconds=int(60 * start + left))
            left -= 60 * (end - start)
        raise InputError("the project reaches past the year 9999; check the units of its durations", ("calendar",))

    def written(self, when: Number, finish: bool = False) -> str:
        """The moment in ISO form, to the minute."""
        return (self.moment(when, finish) + timedelta(seconds=30)).isoformat(" ", "minutes")
