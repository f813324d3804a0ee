"""The quantile of the makespan over weighted scenarios, by SLPA and by AllPEA (the Calabria thesis, chapter 3)."""

from collections import defaultdict

import numpy as np

from controller.engines.run import Run
from petri.errors import UnsupportedError
from petri.kernels import Array
from robust.risk.execution import Execution

_TOLERANCE = 1e-9
_MOST_PATHS, _MOST_PATH_SCENARIOS = 200_000, 200_000_000


def longest_paths(execution: Execution, durations: Array) -> Array:
    """The makespan in each scenario."""
    parts = np.array_split(durations, 1 + durations.size // 1_000_000, axis=1)
    return np.concatenate([execution.play(part, execution.floors(None)).makespans for part in parts])


def slpa(makespans: Array, probabilities: Array, confidence: float) -> float:
    """The least makespan that the scenarios keep with that probability."""
    order = np.argsort(makespans)
    return float(makespans[order[np.searchsorted(np.cumsum(probabilities[order])[:-1], confidence - _TOLERANCE)]])


def allpea(execution: Execution, durations: Array, probabilities: Array, confidence: float) -> tuple[float, int]:
    """The same from the list of all paths and the program (17) to (21), and the number of paths.

    Of each scenario's rows (18), the program gets only the longest, which implies the others.
    """
    from controller.engines.milp import Program

    if len(execution.graph.blocks):
        raise UnsupportedError("the allpea method cannot honour a capacity that varies over time; use slpa")
    onward, held = defaultdict(list), {wait.second for wait in execution.waits if wait.gap >= 0}
    for first, second, gap in execution.waits:
        onward[first].append((second, float(gap)))
    sources = [event for event in range(0, len(execution.low), 2) if event not in held or execution.low[event]]
    ends = {event for event in range(1, len(execution.low), 2) if not any(gap >= 0 for _, gap in onward[event])}
    counts: dict[int, int] = {}
    for event in execution.graph.sequence[::-1].tolist():
        counts[event] = sum(counts[other] for other, _ in onward[event]) + (
            event in ends if event % 2 else counts[event + 1]
        )
    paths = sum(counts[event] for event in sources)
    if paths > _MOST_PATHS or paths * len(probabilities) > _MOST_PATH_SCENARIOS:
        raise UnsupportedError(f"the network has {paths:,} paths, which is too many for the allpea method; use slpa")
    longest = np.zeros(len(probabilities))
    stack = [(event, longest + execution.low[event]) for event in sources]
    while stack:
        event, length = stack.pop()
        longest = np.maximum(longest, length) if event in ends else longest
        stack += [(other, length + gap) for other, gap in onward[event]]
        stack += [] if event % 2 else [(event + 1, length + durations[event // 2])]
    program = Program("allpea")
    makespan = program.column("makespan", 0, None, whole=False)
    covered = [program.column("covered") for _ in longest]
    for column, rank in zip(covered, np.unique(longest, return_inverse=True)[1].tolist(), strict=True):
        program.at_least([(makespan, 1), (column, -1 - rank)], 0)  # Ranks keep close lengths apart for the solver.
    program.at_least(zip(covered, (probabilities * 1e3).tolist(), strict=True), (confidence - _TOLERANCE) * 1e3)
    program.minimize([(makespan, 1)])
    chosen = np.array((program.solve(Run(1e9)).values or [])[1:]) > 0.5
    return float(longest[chosen].max(initial=longest.min())), paths
