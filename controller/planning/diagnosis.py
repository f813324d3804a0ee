"""Why no plan exists, in the planner's terms."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import combinations
from math import comb

from controller.engines import ENGINES
from controller.engines.run import Outcome, Run
from controller.program.compiler import compile_problem, limit_labels
from controller.program.formulation import Formulation
from controller.program.pools import limit_label, quota_label
from controller.program.problem import Objective
from controller.program.specifications import Deadline
from controller.workflow.plan import Plan
from controller.workflow.supervision import Limit
from petri.numbers import Number, plain, ratio, shown

_MOST_SUBSETS = 200
_CONFLICT_SECONDS = 3


def diagnose(model: Formulation, run: Run) -> Plan:
    """The plan that says why an infeasible formulation is so: a clash, the earliest finish, or a conflict."""
    if clash := _clash(model):
        return clash
    labels = limit_labels(model)
    if model.project.deadline is not None:
        deadline = str(Deadline(model.project.deadline))
        outcome, step = _earliest_finish(model, {deadline}, run.part(run.remaining / 2))
        if outcome.values is not None:
            return _too_late(model, deadline, outcome, step, run)
        if outcome.proved:
            labels.remove(deadline)
    conflict, smallest = _conflict(model, labels, run)
    if not conflict:
        return Plan("infeasible", reason="the links contradict the durations of the tasks", conflict=())
    together = "cannot be met" if len(conflict) == 1 else "cannot all be met" if conflict[2:] else "cannot both be met"
    notes = None if smallest else ("time ran out while narrowing the conflict, so a smaller one may exist",)
    return Plan("infeasible", reason=f"{listed(conflict)} {together}", conflict=tuple(conflict), notes=notes)


def listed(parts: Sequence[str]) -> str:
    """The parts as a phrase: "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _clash(model: Formulation) -> Plan | None:
    """A task of which every mode asks for more of some resource than can ever be had."""
    supplies = [(limit, _most_tokens(model, limit)) for limit in model.net.limits if limit.resource]
    for key, nodes in model.net.plant.tasks.items():
        if key in model.net.state.begun:
            continue
        causes, labels = [], []
        for name, mode in nodes.modes.items():
            for limit, most in supplies:
                place = limit.place
                need = -place.effect(mode.start) - (0 if model.lengths[key][name] else place.effect(mode.finish))
                if need > most:
                    wanted, had = (shown(ratio(amount, place.unit)) for amount in (need, most))
                    where = f" in mode {name}" if len(nodes.modes) > 1 else ""
                    causes.append(f"{wanted} of {limit.resource}{where}, but at most {had} can be had")
                    labels.append(limit_label(limit))
                    break
        if len(causes) == len(nodes.modes):
            return Plan(
                "infeasible", reason=f"task {key} needs {'; '.join(causes)}", conflict=tuple(dict.fromkeys(labels))
            )
    return None


def _most_tokens(model: Formulation, limit: Limit) -> int:
    hires = model.hire_variables.get(limit.resource or "")
    hired = 0 if hires is None else limit.place.unit * int(hires.high or 0)
    hired += sum(limit.gain(offer).tokens for offer in limit.offers)
    return limit.place.tokens + hired + max([0, *(change.tokens for change in limit.changes)])


def _earliest_finish(model: Formulation, without: Collection[str], run: Run) -> tuple[Outcome, Number]:
    problem = compile_problem(model, without)
    problem = replace(problem, objective=Objective({problem.makespan: 1}), tie_breaks=())
    outcome = ENGINES["auto"].solve(problem, run)
    values = outcome.values and [outcome.values[problem.makespan]]
    return outcome._replace(values=values, proved=outcome.proved and not problem.inexact), problem.time_step


def _too_late(model: Formulation, deadline: str, outcome: Outcome, step: Number, run: Run) -> Plan:
    finish = (outcome.values or [0])[0] * step
    reason = f"{deadline} cannot be met: the earliest {'possible finish' if outcome.proved else 'finish found'}"
    reason += f" is {shown(finish)}"
    others = [label for label in limit_labels(model) if label != deadline]
    capacities = list(map(limit_label, model.net.limits))
    capacities += [quota_label(limit, quota) for limit in model.net.limits for quota in limit.quotas]
    free, free_step = outcome, step
    if capacities:
        free, free_step = _earliest_finish(model, {deadline, *capacities}, run.part(run.remaining / 2))
    cause, unlimited = None, (free.values or [0])[0] * free_step
    if free.values and free.proved and unlimited > (model.project.deadline or 0):
        cause, others = "time", [label for label in others if label not in capacities]
        reason += ". Time is the cause"
        reason += f": even with no limit on resources it would be {shown(unlimited)}" if capacities else ""
    elif free.values and unlimited <= (model.project.deadline or 0):
        cause = "resources"
        reason += f". Resources are the cause: with no limit on them it would be {shown(unlimited)}"
    conflict, _ = _conflict(model, [deadline, *others], run.part(_CONFLICT_SECONDS))
    return Plan("infeasible", reason=reason, earliest_finish=plain(finish), conflict=tuple(conflict), cause=cause)


def _conflict(model: Formulation, labels: list[str], run: Run) -> tuple[list[str], bool]:
    """A subset of the labels that is proved infeasible, and whether no limit can be dropped from it.

    Limits are dropped in halving batches. Where the candidates are few, every smaller subset is then tried too.
    """
    everything = set(limit_labels(model))
    decided = True

    def clashes(kept: Collection[str]) -> bool:
        nonlocal decided
        outcome = Outcome()
        if run.remaining:
            problem = replace(compile_problem(model, everything - set(kept)), objective=Objective({}), tie_breaks=())
            outcome = ENGINES["cpsat"].solve(problem, run.part(max(run.remaining / 4, 0.5)))
            outcome = outcome._replace(proved=outcome.proved and not problem.inexact)
        decided &= outcome.proved or outcome.values is not None
        return outcome.proved and outcome.values is None

    conflict, size = list(labels), max(1, len(labels) // 2)
    while size:
        for batch in [set(conflict[at : at + size]) for at in range(0, len(conflict), size)][::-1]:
            if clashes(rest := [label for label in conflict if label not in batch]):
                conflict = rest
        size //= 2
    minimal = decided
    if sum(comb(len(labels), size) for size in range(1, len(conflict))) <= _MOST_SUBSETS:
        smaller = (subset for size in range(1, len(conflict)) for subset in combinations(labels, size))
        conflict = list(next((each for each in smaller if not set(each) < set(conflict) and clashes(each)), conflict))
    return conflict, minimal
