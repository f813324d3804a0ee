"""Orders on tasks, and what can overlap under them. Task `t` starts at event `2t` and finishes at `2t + 1`."""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from controller.program.pools import limit_label, quota_label
from controller.workflow.plan import Pair
from controller.workflow.supervision import Limit, ProjectNet
from petri.errors import UnsupportedError
from petri.numbers import Number


class Wait(NamedTuple):
    """The event `second` comes at least `gap` after `first`."""

    first: int
    second: int
    gap: Number


class Share(NamedTuple):
    """A control place whose tokens tasks hold only while they run, and what each task holds in each mode."""

    limit: Limit
    demands: list[dict[str, int]]

    def capacity(self, hired: Mapping[str, int]) -> int:
        """The tokens, with these hires."""
        return self.limit.place.tokens + self.limit.place.unit * hired.get(self.limit.resource or "", 0)


def waits(net: ProjectNet, order: Iterable[Pair] = ()) -> list[Wait]:
    """The links without their maximal lags, and the order's pairs."""
    at = {key: 2 * index for index, key in enumerate(net.plant.tasks)}
    links = [
        Wait(at[first.task] + (first.end == "F"), at[second.task] + (second.end == "F"), gap)
        for first, second, gap, _, task, _ in net.plant.time_limits
        if first and second and second.task == task
    ]
    return links + [Wait(at[before] + 1, at[after], 0) for before, after in order]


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


def shares(net: ProjectNet, who: str) -> list[Share]:
    """The control places that an order can protect. One that depends on more than what overlaps is refused."""
    found = []
    for limit in net.limits:
        effect = limit.place.effect
        taken = [
            {
                name: (-effect(mode.start), -effect(mode.start) - effect(mode.finish))
                for name, mode in task.modes.items()
            }
            for task in net.plant.tasks.values()
        ]
        amounts = [pair for modes in taken for pair in modes.values()]
        if all(0 <= running <= done for running, done in amounts):
            continue  # Only the choice of modes matters to it.
        for quota in limit.quotas:
            raise UnsupportedError(f"{who} cannot honour {quota_label(limit, quota)}")
        if limit.changes or limit.offers:
            raise UnsupportedError(f"{who} cannot honour {limit_label(limit)}, because it varies over time")
        if any(done or running < 0 for running, done in amounts):
            raise UnsupportedError(f"{who} cannot honour {limit_label(limit)}, which limits more than running tasks")
        demands = []
        for task, modes in zip(net.project.tasks.values(), taken, strict=True):
            lasting = (mode for mode in task.modes if mode.duration or mode.overrun or mode.distribution)
            demands.append(dict.fromkeys(modes, 0) | {mode.name: modes[mode.name][0] for mode in lasting})
        found.append(Share(limit, demands))
    return found


def heaviest_overlap(given: Iterable[Wait], demands: Sequence[int]) -> list[int]:
    """The tasks of greatest total demand of which none waits for the finish of another.

    By Dilworth's theorem they form the least cut of a flow in which finished tasks pass their tokens on.
    """
    import numpy as np
    from ortools.graph.python.max_flow import SimpleMaxFlow

    source, sink, endless = 2 * len(demands), 2 * len(demands) + 1, sum(demands) + 1
    arcs = [(first, second, endless) for first, second, gap in given if gap >= 0]
    for task, demand in enumerate(demands):
        arcs += [(2 * task, 2 * task + 1, endless), (source, 2 * task + 1, demand), (2 * task, sink, demand)]
    flow = SimpleMaxFlow()
    flow.add_arcs_with_capacity(*np.array(arcs, dtype=np.int64).T)
    flow.solve(source, sink)
    side = set(flow.get_source_side_min_cut())
    return [task for task, demand in enumerate(demands) if demand and 2 * task + 1 in side and 2 * task not in side]


def idle_limits(net: ProjectNet, who: str) -> list[str]:
    """The labels of the renewable limits, if the links alone keep them all. Any that is scarce is refused."""
    links, found = waits(net), shares(net, who)
    for share in found:
        most = [max(modes.values()) for modes in share.demands]
        if sum(most[task] for task in heaviest_overlap(links, most)) > share.capacity({}):
            raise UnsupportedError(f"{who} cannot honour {limit_label(share.limit)}: it needs tasks never to queue")
    return [limit_label(share.limit) for share in found]
