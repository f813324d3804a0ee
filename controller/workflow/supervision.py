"""A project's resources and constraints as control places on its plant net."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from controller.linear import Constraint, Expression
from controller.synthesis import ControlPlace, SupervisedNet, control_places
from controller.terms import Term
from controller.workflow.plan import Bought
from controller.workflow.plant import Plant, build_plant
from controller.workflow.project import Project
from controller.workflow.resources import Offer, Quota, Resource
from controller.workflow.state import State
from controller.workflow.validation import project_constraint
from petri import InputError, Net
from petri.numbers import Number


class TokenChange(NamedTuple):
    """Tokens that a control place gains over `[start, end)`, or loses if they are negative."""

    start: Number
    end: Number | None
    tokens: int


class Limit(NamedTuple):
    """A control place with its terms: the resource that it stands for, if any, and how its tokens vary in time."""

    place: ControlPlace
    resource: str | None = None
    changes: tuple[TokenChange, ...] = ()
    can_hire: bool = False
    most_hired: int | None = None
    quotas: tuple[Quota, ...] = ()
    offers: tuple[Offer, ...] = ()

    def gain(self, offer: Offer) -> TokenChange:
        """What buying an offer adds."""
        return TokenChange(offer.start, offer.end, math.floor(offer.units * self.place.unit))

    def offers_among(self, bought: Bought) -> list[tuple[Offer, bool]]:
        """Each offer, and whether it is one of those bought. Equal offers are bought first to last."""
        own = bought.get(self.resource or "", ())
        return [(offer, self.offers[:index].count(offer) < own.count(offer)) for index, offer in enumerate(self.offers)]


@dataclass(frozen=True)
class ProjectNet:
    """A project with its supervised net, and the state from which it is planned."""

    project: Project
    plant: Plant
    limits: tuple[Limit, ...]
    state: State = field(default_factory=State)

    @cached_property
    def supervised(self) -> SupervisedNet:
        """The plant and its control places."""
        return SupervisedNet(self.plant.net, tuple(limit.place for limit in self.limits))

    def with_hiring(self) -> Net:
        """The supervised net, with a control transition for each resource that can be hired."""
        return self.supervised.with_control_transitions(limit.place.id for limit in self.limits if limit.can_hire)


def supervise_project(project: Project) -> ProjectNet:
    """Build the plant net, and turn every resource and constraint into control places."""
    plant = build_plant(project)
    usage = _usage(project, plant)
    limits = [
        _resource_limit(plant, key, resource, usage[key], f"resource{number}")
        for number, (key, resource) in enumerate(project.resources.items(), 1)
    ]
    for index, given in enumerate(project.constraints):
        constraint = project_constraint(project, given).substituted(plant.meaning)
        for place in control_places(plant.net, constraint, str(given), f"constraint{index + 1}"):
            if place.tokens < 0:
                cause = f"{str(given)!r} is broken before any task starts, and a constraint must hold at all times"
                raise InputError(cause, ("constraints", index))
            limits.append(Limit(place))
    return ProjectNet(project, plant, tuple(limits))


def _usage(project: Project, plant: Plant) -> dict[str, dict[Term, Number]]:
    usage: dict[str, dict[Term, Number]] = {key: {} for key in project.resources}
    for key, task in project.tasks.items():
        for mode in task.modes:
            nodes = plant.tasks[key].modes[mode.name]
            for resource, units in mode.uses.items():
                renewable = project.resources[resource].renewable
                usage[resource][Term("tokens", nodes.running) if renewable else Term("count", nodes.start)] = units
    return usage


def _resource_limit(plant: Plant, key: str, resource: Resource, usage: dict[Term, Number], stem: str) -> Limit:
    (place,) = control_places(plant.net, Constraint(Expression(usage), "<=", resource.capacity), key, stem)
    changes = tuple(
        TokenChange(period.start, period.end, math.floor(period.capacity * place.unit) - place.tokens)
        for period in resource.periods
    )
    most = None if resource.hire_limit is None else int(resource.hire_limit)
    return Limit(
        place, key, changes, resource.hire_cost is not None, most, tuple(resource.quotas), tuple(resource.offers)
    )
