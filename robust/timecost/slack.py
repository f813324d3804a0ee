"""Slack, criticality, and the three measures of a plan's cost (sections 3.2 and 4.3.1)."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from controller.program.paths import least_times
from controller.workflow.plan import Costs, Plan
from controller.workflow.supervision import ProjectNet
from petri.numbers import Number, plain
from robust.orders import Wait

DEFAULT_THRESHOLD = Fraction(1, 4)


def own_windows(net: ProjectNet, end: Number) -> tuple[list[Number], list[Number]]:
    """The earliest and the latest time of each event, by the limits on that event alone."""
    at = {key: 2 * index for index, key in enumerate(net.plant.tasks)}
    low: list[Number] = [0] * (2 * len(at))
    high = [end] * len(low)
    for first, second, gap, *_ in net.plant.time_limits:
        if second and not first:
            event = at[second.task] + (second.end == "F")
            low[event] = max(low[event], gap)
        elif first and not second:
            event = at[first.task] + (first.end == "F")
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


def critical_tasks(
    net: ProjectNet, given: Sequence[Wait], lengths: Sequence[Number], end: Number, threshold: Number
) -> list[bool]:
    """Whether each task's slack is at most `threshold` times its length."""
    windows = start_windows(net, given, lengths, end)
    return [last - first <= threshold * length for (first, last), length in zip(windows, lengths, strict=True)]


def cost_measures(net: ProjectNet, plan: Plan, threshold: Number = DEFAULT_THRESHOLD) -> Costs | None:
    """The measures, if any cost is uncertain. Slack is taken on the plan's order, and hires count as critical."""
    from robust.placement import execution_waits

    project, slots = net.project, plan.exact_slots()
    if not any(mode.overspend for task in project.tasks.values() for mode in task.modes) and not any(
        resource.overspend for resource in project.resources.values()
    ):
        return None
    rises = [task.mode(slots[key].mode).overspend for key, task in project.tasks.items()]
    end = max(project.deadline or 0, *(slot.finish for slot in slots.values()))
    lengths = [slots[key].finish - slots[key].start for key in project.tasks]
    critical = critical_tasks(net, execution_waits(net, plan), lengths, end, threshold)
    nominal = project.cost_of(slots, plan.hired, plan.bought)
    with_hires = nominal + sum(units * project.resources[key].overspend for key, units in plan.hired.items())
    reference = with_hires + sum(rise for rise, counts in zip(rises, critical, strict=True) if counts)
    return Costs(plain(nominal), plain(with_hires + sum(rises)), plain(reference))
