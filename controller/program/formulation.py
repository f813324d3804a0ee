"""The reconfiguration program of a project, in exact numbers and free of any solver."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol, runtime_checkable

from controller.linear import Constraint, Expression, total
from controller.workflow.plan import Plan, Slot
from controller.workflow.supervision import Limit, ProjectNet
from petri.errors import InputError, unknown
from petri.numbers import Number, common_step, exact, magnitude, ratio

OBJECTIVES = ("cost", "makespan")
Kind = Literal["time", "number", "cost"]
Reader = Callable[["Linear"], Number]


@dataclass(eq=False, slots=True)
class Variable:
    """An unknown. A time lies on the project's time grid, and any other variable is a whole number of `step`."""

    index: int
    name: str
    kind: Kind
    low: Number = 0
    high: Number | None = None
    step: Number = 1
    excess_of: Linear | None = None
    settle: Callable[[Reader], Number] | None = None

    def __str__(self) -> str:
        return self.name


Linear = Expression[Variable]


class Requirement(NamedTuple):
    """`left <= limit`, to hold whenever every condition's variable has its given value."""

    left: Linear
    limit: Number
    when: tuple[tuple[Variable, bool], ...]
    label: str


class TieBreak(NamedTuple):
    """A further objective among equally good plans. One that is not `thorough` gets only a little time."""

    objective: Linear
    thorough: bool


@runtime_checkable
class Specification(Protocol):
    """A small frozen object that adds variables, rows and objective terms to a formulation.

    Its `str` names it in messages, so define one that a planner can read.
    """

    def apply(self, model: Formulation) -> None:
        """Add this specification to the model."""


class Formulation:
    """What a specification works with: the variables of a project's firings, and ways to add to them.

    The plant's links and the control places are always part of it. All variables come as linear expressions.
    """

    def __init__(self, net: ProjectNet, minimize: str, specifications: Iterable[Specification] = ()) -> None:
        if minimize not in OBJECTIVES:
            raise unknown("objective", minimize, OBJECTIVES)
        self.net, self.project, self.goal = net, net.project, minimize
        self.variables: list[Variable] = []
        self.requirements: list[Requirement] = []
        self.penalties: list[Linear] = []
        self.extra_costs: list[Linear] = []
        self.tie_breaks: list[TieBreak] = []
        self.lengths = {key: {m.name: m.duration for m in task.modes} for key, task in self.project.tasks.items()}
        self.label = "the project"
        self._events = {
            key: (self._add(f"start({key})", "time"), self._add(f"finish({key})", "time")) for key in self.lengths
        }
        self._makespan = self._add("makespan", "time")
        self.mode_variables = {
            key: {name: self._add(f"mode({key}, {name})", "number", int(len(modes) == 1), 1) for name in modes}
            for key, modes in self.lengths.items()
        }
        self.hire_variables = {
            limit.resource: self._add(f"hired({limit.resource})", "number", *self._useful_hires(limit))
            for limit in net.limits
            if limit.resource and limit.can_hire
        }
        self.offer_variables = {
            limit.resource: [
                (offer, self._add(f"bought({limit.resource})", "number", int(paid), 1))
                for offer, paid in limit.offers_among(net.state.bought)
            ]
            for limit in net.limits
            if limit.resource and limit.offers
        }
        self.suggestion: Mapping[str, Slot] = {}
        self.reports: list[Callable[[Plan, Reader], Plan]] = []
        self.echoes: list[list[tuple[Linear, Linear]]] = []
        self._cost = Variable(-1, "cost", "cost")
        for specification in specifications:
            if not isinstance(specification, Specification):
                raise InputError(f"{specification!r} is not a specification: it has no apply method")
            self.label = str(specification)
            specification.apply(self)

    def start(self, task: str) -> Linear:
        """When the task starts."""
        return Expression({self._events[self._known(task)][0]: 1})

    def finish(self, task: str) -> Linear:
        """When the task finishes, including any buffer."""
        return Expression({self._events[self._known(task)][1]: 1})

    def mode(self, task: str, mode: str) -> Linear:
        """1 if the task runs in that mode: the firing count of its start transition."""
        modes = self.mode_variables[self._known(task)]
        if mode not in modes:
            raise unknown(f"mode of {task},", mode, modes)
        return Expression({modes[mode]: 1})

    def hired(self, resource: str) -> Linear:
        """The extra units of a resource: the firing count of its control transition."""
        if resource not in self.project.resources:
            raise unknown("resource", resource, self.project.resources)
        return Expression({self.hire_variables[resource]: 1} if resource in self.hire_variables else {})

    @property
    def makespan(self) -> Linear:
        """A time by which every task has finished."""
        return Expression({self._makespan: 1})

    @property
    def cost(self) -> Linear:
        """The cost of modes and hires, with whatever any specification adds to it, earlier or later."""
        return Expression({self._cost: 1})

    def binary(self, name: str) -> Linear:
        """A new variable that is 0 or 1."""
        return self.number(name, 0, 1)

    def number(
        self, name: str, low: Number, high: Number, step: Number = 1, settle: Callable[[Reader], Number] | None = None
    ) -> Linear:
        """A new variable that is a whole multiple of `step`.

        `settle` may give its best value in a plan, from a function that reads the value of any expression.
        """
        low, high, step = exact(low), exact(high), exact(step)
        if step <= 0 or math.ceil(ratio(low, step)) > math.floor(ratio(high, step)):
            raise InputError(f"{self.label}: the variable {name!r} has no value between its bounds")
        variable = self._add(name, "number", low, high)
        variable.step, variable.settle = step, settle
        return Expression({variable: 1})

    def time(self, name: str) -> Linear:
        """A new moment in the project, at 0 or later. Like a start, it ends up as early as its rows allow."""
        return Expression({self._add(name, "time"): 1})

    def excess(self, expression: Linear, name: str = "excess") -> Linear:
        """A new variable that is at least the expression and at least 0, such as a lateness. Minimise it or cap it."""
        if self._cost in expression.weights:
            raise InputError(f"{self.label}: excess() cannot take the cost; require cost <= limit + a number() instead")
        if any(each.kind == "time" for each in expression.weights):
            scale = next(magnitude(weight) for each, weight in expression.weights.items() if each.kind == "time")
            variable, expression = self._add(name, "time"), expression / scale
        else:
            scale, terms = 1, expression.weights.items()
            most = expression.constant + sum(max(w * each.low, w * (each.high or 0)) for each, w in terms)
            variable = self._add(name, "number", 0, max(most, 0))
            variable.step = common_step([expression.constant, *(weight * each.step for each, weight in terms)])
        variable.excess_of = expression
        self.require(Expression({variable: 1}) >= expression)
        return Expression({variable: scale})

    def deviation(self, expression: Linear, below: Number, above: Number) -> Linear:
        """`below` for each unit by which the expression is under 0, and `above` for each over. Minimise or cap it."""
        sides = ((below, -expression, "early"), (above, expression, "late"))
        return total(weight * self.excess(side, name) for weight, side, name in sides if weight)

    def require(self, constraint: Constraint[Variable], when: Linear | Sequence[Linear] = ()) -> None:
        """Add a row. With `when`, it holds only if each given binary `x`, or `1 - x`, is 1."""
        if not isinstance(constraint, Constraint) or not all(isinstance(v, Variable) for v in constraint.left.weights):
            raise InputError(f"{self.label}: {constraint!r} is not a constraint on the formulation's variables")
        conditions = tuple(map(self._condition, [when] if isinstance(when, Expression) else when))
        for left, limit in constraint.upper_limits():
            self.requirements.append(Requirement(left, limit, conditions, self.label))

    def penalize(self, expression: Linear) -> None:
        """Add a term to the objective, whether that is the cost or the makespan."""
        self.penalties.append(expression)

    def add_cost(self, expression: Linear) -> None:
        """Add a term to `cost`, so that it counts wherever the cost is minimised or limited."""
        self.extra_costs.append(expression)

    def break_ties(self, expression: Linear) -> None:
        """Among the best plans, minimise this. Earlier calls come first."""
        self.tie_breaks.append(TieBreak(expression, thorough=True))

    def lengthen(self, task: str, mode: str, amount: Number) -> None:
        """Reserve more time for a mode. The task holds its resources for all of it."""
        self.mode(task, mode)
        if exact(amount) < 0:
            raise InputError(f"{self.label}: a slot cannot be shorter than its mode's duration")
        self.lengths[task][mode] += exact(amount)

    @property
    def extras(self) -> list[Variable]:
        """The variables of hires and offers."""
        return [
            *self.hire_variables.values(),
            *(each for offers in self.offer_variables.values() for _, each in offers),
        ]

    def full_cost(self) -> Linear:
        """What `cost` stands for, once every specification has been applied."""
        nominal = {
            self.mode_variables[key][mode.name]: mode.cost
            for key, task in self.project.tasks.items()
            for mode in task.modes
        }
        nominal |= {hires: self.project.resources[key].hire_cost or 0 for key, hires in self.hire_variables.items()}
        nominal |= {bought: offer.cost for offers in self.offer_variables.values() for offer, bought in offers}
        cost = total([Expression(nominal), *self.extra_costs])
        if self._cost in cost.weights:
            raise InputError("a specification adds the cost to itself")
        return cost

    def objectives(self) -> list[TieBreak]:
        """The objective, then the tie-breaks; the last is whichever of cost and makespan is not the goal.

        A repair does without the makespan, which its own tie-breaks have all but settled.
        """
        first, other = (self.cost, self.makespan) if self.goal == "cost" else (self.makespan, self.cost)
        last = [] if self.suggestion and self.goal == "cost" else [TieBreak(other, False)]
        return [TieBreak(total([first, *self.penalties]), True), *self.tie_breaks, *last]

    def _add(self, name: str, kind: Kind, low: Number = 0, high: Number | None = None) -> Variable:
        self.variables.append(Variable(len(self.variables), name, kind, low, high))
        return self.variables[-1]

    def _known(self, task: str) -> str:
        if task not in self._events:
            raise unknown("task", task, self._events)
        return task

    def _condition(self, literal: Linear) -> tuple[Variable, bool]:
        if len(literal.weights) == 1:
            ((variable, weight),) = literal.weights.items()
            binary = variable.kind == "number" and variable.step == 1 and variable.low >= 0 and variable.high == 1
            if binary and (weight, literal.constant) in ((1, 0), (-1, 1)):
                return variable, weight == 1
        raise InputError(f"{self.label}: the condition {literal!r} is not a binary variable x or 1 - x")

    def _useful_hires(self, limit: Limit) -> tuple[int, int]:
        place = limit.place
        tasks = self.net.plant.tasks.values()
        everything = sum(max(place.takes.get(mode.start, 0) for mode in task.modes.values()) for task in tasks)
        least_held = place.tokens + min([0, *(change.tokens for change in limit.changes)])
        useful = max(0, math.ceil(ratio(everything - least_held, place.unit)))
        paid = self.net.state.hired.get(limit.resource or "", 0)
        return paid, max(paid, useful if limit.most_hired is None else min(useful, limit.most_hired))
