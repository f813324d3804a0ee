"""Planning: minimum-cost reconfiguration of a project's supervised net."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from controller.engines import Method
from controller.engines.run import Run
from controller.engines.watching import watched
from controller.planning.diagnosis import diagnose
from controller.planning.reading import proved_bound, read_plan
from controller.planning.search import search
from controller.program.compiler import compile_problem
from controller.program.distances import tightened
from controller.program.formulation import Formulation
from controller.program.reduction import without_useless_modes
from controller.workflow.plan import Plan
from petri.numbers import plain


class Progress(NamedTuple):
    """How far a search has come. `objective` and `bound` are None until there is one."""

    elapsed: float
    objective: float | None
    bound: float | None


def solve_formulation(
    model: Formulation,
    method: Method,
    run: Run,
    progress: Callable[[Progress], None] | None = None,
    explain: bool = True,
) -> Plan:
    """The best plan that the method finds in the run's time, or why there is none. Ctrl-C ends the search early."""
    state: dict[str, float] = {}

    def tick() -> None:
        if progress:
            progress(Progress(run.elapsed, state.get("objective"), state.get("bound")))

    plan = watched(lambda: _plan(model, method, run, state, explain), run.interrupt, tick)
    unfinished = plan.status in ("feasible", "unknown") and (run.remaining < 0.1 * run.seconds or run.workers == 1)
    stopped = "interrupt" if run.interrupt.requested else "time limit" if unfinished else None
    if plan.status == "unknown" and not plan.reason:
        cause = f"before the {stopped}" if stopped else f"by the {method.name} method"
        plan = replace(plan, reason=f"no plan was found {cause}, but one may exist")
    deadline = None if model.project.deadline is None else plain(model.project.deadline)
    return replace(plan, minimize=model.goal, method=method.name, deadline=deadline, stopped=stopped)


def _plan(model: Formulation, method: Method, run: Run, state: dict[str, float], explain: bool) -> Plan:
    problem = compile_problem(model)
    if run.uses("preprocessing"):
        problem = tightened(without_useless_modes(problem))

    def report(value: int | None, bound: int | None) -> None:
        for name, number, better in (("objective", value, min), ("bound", bound, max)):
            if number is not None:
                new = float(problem.objective.in_user_units(number))
                state[name] = better(state.get(name, new), new)

    outcome = search(problem, method, replace(run, report=report))
    if outcome.values is not None:
        plan = read_plan(model, problem, outcome, outcome.values)
    elif outcome.proved and not problem.inexact:
        return diagnose(model, replace(run, options={})) if explain else Plan("infeasible")
    else:
        plan = Plan("unknown", bound=plain(proved_bound(model, problem, outcome.bound)))
    notes = tuple(filter(None, (None if plan.status == "optimal" else problem.inexact, outcome.note)))
    return replace(plan, notes=notes or None)
