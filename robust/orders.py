"""Links and orders as waits between events. Task `t` starts at event `2t` and finishes at `2t + 1`."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from controller.workflow.plan import Pair
from controller.workflow.supervision import ProjectNet
from petri.errors import UnsupportedError
from petri.numbers import Number


class Wait(NamedTuple):
    """The event `second` comes at least `gap` after `first`."""

    first: int
    second: int
    gap: Number


def waits(net: ProjectNet, order: Iterable[Pair] = ()) -> list[Wait]:
    """The links without their maximal lags, and the order's pairs."""
    number, at = net.plant.number, net.plant.positions
    links = [
        Wait(number(first), number(second), gap)
        for first, second, gap, _, task, _ in net.plant.time_limits
        if first and second and second.task == task
    ]
    return links + [Wait(2 * at[before] + 1, 2 * at[after], 0) for before, after in order]


def maximal_lags(net: ProjectNet) -> list[str]:
    """The labels of the project's maximal lags."""
    return [each.label for each in net.plant.time_limits if each.first and each.second and each.first.task == each.task]


def _sorted(sorter: TopologicalSorter[int], priorities: Sequence[Number]) -> list[int]:
    sorter.prepare()
    ready: list[tuple[Number, int]] = []
    listed = []
    while sorter.is_active():
        for node in sorter.get_ready():
            heapq.heappush(ready, (priorities[node], node))
        listed.append(heapq.heappop(ready)[1])
        sorter.done(listed[-1])
    return listed


def in_sequence(tasks: int, given: Iterable[Wait], priorities: Sequence[Number] | None = None) -> list[int] | None:
    """The events, each after all that it waits for, and else least priority first; None if some wait for each other."""
    sorter = TopologicalSorter({2 * task + 1: [2 * task] for task in range(tasks)})
    for first, second, _ in given:
        sorter.add(second, first)
    try:
        return _sorted(sorter, priorities or range(2 * tasks))
    except CycleError:
        return None


def task_list(net: ProjectNet, priorities: Sequence[Number]) -> list[int]:
    """The tasks, least priority first as far as links allow. Links that run both ways raise a `CycleError`."""
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(priorities)), ()))
    for first, second, _ in waits(net):
        sorter.add(second // 2, first // 2)
    return _sorted(sorter, priorities)


def refuse_rings(net: ProjectNet, who: str) -> None:
    """Refuse limits under which a delay would have to be known before it happens."""
    for label in maximal_lags(net):
        raise UnsupportedError(f"{who} cannot honour {label}")
    if in_sequence(len(net.plant.tasks), waits(net)) is None:
        raise UnsupportedError(f"{who} cannot honour links with negative lags that form a cycle")


def members(mask: int) -> Iterator[int]:
    """The tasks in a set that is held as a bit mask."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def finished_before(size: int, given: Sequence[Wait]) -> list[int]:
    """For each task, those that surely finish before it starts."""
    incoming: list[list[int]] = [[] for _ in range(2 * size)]
    for first, second, gap in given:
        if gap >= 0:
            incoming[second].append(first)
    before = [0] * (2 * size)
    for event in in_sequence(size, given) or ():
        before[event] = before[event - 1] | 1 << event // 2 if event % 2 else 0
        for first in incoming[event]:
            before[event] |= before[first]
    return before[::2]


def without_implied(net: ProjectNet, order: Sequence[Pair]) -> tuple[Pair, ...]:
    """The pairs that neither the links nor the other pairs imply."""
    at = net.plant.positions
    before, implied = finished_before(len(at), waits(net, order)), finished_before(len(at), waits(net))
    for first, second, gap in waits(net, order):
        if gap >= 0 and not second % 2:
            implied[second // 2] |= before[first // 2]
    return tuple((a, b) for a, b in dict.fromkeys(order) if not implied[at[b]] >> at[a] & 1)
