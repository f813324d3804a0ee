"""Longest paths through a system of lags."""

from collections import deque
from collections.abc import Iterable, Sequence

from controller.program.problem import Lag, Problem


def least_times(low: Sequence[int], lags: Iterable[Lag], order: Iterable[int] | None = None) -> list[int] | None:
    """The least times, from `low` up, that obey the lags; None if they form a cycle of positive length.

    It is fastest when `order` lists the variables roughly as they come in time; by default it sorts them by the lags
    that are not negative.
    """
    times = list(low)
    outgoing: list[list[tuple[int, int]]] = [[] for _ in times]
    for first, second, gap in lags:
        outgoing[first].append((second, gap))
    queue = deque(_forward_order(outgoing) if order is None else order)
    queued, hops = [False] * len(times), [0] * len(times)
    for variable in queue:
        queued[variable] = True
    while queue:
        first = queue.popleft()
        queued[first] = False
        for second, gap in outgoing[first]:
            if times[first] + gap > times[second]:
                times[second], hops[second] = times[first] + gap, hops[first] + 1
                if hops[second] >= len(times):
                    return None
                if not queued[second]:
                    queued[second] = True
                    queue.append(second)
    return times


def _forward_order(outgoing: list[list[tuple[int, int]]]) -> list[int]:
    """Reverse post-order of a depth-first search along the lags that are not negative."""
    seen, order = [False] * len(outgoing), []
    for root in range(len(outgoing)):
        stack = [] if seen[root] else [(root, iter(outgoing[root]))]
        seen[root] = True
        while stack:
            deeper = next((second for second, gap in stack[-1][1] if gap >= 0 and not seen[second]), None)
            if deeper is None:
                order.append(stack.pop()[0])
            else:
                seen[deeper] = True
                stack.append((deeper, iter(outgoing[deeper])))
    return order[::-1]


def task_lags(problem: Problem, shortest: Sequence[int], longest: Sequence[int]) -> list[Lag]:
    """The lags that tie each finish to its start and to the makespan, given the range of each task's length."""
    lags = []
    for task, (least, most) in enumerate(zip(shortest, longest, strict=True)):
        start, finish = 2 * task, 2 * task + 1
        lags += [Lag(start, finish, least), Lag(finish, start, -most), Lag(finish, problem.makespan, 0)]
    return lags
