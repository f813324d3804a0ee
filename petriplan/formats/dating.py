"""A file's calendar, and the dates and units that it may use in place of numbers."""

import re
from collections.abc import Callable, Mapping
from datetime import date, datetime, timedelta
from typing import Any

from controller.workflow.calendar import OFFICE_HOURS, Calendar, Shifts
from petri.errors import InputError, KeyPath, unknown
from petri.numbers import Number, exact, plain, ratio
from petriplan.formats.project_schema import CalendarEntry
from petriplan.formats.schema import validated
from petriplan.formats.times import DAYS, Units, any_date, iso_date, parse_duration

# Keys that hold a time, and whether a plain date there means the end of that day.
_MOMENTS = {"release": False, "from": False, "start": False, "deadline": True, "due": True, "to": True}
_MOMENTS |= {"finish": True, "now": True}
_SPANS = ("duration", "duration_deviation", "lag", "max_lag", "remaining", "delay")
_BY_NAME = ("tasks", "resources", "progress", "risks")
_UNTOUCHED = ("calendar", "uses", "changes", "distribution", "constraints")
_MOST_HOLIDAYS = 100_000


def _date(text: str, path: KeyPath) -> date:
    try:
        day = iso_date(text)
    except InputError as error:
        raise InputError(error.cause, path) from None
    if day is None or (isinstance(day, datetime) and path[-1] != "start"):
        raise InputError(f"expected a date such as 2026-01-31, not {text[:60]!r}", path)
    return day


def _shifts(texts: list[str], path: KeyPath) -> Shifts:
    shifts = []
    for text in texts:
        if not (parts := re.fullmatch(r"(\d\d?):([0-5]\d) *- *(\d\d?):([0-5]\d)", text.strip(), re.ASCII)):
            raise InputError(f"expected hours such as 08:00-12:00, not {text[:60]!r}", path)
        shifts.append((int(parts[1]) * 60 + int(parts[2]), int(parts[3]) * 60 + int(parts[4])))
    return shifts


def _weekday(name: str, path: KeyPath) -> int:
    if name.lower()[:3] not in DAYS:
        raise unknown("day", name, DAYS, path)
    return DAYS.index(name.lower()[:3])


def calendar_from_dict(content: Any) -> Calendar:
    """The calendar under a project file's key `calendar`."""
    try:
        entry = validated(CalendarEntry, _as_text(content))
    except InputError as error:
        raise InputError(error.cause, ("calendar", *error.path)) from None
    hours = OFFICE_HOURS if entry.hours is None else _shifts(entry.hours, ("calendar", "hours"))
    worked = [_weekday(name, ("calendar", "days")) for name in entry.days]
    week, exceptions = [hours if day in worked else () for day in range(7)], dict[date, Shifts]()
    for index, holiday in enumerate(entry.holidays):
        first, last = (_date(text, ("calendar", "holidays", index)) for text in (holiday.start, holiday.end))
        if not 0 <= (last - first).days <= _MOST_HOLIDAYS - len(exceptions):
            raise InputError("must not end before it begins, nor last for centuries", ("calendar", "holidays", index))
        exceptions |= {first + timedelta(days): () for days in range((last - first).days + 1)}
    for name, texts in entry.special.items():
        path = ("calendar", "special", name)
        if name[:1].isdigit():
            exceptions[_date(name, path)] = _shifts(texts, path)
        else:
            week[_weekday(name, path)] = _shifts(texts, path)
    length = ratio(sum(end - start for start, end in hours), 60) if entry.hours_per_day is None else entry.hours_per_day
    return Calendar(_date(entry.start, ("calendar", "start")), week, exceptions, length)


def _as_text(value: Any) -> Any:
    if isinstance(value, dict):
        return {_as_text(key): _as_text(item) for key, item in value.items()}
    return list(map(_as_text, value)) if isinstance(value, list) else str(value) if isinstance(value, date) else value


def calendar_to_dict(calendar: Calendar) -> dict[str, Any]:
    """The calendar as a project file holds it."""

    def hours(shifts: Shifts) -> list[str]:
        return ["-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in shift) for shift in shifts]

    usual = max(filter(None, calendar.week), key=list(calendar.week).count)
    special = {day: hours(own) for day, own in zip(DAYS, calendar.week, strict=True) if own and own != usual}
    special |= {str(day): hours(own) for day, own in calendar.exceptions.items() if own}
    content = {
        "start": str(calendar.start).removesuffix(":00").removesuffix(" 00:00"),
        "days": [day for day, own in zip(DAYS, calendar.week, strict=True) if own],
        "hours": hours(usual),
        "hours_per_day": plain(calendar.hours_per_day),
        "holidays": [str(day) for day, own in calendar.exceptions.items() if not own],
        "special": special,
    }
    return {key: value for key, value in content.items() if value}


def time_from(value: Any, calendar: Calendar | None, finish: bool) -> Any:
    """The project's time, if the value is a date. A start before the calendar's is time 0."""
    if (moment := any_date(value)) is None:
        return value
    if calendar is None:
        raise InputError("a date needs a calendar: add `calendar: {start: ...}` to the project, or give --start")
    time = calendar.time(moment, finish)
    if time < 0 and finish:
        raise InputError(f"{moment} is before the calendar starts")
    return max(time, 0)


def _span_from(value: Any, calendar: Calendar | None) -> Any:
    if not isinstance(value, str) or not re.match(r"\s*[-+]?[\d.]*\d *[^\d\s./eE%]", value):
        return value
    units = Units(calendar.hours_per_day, sum(map(bool, calendar.week))) if calendar else Units()
    span = parse_duration(value, units)
    if span.elapsed:
        raise InputError("elapsed time is read only from tables and Microsoft Project files; give working time")
    return span.amount


def _mapped(content: Any, change: Callable[[str, Any], Any], path: KeyPath = (), named: bool = False) -> Any:
    if isinstance(content, list):
        return [_mapped(item, change, (*path, index)) for index, item in enumerate(content)]
    if not isinstance(content, Mapping):
        try:
            return change(str(path[-1]), content) if path else content
        except InputError as error:
            raise InputError(error.cause, path) from None
    return {
        key: item
        if (not isinstance(item, dict | list) if named else key in _UNTOUCHED)
        else _mapped(item, change, (*path, key), not named and key in _BY_NAME)
        for key, item in content.items()
    }


def with_numbers_for_dates(content: Any, calendar: Calendar | None) -> Any:
    """A project's or a status's content, with a number for each date and for each duration that has a unit."""

    def change(key: str, value: Any) -> Any:
        if key in _MOMENTS:
            return time_from(value, calendar, _MOMENTS[key])
        return _span_from(value, calendar) if key in _SPANS else value

    return _mapped(content, change)


def date_text(calendar: Calendar, time: Number, finish: bool) -> str:
    """A time as a date, with the hour only where it falls within the day."""
    moment = calendar.moment(time, finish)
    return str(moment.date()) if calendar.time(moment.date(), finish) == exact(time) else calendar.written(time, finish)


def with_dates(content: Any, calendar: Calendar) -> Any:
    """A project's content, with a date for each time that one gives exactly."""

    def change(key: str, value: Any) -> Any:
        if key not in _MOMENTS or not 0 < value < 500_000:
            return value
        text = date_text(calendar, value, _MOMENTS[key])
        return text if time_from(text, calendar, _MOMENTS[key]) == exact(value) else value

    return _mapped(content, change)
