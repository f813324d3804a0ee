"""Planning: minimum-cost reconfiguration of a project's supervised net."""

import math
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
from controller.program.dominance import better_than
from controller.program.formulation import Formulation
from controller.program.problem import Problem
from controller.program.reduction import without_useless_modes
from controller.workflow.plan import Plan
from petri.numbers import Number, exact, plain, ratio

_LARGE = 2000


class Progress(NamedTuple):
    """How far a search has come. `objective` and `bound` are None until there is one."""

    elapsed: float
    objective: float | None
    bound: float | None


def conducted(work: Callable[[Run], Plan], method: str, run: Run, progress: Callable[[Progress], None] | None) -> Plan:
    """The plan that the work finds, with what stopped it. Ctrl-C ends the search early."""
    state: dict[str, float] = {}

    def tell(objective: Number | None, bound: Number | None) -> None:
        for name, number, better in (("objective", objective, min), ("bound", bound, max)):
            if number is not None:
                state[name] = better(state.get(name, float(number)), float(number))

    def tick() -> None:
        if progress:
            progress(Progress(run.elapsed, state.get("objective"), state.get("bound")))

    plan = watched(lambda: work(replace(run, tell=tell)), run.interrupt, tick)
    unfinished = plan.status in ("feasible", "unknown") and (run.remaining < 0.1 * run.seconds or run.workers == 1)
    stopped = "interrupt" if run.interrupt.requested else "time limit" if unfinished else None
    if plan.status == "unknown" and not plan.reason:
        cause = f"before the {stopped}" if stopped else f"by the {method} method"
        plan = replace(plan, reason=f"no plan was found {cause}, but one may exist")
    return replace(plan, method=method, stopped=stopped)


def solve_formulation(
    model: Formulation, method: Method, run: Run, explain: bool = True, beat: Number | None = None
) -> Plan:
    """The best plan that the method finds in the run's time, or why there is none.

    With `beat`, only plans that are better than one with that objective count.
    """
    problem = compile_problem(model)
    if run.uses("preprocessing"):
        problem = tightened(without_useless_modes(problem))
    if beat is not None and not problem.plainly_infeasible:
        problem = _beating(problem, exact(beat))

    def report(*numbers: int | None) -> None:
        value, bound = (None if each is None else problem.objective.in_user_units(each) for each in numbers)
        run.tell(value, bound if beat is None or bound is None else min(bound, beat))

    # Reading and replaying a large plan takes about half as long as preparing its problem did.
    reserve = min(run.elapsed / 2, run.seconds / 4) if len(problem.tasks) > _LARGE else 0
    outcome = search(problem, method, replace(run, seconds=run.seconds - reserve, granted=run.nominal, report=report))
    if outcome.values is not None:
        plan = read_plan(model, problem, outcome, outcome.values)
    elif outcome.proved and not problem.inexact:
        return diagnose(model, replace(run, options={})) if explain and beat is None else Plan("infeasible")
    else:
        plan = Plan("unknown", bound=plain(proved_bound(model, problem, outcome.bound)))
    notes = tuple(filter(None, (None if plan.status == "optimal" else problem.inexact, outcome.note)))
    return replace(plan, notes=notes or None)


def _beating(problem: Problem, objective: Number) -> Problem:
    """An equal objective still counts where a tie-break could prefer it."""
    value = math.ceil(ratio(objective - problem.objective.offset, problem.objective.scale))
    return better_than(problem, value + any(each.weights for each in problem.tie_breaks))


def better_of(known: Plan, challenger: Plan) -> Plan:
    """Of a plan and the result of a search that had to beat it, the better one, with the bound that both prove."""
    objective = known.objective or 0
    if challenger.status == "infeasible":
        return with_bound(known, objective)
    best = challenger if challenger.objective is not None and challenger.objective <= objective else known
    return with_bound(best, max(bound for bound in (known.bound, challenger.bound, -math.inf) if bound is not None))


def with_bound(plan: Plan, bound: Number | None) -> Plan:
    """The plan with that proved bound, and the status that follows."""
    if plan.objective is None or bound is None or bound == -math.inf:
        return replace(plan, status="feasible", bound=None)
    bound = min(plain(bound), plan.objective)
    return replace(plan, status="optimal" if bound == plan.objective else "feasible", bound=bound)
