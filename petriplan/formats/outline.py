"""Task lists with summary rows, as planning tools keep them, turned into a project's tasks."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from controller.program.paths import least_times
from controller.workflow.calendar import Calendar
from petri.errors import InputError, few, warn
from petri.numbers import Number, exact, ratio
from petriplan.formats.times import Span

DEEPEST_OUTLINE = 100
_MOST_ROUNDS = 30


@dataclass
class Dependency:
    """A link as it was written. With `percent`, the lag is a share of the other task's duration."""

    task: str
    type: str = "FS"
    lag: Span = field(default_factory=lambda: Span(0))
    percent: bool = False


@dataclass(eq=False)
class Item:
    """A row. `content` holds a project file's keys, and `stored` the start and the finish that the file shows.

    `summed` is the duration and the cost that it shows for a summary.
    """

    key: str
    line: int
    level: int = 0
    content: dict[str, Any] = field(default_factory=dict)
    links: list[Dependency] = field(default_factory=list)
    elapsed: Number | None = None
    stored: tuple[date | None, date | None] = (None, None)
    summed: tuple[Number | None, Number | None] = (None, None)
    parent: "Item | None" = None
    children: list["Item"] = field(default_factory=list)

    @property
    def duration(self) -> Number:
        """The duration of the first mode."""
        return exact(self.content.get("modes", [self.content])[0].get("duration", 0))

    def above(self) -> Iterator["Item"]:
        """The summaries that hold this row, from the nearest out."""
        item = self.parent
        while item:
            yield item
            item = item.parent

    def leaves(self) -> list["Item"]:
        """The tasks below a summary, or else the row itself."""
        return [leaf for child in self.children for leaf in child.leaves()] or [self]


def nest(items: Sequence[Item]) -> None:
    """Make each row a child of the nearest row above it with a lower level."""
    stack: list[Item] = []
    for item in items:
        while stack and stack[-1].level >= item.level:
            stack.pop()
        if stack:
            item.parent = stack[-1]
            stack[-1].children.append(item)
        stack.append(item)
        if len(stack) > DEEPEST_OUTLINE:
            raise InputError(f"the outline is more than {DEEPEST_OUTLINE} levels deep", line=item.line)


class Outline:
    """A summary becomes its tasks' `group`. Where links or limits need it, milestones mark its start and its finish."""

    def __init__(self, items: Sequence[Item], calendar: Calendar | None, source: str, compare: bool = True) -> None:
        self.compare = compare
        self.items, self.calendar, self.source = {item.key: item for item in items}, calendar, source
        self.times: dict[str, list[Number]] = {}
        self.ended = {link.task for item in items for link in item.links if link.type[0] == "F"}
        self.ended |= {
            item.key
            for item in items
            if item.content.keys() & {"deadline", "cost"} or any(link.type[1] == "F" for link in item.links)
        }
        self.opened = {
            item.key for item in items if "release" in item.content or any(e.type[1] == "S" for e in item.links)
        }

    def tasks(self) -> dict[str, Any]:
        """The tasks of a project file. What depends on dates is fixed at the earliest dates that the links allow."""
        links = [(item, link) for item in self.items.values() for link in item.links]
        elapsed = [item.key for item in self.items.values() if item.elapsed or any(e.lag.elapsed for e in item.links)]
        led = [item.key for item, link in links if self.items[link.task].children and link.type[0] == "S"]
        dated = self.calendar and any(any(item.stored) for item in self.items.values())
        summaries = [item for item in self.items.values() if any(item.summed)]
        tasks = self._build()
        for _ in range(
            _MOST_ROUNDS if elapsed or led or dated or summaries or any(link.percent for _, link in links) else 0
        ):
            self.times, before = _earliest(tasks), tasks
            if (tasks := self._build()) == before:
                break
        if elapsed:
            how = "as it falls on the earliest dates" if self.calendar else "at five working days in seven"
            warn(f"{self.source}: elapsed time became working time {how}, and stays so if tasks move: {few(elapsed)}")
        if led:
            warn(f"{self.source}: a link from a summary's start now comes from its earliest task: {few(led)}")
        if unequal := [item.key for item in summaries if self.times and not self._adds_up(item)]:
            cause = "these rows are taken as summaries, so their own duration and cost do not count"
            warn(f"{self.source}: {cause}, although their tasks add up to others: {few(unequal)}")
        if self.calendar and self.times and self.compare:
            self._compare(self.calendar)
        return tasks

    def _span(self, item: Item) -> Number:
        spans = [self.times[leaf.key] for leaf in item.leaves() if leaf.key in self.times]
        return max(end for _, end in spans) - min(start for start, _ in spans) if spans else item.duration

    def _adds_up(self, summary: Item) -> bool:
        duration, cost = summary.summed
        costs = (exact(leaf.content.get("modes", [leaf.content])[0].get("cost", 0)) for leaf in summary.leaves())
        return (not duration or duration == self._span(summary)) and (not cost or cost == sum(costs))

    def _working(self, days: Number, task: str, end: int) -> Number:
        if not self.calendar or task not in self.times:
            return ratio(5 * days, 7)
        time = self.times[task][end]
        try:
            moment = self.calendar.moment(time, bool(end)) + timedelta(seconds=round(days * 86400))
        except OverflowError:
            raise InputError("the elapsed time is too long", line=self.items[task].line) from None
        return self.calendar.time(moment) - time

    def _link(self, link: Dependency, own_end: str | None = None) -> dict[str, Any]:
        source, lag = self.items[link.task], link.lag.amount
        if link.percent:
            lag = ratio(lag * self._span(source), 100)
        if source.children and link.type[0] == "S":
            source = min(source.leaves(), key=lambda leaf: self.times.get(leaf.key, [math.inf])[0])
        lag = self._working(lag, source.key, link.type[0] == "F") if link.lag.elapsed else lag
        return {"task": source.key, "type": link.type[0] + (own_end or link.type[1]), "lag": lag}

    def _opening(self, item: Item) -> list[dict[str, Any]]:
        holder = next((each for each in item.above() if each.key in self.opened), None)
        return [{"task": f"{holder.key} start"}] if holder else []

    def _closers(self, item: Item) -> Iterator[str]:
        for child in item.children:
            yield from self._closers(child) if child.children and child.key not in self.ended else [child.key]

    def _build(self) -> dict[str, Any]:
        tasks: dict[str, Any] = {}
        for key, item in self.items.items():
            group = [each.content.get("name", each.key) for each in item.above()][::-1]
            common = {"group": group} if group else {}
            if not item.children:
                links = [*map(self._link, item.links), *self._opening(item), *item.content.get("after", ())]
                tasks[key] = common | item.content | {"after": links}
                if item.elapsed:
                    tasks[key]["duration"] = self._working(item.elapsed, key, 0)
                continue
            name, own = item.content.get("name", key), item.content
            if key in self.opened:
                if f"{key} start" in self.items:
                    raise InputError(f"the id '{key} start' is needed for the start of this summary", line=item.line)
                links = [*(self._link(link) for link in item.links if link.type[1] == "S"), *self._opening(item)]
                release = {"release": own["release"]} if "release" in own else {}
                tasks[f"{key} start"] = common | release | {"name": f"{name} begins", "duration": 0, "after": links}
            if key in self.ended:
                links = [self._link(link, "S") for link in item.links if link.type[1] == "F"]
                links += [{"task": each} for each in self._closers(item)]
                limits = {each: own[each] for each in ("deadline", "cost") if each in own}
                tasks[key] = common | limits | {"name": f"{name} ends", "duration": 0, "after": links}
        return tasks

    def _compare(self, calendar: Calendar) -> None:
        differing = []
        for key, item in self.items.items():
            end = int(item.stored[1] is not None)
            if (
                not item.children
                and (stored := item.stored[end])
                and not _agrees(calendar, self.times[key][end], stored)
            ):
                ours = calendar.written(self.times[key][end], bool(end))
                verb, theirs = "finishes" if end else "starts", str(stored).removesuffix(":00")
                differing.append(f"{key} ({verb} {ours}, not {theirs})")
        if differing:
            warn(
                f"{self.source}: by links and durations alone, these differ from the file's dates: {few(differing, 3)}"
            )


def _agrees(calendar: Calendar, time: Number, stored: date) -> bool:
    margin = ratio(1, 60 * calendar.hours_per_day)
    return calendar.time(stored) - margin < time < calendar.time(stored, True) + margin


def _earliest(tasks: dict[str, Any]) -> dict[str, list[Number]]:
    """Each task's start and finish when only links count; nothing if they form a cycle."""
    at = {key: 2 * index for index, key in enumerate(tasks)}
    low: list[Any] = [time for task in tasks.values() for time in (exact(task.get("release", 0)), 0)]
    lags: list[Any] = []
    for key, task in tasks.items():
        length = exact(task.get("modes", [task])[0].get("duration", 0))
        lags += [(at[key], at[key] + 1, length), (at[key] + 1, at[key], -length)]
        for link in (link for link in task["after"] if isinstance(link, dict) and link.get("task") in at):
            ends = link.get("type", "FS")
            lags.append((at[link["task"]] + (ends[0] == "F"), at[key] + (ends[-1] == "F"), exact(link.get("lag", 0))))
    times = least_times(low, lags) or []
    return {key: list(times[index : index + 2]) for key, index in at.items() if times}


def without(items: Sequence[Item], idle: Sequence[Item]) -> list[Item]:
    """The rows but for the idle ones, those below them, and summaries that they leave empty."""
    gone = {item.key for item in idle}
    gone |= {item.key for item in items if gone and any(each.key in gone for each in item.above())}
    for item in items[::-1] if gone else ():
        had, item.children = item.children, [child for child in item.children if child.key not in gone]
        gone |= {item.key} if had and not item.children else set()
    for item in items:
        item.links = [link for link in item.links if link.task not in gone]
    return [item for item in items if item.key not in gone]
