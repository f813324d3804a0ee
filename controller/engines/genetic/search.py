"""The genetic method, and the heuristic start of other methods."""

import threading
from collections.abc import Callable
from dataclasses import replace

from controller.engines.budget import Budget, finished, together
from controller.engines.genetic import evolution_kernel
from controller.engines.genetic.colony import Colony, child_seconds
from controller.engines.genetic.encoding import Encoding
from controller.engines.incumbent import Incumbent
from controller.engines.run import Outcome, Run
from controller.program.problem import Problem, Values
from controller.program.profile import is_solution
from controller.program.retiming import with_excesses
from petri.errors import UnsupportedError
from petri.kernels import is_loaded

# Up to this size, one pass in plain Python is faster than loading the compiled code.
_MOST_INTERPRETED = 1200
_BURST_SECONDS = 0.005
# The search also ends after this many children for each squared task, which spares small projects the full time.
_CHILDREN_PER_PAIR = 1500


class Heuristic:
    """Feeds an incumbent. `complete` may turn a solution that leaves out some limits into one that has them all."""

    def __init__(self, incumbent: Incumbent, complete: Callable[[Values, Budget], Values | None] | None = None) -> None:
        self.incumbent, self.complete = incumbent, complete
        self.encoding = Encoding(incumbent.problem)

    def first(self, budget: Budget) -> None:
        """One pass of the serial scheme."""
        fast = self.encoding.size > _MOST_INTERPRETED
        if not fast or self.load(budget):
            if self.incumbent.problem.suggestion:
                self.follow(budget)
            if self.incumbent.values is None:
                self._offer(Colony(self.encoding, 0, 0).evolve(1, passes=1, fast=fast), budget)

    def load(self, budget: Budget) -> bool:
        """Wait for the compiled code. Its thread is no daemon, so a compilation that was begun reaches the cache."""
        if budget.left and not is_loaded(evolution_kernel.evolve):
            loader = threading.Thread(target=lambda: Colony(self.encoding, 0, 0).evolve(0), daemon=False)
            loader.start()
            while budget.left and loader.is_alive():
                loader.join(0.005)
        return bool(budget.left)

    def evolve(self, budget: Budget) -> None:
        """Breed for the budget's time, taking in what other searches find."""
        if not self.load(budget):
            return
        encoding, incumbent = self.encoding, self.incumbent
        colony, each = Colony(encoding, budget.left, budget.run.seed), child_seconds(encoding)
        burst, children = max(1, int(_BURST_SECONDS / each)), _CHILDREN_PER_PAIR * encoding.size**2
        known, best = incumbent.value, None
        while budget.left and children > 0:
            values = colony.evolve(burst)
            if not encoding.omitted and self._offer(values, budget):
                known = incumbent.value
            best, children = values or best, children - burst
            if incumbent.values is not None and incumbent.value != known and colony.adopt(incumbent.values):
                known = incumbent.value
            budget.spend(burst * each)
        if encoding.omitted:
            self._offer(best, Budget(incumbent, incumbent.run, budget.seconds))

    def follow(self, budget: Budget) -> None:
        """Repair the suggested plan: keep its modes and its order, and start nothing earlier if that can be avoided."""
        problem, fast = self.incumbent.problem, self.encoding.size > _MOST_INTERPRETED
        values, late = list(problem.low), list(problem.low)
        for task, (mode, start) in problem.suggestion.items():
            values[problem.modes[task][mode]] = 1
            values[2 * task] = late[2 * task] = max(start, late[2 * task])
        for encoding in (Encoding(replace(problem, low=late)), self.encoding) if not fast or self.load(budget) else ():
            colony = Colony(encoding, 0, 0)
            encoding.write(values, colony.people.genomes[0])
            self._offer(colony.evolve(1, passes=1, fast=fast), budget)

    def _offer(self, values: Values | None, budget: Budget) -> bool:
        problem = self.incumbent.problem
        if values is not None and self.encoding.omitted and not is_solution(problem, values):
            if is_solution(problem, mended := with_excesses(problem, values)):
                self.incumbent.offer(mended)
            values = self.complete and self.complete(values, budget)
        compact = not self.encoding.omitted and not problem.hires and not problem.suggestion
        return values is not None and self.incumbent.offer(values, compact)


def solve(problem: Problem, run: Run) -> Outcome:
    """Breed one population on each worker. A plan is optimal only where it meets a simple bound."""
    incumbent = Incumbent(problem, run)
    heuristic = Heuristic(incumbent)
    for omitted in heuristic.encoding.omitted:
        raise UnsupportedError(f"the genetic method cannot honour {omitted}; use auto")
    heuristic.first(Budget(incumbent, run, run.nominal))
    together(incumbent, [lambda lane: heuristic.evolve(Budget(incumbent, lane, run.nominal))] * run.workers)
    return finished(incumbent)
