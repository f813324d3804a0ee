"""Every method by name, and which one `auto` takes for a question."""

from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from typing import NamedTuple

from controller.engines import ENGINES, Method
from controller.engines.run import Run
from controller.planning.planner import better_of, solve_formulation
from controller.planning.question import Question
from controller.workflow.plan import Plan
from petri.errors import UnsupportedError
from robust.guarantee.specification import Guarantee
from robust.risk.beliefs import Promise, StepChance
from robust.timecost.criticality import CriticalCostBudget

# With fewer tasks that have a choice, the engines are quick, and also break ties.
_FEW_CHOICES = 25


class Procedure(NamedTuple):
    """A method that is not one program: a module with a `solve(question, run)` function, and its options."""

    name: str
    module: str
    options: tuple[str, ...] = ()

    def solve(self, question: Question, run: Run) -> Plan:
        """Load the method and run it."""
        plan: Plan = import_module(self.module).solve(
            question, replace(run, options={**run.options, "method": self.name})
        )
        return plan


PROCEDURES = {
    method.name: method
    for method in (
        Procedure("events", "robust.timecost.events"),
        Procedure("benders", "robust.timecost.benders", ("solver", "gap")),
        Procedure("tabu", "robust.timecost.tabu", ("iterations",)),
        *(Procedure(name, "robust.chance.generation", ("rule",)) for name in ("sdgs", "rah", "serial", "parallel")),
        *(Procedure(name, "robust.chance.buffers", ("rule",)) for name in ("stc", "rfdff")),
    )
}
BUFFERING = [name for name, method in PROCEDURES.items() if "rule" in method.options]
METHODS: dict[str, Method | Procedure] = {**ENGINES, **PROCEDURES}


def answer(question: Question, name: str, run: Run, explain: bool = True) -> Plan:
    """The plan that the named method finds."""
    if name in PROCEDURES:
        return PROCEDURES[name].solve(question, run)
    if name == "auto" and (promise := question.find(Promise)):
        from robust.chance.promise import promised_plan

        return promised_plan(question, promise, run)
    if name == "auto" and question.find(StepChance) is not None:
        return PROCEDURES["sdgs"].solve(question, run)
    if guarantee := question.find(Guarantee):
        from robust.guarantee.search import guaranteed_plan

        return guaranteed_plan(question, guarantee, ENGINES[name], run, explain)
    choices = sum(len(task.modes) > 1 for task in question.net.project.tasks.values())
    if name == "auto" and choices > _FEW_CHOICES and question.goal == "cost":
        with suppress(UnsupportedError):
            return _by_modes_alone(question, run)
    return solve_formulation(question.model(), ENGINES[name], run, explain)


def _by_modes_alone(question: Question, run: Run) -> Plan:
    """The time/cost methods refuse at once a question in which more than the modes matters."""
    if question.find(CriticalCostBudget):
        from robust.timecost.tabu import from_optima

        return from_optima(question, run)
    known = PROCEDURES["events"].solve(question, run.stage(0.7 * run.nominal))
    if known.status != "feasible" or not run.remaining:
        return known
    return better_of(known, solve_formulation(question.model(), ENGINES["auto"], run, beat=known.objective))
