"""A project from Microsoft Project XML."""

from collections import defaultdict
from datetime import date, datetime
from functools import cache
from typing import Any

from controller.workflow.calendar import Calendar
from controller.workflow.project import Project
from controller.workflow.validation import check_size
from petri.errors import InputError, few, warn
from petri.numbers import Number, ratio
from petri.storage import FilePath, read_bytes
from petri.xml import Element, parse_xml
from petriplan.formats.dating import calendar_to_dict
from petriplan.formats.document import Document
from petriplan.formats.mspdi.calendars import working_hours
from petriplan.formats.mspdi.fields import (
    ID_ALIAS,
    LINK_TYPES,
    entries,
    fault,
    is_elapsed,
    minutes,
    moment,
    number,
    text,
)
from petriplan.formats.mspdi.supplies import supply
from petriplan.formats.outline import Dependency, Item, Outline, nest, without
from petriplan.formats.project_file import project_from_dict
from petriplan.formats.reading import Reading
from petriplan.formats.times import Span

# By constraint type: whether its date is one of the finish, a lower limit, an upper limit.
_CONSTRAINTS = {2: (0, 1, 1), 3: (1, 1, 1), 4: (0, 1, 0), 5: (0, 0, 1), 6: (1, 1, 0), 7: (1, 0, 1)}
_AS_LATE_AS_POSSIBLE = 1


def read_mspdi(path: FilePath, reading: Reading) -> Project:
    """Read the file, and warn of whatever affects its dates and is not honoured."""
    root = parse_xml(read_bytes(path))
    if root.tag != "Project" or root.first("Tasks") is None:
        raise InputError(f"this is not Microsoft Project XML: expected <Project> with <Tasks>, not <{root.tag}>")
    file = _File(root, reading.start)
    content = file.content(str(path))
    for remark, names in file.remarks.items():
        warn(f"{path}: {remark}{': ' * any(names)}{few(list(dict.fromkeys(names)))}")
    with Document(path, None, {("tasks", item.key): item.line for item in file.items.values()}).locating():
        return project_from_dict(content, reading.start)


class _File:
    def __init__(self, root: Element, start: date | None) -> None:
        self.moved = start is not None
        self.root, self.remarks = root, defaultdict[str, list[str]](list)
        listed = [task for task in entries(root, "Tasks", "Task") if not number(task, "IsNull")]
        check_size(len(listed))
        self.top = next((task for task in listed if text(task, "UID") == "0"), None)
        if self.top and not number(self.top, "Summary") and number(self.top, "OutlineLevel"):
            self.top = None
        self.tasks = {text(task, "UID"): task for task in listed if task is not self.top}
        if not self.tasks:
            raise InputError("this file has no tasks, apart from the project's own summary")
        if len(self.tasks) < len(listed) - bool(self.top):
            raise InputError("two tasks have the same UID")
        self.calendars = {text(each, "UID"): each for each in entries(root, "Calendars", "Calendar")}
        self.hours = working_hours(self.calendars, text(root, "CalendarUID") or next(iter(self.calendars), ""))
        self.differs = cache(lambda uid: uid in self.calendars and working_hours(self.calendars, uid) != self.hours)
        attributes = entries(root, "ExtendedAttributes", "ExtendedAttribute")
        self.id_fields = [text(each, "FieldID") for each in attributes if text(each, "Alias") == ID_ALIAS]
        self.day = number(root, "MinutesPerDay", 480) or 480
        starts = [moment(root, "StartDate"), *(self._fixed_start(task) for task in self.tasks.values())]
        starts = [each for each in starts if each] or [moment(task, "Start") for task in self.tasks.values()]
        if not any(starts) and not start:
            raise InputError("the project has no StartDate")
        self.calendar = Calendar(start or min(filter(None, starts)), *self.hours, ratio(self.day, 60))
        self.items = {
            uid: self._item(key, task) for (uid, task), key in zip(self.tasks.items(), self._keys(), strict=True)
        }

    def _fixed_start(self, task: Element) -> datetime | None:
        return moment(task, "ActualStart") or (moment(task, "Start") if number(task, "Manual") else None)

    def _keys(self) -> list[str]:
        def own(task: Element) -> str:
            values = (
                text(each, "Value") for each in task.all("ExtendedAttribute") if text(each, "FieldID") in self.id_fields
            )
            return next(values, f"row {text(task, 'ID')}" if self.id_fields else text(task, "ID"))

        keys = [own(task) for task in self.tasks.values()]
        return keys if all(keys) and len(set(keys)) == len(keys) else list(self.tasks)

    def _item(self, key: str, task: Element) -> Item:
        item = Item(
            key, task.line, int(number(task, "OutlineLevel", 1)), stored=(moment(task, "Start"), moment(task, "Finish"))
        )
        if (name := text(task, "Name")) and (name != key or not task.all("ExtendedAttribute")):
            item.content["name"] = name
        length, (start, finish) = minutes(task, "Duration"), item.stored
        if length is None and not (start and finish) and not number(task, "Milestone") and not number(task, "Summary"):
            self.remarks["these have no duration, and became milestones"].append(key)
        between = self.calendar.time(finish) - self.calendar.time(start) if start and finish else 0
        item.content["duration"] = between if length is None else ratio(length, self.day)
        item.elapsed = ratio(length, 1440) if length and is_elapsed(task, "DurationFormat") else None
        return item

    def content(self, source: str) -> dict[str, Any]:
        items = list(self.items.values())
        nest(items)
        for uid, task in self.tasks.items():
            self._limits(self.items[uid], task)
            self.items[uid].links = [link for each in task.all("PredecessorLink") if (link := self._link(uid, each))]
        idle = [self.items[uid] for uid, task in self.tasks.items() if not number(task, "Active", 1)]
        if idle:
            self.remarks["these tasks are not active, and were left out with their links"] = [each.key for each in idle]
        if not number(self.root, "ScheduleFromStart", 1):
            self.remarks["the project is scheduled back from its finish, but is planned from its start"] = [""]
        content: dict[str, Any] = {"calendar": calendar_to_dict(self.calendar), "resources": self._resources()}
        if name := text(self.root, "Title"):
            content["name"] = name
        if self.top and (deadline := self._deadline(self.top, "the project")) is not None:
            content["deadline"] = deadline
        return content | {"tasks": Outline(without(items, idle), self.calendar, source, not self.moved).tasks()}

    def _deadline(self, task: Element, key: str) -> Number | None:
        """In a file that petriplan wrote, it is a limit."""
        deadline = moment(task, "Deadline")
        if deadline and not self.id_fields:
            self.remarks["a Deadline only marks a date in Microsoft Project, and is not enforced"].append(key)
            return None
        return self.calendar.time(deadline) if deadline else None

    def _on_other_hours(self, item: Item) -> None:
        """There is one calendar, so a task on another keeps the span that the file shows for it."""
        start, finish = item.stored
        if start and finish and not item.children and not item.elapsed:
            item.content["duration"] = max(0, self.calendar.time(finish) - self.calendar.time(start))
            item.content |= {"release": time} if (time := self.calendar.time(start)) > 0 else {}
        remark = "these tasks or their resources have other working hours than the project, and keep their stored spans"
        self.remarks[remark].append(item.key)

    def _limits(self, item: Item, task: Element) -> None:
        if self.differs(text(task, "CalendarUID")):
            self._on_other_hours(item)
        releases, deadlines, key = list[Number](), [self._deadline(task, item.key)], item.key
        kind, limit, fixed = number(task, "ConstraintType"), moment(task, "ConstraintDate"), self._fixed_start(task)
        if kind in _CONSTRAINTS and limit and not moment(task, "ActualStart"):
            (of_finish, lower, upper), length = _CONSTRAINTS[int(kind)], item.duration
            start = self.calendar.time(limit) - of_finish * length
            releases += [start] * lower
            deadlines += [max(0, start + length)] * upper
        if fixed and not (item.children and moment(task, "ActualStart")):
            releases.append(self.calendar.time(fixed))
            what = (
                "progress is not read; these only wait for their actual starts" if moment(task, "ActualStart") else None
            )
            self.remarks[what or "these are scheduled by hand, and may now start later, but not earlier"].append(key)
        if max(releases, default=0) > 0:
            item.content["release"] = max(releases)
        if limits := [each for each in deadlines if each is not None]:
            item.content["deadline"] = min(limits)
        if cost := number(task, "FixedCost") if item.children else number(task, "Cost") or number(task, "FixedCost"):
            item.content["cost"] = ratio(cost, 100)
            if cost < 0:
                self.remarks["negative costs were left out"].append(key)
                del item.content["cost"]
        for applies, remark in (
            (kind == _AS_LATE_AS_POSSIBLE, "these are as late as possible, but are planned early"),
            (number(task, "LevelingDelay"), "levelling delays were dropped, because planning levels anew"),
            (number(task, "ExternalTask") or number(task, "IsSubproject"), "other projects are not opened"),
        ):
            if applies:
                self.remarks[remark].append(key)

    def _link(self, uid: str, link: Element) -> Dependency | None:
        item, other, kind = self.items[uid], self.items.get(text(link, "PredecessorUID")), number(link, "Type", 1)
        if other is None:
            if text(link, "PredecessorUID"):
                self.remarks["links from tasks that are not in the file were dropped"].append(item.key)
            return None
        if kind not in range(4):
            raise fault(link, "Type", f"expected a link type from 0 to 3, not {kind}")
        ends, lag, elapsed = LINK_TYPES[int(kind)], number(link, "LinkLag"), is_elapsed(link, "LagFormat")
        if number(link, "LagFormat") % 32 in (19, 20):
            return Dependency(other.key, ends, Span(lag), percent=True)
        span = Span(ratio(lag, 14400 if elapsed else 10 * self.day), elapsed and bool(lag))
        first, second = other.stored[ends[0] == "F"], item.stored[ends[1] == "F"]
        kept = not (first and second) or self.calendar.time(second) - self.calendar.time(first) >= span.amount * (
            not elapsed
        )
        if moment(self.tasks[uid], "ActualStart") and not kept:
            self.remarks["links that progress has already broken were dropped"].append(f"{other.key} to {item.key}")
            return None
        return Dependency(other.key, ends, span)

    def _resources(self) -> dict[str, Any]:
        resources, names = dict[str, Any](), {}
        for each in entries(self.root, "Resources", "Resource"):
            uid, name = text(each, "UID"), text(each, "Name")
            if (name or uid != "0") and number(each, "Type", 1) == 1 and not number(each, "IsNull"):
                names[uid] = name if name and name not in resources else f"{name} #{uid}".strip()
                resources[names[uid]] = supply(each, self.calendar, self.calendars, self.hours)
        for each in entries(self.root, "Assignments", "Assignment"):
            item, name = self.items.get(text(each, "TaskUID")), names.get(text(each, "ResourceUID"), "")
            units = number(each, "Units", 1)
            if item is None or not name or not units:
                continue
            if item.children:
                self.remarks["resources on summary tasks are not used"].append(item.key)
                continue
            uses, own = item.content.setdefault("uses", {}), resources[name]
            uses[name] = uses.get(name, 0) + units
            if number(each, "Delay") or number(each, "WorkContour"):
                self.remarks["assignments are taken as even over the whole task"].append(item.key)
            if item.duration and uses[name] > max([own["capacity"], *(p["capacity"] for p in own.get("periods", ()))]):
                self.remarks["one task needs more than these have, so their capacity was raised"].append(name)
                own["capacity"] = uses[name]
            if own.get("other hours"):
                self._on_other_hours(item)
        return {
            name: {key: value for key, value in own.items() if key != "other hours"} for name, own in resources.items()
        }
