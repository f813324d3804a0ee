"""Model 1 by branch and bound on the times of events, with bounds from message passing.

The linear relaxation replaces each task's steps of cost by their convex hull, and is about 10% low. Message passing
keeps the steps. The budget's threshold is branched on too: within a range of it, each task's protection has a lower
bound that depends on its own mode alone.
"""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from controller.engines.run import Run
from controller.planning.question import Question
from controller.workflow.plan import Plan
from petri.errors import UnsupportedError
from petri.kernels import Array, compiled
from robust.timecost import passing_kernel as kernel
from robust.timecost.network import ChoiceNetwork

_MOST_CELLS = 2_000_000
_MOST_STORED_CELLS = 100_000_000
_ROUNDS, _PATIENCE = 100, 20.0
# Shares of a node's gap: within which times are in doubt, and which one unit of threshold is worth per unit of budget.
_DOUBT, _THRESHOLD_WORTH = 0.15, 0.3
_WHOLE = 0.999


class _Branch(NamedTuple):
    low: Array
    high: Array
    thresholds: tuple[int, int]
    messages: Array
    shares: Array


class EventSearch:
    """Tasks become arcs between events. Arcs beyond the tasks stand for links, and cost nothing."""

    def __init__(self, question: Question) -> None:
        self.network = network = ChoiceNetwork(question, "events")
        problem, size = network.problem, len(network.problem.tasks)
        end = problem.high[problem.makespan]
        readers: list[list[int]] = [[] for _ in range(size)]
        for task, from_finish, to_finish, gap in (wait for junction in network.junctions for wait in junction.waits):
            if to_finish or not from_finish:
                raise UnsupportedError("the events method cannot honour links other than finish-to-start")
            readers[task].append(gap)
        windows: list[tuple[int, int]] = []
        ends, gaps = [[0, -1] for _ in range(size)], []
        for junction in network.junctions:
            event, release = len(windows), problem.low[2 * junction.tasks[0]]
            windows.append((release, end if junction.waits else release))
            for task, _, _, gap in junction.waits:
                if ends[task][1] < 0:
                    ends[task][1] = event
                else:
                    ends.append([ends[task][1], event])
                    gaps.append(gap)
            for task in junction.tasks:
                ends[task][0] = event
                if readers[task] != [0] or problem.high[2 * task + 1] < end:
                    ends[task][1] = len(windows)
                    windows.append((0 if readers[task] else problem.high[2 * task + 1], problem.high[2 * task + 1]))
        if len(ends) * (end + 1) > _MOST_CELLS or not network.provable:
            raise UnsupportedError("times or costs have too many steps for the events method; use auto")
        pairs = np.array(ends)
        arcs = np.argsort(pairs.T, axis=1, kind="stable")
        first_arc = np.array([np.searchsorted(pairs[arcs[s], s], np.arange(len(windows) + 1)) for s in (0, 1)])
        first_option = np.append(network.first_mode, len(network.modes) + np.arange(1, len(gaps) + 1))
        lengths = np.append(network.lengths, np.array(gaps, dtype=np.int64))
        self.events = kernel.Events(pairs, first_arc, np.ascontiguousarray(arcs), first_option, lengths)
        self.degrees, self.times = np.diff(first_arc).sum(axis=0), end + 1
        self.low, self.high = (np.array(each) for each in zip(*windows, strict=True))
        self.thresholds = np.unique(np.append(network.rises, 0) if network.gamma else network.rises.max())
        self.best = math.inf
        self.chosen: Array | None = None

    def plan(self, run: Run) -> Plan:
        """Search best bound first. Once the stored messages fill their room, new branches start from the root's."""
        network, counter = self.network, itertools.count()
        messages = np.zeros((len(self.events.ends), 2, self.times), dtype=np.float32)
        shares = np.full(len(network.problem.tasks), network.gamma / len(network.problem.tasks))
        heap = [(0.0, 0, _Branch(self.low, self.high, (0, len(self.thresholds) - 1), messages, shares))]
        while heap and heap[0][0] < self.best - _WHOLE and (run.remaining or self.chosen is None):
            known, number, branch = heapq.heappop(heap)
            bound, children = self._expand(branch)
            for child in children:
                messages = messages if number else child.messages
                child = child if len(heap) * messages.size < _MOST_STORED_CELLS else child._replace(messages=messages)
                heapq.heappush(heap, (max(known, bound), -1 - next(counter), child))
            run.tell(None if self.chosen is None else self.best * network.unit, network.in_money(min(known, self.best)))
        return network.plan(self.chosen, min(heap[0][0], self.best) if heap else self.best, run)

    def _expand(self, branch: _Branch) -> tuple[float, list[_Branch]]:
        network, events, low, high = self.network, self.events, branch.low.copy(), branch.high.copy()
        if not compiled(kernel.narrow)(events, low, high):
            return math.inf, []
        least, most = self.thresholds[list(branch.thresholds)]
        costs, rises = np.zeros(len(events.lengths)), network.rises
        between = branch.shares[network.owners] * np.clip(rises - least, 0, most - least)
        costs[: len(rises)] = network.costs + np.maximum(rises - most, 0) + between
        beliefs, paid = np.zeros((len(low), self.times)), network.gamma * least
        node = kernel.Node(low, high, costs, branch.messages.astype(float), beliefs, np.zeros(self.times))
        bound = paid + compiled(kernel.sweep)(events, node, _ROUNDS, self.best - _WHOLE - paid, _PATIENCE)
        if bound >= self.best - _WHOLE:
            return bound, []
        times, options = np.zeros(len(low), dtype=np.int64), np.zeros(len(events.ends), dtype=np.int64)
        compiled(kernel.decode)(events, node, times, options)
        chosen = options[: len(branch.shares)]
        if (value := network.value(chosen)) < self.best:
            self.best, self.chosen = value, chosen
        shares = (branch.shares + network.shares_of_budget(chosen)) / 2
        child = _Branch(low, high, branch.thresholds, node.messages.astype(np.float32), shares)
        return bound, self._split(child, node, self.best - bound)

    def _split(self, branch: _Branch, node: kernel.Node, gap: float) -> list[_Branch]:
        spans = np.zeros((len(branch.low), 2), dtype=np.int64)
        compiled(kernel.doubts)(node, _DOUBT * max(gap, 0), spans)
        first, last = branch.thresholds
        decided = (spans[:, 0] == spans[:, 1]).all()
        worth = _THRESHOLD_WORTH * self.network.gamma * (self.thresholds[last] - self.thresholds[first])
        if first < last and (decided or worth > gap):
            middle = (first + last) // 2
            return [branch._replace(thresholds=each) for each in ((middle + 1, last), (first, middle))]
        spans = np.column_stack([branch.low, branch.high]) if decided else spans
        event = int(((spans[:, 1] - spans[:, 0]) * self.degrees).argmax())
        if spans[event, 0] == spans[event, 1]:
            return []
        low, high = branch.low.copy(), branch.high.copy()
        high[event] = spans[event].sum() // 2
        low[event] = high[event] + 1
        return [branch._replace(low=low), branch._replace(high=high)]


def solve(question: Question, run: Run) -> Plan:
    """The least cost under the deadline, with any budget on all costs."""
    return EventSearch(question).plan(run)
