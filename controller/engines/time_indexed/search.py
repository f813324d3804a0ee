"""The solution procedure of section 4.2: a heuristic start, local branching, and then the rest of the tree."""

from dataclasses import replace

from controller.engines.budget import Budget
from controller.engines.genetic.search import Heuristic
from controller.engines.incumbent import Incumbent
from controller.engines.linearization import export_if_asked, rounded
from controller.engines.run import Outcome, Run
from controller.engines.time_indexed.cuts import add_cuts
from controller.engines.time_indexed.model import TimeIndexed
from controller.program.dominance import better_than
from controller.program.problem import Problem, Values
from controller.program.profile import is_solution
from controller.program.reduction import no_worse_than

_HEURISTIC_SECONDS = 0.3
_FEWEST_FOR_EVOLUTION = 10
_SHIFT = 2
_BRANCH_SHARE = 1 / 15


def solve(problem: Problem, run: Run) -> Outcome:
    """Solve with the PuLP solver that `run.options` names, after any export."""
    incumbent = Incumbent(problem, run)
    if run.options.get("export"):
        export_if_asked(TimeIndexed(problem).program, problem, run)
    if run.uses("tightening") or run.uses("local-branching"):
        heuristic = Heuristic(incumbent)
        heuristic.first(Budget(incumbent, run, run.nominal))
        if len(problem.tasks) >= _FEWEST_FOR_EVOLUTION and heuristic.load(Budget(incumbent, run, run.nominal / 2)):
            heuristic.evolve(Budget(incumbent, run, _HEURISTIC_SECONDS))
    searched = _branch_locally(incumbent, run) if run.uses("local-branching") else []
    if not incumbent.settled:
        incumbent.absorb(_improve(incumbent, run, searched))
    return incumbent.outcome()


def _branch_locally(incumbent: Incumbent, run: Run) -> list[tuple[Values, int]]:
    """Search where at most `radius` tasks leave the incumbent. Returns the neighbourhoods that were exhausted."""
    count = len(incumbent.problem.tasks)
    searched: list[tuple[Values, int]] = []
    radius, failures = max(2, count // 3), 0
    while (centre := incumbent.values) and not incumbent.settled and failures < 2 and run.remaining > run.seconds / 2:
        outcome = _improve(incumbent, run.part(run.seconds * _BRANCH_SHARE), searched, (centre, radius))
        if outcome.proved:
            searched.append((centre, radius))
        if outcome.values is not None and incumbent.offer(outcome.values):
            failures = 0
        else:
            failures, radius = failures + 1, max(1, radius + (1 if outcome.proved else -1) * max(1, radius // 3))
    return searched


def _improve(
    incumbent: Incumbent, run: Run, searched: list[tuple[Values, int]], inside: tuple[Values, int] | None = None
) -> Outcome:
    """Look for something better than the incumbent, outside the searched neighbourhoods."""
    problem, count = incumbent.problem, len(incumbent.problem.tasks)
    if incumbent.value is not None:
        problem = (
            better_than(problem, incumbent.value)
            if run.uses("tightening")
            else no_worse_than(problem, incumbent.value - 1)
        )
    if problem.plainly_infeasible:
        return Outcome(proved=True)
    if not run.remaining:
        return Outcome()
    model = TimeIndexed(problem)
    for centre, radius in searched:
        model.program.at_most(model.near(centre, _SHIFT), count - radius - 1)
    if inside:
        model.program.at_least(model.near(inside[0], _SHIFT), count - inside[1])
    add_cuts(model, replace(run.part(run.remaining / 4), options=run.options))
    answer = model.program.solve(run)
    values = None if answer.values is None else rounded(problem, answer.values)
    if values is not None and not is_solution(problem, values):
        return Outcome(bound=answer.whole_bound())
    return Outcome(values, answer.whole_bound(), answer.proved)
