"""Large neighbourhood search: free some tasks of the incumbent, keep the order of the rest, and solve with CP-SAT."""

import random
from collections.abc import Collection
from dataclasses import replace

from controller.engines.budget import Budget
from controller.engines.cpsat import CpModel
from controller.engines.incumbent import Incumbent
from controller.engines.run import Outcome
from controller.program.flows import keeping_order
from controller.program.problem import Problem, Values
from controller.program.reduction import no_worse_than

_STEP_SECONDS = 0.15
# Wall seconds for a unit of CP-SAT's deterministic time on these models, and for building one task.
_DETERMINISTIC_SECONDS = 3.0
_BUILD_SECONDS = 2e-4


def solve_within(built: CpModel, budget: Budget, seconds: float, **settings: object) -> Outcome:
    """Give CP-SAT some of a budget."""
    seconds = min(seconds, budget.left)
    if budget.repeatable:
        settings["max_deterministic_time"] = seconds / _DETERMINISTIC_SECONDS
    run = budget.run if budget.repeatable else replace(budget.run.part(seconds), report=budget.run.report)
    outcome = built.solve(run, **settings)  # type: ignore[arg-type]
    budget.spend(
        built.solver.deterministic_time * _DETERMINISTIC_SECONDS + _BUILD_SECONDS * (len(built.intervals) + 20)
    )
    return outcome


def around(problem: Problem, values: Values, free: Collection[int]) -> Problem:
    """The problem in which only the free tasks may change their modes or their places in the order."""
    low, high = list(problem.low), list(problem.high)
    for task, modes in enumerate(problem.modes):
        for variable in () if task in free else modes:
            low[variable] = high[variable] = values[variable]
    kept = [pool._replace(holds=tuple(hold for hold in pool.holds if hold.task not in free)) for pool in problem.pools]
    low, waits = keeping_order(replace(problem, pools=kept), values, low)
    return replace(problem, low=low, high=high, lags=[*problem.lags, *waits], pools=problem.pools if free else ())


def completed(problem: Problem, values: Values, budget: Budget) -> Values | None:
    """A solution with the modes and the order of a schedule that left out some limits, if there is one."""
    nearby = replace(around(problem, values, ()), pools=problem.pools)
    return solve_within(CpModel(nearby), budget, budget.seconds / 10, num_workers=1).values if budget.left else None


def explore(incumbent: Incumbent, budget: Budget) -> None:
    """Search neighbourhoods for the budget's time. Each kind grows while it gets solved, and shrinks otherwise."""
    problem, rng = incumbent.problem, random.Random(budget.run.seed)
    count, sizes = len(problem.tasks), [20.0, 12.0]
    while budget.left and (values := incumbent.values) is not None:
        kind = rng.random() < 0.3
        size = min(count, round(sizes[kind]))
        if kind:
            free = set(rng.sample(range(count), size))
        else:
            ranked = sorted(
                range(count),
                key=lambda task: values[2 * task] + rng.random() * (values[2 * task + 1] - values[2 * task]),
            )
            first = min(max(0, rng.randint(-size // 2, count - size // 2)), count - size)
            free = set(ranked[first : first + size])
        built = CpModel(no_worse_than(around(problem, values, free), problem.objective.value(values)))
        budget.run = replace(budget.run, seed=rng.randrange(2**31))
        outcome = solve_within(built, budget, _STEP_SECONDS * (1 + count / 200), num_workers=1)
        if outcome.values is not None:
            incumbent.offer(outcome.values, ties=True)
        if size == count and outcome.proved:
            incumbent.absorb(outcome)
        sizes[kind] = max(4.0, size * 1.1 + 0.5 if outcome.proved else size / 1.15)
