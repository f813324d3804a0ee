"""A problem as the arrays of schedule generation, and a genome as a solution."""

from graphlib import CycleError, TopologicalSorter
from itertools import accumulate

import numpy as np

from controller.engines.genetic import schedule_kernel as kernel
from controller.program.problem import Lag, Phase, Problem, Row, Values
from controller.program.profile import Profile
from petri.kernels import Array

_WORD_BITS = 62


class Encoding:
    """The part of a problem that a task list can express. `omitted` names the rest."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.size = problem, len(problem.tasks)
        self.omitted: list[str] = [allowance.label for allowance in problem.allowances]
        self.choices = [problem.open_modes(task) for task in range(self.size)]
        self.modes = [(task, mode) for task, modes in enumerate(self.choices) for mode in modes]
        self.first_mode = [0, *accumulate(map(len, self.choices))]
        self.items = [problem.modes[task][mode] for task, mode in self.modes] + list(problem.hires)
        known = {variable for modes in problem.modes for variable in modes} | set(problem.hires)
        offers = {block.unless for pool in problem.pools for block in pool.blocks if block.unless is not None}
        known |= offers
        if any(problem.low[each] < problem.high[each] for each in offers):
            self.omitted.append("offers of extra capacity")
        self.rows = [row for row in problem.rows if not row.when and known.issuperset(row.weights)]
        self.omitted += [row.label for row in problem.rows if row.when or not known.issuperset(row.weights)]
        if not (known | {problem.makespan}).issuperset(problem.objective.weights):
            self.omitted.append("the penalties in the objective")
        self.pools = [pool for pool in problem.pools if all(hold.phase == Phase.RUNNING for hold in pool.holds)]
        self.omitted += [pool.label for pool in problem.pools if any(h.phase != Phase.RUNNING for h in pool.holds)]
        self.lags = self._forward_lags()
        self.load = np.zeros(len(self.modes))
        self.network = self._network()

    def _forward_lags(self) -> list[Lag]:
        """The lags between tasks, without those that close a cycle."""
        problem, end = self.problem, self.problem.makespan
        lags = [lag for lag in problem.lags if max(lag.first, lag.second) < end and lag.first // 2 != lag.second // 2]
        if len(lags) < len(problem.lags):
            self.omitted.append("a specification's limits on times")
        waits: TopologicalSorter[int] = TopologicalSorter()
        for first, second, _ in lags:
            waits.add(second // 2, first // 2)
        try:
            waits.prepare()
        except CycleError:
            self.omitted.append("maximal lags, or links that run both ways between tasks")
            return [
                lag
                for lag in lags
                if (problem.low[lag.first & ~1], lag.first) < (problem.low[lag.second & ~1], lag.second)
            ]
        return lags

    def work(self) -> kernel.Work:
        """Room for one thread's passes."""
        steps = (2 * self.size + len(self.network.supply) + 2, kernel.FREE + len(self.network.guards))
        shapes = (steps, (self.size, kernel.STACK + 1), (len(self.rows),))
        return kernel.Work(*(np.zeros(shape, dtype=np.int64) for shape in shapes))

    def genomes(self, count: int) -> Array:
        """Empty genomes."""
        return np.zeros((count, kernel.HIRED + 1, max(self.size, len(self.problem.hires))), dtype=np.int64)

    def solution(self, genome: Array) -> Values:
        """The values of a scheduled genome. Variables that it does not hold stay at their least."""
        values, end = list(self.problem.low), self.problem.makespan
        values[0:end:2], values[1:end:2] = genome[[kernel.START, kernel.FINISH], : self.size].tolist()
        values[end] = max(values[end], *values[1:end:2])
        for mode in genome[kernel.MODE, : self.size].tolist():
            values[self.items[mode]] = 1
        for variable, units in zip(self.problem.hires, genome[kernel.HIRED].tolist(), strict=False):
            values[variable] = units
        return values

    def write(self, values: Values, genome: Array) -> None:
        """Make the genome one that gives a solution's modes, hires and order."""
        genome[kernel.FORWARD, : self.size] = np.argsort(values[0 : 2 * self.size : 2], kind="stable")
        genome[kernel.MODE, : self.size] = self.first_mode[:-1]
        for index, (task, _) in enumerate(self.modes):
            if values[self.items[index]]:
                genome[kernel.MODE, task] = index
        genome[kernel.HIRED, : len(self.problem.hires)] = [values[variable] for variable in self.problem.hires]

    def _network(self) -> kernel.Network:
        problem, size = self.problem, self.size
        modes, guards, supply, hires = self._packed_pools()
        uses = _whole([[row.weights.get(item, 0) for row in self.rows] for item in self.items], len(self.items))
        limits = np.array([self._limit(row) for row in self.rows], dtype=np.int64)
        costs = np.array([problem.objective.weights.get(item, 0) for item in self.items], dtype=float)
        prices = costs if costs.any() else (uses / (np.abs(limits) + 1)).sum(axis=1)
        ends = _whole(
            [(lag.first // 2, lag.second // 2, lag.first % 2, lag.second % 2, lag.gap) for lag in self.lags],
            len(self.lags),
            5,
        )
        mirrored = np.column_stack([ends[:, 1], ends[:, 0], 1 - ends[:, 3], 1 - ends[:, 2], ends[:, 4]])
        arcs = np.array([each[np.argsort(each[:, 0], kind="stable")] for each in (ends, mirrored)])
        first_arc = np.array([np.searchsorted(each[:, 0], np.arange(size + 1)) for each in arcs], dtype=np.int64)
        low, high = (np.array(bounds[: 2 * size], dtype=np.int64) for bounds in (problem.low, problem.high))
        waits = [np.bincount(each[:, 1], minlength=size) for each in arcs]
        windows = np.column_stack([low[0::2], low[1::2], high[1::2], high[0::2], *waits])
        arrays = (
            np.array(self.first_mode, dtype=np.int64),
            modes,
            uses,
            np.column_stack([costs, prices]),
            limits,
            guards,
        )
        return kernel.Network(*map(np.ascontiguousarray, (*arrays, first_arc, arcs[:, :, 1:], windows, supply, hires)))

    def _limit(self, row: Row) -> int:
        items = set(self.items)
        return row.limit - sum(w * self.problem.low[v] for v, w in row.weights.items() if v not in items)

    def _packed_pools(self) -> tuple[Array, Array, Array, Array]:
        problem, fields, word, shift = self.problem, [], 0, 0
        for pool in self.pools:
            bits = max(pool.tokens(problem.high), *(max(hold.demands) for hold in pool.holds), 1).bit_length()
            word, shift = (word + 1, 0) if shift and shift + bits >= _WORD_BITS else (word, shift)
            fields.append((word, shift, bits))
            shift += bits + 1
        modes, guards = np.zeros((len(self.modes), word + 2), dtype=np.int64), np.zeros(word + 1, dtype=np.int64)
        modes[:, 0] = [problem.lengths[task][mode] for task, mode in self.modes]
        blocked = [
            Profile((each.start, each.end, each.held(problem.low)) for each in pool.blocks) for pool in self.pools
        ]
        times = sorted({0, *(time for profile in blocked for time in profile.times)})
        supply = np.zeros((len(times), word + 2), dtype=np.int64)
        supply[:, 0] = times
        hires = {each: [0, 0, 1, problem.low[each], problem.high[each], 0] for each in problem.hires}
        for pool, profile, (word, shift, bits) in zip(self.pools, blocked, fields, strict=True):
            demands = np.zeros(len(self.modes), dtype=np.int64)
            for task, _, amounts in pool.holds:
                demands[self.first_mode[task] : self.first_mode[task + 1]] = [amounts[m] for m in self.choices[task]]
            if demands.max() > pool.tokens(problem.high):
                self.omitted.append(f"a mode that never fits {pool.label}")
                demands = np.minimum(demands, pool.tokens(problem.high))
            modes[:, 1 + word] += demands << shift
            self.load += demands / max(pool.capacity, 1) * modes[:, 0]
            guards[word] += 1 << shift + bits
            taken = np.array(profile.levels)[np.searchsorted(profile.times, times, side="right") - 1]
            supply[:, 1 + word] += np.maximum(pool.capacity - taken, 0) + (1 << bits) << shift
            if pool.hire is not None:
                hires[pool.hire] = [word, shift, pool.unit, *hires[pool.hire][3:5], (1 << bits) - 1]
        return modes, guards, supply, _whole(list(hires.values()), len(hires), 6)


def _whole(rows: object, count: int, width: int | None = None) -> Array:
    array = np.array(rows, dtype=np.int64)
    return array.reshape(count, array.shape[-1] if width is None else width)
