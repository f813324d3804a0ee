"""Slack, criticality, and the three measures of a plan's cost (sections 3.2 and 4.3.1)."""

from collections.abc import Sequence
from fractions import Fraction

from controller.workflow.plan import Costs, Plan
from controller.workflow.supervision import ProjectNet
from petri.numbers import Number, plain
from robust.orders import Wait
from robust.windows import start_windows

DEFAULT_THRESHOLD = Fraction(1, 4)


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
