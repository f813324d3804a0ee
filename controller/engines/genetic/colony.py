"""One population, which trades solutions with an incumbent."""

import numpy as np

from controller.engines.genetic import evolution_kernel as kernel
from controller.engines.genetic.encoding import Encoding
from controller.engines.genetic.seeds import seed
from controller.program.problem import Values
from petri.kernels import compiled, interpreted

_MOST_PASSES = 15


def child_seconds(encoding: Encoding) -> float:
    """About how long one child takes. It sizes populations and budgets without reading the clock."""
    return 1.4e-7 * (len(encoding.modes) + encoding.size) * (1 + encoding.size / 1000) + 1e-8 * len(encoding.lags)


class Colony:
    """A population sized for the seconds that it will get. When it stops improving, a new one takes its place."""

    def __init__(self, encoding: Encoding, seconds: float, random_seed: int) -> None:
        self.encoding, self.work = encoding, encoding.work()
        self.rng = np.random.default_rng(random_seed)
        children = min(seconds, 30) / child_seconds(encoding)
        self.members = int(np.clip(children**0.7 / 20, 6, 600)) if seconds else 1
        problem, net = encoding.problem, encoding.network
        weight, deadline = problem.objective.weights.get(problem.makespan, 0), problem.high[problem.makespan]
        prices = np.maximum.reduceat(np.abs(net.values[: len(net.modes), 1]), net.first_mode[:-1]).sum()
        only_order = weight == 1 and len(net.modes) == encoding.size and not net.values.any()
        settings = np.array([weight, 0.5 / ((prices if weight else deadline) + 1), deadline, only_order], dtype=float)
        state = np.array([self.rng.integers(1, 2**31 - 1), 0, 0, 0], dtype=np.int64)
        genomes, marks = encoding.genomes(self.members + 2), np.zeros(encoding.size, dtype=np.int64)
        self.people = kernel.Population(genomes, np.zeros(self.members), state, settings, marks)
        self._restart()

    def _restart(self) -> None:
        seed(self.encoding, self.people.genomes[: self.members], self.rng)
        self.people.state[kernel.FILLED :] = 0, self.members, 0
        self.record, self.idle, self.age = np.inf, 0, 0

    def evolve(self, children: int, passes: int = _MOST_PASSES, fast: bool = True) -> Values | None:
        """Try that many genomes. Returns the best one if it is new and breaks nothing that the encoding holds."""
        people = self.people
        if self.idle > max(1000 * self.members, self.age / 2):
            self._restart()
        evolve = compiled(kernel.evolve) if fast else interpreted(kernel.evolve)
        evolve(self.encoding.network, self.work, people, children, passes)
        best = people.state[kernel.BEST]
        self.idle, self.age = self.idle + children, self.age + children
        if people.fitness[best] >= self.record:
            return None
        self.record, self.idle = people.fitness[best], 0
        return self.encoding.solution(people.genomes[best]) if self.record < kernel.BROKEN else None

    def adopt(self, values: Values) -> bool:
        """Put a solution from elsewhere in the last place, as a seed. That has to wait until all seeds are scored."""
        genomes, fitness, state, *_ = self.people
        last = self.members - 1
        if state[kernel.FILLED] < self.members:
            return False
        if state[kernel.BEST] == last:
            genomes[0], fitness[0], state[kernel.BEST] = genomes[last], fitness[last], 0
        self.encoding.write(values, genomes[last])
        state[kernel.FILLED] = last
        return True
