"""A project: tasks, resources and limits. It knows no solver and no file format."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

from controller.linear import Constraint, Expression
from controller.terms import Term
from controller.workflow.calendar import Calendar
from controller.workflow.plan import Bought, Plan, Slot
from controller.workflow.resources import Resource
from controller.workflow.risks import Correlation, Risk
from controller.workflow.tasks import Deviation, DeviationLike, Mode, Task, make_exact
from controller.workflow.terms import done, started
from controller.workflow.validation import project_constraint, validate
from petri.numbers import Number, plain


@dataclass(frozen=True)
class Project:
    """Tasks and resources by id, with the limits on them. It is checked when it is made.

    >>> Project({"dig": Task(duration=2), "pour": Task(duration=1, after="digg")})
    Traceback (most recent call last):
    petri.errors.InputError: tasks.pour.after[1]: unknown task 'digg'; did you mean 'dig'?
    """

    tasks: Mapping[str, Task]
    resources: Mapping[str, Resource] = field(default_factory=dict)
    constraints: Sequence[str | Constraint[Term]] = ()
    deadline: Number | None = None
    cost_limit: Number | None = None
    name: str | None = None
    calendar: Calendar | None = None
    risks: Mapping[str, Risk] = field(default_factory=dict)
    correlations: Sequence[Correlation] = ()
    # The arguments with which it was loaded. Its plans keep them, so that they are read against the same project.
    reading: Mapping[str, Any] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        make_exact(self, "deadline", "cost_limit")
        constraints = [self.constraints] if isinstance(self.constraints, str) else self.constraints
        vars(self).update(tasks=dict(self.tasks), resources=dict(self.resources), constraints=tuple(constraints))
        vars(self).update(risks=dict(self.risks), correlations=tuple(self.correlations))
        validate(self)

    @property
    def has_costs(self) -> bool:
        """Whether any mode, hire, offer or due time costs something."""
        extras = any(each.hire_cost or any(offer.cost for offer in each.offers) for each in self.resources.values())
        return extras or any(task.due is not None or any(m.cost for m in task.modes) for task in self.tasks.values())

    def cost_of(self, slots: Mapping[str, Slot], hired: Mapping[str, int], bought: Bought | None = None) -> Number:
        """The nominal cost of the chosen modes, the hires and the offers that were bought."""
        modes = sum(self.tasks[key].mode(slot.mode).cost for key, slot in slots.items())
        offers = sum(offer.cost for offers in (bought or {}).values() for offer in offers)
        return modes + offers + sum(units * (self.resources[key].hire_cost or 0) for key, units in hired.items())

    def with_deviations(self, duration: DeviationLike = None, cost: DeviationLike = None) -> Project:
        """The project with these deviations for whatever states none of its own. Milestones stay certain."""
        if duration is None and cost is None:
            return self
        late = None if duration is None else Deviation.parse(duration)
        dear = None if cost is None else Deviation.parse(cost)

        def filled(mode: Mode) -> Mode:
            return replace(
                mode,
                duration_deviation=mode.duration_deviation or (late if mode.duration else None),
                cost_deviation=mode.cost_deviation or (dear if mode.duration or mode.cost else None),
            )

        tasks = {key: replace(task, modes=tuple(map(filled, task.modes))) for key, task in self.tasks.items()}
        resources = {
            key: each if each.hire_cost is None else replace(each, hire_cost_deviation=each.hire_cost_deviation or dear)
            for key, each in self.resources.items()
        }
        return replace(self, tasks=tasks, resources=resources)

    def dated(self, plan: Plan) -> Plan:
        """The plan with the dates of its times. A milestone falls at the end of a day, unless a release holds it."""
        if self.calendar is None or not plan.tasks:
            return plan
        written, slots = cache(self.calendar.written), {}
        mornings = {
            s.start for key, s in plan.tasks.items() if s.start == s.finish == plain(self.tasks[key].release or 0)
        }
        for key, slot in plan.tasks.items():
            lasts = slot.start < slot.finish
            finish = written(slot.finish, lasts or slot.start not in mornings)
            slots[key] = replace(slot, start_date=written(slot.start) if lasts else finish, finish_date=finish)
        return replace(plan, tasks=slots, finish_date=max(slot.finish_date or "" for slot in slots.values()))

    def following(self, plan: Plan) -> Project:
        """The project with only the plan's modes, with its hires on hand, and with its order as constraints."""
        tasks = {key: replace(task, modes=(task.mode(plan.tasks[key].mode),)) for key, task in self.tasks.items()}
        resources = {key: each.with_more(plan.hired.get(key, 0)) for key, each in self.resources.items()}
        own = [project_constraint(self, each).substituted(partial(_in_mode, plan)) for each in self.constraints]
        order = [f"{started(after)} <= {done(before)}" for before, after in plan.order or ()]
        return replace(
            self, tasks=tasks, resources=resources, constraints=(*(c for c in own if c.left.weights), *order)
        )

    def __repr__(self) -> str:
        return f"<Project {self.name or 'without a name'}: {len(self.tasks)} tasks, {len(self.resources)} resources>"


def _in_mode(plan: Plan, term: Term) -> Expression[Term]:
    return Expression({term: 1} if term.mode in (None, plan.tasks[term.name].mode) else {})
