"""The specifications that a project's own limits, and a plan's choices, become."""

from dataclasses import dataclass

from controller.program.formulation import Formulation, Specification
from controller.workflow.plan import Plan
from controller.workflow.project import Project
from petri.numbers import Number, shown


@dataclass(frozen=True)
class Deadline:
    """Every task finishes by `time`."""

    time: Number

    def apply(self, model: Formulation) -> None:
        model.require(model.makespan <= self.time)

    def __str__(self) -> str:
        return f"the deadline of {shown(self.time)}"


@dataclass(frozen=True)
class CostLimit:
    """The cost, with any protection, is at most `amount`."""

    amount: Number

    def apply(self, model: Formulation) -> None:
        model.require(model.cost <= self.amount)

    def __str__(self) -> str:
        return f"the cost limit of {shown(self.amount)}"


@dataclass(frozen=True)
class DueTimes:
    """Adds `early_cost * max(0, due - finish) + late_cost * max(0, finish - due)` for each task that is due."""

    def apply(self, model: Formulation) -> None:
        for key, task in model.project.tasks.items():
            if task.due is not None:
                model.add_cost(model.deviation(model.finish(key) - task.due, task.early_cost or 0, task.late_cost or 0))

    def __str__(self) -> str:
        return "the due times"


@dataclass(frozen=True)
class Chosen:
    """The modes, hires and offers are those of a plan."""

    plan: Plan

    def apply(self, model: Formulation) -> None:
        for key, modes in model.mode_variables.items():
            for name, variable in modes.items():
                variable.low = variable.high = int(name == self.plan.tasks[key].mode)
        for key, variable in model.hire_variables.items():
            variable.low = variable.high = self.plan.hired.get(key, 0)
        for limit in model.net.limits:
            offers = model.offer_variables.get(limit.resource or "", ())
            for (_, variable), (_, bought) in zip(offers, limit.offers_among(self.plan.bought or {}), strict=True):
                variable.low = variable.high = int(bought)

    def __str__(self) -> str:
        return "the chosen modes and hires"


def own_specifications(project: Project) -> list[Specification]:
    """The deadline, due times and cost limit that the project states."""
    limits: list[Specification] = [] if project.deadline is None else [Deadline(project.deadline)]
    limits += [DueTimes()] if any(task.due is not None for task in project.tasks.values()) else []
    return limits if project.cost_limit is None else [*limits, CostLimit(project.cost_limit)]
