"""Planned starts on a fixed order, for the methods that move them."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from controller.workflow.plan import Plan
from petri.errors import UnsupportedError
from petri.kernels import Array
from petri.numbers import Number, common_step, exact
from robust.chance.base import Buffering
from robust.orders import without_implied
from robust.placement import resource_waits
from robust.risk.execution import Execution
from robust.risk.sampling import Uncertainty
from robust.sharing import shares
from robust.windows import start_windows


def with_flows(buffering: Buffering, plan: Plan) -> Plan:
    """The plan with its resource flows as its order, where an order can keep every limit."""
    net, keys = buffering.net, list(buffering.tasks)
    with suppress(UnsupportedError):
        shares(net, "an order")
        pairs = [(keys[first // 2], keys[second // 2]) for first, second, _ in resource_waits(net, plan)]
        return replace(plan, order=without_implied(net, pairs))
    return plan


class Timetable:
    """Turns wished starts into the earliest ones from there on that hold when tasks take the given lengths."""

    def __init__(self, buffering: Buffering, plan: Plan, uncertainty: Uncertainty, lengths: list[Number]) -> None:
        net = buffering.net
        self.buffering, self.choices, self.lengths = buffering, plan, np.array(lengths, dtype=float)[:, None]
        self.execution = execution = Execution(net, plan, uncertainty.varying)
        self.step, self.whole = uncertainty.resolution(3)
        fixed = (limit.gap for limit in net.plant.time_limits)
        periods = (
            time or 0
            for limit in net.limits
            for each in (*limit.changes, *map(limit.gain, limit.offers))
            for time in each[:2]
        )
        self.grain = common_step([self.step, *lengths, *fixed, *periods])
        windows = np.array(start_windows(net, execution.waits, lengths, math.inf), dtype=float)
        self.earliest, self.latest = windows.T

    def settled(self, wished: Array) -> Array:
        """The starts, on whole steps where that is a choice, and none so late that a task's own deadline breaks."""
        rounded = np.rint(wished / float(self.step)) * float(self.step)
        floors = self.execution.floors(np.maximum(self.earliest, np.minimum(rounded, self.latest)))
        self.times = self.execution.play(self.lengths, floors).times[:, 0]
        return self.times[::2].copy()

    def plan(self, wished: Array, promise: Number | None = None) -> Plan:
        """The replayed plan."""
        self.settled(wished)
        times = [exact(round(time / self.grain) * self.grain) for time in self.times.tolist()]
        return self.buffering.plan(self.choices, list(zip(times[::2], times[1::2], strict=True)), promise)
