"""Resource flows: which task hands its tokens to which."""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

from controller.program.problem import Lag, Phase, Pool, Problem


class Handover(NamedTuple):
    """Tokens pass on at the variable `first` and are needed at `second`. With no `first`, they are free at `time`."""

    first: int | None
    second: int
    time: int


def handovers(problem: Problem, pool: Pool, values: Sequence[int]) -> list[Handover]:
    """Waits that the solution obeys, and under which the pool cannot be overloaded when tasks move earlier.

    Each taker gets the tokens that were freed first.
    """
    takers: list[tuple[int, int, int, int | None, int | None]] = []
    for hold in pool.holds:
        start, end = problem.span(hold, values)
        demand = hold.demands[problem.chosen_mode(hold.task, values)]
        opens = None if hold.phase == Phase.WAITING else 2 * hold.task + hold.phase - 1
        closes = None if hold.phase == Phase.DONE else 2 * hold.task + hold.phase
        if demand and start < end:
            takers.append((start, end, demand, opens, closes))
    takers += [(block.start, block.end, block.tokens, None, None) for block in pool.blocks if block.held(values)]
    givers: list[tuple[int, int, int, int | None]] = [(0, -1, pool.tokens(values), None)]
    waits = []
    for number, (_, end, demand, opens, closes) in enumerate(sorted(takers, key=lambda taker: taker[:2])):
        missing = demand
        while missing and givers:
            freed, order, tokens, source = heapq.heappop(givers)
            if tokens > missing:
                heapq.heappush(givers, (freed, order, tokens - missing, source))
            missing -= min(tokens, missing)
            if opens is not None and (source is not None or freed):
                waits.append(Handover(source, opens, freed))
        heapq.heappush(givers, (end, number, demand, closes))
    return waits


def keeping_order(problem: Problem, values: Sequence[int], low: Sequence[int]) -> tuple[list[int], list[Lag]]:
    """The lower bounds, raised to the ends of the blocks that tasks wait for, and a lag for each handover."""
    floor, waits = list(low), set()
    for first, second, time in (wait for pool in problem.pools for wait in handovers(problem, pool, values)):
        if first is None:
            floor[second] = max(floor[second], time)
        else:
            waits.add(Lag(first, second, 0))
    return floor, sorted(waits)
