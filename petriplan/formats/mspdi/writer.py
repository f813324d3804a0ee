"""A project, and perhaps its plan, as Microsoft Project XML. Elements follow the order of Microsoft's schema."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import Any
from xml.etree import ElementTree

from controller.program.profile import Profile
from controller.workflow.calendar import Calendar, Shifts
from controller.workflow.plan import Slot
from controller.workflow.project import Project
from controller.workflow.resources import Resource
from controller.workflow.tasks import Task
from petri.numbers import Number, plain
from petri.storage import printable
from petriplan.formats.mspdi.fields import ID_ALIAS, ID_FIELD, LINK_TYPES

_DAYS, _START_NO_EARLIER = 7, 4


def _add(parent: ElementTree.Element, tag: str, **fields: Any) -> ElementTree.Element:
    element = ElementTree.SubElement(parent, tag)
    _fill(element, **fields)
    return element


def _fill(element: ElementTree.Element, **fields: Any) -> None:
    for name, value in fields.items():
        if value is not None:
            written = (
                value.isoformat() if isinstance(value, datetime) else value if isinstance(value, str) else plain(value)
            )
            ElementTree.SubElement(element, name).text = printable(str(written))


def _add_hours(day: ElementTree.Element, shifts: Shifts) -> None:
    times = _add(day, "WorkingTimes") if shifts else day
    for shift in shifts:
        start, end = (f"{minute // 60 % 24:02}:{minute % 60:02}:00" for minute in shift)
        _add(times, "WorkingTime", FromTime=start, ToTime=end)


def _add_calendar(root: ElementTree.Element, calendar: Calendar) -> None:
    own = _add(_add(root, "Calendars"), "Calendar", UID=1, Name="Standard", IsBaseCalendar=1, BaseCalendarUID=-1)
    days = _add(own, "WeekDays")
    for number in range(1, 8):
        shifts = calendar.week[(number - 2) % 7]
        _add_hours(_add(days, "WeekDay", DayType=number, DayWorking=int(bool(shifts))), shifts)
    exceptions = _add(own, "Exceptions") if calendar.exceptions else own
    for day, shifts in calendar.exceptions.items():
        exception, first = _add(exceptions, "Exception", EnteredByOccurrences=0), datetime.fromordinal(day.toordinal())
        _add(exception, "TimePeriod", FromDate=first, ToDate=first + timedelta(minutes=1439))
        _fill(exception, Occurrences=1, Type=1, DayWorking=int(bool(shifts)))
        _add_hours(exception, shifts)


class _Writer:
    def __init__(self, project: Project, calendar: Calendar, slots: Mapping[str, Slot], held: bool) -> None:
        self.project, self.calendar, self.slots, self.held = project, calendar, slots, held
        self.uids = {key: number for number, key in enumerate(project.tasks, 1)}

    def duration(self, time: Number) -> str:
        seconds = round(time * self.calendar.hours_per_day * 3600)
        return f"PT{seconds // 3600}H{seconds // 60 % 60}M{seconds % 60}S"

    def end(self, time: Number | None) -> datetime | None:
        return None if time is None else self.calendar.moment(time, True)

    def add_tasks(self, tasks: ElementTree.Element) -> None:
        project, group, rows = self.project, tuple[str, ...](), 0
        top = {"UID": 0, "ID": 0, "Name": project.name, "OutlineLevel": 0, "Summary": 1}
        _add(tasks, "Task", **top, Deadline=self.end(project.deadline))
        for key, task in project.tasks.items():
            for level, name in enumerate(task.group, 1):
                if task.group[:level] != group[:level]:
                    rows += 1
                    _add(tasks, "Task", UID=len(self.uids) + rows, ID=rows, Name=name, OutlineLevel=level, Summary=1)
            group, rows = task.group, rows + 1
            self.add_task(_add(tasks, "Task", UID=self.uids[key], ID=rows, Name=task.name or key), key, task)

    def add_task(self, element: ElementTree.Element, key: str, task: Task) -> None:
        slot = self.slots[key]
        mode, release = task.mode(slot.mode), slot.start if self.held else task.release
        start = self.calendar.moment(slot.start, slot.start == slot.finish != task.release)
        length, cost = self.duration(slot.work_ends - slot.start), mode.cost * 100
        _fill(
            element,
            Manual=0,
            Type=1,
            OutlineLevel=len(task.group) + 1,
            Start=start,
            Finish=max(start, self.calendar.moment(slot.work_ends, True)),
        )
        _fill(element, Duration=length, DurationFormat=_DAYS, Milestone=int(not mode.duration), Summary=0)
        _fill(
            element,
            FixedCost=cost,
            Cost=cost,
            RemainingDuration=length,
            ConstraintType=_START_NO_EARLIER * bool(release),
        )
        _fill(
            element, ConstraintDate=self.calendar.moment(release) if release else None, Deadline=self.end(task.deadline)
        )
        for link in task.after:
            lag = round(link.lag * self.calendar.hours_per_day * 600)
            ends = LINK_TYPES.index(link.type)
            _add(
                element, "PredecessorLink", PredecessorUID=self.uids[link.task], Type=ends, LinkLag=lag, LagFormat=_DAYS
            )
        _add(element, "ExtendedAttribute", FieldID=ID_FIELD, Value=key)

    def add_resources(self, root: ElementTree.Element) -> None:
        renewable = {key: each for key, each in self.project.resources.items() if each.renewable}
        resources, assignments = _add(root, "Resources"), _add(root, "Assignments")
        uids = {key: number for number, key in enumerate(renewable, 1)}
        for key, resource in renewable.items():
            element = _add(
                resources, "Resource", UID=uids[key], ID=uids[key], Name=key, Type=1, MaxUnits=resource.capacity
            )
            if resource.periods:
                self.add_availability(_add(element, "AvailabilityPeriods"), resource)
        for key, slot in self.slots.items():
            mode = self.project.tasks[key].mode(slot.mode)
            for name, units in ((name, units) for name, units in mode.uses.items() if name in uids and units):
                work = self.duration(mode.duration * units)
                ids = {"UID": len(assignments) + 1, "TaskUID": self.uids[key], "ResourceUID": uids[name]}
                _add(assignments, "Assignment", **ids, RemainingWork=work, Units=units, Work=work)

    def add_availability(self, periods: ElementTree.Element, resource: Resource) -> None:
        forever: Any = float("inf")
        spans: Any = [(each.start, each.end or forever, each.capacity - resource.capacity) for each in resource.periods]
        spans.append((0, forever, resource.capacity))
        profile = Profile(spans)
        for start, end, units in zip(profile.times, profile.times[1:], profile.levels, strict=False):
            last = datetime(2149, 12, 31, 23, 59) if end == forever else self.end(end)
            _add(
                periods,
                "AvailabilityPeriod",
                AvailableFrom=self.calendar.moment(start),
                AvailableTo=last,
                AvailableUnits=units,
            )


def mspdi_bytes(project: Project, slots: Mapping[str, Slot], held: bool) -> bytes:
    """The file, with the dates of these slots. With `held`, constraints keep Microsoft Project from moving them."""
    calendar = project.calendar or Calendar(date.today())
    root = ElementTree.Element("Project", xmlns="http://schemas.microsoft.com/project")
    writer = _Writer(project, calendar, slots, held)
    finish, week = (
        writer.end(max(slot.finish for slot in slots.values())),
        sum(b - a for day in calendar.week for a, b in day),
    )
    _fill(root, SaveVersion=14, Title=project.name, ScheduleFromStart=1, StartDate=calendar.start, FinishDate=finish)
    _fill(root, CalendarUID=1, MinutesPerDay=round(calendar.hours_per_day * 60), MinutesPerWeek=week, DaysPerMonth=20)
    _add(_add(root, "ExtendedAttributes"), "ExtendedAttribute", FieldID=ID_FIELD, FieldName="Text30", Alias=ID_ALIAS)
    _add_calendar(root, calendar)
    writer.add_tasks(_add(root, "Tasks"))
    writer.add_resources(root)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "UTF-8", xml_declaration=True))
