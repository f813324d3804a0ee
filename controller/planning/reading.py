"""Turning a method's solution into a replayed plan."""

from collections.abc import Mapping
from dataclasses import replace

from controller.engines.run import Outcome
from controller.linear import total
from controller.program.formulation import Formulation, Linear, Variable
from controller.program.problem import Problem, Values
from controller.program.retiming import left_shifted, without_idle_hires
from controller.workflow.plan import Bought, Plan, Slot
from controller.workflow.replay import replay
from controller.workflow.supervision import ProjectNet
from petri.numbers import Number, plain


class Solution:
    """The exact value of each of a formulation's variables."""

    def __init__(self, model: Formulation, problem: Problem, values: Values) -> None:
        self.model = model
        self.values: list[Number] = [value * step for value, step in zip(values, problem.steps, strict=True)]
        self._cost = model.full_cost()
        unsettled = list(self.values)
        for variable in model.variables:
            if variable.settle is not None:
                self.values[variable.index] = variable.settle(self.read)
            elif variable.excess_of is not None:
                self.values[variable.index] = max(0, self.read(variable.excess_of))
        if self.broken():
            self.values = unsettled

    def read(self, expression: Linear) -> Number:
        """The value of an expression."""
        return expression.value(self._value)

    def _value(self, variable: Variable) -> Number:
        return self.read(self._cost) if variable.kind == "cost" else self.values[variable.index]

    def broken(self) -> list[str]:
        """The labels of the specifications whose rows do not hold."""
        return [
            label
            for left, limit, when, label in self.model.requirements
            if all(bool(self._value(variable)) == wanted for variable, wanted in when) and self.read(left) > limit
        ]

    def slots(self) -> dict[str, Slot]:
        """Each task's mode and times."""
        slots = {}
        for index, (key, modes) in enumerate(self.model.mode_variables.items()):
            mode = next(name for name, variable in modes.items() if self.values[variable.index])
            start, finish = self.values[2 * index], self.values[2 * index + 1]
            buffer = self.model.lengths[key][mode] - self.model.project.tasks[key].mode(mode).duration
            slots[key] = Slot(mode, start, finish, buffer or None)
        return slots

    def hired(self) -> dict[str, int]:
        """The resources that are hired, with their units."""
        hires = {key: int(self.values[variable.index]) for key, variable in self.model.hire_variables.items()}
        return {key: units for key, units in hires.items() if units}

    def bought(self) -> Bought:
        """The offers that are taken, by resource."""
        offers = self.model.offer_variables.items()
        taken = {key: tuple(offer for offer, each in own if self.values[each.index]) for key, own in offers}
        return {key: own for key, own in taken.items() if own}


def read_plan(model: Formulation, problem: Problem, outcome: Outcome, values: Values) -> Plan:
    """The replayed plan of a solution."""
    if not outcome.compact:
        values = left_shifted(problem, without_idle_hires(problem, values))
    solution = Solution(model, problem, without_idle_hires(problem, values))
    for label in solution.broken():
        raise RuntimeError(f"a plan breaks {label}, which is a bug in petriplan")
    plan = replayed(model.net, solution.slots(), solution.hired(), solution.bought())
    objective = solution.read(model.objectives()[0].objective)
    bound = min(objective, proved_bound(model, problem, outcome.bound))
    optimal = bound == objective or (outcome.proved and not problem.inexact)
    for report in model.reports:
        plan = report(plan, solution.read)
    bound = objective if optimal else bound
    return replace(plan, status="optimal" if optimal else "feasible", objective=plain(objective), bound=plain(bound))


def replayed(net: ProjectNet, slots: Mapping[str, Slot], hired: Mapping[str, int], bought: Bought) -> Plan:
    """A schedule as a plan. One that fails the replay is a bug, and is never returned."""
    for fault in replay(net, slots, hired, bought):
        raise RuntimeError(f"a plan failed its replay, which is a bug in petriplan: {fault}")
    return Plan(
        "feasible",
        cost=plain(net.project.cost_of(slots, hired, bought)),
        makespan=plain(max(slot.finish for slot in slots.values())),
        hired=hired,
        tasks={key: _plain_slot(slot) for key, slot in slots.items()},
        bought=bought or None,
    )


def proved_bound(model: Formulation, problem: Problem, bound: int | None) -> Number:
    """A lower bound on the objective in the user's units. A rounded problem's own bound does not count."""
    if not problem.inexact:
        least = problem.least(problem.objective.weights)
        return problem.objective.in_user_units(least if bound is None else max(bound, least))
    objective = total([model.full_cost() if model.goal == "cost" else model.makespan, *model.penalties])
    weights = dict(objective.weights)
    floor = objective.constant
    for modes in model.mode_variables.values():
        floor += min([weights.pop(variable, 0) for variable in modes.values()])
    longest = max(min(modes.values()) for modes in model.lengths.values())
    for variable, weight in weights.items():
        low = longest if variable.index == problem.makespan else variable.low
        high = problem.high[variable.index] * problem.steps[variable.index]
        floor += weight * (low if weight > 0 else high)
    return floor


def _plain_slot(slot: Slot) -> Slot:
    return Slot(slot.mode, plain(slot.start), plain(slot.finish), slot.buffer and plain(slot.buffer))
