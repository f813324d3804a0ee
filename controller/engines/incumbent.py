"""The best solution and the best bound, shared by searches that run at once."""

import threading

from controller.engines.run import Outcome, Run
from controller.program.problem import Problem, Values


class Incumbent:
    """Once the solution meets the bound, or no solution is proved to exist, the search is `settled`."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run = problem, run
        self.values: Values | None = None
        self.value: int | None = None
        self.bound = problem.least(problem.objective.weights)
        self.settled = False
        self._compact = False
        self._lock = threading.Lock()
        if run.hint is not None:
            self.offer(run.hint)

    def offer(self, values: Values, compact: bool = False, ties: bool = False) -> bool:
        """Keep a solution if it is better, or with `ties` no worse. Says whether it was better."""
        value = self.problem.objective.value(values)
        with self._lock:
            better = self.value is None or value < self.value
            if better or (ties and value == self.value):
                self.values, self.value, self._compact = values, value, compact
                self._publish()
        return better

    def raise_bound(self, bound: int | None) -> None:
        """Record that no solution is better than this, unless the incumbent is."""
        with self._lock:
            if bound is not None and bound > self.bound:
                self.bound = bound
                self._publish()

    def absorb(self, outcome: Outcome) -> None:
        """Take the result of a search of everything that was better than the incumbent when it began."""
        if outcome.values is not None:
            self.offer(outcome.values, outcome.compact)
        self.raise_bound(outcome.bound)
        if outcome.proved:
            self.raise_bound(self.value)
            self.settled = True

    def _publish(self) -> None:
        if self.value is not None and self.bound >= self.value:
            self.bound, self.settled = self.value, True
        self.run.report(self.value, self.bound)

    def outcome(self, note: str | None = None) -> Outcome:
        """The state as a method's result."""
        with self._lock:
            return Outcome(self.values, self.bound, self.settled, self._compact, note)
