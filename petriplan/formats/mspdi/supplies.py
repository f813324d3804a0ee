"""A resource's capacity over time, from its availability or its days off."""

from collections.abc import Mapping
from typing import Any

from controller.workflow.calendar import Calendar
from petri.numbers import Number
from petri.xml import Element
from petriplan.formats.mspdi.calendars import Hours, runs_of_days, working_hours
from petriplan.formats.mspdi.fields import entries, moment, number, text


def supply(resource: Element, calendar: Calendar, calendars: Mapping[str, Element], hours: Hours) -> dict[str, Any]:
    """A project file's keys for the resource, and under "other hours" whether it works when the project does not."""
    own, time = text(resource, "CalendarUID"), calendar.time
    week, exceptions = working_hours(calendars, own) if own in calendars else hours
    differing = sorted(day for day, shifts in exceptions.items() if shifts != calendar.shifts(day))
    stated: dict[str, Any] = {"capacity": number(resource, "MaxUnits", 1)}
    listed = entries(resource, "AvailabilityPeriods", "AvailabilityPeriod")
    spans: list[tuple[Number, Number | None, Number]] = []
    for each in listed:
        first, last = moment(each, "AvailableFrom"), moment(each, "AvailableTo")
        # Microsoft writes the last day of 2049 or 2149 for no end.
        end = None if last is None or (last.year % 100, last.month, last.day) == (49, 12, 31) else time(last)
        spans.append((max(0, time(first)) if first else 0, end, number(each, "AvailableUnits", 1)))
    if listed:
        stated["capacity"] = next((units for _, end, units in spans if end is None), 0)
        opens = [start for start, end, _ in spans if end is None]
        spans = sorted(span for span in spans if span[1] is not None)
        ends = [0, *(end or 0 for _, end, _ in spans)]
        spans += [(end, start, 0) for end, start in zip(ends, [*(s[0] for s in spans), *opens[:1]], strict=False)]
    else:
        days_off = runs_of_days([day for day in differing if not exceptions[day]])
        spans = [(max(0, time(first)), time(last, True), 0) for first, last in days_off]
    periods = [{"from": max(a, 0), "to": b, "capacity": units} for a, b, units in spans if (b or 0) > max(a, 0)]
    other = week != hours[0] or any(listed or exceptions[day] for day in differing)
    return stated | ({"periods": periods} if periods else {}) | {"other hours": other}
