"""Control places: one place that makes a net obey one linear constraint."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from controller.linear import Constraint, Expression
from controller.parser import parse_constraint
from controller.terms import Term
from petri import Arc, InputError, Net, Place, Transition, UnsupportedError
from petri.errors import unknown
from petri.numbers import common_step, ratio

NET_TERMS = ("tokens", "count", "firing")


@dataclass(frozen=True)
class ControlPlace:
    """The place that holds the slack of `l·m + h·q + c·v <= b`, in whole tokens.

    Its row of the incidence matrix is `-l D - c` and it starts with `b - l·m0` tokens (Iordache and Antsaklis). A
    transition with `h > 0` also needs that many tokens to be there. Firing the control transition raises `b` by one,
    which adds `unit` tokens: more than one where the constraint had fractions to clear.
    """

    id: str
    control_transition: str
    label: str
    tokens: int
    takes: Mapping[str, int]
    gives: Mapping[str, int]
    unit: int
    row: Constraint[Term]

    def effect(self, transition: str) -> int:
        """How one firing changes the tokens."""
        return self.gives.get(transition, 0) - self.takes.get(transition, 0)


@dataclass(frozen=True)
class SupervisedNet:
    """A plant with its control places."""

    plant: Net
    control_places: tuple[ControlPlace, ...]

    @cached_property
    def net(self) -> Net:
        """The closed loop: the plant and the control places as one net."""
        net = self.plant.copy()
        for place in self.control_places:
            net.add(Place(place.id, place.tokens, place.label, control=True))
            for transition, weight in place.takes.items():
                net.add(Arc(place.id, transition, weight))
            for transition, weight in place.gives.items():
                net.add(Arc(transition, place.id, weight))
        return net

    def with_control_transitions(self, places: Iterable[str] | None = None) -> Net:
        """The closed loop, plus the transition that relaxes each of the given control places (by default all)."""
        net = self.net.copy()
        wanted = None if places is None else set(places)
        for place in self.control_places:
            if wanted is None or place.id in wanted:
                net.add(Transition(place.control_transition, f"relax {place.label}", control=True))
                net.add(Arc(place.control_transition, place.id, place.unit))
        return net

    def _repr_svg_(self) -> str | None:
        return self.net._repr_svg_()


def net_constraint(plant: Net, constraint: str | Constraint[Term]) -> Constraint[Term]:
    """The constraint, parsed if it is text, with every name checked against the net."""
    parsed = parse_constraint(constraint, plant.places) if isinstance(constraint, str) else constraint
    if not isinstance(parsed, Constraint):
        raise InputError(f"{constraint!r} is not a constraint; compare it with <=, >= or ==")
    for term in parsed.left.weights:
        if problem := _fault_of(term, plant):
            raise InputError(f"in the constraint {str(constraint)!r}: {problem}")
    return parsed


def _fault_of(term: Term, plant: Net) -> str | None:
    if term.kind not in NET_TERMS:
        return unknown("function", term.kind, NET_TERMS).cause
    if term.mode is not None:
        return f"{term.kind}() takes one name"
    if term.kind != "tokens":
        return None if term.name in plant.transitions else unknown("transition", term.name, plant.transitions).cause
    if term.name in plant.transitions:
        return f"{term.name!r} is a transition; write count({term.name}) or firing({term.name})"
    return None if term.name in plant.places else unknown("place", term.name, plant.places).cause


def whole_rows(constraint: Constraint[Term]) -> list[tuple[Expression[Term], int, int]]:
    """The constraint as rows `left <= limit` in whole numbers, each with the factor that cleared its fractions."""
    rows = []
    for left, limit in constraint.upper_limits():
        unit = int(ratio(1, common_step([1, *left.weights.values()])))
        whole = math.ceil(limit * unit) - 1 if constraint.sense in ("<", ">") else math.floor(limit * unit)
        rows.append((left * unit, whole, unit))
    return rows


def control_places(
    plant: Net, constraint: Constraint[Term], label: str, stem: str, marking: Mapping[str, int] | None = None
) -> list[ControlPlace]:
    """The control places of a constraint: two for `==`, else one. A marking that breaks it gives negative tokens.

    `stem` begins the new ids, and must differ between the constraints of one net.
    """
    places = []
    for index, (left, limit, unit) in enumerate(whole_rows(constraint)):
        row = Constraint(left, "<=", limit)
        loss: dict[str, int] = {}
        needed: dict[str, int] = {}
        for term, number in left.weights.items():
            weight = int(number)
            if term.kind == "firing":
                needed[term.name] = weight
            elif term.kind == "count":
                loss[term.name] = loss.get(term.name, 0) + weight
            else:
                held = plant.places[term.name].tokens if marking is None else marking.get(term.name, 0)
                limit -= weight * held
                for transition, amount in plant.inputs(term.name).items():
                    loss[transition] = loss.get(transition, 0) + weight * amount
                for transition, amount in plant.outputs(term.name).items():
                    loss[transition] = loss.get(transition, 0) - weight * amount
        takes = {name: max(loss.get(name, 0), needed.get(name, 0), 0) for name in loss | needed}
        gives = {name: taken - loss.get(name, 0) for name, taken in takes.items()}
        place = plant.unused_id(stem if index == 0 else f"{stem}_low")
        relax = plant.unused_id(f"relax_{place}")
        places.append(ControlPlace(place, relax, label, limit, _positive(takes), _positive(gives), unit, row))
    return places


def _positive(weights: Mapping[str, int]) -> dict[str, int]:
    return {name: weight for name, weight in weights.items() if weight > 0}


def refuse_resets(plant: Net, constraint: Constraint[Term]) -> None:
    """A control place cannot follow a place that is emptied by an unknown amount."""
    for arc in plant.arcs:
        if arc.kind == "reset" and Term("tokens", arc.source) in constraint.left.weights:
            raise UnsupportedError(
                f"the constraint {str(constraint)!r} counts {arc.source!r}, "
                f"and no control place can follow the reset arc from it to {arc.target!r}"
            )


def close_loop(plant: Net, constraints: Iterable[str | Constraint[Term]]) -> SupervisedNet:
    """The plant with a control place for each constraint as it stands, whichever transitions that has to block.

    >>> plant = Net()
    >>> plant.add_places(idle=3, busy=0)
    >>> plant.add_transition("start", "idle", "busy")
    >>> close_loop(plant, ["busy <= 2"]).net.fire(["start", "start"])
    Marking({'idle': 1, 'busy': 2})
    """
    places: list[ControlPlace] = []
    for number, given in enumerate(constraints, 1):
        constraint = net_constraint(plant, given)
        refuse_resets(plant, constraint)
        places += control_places(plant, constraint, str(given), f"control{number}")
        if any(place.tokens < 0 for place in places):
            raise InputError(f"the initial marking already breaks the constraint {str(given)!r}")
    return SupervisedNet(plant, tuple(places))
