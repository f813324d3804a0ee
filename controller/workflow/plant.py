"""A project as a plant net, with limits on firing times."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from controller.linear import Expression, total
from controller.terms import Term, count, tokens
from controller.workflow.project import Project
from controller.workflow.tasks import Link, Task
from petri import Arc, Net, Place, Transition
from petri.numbers import Number, shown


class ModeNodes(NamedTuple):
    """One mode's path through the net."""

    start: str
    running: str
    finish: str


class TaskNodes(NamedTuple):
    """A task's token goes from `ready` to `done` along one mode's path."""

    ready: str
    done: str
    modes: Mapping[str, ModeNodes]


class Event(NamedTuple):
    """The firing of one of a task's start transitions (`end` is "S") or finish transitions ("F")."""

    task: str
    end: str


class TimeLimit(NamedTuple):
    """`second` fires at least `gap` after `first`; None stands for time 0.

    `soft` marks a limit that a planner could drop, as opposed to a link that the net itself enforces.
    """

    first: Event | None
    second: Event | None
    gap: Number
    label: str
    task: str
    soft: bool = True


@dataclass(frozen=True)
class Plant:
    """The net of a project's tasks and links, before any resource or constraint acts on it."""

    net: Net
    tasks: Mapping[str, TaskNodes]
    time_limits: tuple[TimeLimit, ...]

    @cached_property
    def positions(self) -> dict[str, int]:
        """Each task's position."""
        return {key: index for index, key in enumerate(self.tasks)}

    def number(self, event: Event) -> int:
        """Task `t` starts at event `2t` and finishes at `2t + 1`."""
        return 2 * self.positions[event.task] + (event.end == "F")

    def meaning(self, term: Term) -> Expression[Term]:
        """A project's term as tokens and firing counts of this net."""
        nodes = self.tasks[term.name]
        modes = nodes.modes.values() if term.mode is None else [nodes.modes[term.mode]]
        if term.kind == "waiting":
            return tokens(nodes.ready)
        if term.kind == "running":
            return total(tokens(mode.running) for mode in modes)
        return total(count(mode.start if term.kind == "started" else mode.finish) for mode in modes)


def build_plant(project: Project) -> Plant:
    """A start transition, a running place and a finish transition for each mode, and a place for each link.

    A link with a negative lag lets its task go first, so it is a limit on times and has no place.
    """
    net = Net(project.name or "project")
    tasks = {key: _add_task(net, key, task) for key, task in project.tasks.items()}
    limits = []
    for key, task in project.tasks.items():
        for link in task.after:
            first, second = Event(link.task, link.type[0]), Event(key, link.type[1])
            limits.append(TimeLimit(first, second, link.lag, link_label(key, link), key, soft=link.lag < 0))
            if link.lag >= 0:
                _add_link(net, tasks, first, second, link)
            if link.max_lag is not None:
                label = f"the maximal lag of {shown(link.max_lag)} from {link.task} to {key}"
                limits.append(TimeLimit(second, first, -link.max_lag, label, key))
        if task.release:
            label = f"the release of {key} at {shown(task.release)}"
            limits.append(TimeLimit(None, Event(key, "S"), task.release, label, key))
        if task.deadline is not None:
            label = f"the deadline of {shown(task.deadline)} for {key}"
            limits.append(TimeLimit(Event(key, "F"), None, -task.deadline, label, key))
    return Plant(net, tasks, tuple(limits))


def _add_task(net: Net, key: str, task: Task) -> TaskNodes:
    def place(wanted: str, held: int = 0) -> str:
        net.add(Place(unused := net.unused_id(wanted), held))
        return unused

    def transition(wanted: str, source: str, target: str) -> str:
        net.add(Transition(unused := net.unused_id(wanted)))
        net.add(Arc(source, unused))
        net.add(Arc(unused, target))
        return unused

    ready, done = place(f"waiting({key})", 1), place(f"done({key})")
    modes = {}
    for mode in task.modes:
        name = key if len(task.modes) == 1 else f"{key}, {mode.name}"
        running = place(f"running({name})")
        start, finish = transition(f"start({name})", ready, running), transition(f"finish({name})", running, done)
        modes[mode.name] = ModeNodes(start, running, finish)
    return TaskNodes(ready, done, modes)


def _add_link(net: Net, tasks: Mapping[str, TaskNodes], first: Event, second: Event, link: Link) -> None:
    place = net.unused_id(f"{first.task} → {second.task}{link_suffix(link)}")
    net.add(Place(place))
    for mode in tasks[first.task].modes.values():
        net.add(Arc(mode.start if first.end == "S" else mode.finish, place))
    for mode in tasks[second.task].modes.values():
        net.add(Arc(place, mode.start if second.end == "S" else mode.finish))


def link_suffix(link: Link) -> str:
    """A link's type and lag as planners write them, such as " SS+2"; nothing for a plain link."""
    lag = f"{'+' if link.lag > 0 else ''}{shown(link.lag)}" if link.lag else ""
    return f" {link.type}{lag}" if lag or link.type != "FS" else ""


def link_label(key: str, link: Link) -> str:
    """How messages name a link of the task."""
    return f"the{link_suffix(link)} link from {link.task} to {key}"
