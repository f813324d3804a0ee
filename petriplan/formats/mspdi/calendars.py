"""Microsoft Project's calendars."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime, timedelta
from itertools import islice

from dateutil import rrule

from controller.workflow.calendar import OFFICE_HOURS, OFFICE_WEEK, Shifts
from petri.errors import InputError
from petri.xml import Element
from petriplan.formats.mspdi.fields import entries, fault, moment, number, text

_MOST_DAYS = 40_000
_FREQUENCIES = {2: rrule.YEARLY, 3: rrule.YEARLY, 4: rrule.MONTHLY, 5: rrule.MONTHLY, 6: rrule.WEEKLY}
Hours = tuple[list[Shifts], dict[date, Shifts]]


def _weekday(day_type: object) -> int:
    """Microsoft counts from Sunday as 1."""
    return (int(day_type) - 2) % 7  # type: ignore[call-overload, no-any-return]


def _shifts(day: Element) -> Shifts:
    def minute(shift: Element, tag: str) -> int:
        try:
            hours, minutes = text(shift, tag).split(":")[:2]
            return int(hours) * 60 + int(minutes)
        except ValueError:
            raise fault(shift, tag, f"expected a time of day, not {text(shift, tag)[:60]!r}") from None

    listed = [each for each in entries(day, "WorkingTimes", "WorkingTime") if text(each, "FromTime")]
    shifts = tuple(sorted((minute(each, "FromTime"), minute(each, "ToTime") or 1440) for each in listed))
    return (shifts or OFFICE_HOURS) if number(day, "DayWorking", bool(shifts)) else ()


def _days(exception: Element, recurring: bool) -> Iterator[date]:
    period = exception.first("TimePeriod") or exception
    first, last = moment(period, "FromDate"), moment(period, "ToDate")
    if first is None or last is None:
        return
    kind, rule = int(number(exception, "Type", 1)) if recurring else 1, dict[str, object]()
    if kind in (2, 3):
        rule["bymonth"] = int(number(exception, "Month")) % 12 + 1
    if kind in (2, 4):  # A month that is too short takes its last day.
        rule |= {"bymonthday": range(1, min(31, max(1, int(number(exception, "MonthDay", 1)))) + 1), "bysetpos": -1}
    if kind in (3, 5):
        item, position = int(number(exception, "MonthItem")), int(number(exception, "MonthPosition"))
        days = {0: range(7), 1: range(5), 2: (5, 6)}.get(item) or [_weekday(item - 2)]
        rule |= {"byweekday": days, "bysetpos": position + 1 if 0 <= position < 4 else -1}
    if kind == 6:
        mask = int(number(exception, "DaysOfWeek"))
        rule |= {"byweekday": [_weekday(bit + 1) for bit in range(7) if mask >> bit & 1] or None, "wkst": rrule.SU}
    interval = max(1, int(number(exception, "Period", 1))) if kind in (4, 5, 6, 7) else 1
    start = datetime.fromordinal(first.toordinal())
    dates = rrule.rrule(_FREQUENCIES.get(kind, rrule.DAILY), start, min(interval, 10_000), until=last, **rule)  # type: ignore[arg-type]
    yield from (each.date() for each in islice(dates, _MOST_DAYS))


def working_hours(calendars: Mapping[str, Element], uid: str, depth: int = 0) -> Hours:
    """A calendar's week and exceptions, on top of those of its base."""
    if uid not in calendars:
        return list(OFFICE_WEEK), {}
    own = calendars[uid]
    if depth > 20:
        raise InputError("the calendars are based on each other in a ring", line=own.line)
    week, exceptions = working_hours(
        calendars, "" if (base := text(own, "BaseCalendarUID")) == uid else base, depth + 1
    )
    days = entries(own, "WeekDays", "WeekDay")
    for day in (day for day in days if number(day, "DayType")):
        week[_weekday(number(day, "DayType"))] = _shifts(day)
    for special in entries(own, "WorkWeeks", "WorkWeek"):
        changed = {_weekday(number(day, "DayType")): _shifts(day) for day in entries(special, "WeekDays", "WeekDay")}
        exceptions |= {day: changed[day.weekday()] for day in _days(special, False) if day.weekday() in changed}
    # Newer files repeat their exceptions in the older form, already expanded.
    older = [(day, False) for day in days if not number(day, "DayType")]
    for exception, recurring in older or [(each, True) for each in entries(own, "Exceptions", "Exception")]:
        exceptions |= dict.fromkeys(_days(exception, recurring), _shifts(exception))
        if len(exceptions) > 3 * _MOST_DAYS:
            raise InputError("the calendar has exceptions for centuries", line=exception.line)
    return week, exceptions


def runs_of_days(days: list[date]) -> list[tuple[date, date]]:
    """Sorted dates as (first, last) of each unbroken run."""
    runs: list[tuple[date, date]] = []
    for day in days:
        runs[-1:] = [(runs[-1][0], day)] if runs and day - runs[-1][1] == timedelta(1) else [*runs[-1:], (day, day)]
    return runs
