"""A supervisor that runs beside a plant."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from controller.control.admissibility import admissible_row
from controller.control.firing import Game
from controller.control.prices import read_prices
from controller.control.reconfiguration import Reconfiguration, reconfigure_places
from controller.control.supervision import Supervision
from controller.linear import Constraint
from controller.synthesis import ControlPlace, control_places, net_constraint, refuse_resets
from controller.terms import Term
from petri import InputError, Marking, Net
from petri.errors import unknown
from petri.numbers import Number, whole


class Supervisor:
    """Follows a plant's firings, says what may fire next, and finds the way back when a constraint changes.

    Constraints have names. Firing counts run from the moment that the supervisor was made.

    >>> dock = Net()
    >>> dock.add_places(moored=0)
    >>> dock.add_transition("arrive", gives="moored")
    >>> dock.add_transition("leave", takes="moored")
    >>> harbour = Supervisor(dock, {"berths": "moored <= 1"})
    >>> harbour.fire("arrive")
    >>> harbour.allowed()
    ['leave']
    >>> harbour.set_constraint("berths", "moored <= 0")
    >>> harbour.reconfigure().sequence
    ['leave']
    """

    def __init__(
        self,
        plant: Net | Supervision,
        constraints: Mapping[str, str | Constraint[Term]] | None = None,
        *,
        uncontrollable: Iterable[str] = (),
        unobservable: Iterable[str] = (),
    ) -> None:
        """Start from a plant, or from the result of `supervise`, whose control places keep their ids as names."""
        if isinstance(plant, Supervision) and plant.status != "supervised":
            raise InputError(f"there is no supervisor to run: {plant.reason}")
        net = plant if isinstance(plant, Net) else plant.plant
        net.refuse("supervision", "priority")
        self.plant = net.with_hidden(uncontrollable, unobservable)
        self._marking, self._fired = net.initial_marking, Counter[str]()
        self._places = {} if isinstance(plant, Net) else {place.id: [place] for place in plant.control_places}
        for name, constraint in (constraints or {}).items():
            self.set_constraint(name, constraint)

    @property
    def marking(self) -> Marking:
        """The plant's current marking."""
        return self._marking

    @property
    def broken(self) -> list[str]:
        """The names of the constraints whose control places are negative."""
        return [name for name, places in self._places.items() if any(place.tokens < 0 for place in places)]

    def allowed(self) -> list[str]:
        """The transitions that the plant enables and that the supervisor does not block."""
        return [name for name in self.plant.enabled(self._marking) if not self.blockers(name)]

    def blockers(self, transition: str) -> list[str]:
        """The names of the constraints that forbid a transition now. None can forbid an uncontrollable one."""
        if transition not in self.plant.transitions:
            raise unknown("transition", transition, self.plant.transitions)
        return [
            name
            for name, places in self._places.items()
            if any(transition in place.takes and place.takes[transition] > place.tokens for place in places)
            and self.plant.transitions[transition].controllable
        ]

    def fire(self, transition: str) -> None:
        """Report a firing. One that is not allowed raises an error and changes nothing."""
        marking = self.plant.fire(transition, self._marking)
        if blockers := self.blockers(transition):
            raise InputError(f"{transition!r} is forbidden by the constraint {blockers[0]!r}")
        self._marking = marking
        self._fired[transition] += 1
        for places in self._places.values():
            places[:] = [replace(place, tokens=place.tokens + place.effect(transition)) for place in places]

    def set_constraint(self, name: str, constraint: str | Constraint[Term]) -> None:
        """Add or replace a constraint, made admissible if need be. The current marking may break it."""
        parsed = net_constraint(self.plant, constraint)
        refuse_resets(self.plant, parsed)
        places = []
        for place in self._synthesised(parsed, str(constraint), name):
            row = admissible_row(self.plant, place, self._marking)
            row = row if row is not None else admissible_row(self.plant, replace(place, tokens=-1), self._marking)
            if row is None:
                raise InputError(f"no admissible linear constraint was found for {constraint}")
            places += self._synthesised(row, place.label, place.id)
        # No closed loop is built here, so a name need not differ from the plant's ids.
        self._places[name] = [replace(each, id=key) for each, key in zip(places, (name, f"{name}_low"), strict=False)]

    def _synthesised(self, constraint: Constraint[Term], label: str, stem: str) -> list[ControlPlace]:
        places = control_places(self.plant, constraint, label, stem, self._marking)
        counted = (place.row.left.value(lambda t: self._fired[t.name] * (t.kind == "count")) for place in places)
        return [replace(place, tokens=place.tokens - int(used)) for place, used in zip(places, counted, strict=True)]

    def remove_constraint(self, name: str) -> None:
        """Drop a constraint."""
        if self._places.pop(name, None) is None:
            raise unknown("constraint", name, self._places)

    def reconfigure(
        self,
        *,
        target: Mapping[str, int] | None = None,
        solver: str | None = None,
        time_limit: Number = 60,
        **prices: Any,
    ) -> Reconfiguration:
        """The cheapest way from here to a legal marking. It takes the arguments of `reconfigure`, and fires nothing."""
        places = [place for group in self._places.values() for place in group]
        game = Game(self.plant, places, self._marking, None if target is None else self.plant.marking(target))
        return reconfigure_places(game, read_prices(self.plant, places, **prices), solver, time_limit)

    def relax(self, place: str, tokens: int = 1) -> None:
        """Add tokens to a control place, as `Reconfiguration.relaxed` asks."""
        for group in self._places.values():
            for index, each in enumerate(group):
                if each.id == place:
                    group[index] = replace(each, tokens=each.tokens + whole(tokens, "tokens"))
                    return
        raise unknown("control place", place, (each.id for group in self._places.values() for each in group))
