"""The control places that an order can protect, and the most that it lets tasks hold at once."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from controller.program.pools import limit_label, quota_label
from controller.workflow.supervision import Limit, ProjectNet
from petri.errors import UnsupportedError
from robust.orders import Wait, waits


class Share(NamedTuple):
    """A control place whose tokens tasks hold only while they run, and what each task holds in each mode."""

    limit: Limit
    demands: list[dict[str, int]]

    def capacity(self, hired: Mapping[str, int]) -> int:
        """The tokens, with these hires."""
        return self.limit.place.tokens + self.limit.place.unit * hired.get(self.limit.resource or "", 0)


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
