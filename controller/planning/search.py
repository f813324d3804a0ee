"""Solving a problem's objective, and then its tie-breaks."""

from dataclasses import replace

from controller.engines import Method
from controller.engines.run import Outcome, Run
from controller.program.problem import Problem
from controller.program.reduction import no_worse_than

_QUICK_TIE_BREAK_SECONDS = 2.0


def search(problem: Problem, method: Method, run: Run) -> Outcome:
    """Minimise each objective in turn, holding the earlier ones at their best. The bound is on the first.

    An objective that no plan can change is skipped, so the next one gets all the time.
    """
    stages = [stage for stage in (problem.objective, *problem.tie_breaks) if stage.weights] or [problem.objective]
    constant = not problem.objective.weights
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
        first = first._replace(note="the choice among equally good plans is not proved best" if open_ties else None)
    return best._replace(bound=first.bound, proved=first.proved, note=first.note)
