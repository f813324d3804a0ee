"""Solving a problem's objective, and then its tie-breaks."""

from dataclasses import replace

from controller.engines import Method
from controller.engines.run import Outcome, Run
from controller.program.problem import Objective, Problem
from controller.program.reduction import no_worse_than

_QUICK_TIE_BREAK_SECONDS = 2.0
_LARGEST_COMBINED = 2**48
_OPEN_TIES = "the choice among equally good plans is not proved best"


def _in_one(problem: Problem, method: Method, run: Run) -> Outcome | None:
    """A repair's objectives as one, each outweighing all that follow; None if the numbers would grow too large.

    Penalties on times and their tie-breaks need much the same proof, which is then made once.
    """
    first, *rest = (stage for stage in (problem.objective, *problem.tie_breaks) if stage.weights)
    weights, factor, most = dict[int, int](), 1, 0
    for stage in (*rest[::-1], first):
        most = -problem.least({variable: -weight for variable, weight in weights.items()})
        factor = most - problem.least(weights) + 1
        weights |= {variable: weights.get(variable, 0) + factor * weight for variable, weight in stage.weights.items()}
    if sum(abs(weight) * problem.high[variable] for variable, weight in weights.items()) > _LARGEST_COMBINED:
        return None

    def own(value: int | None) -> int | None:
        return None if value is None else -((most - value) // factor)

    combined = replace(problem, objective=Objective(weights), tie_breaks=())
    if not problem.objective.weights:
        outcome = method.solve(combined, run.part(run.nominal))
        return (
            outcome
            if outcome.values is None
            else outcome._replace(bound=0, proved=True, note=None if outcome.proved else _OPEN_TIES)
        )
    outcome = method.solve(combined, replace(run, report=lambda value, bound: run.report(own(value), own(bound))))
    return outcome._replace(bound=own(outcome.bound))


def search(problem: Problem, method: Method, run: Run) -> Outcome:
    """Minimise each objective in turn, holding the earlier ones at their best. The bound is on the first.

    An objective that no plan can change is skipped, so the next one gets all the time.
    """
    stages = [stage for stage in (problem.objective, *problem.tie_breaks) if stage.weights] or [problem.objective]
    constant = not problem.objective.weights
    choices = {*problem.hires, *(variable for modes in problem.modes for variable in modes)}
    repairs = problem.suggestion and stages[1:] and not method.options and choices.isdisjoint(problem.objective.weights)
    if repairs and (outcome := _in_one(problem, method, run)):
        return outcome
    staged = replace(problem, objective=stages[0], tie_breaks=stages[1:])
    if constant and run.options.get("export"):
        method.solve(problem, run.part(0))
    options = {name: value for name, value in run.options.items() if name != "export"}
    best = method.solve(staged, replace(run.part(run.nominal, run.hint), options=options) if constant else run)
    first = Outcome(bound=0, proved=True) if constant and best.values is not None else best
    settled = int(best.proved)
    for index, stage in enumerate(stages[1:], 1):
        if best.values is None or not best.proved or not run.remaining:
            break
        kept = no_worse_than(staged, staged.objective.value(best.values))
        staged = replace(kept, objective=stage, tie_breaks=stages[index + 1 :])
        if stage.value(best.values) <= staged.least(stage.weights):
            settled += 1
            continue
        seconds = run.nominal if stage.thorough else max(_QUICK_TIE_BREAK_SECONDS, run.nominal / 20)
        better = method.solve(staged, replace(run.part(seconds, best.values), options=options))
        if better.values is None or stage.value(better.values) > stage.value(best.values):
            break
        best, settled = better, settled + better.proved
    if first.proved and best.values is not None:
        open_ties = any(stage.thorough for stage in stages[settled:])
        first = first._replace(note=_OPEN_TIES if open_ties else None)
    return best._replace(bound=first.bound, proved=first.proved, note=first.note)
