"""The timed token game that every plan must pass. It shares no code with the engines."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from controller.workflow.plan import Bought, Slot
from controller.workflow.plant import Event, TimeLimit
from controller.workflow.resources import Quota
from controller.workflow.supervision import Limit, ProjectNet
from petri.errors import suggestion
from petri.numbers import Number, magnitude, ratio, shown


@dataclass(frozen=True)
class Violation:
    """A limit that a plan breaks, with the time and the task where those apply."""

    time: Number | None
    task: str | None
    limit: str
    message: str

    def __str__(self) -> str:
        return self.message if self.time is None else f"at time {shown(self.time)}: {self.message}"


def replay(
    net: ProjectNet,
    slots: Mapping[str, Slot],
    hired: Mapping[str, int],
    bought: Bought | None = None,
    tolerance: Number = 0,
) -> list[Violation]:
    """Everything that the schedule breaks, in order of time.

    The firings of one instant form a step: plant places must allow them in some order, and control places must not
    be negative once the step is over. A slot may be longer than its mode's duration. `tolerance` is relative, and
    forgives the rounding of times that were stored as floats.
    """
    mismatches = [*_mismatches(net, slots, hired), *_never_offered(net, bought or {})]
    if mismatches:
        return mismatches
    timing = list(_broken_times(net, slots, tolerance))
    found = [*timing, *_TokenGame(net, slots, hired, bought or {}).play(plant_is_judged=not timing and not tolerance)]
    found += _broken_quotas(net, slots)
    project = net.project
    cost = project.cost_of(slots, hired, bought)
    if project.cost_limit is not None and cost > project.cost_limit:
        label = f"the cost limit of {shown(project.cost_limit)}"
        found.append(Violation(None, None, label, f"the plan costs {shown(cost)}, which breaks {label}"))
    return sorted(found, key=lambda violation: violation.time or 0)


def _mismatches(net: ProjectNet, slots: Mapping[str, Slot], hired: Mapping[str, int]) -> Iterator[Violation]:
    tasks = net.plant.tasks
    for key in tasks:
        if key not in slots:
            yield Violation(None, key, "the list of tasks", f"{key} is missing from the plan")
    for key, slot in slots.items():
        if key not in tasks:
            yield Violation(None, key, "the list of tasks", f"the project has no task {key!r}{suggestion(key, tasks)}")
        elif slot.mode not in tasks[key].modes:
            hint = suggestion(slot.mode, tasks[key].modes)
            yield Violation(slot.start, key, "the list of modes", f"{key} has no mode {slot.mode!r}{hint}")
    limits = {limit.resource: limit for limit in net.limits if limit.resource}
    for key, units in hired.items():
        if key not in limits:
            yield Violation(None, None, key, f"the project has no resource {key!r}{suggestion(key, limits)}")
        elif units and not limits[key].can_hire:
            yield Violation(None, None, key, f"{key} cannot be hired")
        elif units < 0 or (
            (most := limits[key].most_hired) is not None and units > max(most, net.state.hired.get(key, 0))
        ):
            yield Violation(None, None, key, f"{units} of {key} are hired, which is outside its hire limit")


def _never_offered(net: ProjectNet, bought: Bought) -> Iterator[Violation]:
    for key, offers in bought.items():
        listed = net.project.resources[key].offers if key in net.project.resources else ()
        for offer in (offer for offer in offers if offers.count(offer) > listed.count(offer)):
            yield Violation(offer.start, None, key, f"the project has no such offer of {key}")


def _broken_times(net: ProjectNet, slots: Mapping[str, Slot], tolerance: Number) -> Iterator[Violation]:
    def time(event: Event | None) -> Number:
        return 0 if event is None else slots[event.task].start if event.end == "S" else slots[event.task].finish

    def too_soon(earlier: Number, later: Number, gap: Number) -> bool:
        return later - earlier < gap - (tolerance and tolerance * max(magnitude(earlier), magnitude(later)))

    deadline = net.project.deadline
    for key, slot in slots.items():
        duration = net.project.tasks[key].mode(slot.mode).duration
        if slot.start < 0:
            yield Violation(slot.start, key, "time 0", f"{key} starts before time 0")
        if too_soon(slot.start, slot.finish, duration):
            message = f"{key} has {shown(slot.finish - slot.start)} to run in, but takes {shown(duration)}"
            yield Violation(slot.start, key, f"the duration of {key}", message)
        if deadline is not None and too_soon(slot.finish, deadline, 0):
            label = f"the deadline of {shown(deadline)}"
            yield Violation(slot.finish, key, label, f"{key} finishes after {label}")
    for limit in net.plant.time_limits:
        first, second = time(limit.first), time(limit.second)
        if too_soon(first, second, limit.gap):
            yield _time_violation(limit, first, second)


def _time_violation(limit: TimeLimit, first: Number, second: Number) -> Violation:
    early = limit.second is not None and limit.second.task == limit.task
    event = limit.second if early else limit.first
    verb = "starts" if event and event.end == "S" else "finishes"
    allowed = f"before {shown(first + limit.gap)}" if early else f"after {shown(second - limit.gap)}"
    message = f"{limit.task} {verb} {allowed}, which breaks {limit.label}"
    return Violation(second if early else first, limit.task, limit.label, message)


def quota_charges(
    net: ProjectNet, limit: Limit, quota: Quota, slots: Mapping[str, Slot]
) -> Iterator[tuple[str, Number]]:
    """What each task uses of a quota, in order of start."""
    for key, slot in sorted(slots.items(), key=lambda item: item[1].start):
        units = ratio(-limit.place.effect(net.plant.tasks[key].modes[slot.mode].start), limit.place.unit)
        spans = quota.during if slot.start < slot.finish else ()
        yield (
            key,
            units * sum(max(0, math.ceil(min(b, slot.finish)) - math.floor(max(a, slot.start))) for a, b in spans),
        )


def _broken_quotas(net: ProjectNet, slots: Mapping[str, Slot]) -> Iterator[Violation]:
    for limit, quota in ((each, quota) for each in net.limits for quota in each.quotas):
        used: Number = 0
        for key, charge in quota_charges(net, limit, quota, slots):
            used, slot = used + charge, slots[key]
            if used > quota.limit:
                label = f"the quota of {shown(quota.limit)} on {limit.resource}"
                yield Violation(slot.start, key, label, f"{key} brings the use to {shown(used)}, which breaks {label}")
                break


class _TokenGame:
    def __init__(self, net: ProjectNet, slots: Mapping[str, Slot], hired: Mapping[str, int], bought: Bought) -> None:
        self.net, self.slots = net.supervised.net, slots
        self.limits = {limit.place.id: limit for limit in net.limits}
        self.tokens = {place.id: place.tokens for place in self.net.places.values()}
        self.steps: dict[Number, list[tuple[str, str]]] = defaultdict(list)
        self.changes: dict[Number, list[tuple[str, int]]] = defaultdict(list)
        self.nodes = {key: net.plant.tasks[key].modes[slot.mode] for key, slot in slots.items()}
        for key, slot in slots.items():
            self.steps[slot.start].append((key, self.nodes[key].start))
            self.steps[max(slot.finish, slot.start)].append((key, self.nodes[key].finish))
        for place, limit in self.limits.items():
            self.tokens[place] += hired.get(limit.resource or "", 0) * limit.place.unit
            for start, end, tokens in (*limit.changes, *map(limit.gain, bought.get(limit.resource or "", ()))):
                self.changes[start].append((place, tokens))
                if end is not None:
                    self.changes[end].append((place, -tokens))

    def play(self, plant_is_judged: bool) -> Iterator[Violation]:
        """A link that is broken in time also starves a plant place; that is not reported a second time."""
        for time in sorted(self.steps.keys() | self.changes.keys()):
            firings = self.steps.get(time, [])
            touched = [place for _, transition in firings for place in self.net.inputs(transition)]
            touched += [place for place, _ in self.changes.get(time, [])]
            before = {place: self.tokens[place] for place in touched if place in self.limits}
            for place, tokens in self.changes.get(time, []):
                self.tokens[place] += tokens
            for key, transition in self.fire_step(firings):
                if plant_is_judged:
                    yield Violation(time, key, transition, f"{transition} is not enabled")
            for place, held in before.items():
                if self.tokens[place] < min(held, 0):
                    yield self.overload(self.limits[place], time, firings)

    def fire_step(self, firings: list[tuple[str, str]]) -> list[tuple[str, str]]:
        """Fire them all, and return those that the plant never enabled."""
        ready = firings[::-1]
        starved: dict[str, list[tuple[str, str]]] = defaultdict(list)
        while ready:
            key, transition = ready.pop()
            inputs = self.net.inputs(transition).items()
            empty = next((p for p, weight in inputs if self.tokens[p] < weight and p not in self.limits), None)
            if empty is not None:
                starved[empty].append((key, transition))
                continue
            self.fire(transition)
            for place in self.net.outputs(transition):
                ready += starved.pop(place, ())
        forced = [firing for waiting in starved.values() for firing in waiting]
        for _, transition in forced:
            self.fire(transition)
        return forced

    def fire(self, transition: str) -> None:
        for place, weight in self.net.inputs(transition).items():
            self.tokens[place] -= weight
        for place, weight in self.net.outputs(transition).items():
            self.tokens[place] += weight

    def overload(self, limit: Limit, time: Number, firings: list[tuple[str, str]]) -> Violation:
        place = limit.place
        change: dict[str, int] = defaultdict(int)
        for key, transition in firings:
            change[key] += place.effect(transition)
        holders = [
            key
            for key, slot in self.slots.items()
            if slot.start <= time < slot.finish and place.effect(self.nodes[key].start) < 0
        ]
        culprits = [key for key, amount in change.items() if amount < 0] or holders
        task = culprits[-1] if culprits else None
        if limit.resource is None:
            return Violation(time, task, place.label, f"{task} breaks the constraint {place.label}")
        short = shown(ratio(-self.tokens[place.id], place.unit))
        beside = ", ".join(key for key in holders if key != task)
        message = f"{task} is {short} short of {limit.resource}" + (f", also used by {beside}" if beside else "")
        return Violation(time, task, limit.resource, message)
