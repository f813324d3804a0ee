"""Budgets of uncertainty (Bertsimas and Sim): the robust counterpart (23) to (47) of Adida and Joshi (2009)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from controller.linear import total
from controller.program.formulation import Formulation, Linear, Reader
from controller.workflow.plan import Plan
from controller.workflow.project import Project
from petri.errors import InputError
from petri.numbers import Number, common_step, not_negative, shown, sum_of_largest


@dataclass(frozen=True)
class TaskBudget:
    """Each task is protected against `gamma` of its own overrun.

    The counterpart adds `gamma*z + sum(q)` to a task's duration, where `z + q[m] >= overrun[m] * x[m]`. Exactly one
    mode fires, so its least value is `min(gamma, 1) * overrun` of that mode. A budget above 1 therefore buys nothing.
    """

    gamma: Mapping[str, Number]

    def apply(self, model: Formulation) -> None:
        tasks, budgets = model.project.tasks, self.gamma
        acts = any(budgets[key] and mode.overrun for key, task in tasks.items() for mode in task.modes)
        if (
            any(budgets.values())
            and not acts
            and not any(m.duration_deviation for key in model.net.state.begun for m in tasks[key].modes)
        ):
            raise InputError("the task budget has nothing to act on: give its tasks a duration deviation")
        for key, task in tasks.items():
            for mode in task.modes:
                model.lengthen(key, mode.name, min(budgets[key], 1) * mode.overrun)

    def __str__(self) -> str:
        return "the task budget"


@dataclass(frozen=True)
class CostBudget:
    """The cost is protected against any `gamma` of its items rising at once; a fraction counts for part of one.

    An item is a task's chosen mode, or all the hired units of one resource. The counterpart adds
    `gamma*z + sum(max(0, overspend - z))` to the cost.
    """

    gamma: Number

    def apply(self, model: Formulation) -> None:
        gamma = not_negative(self.gamma, "cost_gamma")
        items = cost_items(model, gamma)
        if gamma and any(item.weights for item in items):
            model.add_cost(protection(model, [item for item in items if item.weights], gamma))

    def worst_rise(self, project: Project, plan: Plan) -> Number:
        """The protection of a plan, by its definition."""
        rises = [project.tasks[key].mode(slot.mode).overspend for key, slot in plan.tasks.items()]
        rises += [units * project.resources[key].overspend for key, units in plan.hired.items()]
        return sum_of_largest(rises, self.gamma)

    def __str__(self) -> str:
        return f"the cost budget of {shown(self.gamma)}"


def cost_items(model: Formulation, gamma: Number) -> list[Linear]:
    """How far the cost of each task, and then of each resource's hires, can rise."""
    project = model.project
    choices = [[(model.mode(key, m.name), m.overspend) for m in task.modes] for key, task in project.tasks.items()]
    choices += [[(model.hired(key), resource.overspend)] for key, resource in project.resources.items()]
    if gamma and not model.net.state.begun and not any(amount for options in choices for _, amount in options):
        raise InputError("the cost budget has nothing to act on: give a mode or a hire a cost deviation")
    return [total(x * amount for x, amount in options) for options in choices]


def protection(model: Formulation, items: Sequence[Linear], gamma: Number) -> Linear:
    """An expression whose least value is the sum of the `gamma` largest items, as far as they are above 0."""
    if gamma >= len(items):
        return total(item if min(item.weights.values()) > 0 else model.excess(item, "overspend") for item in items)

    def best_threshold(read: Reader) -> Number:
        return max(0, sorted(map(read, items), reverse=True)[math.ceil(gamma) - 1])

    step = common_step(weight for item in items for weight in item.weights.values())
    most = max(sum(max(0, w) * (each.high or 0) for each, w in item.weights.items()) for item in items)
    threshold = model.number("threshold", 0, most, step, best_threshold)
    return total([gamma * threshold, *(model.excess(item - threshold, "overspend") for item in items)])
