"""Models 2 and 3 as a specification, so that any engine solves them exactly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from controller.linear import total
from controller.program.formulation import Formulation, Linear, Reader
from controller.workflow.supervision import ProjectNet
from petri.errors import UnsupportedError
from petri.numbers import Number, common_step, ratio, shown, sum_of_largest
from robust.budgets import cost_items, protection
from robust.orders import refuse_rings, waits
from robust.sharing import idle_limits
from robust.timecost.slack import DEFAULT_THRESHOLD, critical_tasks
from robust.windows import own_windows, start_windows

COST_MODELS = ("all", "critical", "critical-first")


@dataclass(frozen=True)
class CriticalCostBudget:
    """The cost is protected against `gamma` critical tasks overspending.

    A task is critical if its slack against the deadline is at most `threshold` times its duration. With `spills`, a
    budget that they leave unused goes to the other tasks. Hires always count as critical.
    """

    gamma: Number
    threshold: Number = DEFAULT_THRESHOLD
    spills: bool = False

    def check(self, net: ProjectNet) -> Number:
        """The deadline. Refuses a project in which slack depends on more than the modes."""
        if net.project.deadline is None:
            raise UnsupportedError(f"{self} measures slack against the deadline, so it needs one")
        refuse_rings(net, str(self))
        idle_limits(net, str(self))
        return net.project.deadline

    def worst_rise(self, net: ProjectNet, lengths: Sequence[Number], rises: Sequence[Number]) -> Number:
        """The protection, by its definition, given each task's length and overspend."""
        critical = critical_tasks(net, waits(net), lengths, net.project.deadline or 0, self.threshold)
        first, others = ([r for r, c in zip(rises, critical, strict=True) if c == side] for side in (True, False))
        left = max(0, self.gamma - len(first)) if self.spills else 0
        return sum_of_largest(first, self.gamma) + sum_of_largest(others, left)

    def apply(self, model: Formulation) -> None:
        deadline, items = self.check(model.net), cost_items(model, self.gamma)
        if not self.gamma or not any(item.weights for item in items):
            return
        relaxed = self._relaxed(model, deadline)
        hires = [item for item in items[len(relaxed) :] if item.weights]
        big = max(weight * (each.high or 0) for item in items for each, weight in item.weights.items())
        if not self.spills:
            exposed = [item - big * calm for item, calm in zip(items, relaxed, strict=False) if item.weights]
            model.add_cost(protection(model, [*exposed, *hires], self.gamma))
            return
        # Raising critical items above all others makes the budget go to them first; the raise is then taken back.
        counted = [1 - calm for calm in relaxed]
        for item in hires:
            counted.append(_is_positive(model, item, big))
        raised = [item + big * one for item, one in zip([*items[: len(relaxed)], *hires], counted, strict=True)]
        critical = total(counted)
        step = common_step([self.gamma, 1])
        used = model.number("budget used", 0, self.gamma, step, lambda read: min(self.gamma, read(critical)))
        model.require(used <= critical)
        model.add_cost(
            protection(model, [_whole_item(model, each, 2 * big) for each in raised], self.gamma) - big * used
        )

    def _relaxed(self, model: Formulation, deadline: Number) -> list[Linear]:
        """For each task, a binary that is 1 only if it is not critical; with `spills`, exactly then."""
        net, links = model.net, waits(model.net)
        low, high = own_windows(net, deadline)
        options = [[(model.mode(key, name), d) for name, d in modes.items()] for key, modes in model.lengths.items()]
        lengths = [total(x * length for x, length in modes) for modes in options]
        step = common_step([*low, *high, *(link.gap for link in links), *(d for each in options for _, d in each)])

        @cache
        def windows(read: Reader) -> list[tuple[Number, Number]]:
            return start_windows(net, links, list(map(read, lengths)), deadline)

        def starts(side: int) -> list[Linear]:
            settles = (lambda read, task=task: windows(read)[task][side] for task in range(len(lengths)))
            return [model.number(("earliest", "latest")[side], 0, deadline, step, settle) for settle in settles]

        early, late = starts(0), starts(1)
        floors = [[low[2 * t] + 0 * length, low[2 * t + 1] - length] for t, length in enumerate(lengths)]
        ceilings = [[high[2 * t] + 0 * length, high[2 * t + 1] - length] for t, length in enumerate(lengths)]
        for first, second, gap in links:
            offset = first % 2 * lengths[first // 2] + gap - second % 2 * lengths[second // 2]
            floors[second // 2].append(early[first // 2] + offset)
            ceilings[first // 2].append(late[second // 2] - offset)
        relaxed = []
        for task, modes in enumerate(options):
            self._largest(model, early[task], floors[task])
            self._largest(model, -late[task], [-each for each in ceilings[task]])
            margin = total(x * (math.floor(ratio(self.threshold * d, step)) + 1) * step for x, d in modes)
            spare = late[task] - early[task] - margin
            relaxed.append(model.number("not critical", 0, 1, settle=lambda read, spare=spare: int(read(spare) >= 0)))  # type: ignore[misc]
            model.require(spare >= 0, when=relaxed[-1])
            if self.spills:
                model.require(spare <= -step, when=1 - relaxed[-1])
        return relaxed

    def _largest(self, model: Formulation, value: Linear, floors: Sequence[Linear]) -> None:
        tight = []
        for floor in floors:
            model.require(value >= floor)
            if self.spills:
                tight.append(model.number("tight", 0, 1, settle=lambda read, a=floor: int(read(value - a) == 0)))  # type: ignore[misc]
                model.require(value <= floor, when=tight[-1])
        if self.spills:
            model.require(total(tight) >= 1)

    def __str__(self) -> str:
        return f"the cost budget of {shown(self.gamma)} on critical tasks{' first' * self.spills}"


def _is_positive(model: Formulation, item: Linear, most: Number) -> Linear:
    positive = model.number("hires", 0, 1, settle=lambda read: int(read(item) > 0))
    model.require(item <= most * positive)
    model.require(item >= min(item.weights.values()) * positive)
    return positive


def _whole_item(model: Formulation, item: Linear, most: Number) -> Linear:
    """A variable for an item that has a constant."""
    step = common_step([item.constant, *item.weights.values()])
    value = model.number("raised overspend", 0, most, step, lambda read: read(item))
    model.require(value == item)
    return value
