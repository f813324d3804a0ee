"""The default method: a heuristic plan first, then proof, evolution and neighbourhood search around one incumbent."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from controller.engines.budget import Budget, finished, together
from controller.engines.genetic import evolution_kernel
from controller.engines.genetic.search import Heuristic
from controller.engines.incumbent import Incumbent
from controller.engines.run import Outcome, Run
from controller.program.dominance import better_than
from controller.program.problem import Problem, Values
from controller.program.profile import is_solution
from petri.kernels import is_loaded

# Up to this many tasks a proof is likely, and gets most of the time.
_SMALL = 45
# Beyond this many, CP-SAT cannot keep up with the heuristic, and overruns short limits.
_LARGE = 600
# An easy project is proved in this time, so the compiled code is not even loaded.
_EASY_SECONDS = 0.25
# Times the squared number of tasks: the evolution that pays for itself by shortening a proof.
_BURST_SECONDS = 2e-5


def solve(problem: Problem, run: Run) -> Outcome:
    """Solve on `run.workers` cores."""
    portfolio = _Portfolio(problem, run)
    portfolio.start()
    if not portfolio.incumbent.settled:
        portfolio.search()
    return finished(portfolio.incumbent)


class _Portfolio:
    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run, self.size = problem, run, len(problem.tasks)
        self.incumbent = Incumbent(problem, run)

    def start(self) -> None:
        """Try every variable at its least, which solves a project without conflicts, and then one heuristic pass."""
        problem, values = self.problem, list(self.problem.low)
        choices = [problem.open_modes(task) for task in range(self.size)]
        for task, modes in enumerate(choices):
            values[problem.modes[task][modes[0]]] = 1
        lengths = (values[2 * t + 1] - values[2 * t] == problem.lengths[t][each[0]] for t, each in enumerate(choices))
        if (
            all(lengths)
            and max(values[: problem.makespan]) <= values[problem.makespan]
            and is_solution(problem, values)
        ):
            self.incumbent.offer(values, compact=not problem.hires)
        if not self.incumbent.settled:
            self.heuristic = Heuristic(self.incumbent, self.complete)
            if self.run.hint is None:
                self.heuristic.first(self.budget(self.run, 1))

    def search(self) -> None:
        total, workers, whole = self.run.nominal, self.run.workers, not self.heuristic.encoding.omitted
        if self.size <= _SMALL:
            warm = workers > 1 and is_loaded(evolution_kernel.evolve)
            if warm and whole:
                self.at_once([self.evolving(_BURST_SECONDS * self.size**2 / total)] * workers)
            self.prove(Budget(self.incumbent, self.run, min(total / 4, _EASY_SECONDS * (12 if warm else 1))), workers)
            self.at_once([self.proving(share := min(0.1, 3 / total)), self.evolving(share)])
        elif not whole or not self.problem.pools:
            self.at_once([self.proving(0.2), self.evolving(0.2, patient=True)])
            if self.problem.pools:
                self.at_once([self.proving(0.5), self.exploring(0.5)])
        elif self.size > _LARGE and self.incumbent.values is not None:
            self.at_once([self.evolving(1)] * workers)
            return
        else:
            self.at_once([self.proving_and_exploring, *[self.evolving(1, patient=True)] * max(1, workers - 1)])
            return
        self.prove(self.budget(self.run, 1 if workers > 1 else 0.7), workers)

    def at_once(self, lanes: list[Callable[[Run], None]]) -> None:
        if self.incumbent.settled:
            return
        if self.run.workers > 1:
            together(self.incumbent, lanes)
            return
        # One worker takes the lanes in turn, and each gets its share of the time.
        shared = replace(self.run, granted=self.run.nominal / len(lanes))
        for lane in lanes:
            lane(shared)

    def budget(self, run: Run, share: float) -> Budget:
        return Budget(self.incumbent, run, share * run.nominal)

    def proving(self, share: float) -> Callable[[Run], None]:
        return lambda run: self.prove(self.budget(run, share), 1)

    def evolving(self, share: float, patient: bool = False) -> Callable[[Run], None]:
        def lane(run: Run) -> None:
            if patient and self.run.workers > 1 and not is_loaded(evolution_kernel.evolve):
                self.budget(run, _EASY_SECONDS / run.nominal).wait()
            self.heuristic.evolve(self.budget(run, share))

        return lane

    def exploring(self, share: float) -> Callable[[Run], None]:
        def lane(run: Run) -> None:
            from controller.engines.neighbourhoods import explore

            explore(self.incumbent, self.budget(run, share))

        return lane

    def proving_and_exploring(self, run: Run) -> None:
        """Proof gets a second turn once the incumbent is good, and keeps it if the gap is small."""
        self.proving(0.1)(run)
        self.evolving(0.35)(run)
        value, bound = self.incumbent.value, self.incumbent.bound
        self.proving(0.4 if value is None or value - bound <= 0.05 * abs(value) else 0.15)(run)
        (self.exploring if self.incumbent.values else self.proving)(1 if self.run.workers > 1 else 0.4)(run)

    def prove(self, budget: Budget, workers: int) -> None:
        """Search everything that beats the incumbent."""
        from controller.engines.cpsat import CpModel
        from controller.engines.neighbourhoods import solve_within

        incumbent = self.incumbent
        if not budget.left:
            return
        problem = self.problem if incumbent.value is None else better_than(self.problem, incumbent.value)
        if problem.plainly_infeasible:
            incumbent.absorb(Outcome(proved=True))
            return
        ceiling = incumbent.value
        budget.run = replace(
            budget.run,
            report=lambda _, bound: incumbent.raise_bound(
                bound if ceiling is None or bound is None else min(bound, ceiling)
            ),
        )
        incumbent.absorb(
            solve_within(CpModel(problem), budget, budget.seconds, found=incumbent.offer, num_workers=workers)
        )

    def complete(self, values: Values, budget: Budget) -> Values | None:
        from controller.engines.neighbourhoods import completed

        return completed(self.problem, values, budget) if self.size > _SMALL else None
