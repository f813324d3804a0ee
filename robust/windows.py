"""The earliest and the latest times that links and limits leave."""

from collections.abc import Sequence
from typing import Any

from controller.program.paths import least_times
from controller.workflow.supervision import ProjectNet
from petri.numbers import Number
from robust.orders import Wait


def own_windows(net: ProjectNet, end: Number) -> tuple[list[Number], list[Number]]:
    """The earliest and the latest time of each event, by the limits on that event alone."""
    low: list[Number] = [0] * (2 * len(net.plant.tasks))
    high = [end] * len(low)
    for first, second, gap, *_ in net.plant.time_limits:
        if second and not first:
            event = net.plant.number(second)
            low[event] = max(low[event], gap)
        elif first and not second:
            event = net.plant.number(first)
            high[event] = min(high[event], -gap)
    return low, high


def start_windows(
    net: ProjectNet, given: Sequence[Wait], lengths: Sequence[Number], end: Number
) -> list[tuple[Number, Number]]:
    """Each task's earliest and latest start, if all must finish by `end`."""
    low, high = own_windows(net, end)
    lags: list[Any] = [*given, *((2 * task, 2 * task + 1, length) for task, length in enumerate(lengths))]
    lags += [(2 * task + 1, 2 * task, -length) for task, length in enumerate(lengths)]
    bounds: Any = low, [-time for time in high]
    earliest = least_times(bounds[0], lags) or low
    latest = least_times(bounds[1], [(second, first, gap) for first, second, gap in lags]) or bounds[1]  # type: ignore[misc]
    return [(earliest[event], -latest[event]) for event in range(0, len(low), 2)]
