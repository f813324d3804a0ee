"""Searching for an order that keeps a plan's modes and hires."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from graphlib import CycleError

import numpy as np

from controller.engines.run import Run
from controller.workflow.plan import Pair, Plan
from controller.workflow.supervision import ProjectNet
from petri.kernels import Array, compiled, interpreted
from robust import chaining_kernel as kernel
from robust.orders import task_list, waits, without_implied
from robust.sharing import Share
from robust.windows import own_windows

_BURST_SECONDS = 0.02
_MOVES_PER_PAIR = 30
_MOST_INTERPRETED = 300_000
# The first temperature, as a share of the finish.
_HEAT = 0.004


class OrderSearch:
    """`durations` has a row for each task. Its columns are scenarios, or with `overruns` the levels of a budget."""

    def __init__(
        self,
        net: ProjectNet,
        plan: Plan,
        pools: Sequence[Share],
        durations: Array,
        overruns: Sequence[float] | None = None,
        factors: tuple[float, float] = (0, 0),
    ) -> None:
        self.net, self.keys = net, list(net.project.tasks)
        size, links = len(self.keys), sorted(waits(net), key=lambda link: link.second)
        try:
            self.first = np.array(task_list(net, [plan.tasks[key].start for key in self.keys]))
        except CycleError:
            self.first = np.zeros(0)
        low, high = own_windows(net, math.inf)
        modes = [plan.tasks[key].mode for key in self.keys]
        demands = [[share.demands[task][mode] for share in pools] for task, mode in enumerate(modes)]
        self.chains = kernel.Chains(
            np.searchsorted([link.second // 2 for link in links], np.arange(size + 1)),
            np.array([(a // 2, a % 2, b % 2) for a, b, _ in links], dtype=np.int64).reshape(-1, 3),
            np.array([link.gap for link in links], dtype=np.float32),
            np.ascontiguousarray(np.array([low[::2], overruns or [0] * size, high[1::2]], dtype=np.float32).T),
            np.ascontiguousarray(durations, dtype=np.float32),
            np.array(demands, dtype=np.int64).reshape(size, -1),
            np.array([share.capacity(plan.hired) for share in pools], dtype=np.int64),
            np.array([overruns is None, *factors], dtype=float),
        )
        self.possible = len(self.first) == size and bool((self.chains.demands <= self.chains.capacities).all())
        self.pass_seconds = size * (1 + len(pools)) * (6e-8 + 2e-9 * durations.shape[1])

    def _room(self) -> kernel.Room:
        size, pools = self.chains.demands.shape
        return kernel.Room(
            np.zeros((2 * size + 2, self.chains.durations.shape[1]), dtype=np.float32),
            np.zeros(size + 1),
            np.zeros(size + 1, dtype=np.int64),
            np.zeros((pools, size + 2, 2), dtype=np.int64),
            np.zeros(((2 * size + 1) * pools + 1, 2), dtype=np.int64),
        )

    def order(self, run: Run) -> tuple[Pair, ...]:
        """The best order that one annealing on each worker finds, without the pairs that others imply."""
        sequence, room = self.first, self._room()
        few = len(self.keys) <= 4 or not len(self.chains.capacities) or not run.remaining
        if not few:
            with ThreadPoolExecutor(run.workers) as threads:
                results = threads.map(lambda lane: self._anneal(run, lane), range(run.workers))
                sequence = min(results, key=lambda result: result[0])[1]
        quick = few and room.times.size * (1 + len(self.chains.capacities)) < _MOST_INTERPRETED
        (interpreted if quick else compiled)(kernel.chain)(self.chains, room, sequence)
        handed = {(a, b) for a, b in room.pairs[: room.pairs[-1, 0]].tolist() if a < len(self.keys)}
        return without_implied(self.net, [(self.keys[a], self.keys[b]) for a, b in sorted(handed)])

    def _anneal(self, run: Run, lane: int) -> tuple[float, Array]:
        size, room, rng = len(self.keys), self._room(), np.random.default_rng([run.seed, lane])
        lists = np.array([self.first, self.first])
        scores = np.full(2, compiled(kernel.chain)(self.chains, room, lists[0]))
        # With one worker the work is counted, so that a run can be repeated.
        planned = min(_MOVES_PER_PAIR * size**2, run.nominal / 2 / self.pass_seconds if run.workers == 1 else math.inf)
        burst, done = max(1, int(min(_BURST_SECONDS / self.pass_seconds, planned / 20))), 0
        heat = _HEAT * scores[0] * min(1, 30 / size)
        while done < planned and run.remaining:
            spent = max(done / planned, run.elapsed / run.seconds if run.workers > 1 else 0)
            distances = rng.geometric(0.15, burst) * rng.choice((-1, 1), burst)
            moves = np.column_stack([rng.integers(size, size=burst), distances])
            allowances = rng.exponential(heat * max(0, 1 - spent) ** 2, burst)
            compiled(kernel.anneal)(self.chains, room, lists, scores, moves, allowances)
            done += burst
        return scores[1], lists[1]
