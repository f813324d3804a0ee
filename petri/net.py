"""A place/transition net and its token game."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Integral
from typing import TYPE_CHECKING, get_args

from petri.elements import Arc, ArcKind, Place, Position, Transition
from petri.errors import InputError, UnsupportedError, unknown
from petri.marking import Marking

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Weights = Mapping[str, int] | Iterable[str] | str
_ARC_KINDS = get_args(ArcKind)


class Net:
    """A place/transition net with an initial marking.

    >>> net = Net("machine")
    >>> net.add_places(idle=1, busy=0)
    >>> net.add_transition("start", takes="idle", gives="busy")
    >>> net.add_transition("stop", takes="busy", gives="idle")
    >>> net.enabled()
    ['start']
    >>> net.fire("start")
    Marking({'busy': 1})
    >>> net.incidence_matrix().toarray().tolist()
    [[-1, 1], [1, -1]]
    """

    def __init__(self, name: str = "net") -> None:
        self.name = name
        self._places: dict[str, Place] = {}
        self._transitions: dict[str, Transition] = {}
        self._arcs: dict[tuple[str, str, ArcKind], Arc] = {}
        self._incoming: dict[str, dict[str, int]] = {}
        self._outgoing: dict[str, dict[str, int]] = {}
        self._special: dict[str, list[Arc]] = {}
        self._superiors: dict[str, set[str]] = {}
        # What the file that it came from held beside the net, so that a writer can say what it leaves out.
        self.unread: set[str] = set()

    @property
    def places(self) -> Mapping[str, Place]:
        """The places by id, in the order of the matrices' rows."""
        return self._places

    @property
    def transitions(self) -> Mapping[str, Transition]:
        """The transitions by id, in the order of the matrices' columns."""
        return self._transitions

    @property
    def arcs(self) -> list[Arc]:
        """Every arc. Parallel normal arcs count as one, with the sum of their weights."""
        return list(self._arcs.values())

    @property
    def initial_marking(self) -> Marking:
        """The tokens that the places were given."""
        return Marking({place.id: place.tokens for place in self._places.values()})

    def add_place(
        self,
        id: str,
        tokens: int = 0,
        *,
        name: str | None = None,
        capacity: int | None = None,
        position: Position | None = None,
    ) -> None:
        """Add a place. With a capacity, no transition may leave more than that in it."""
        self.add(Place(id, tokens, name, capacity, position))

    def add_places(self, /, **tokens: int) -> None:
        """Add several places, each with its initial tokens."""
        for place, count in tokens.items():
            self.add(Place(place, count))

    def add_transition(
        self,
        id: str,
        takes: Weights = (),
        gives: Weights = (),
        *,
        name: str | None = None,
        controllable: bool = True,
        observable: bool = True,
        position: Position | None = None,
    ) -> None:
        """Add a transition with its arcs. `takes` and `gives` are a place, a list of places, or weights by place."""
        inputs, outputs = _weighted(takes), _weighted(gives)
        for place, weight in inputs + outputs:
            self._need_place(place)
            _whole(weight, 1, f"the weight between {place!r} and {id!r}")
        self.add(Transition(id, name, controllable, observable, position))
        for place, weight in inputs:
            self.add(Arc(place, id, weight))
        for place, weight in outputs:
            self.add(Arc(id, place, weight))

    def add_arc(self, source: str, target: str, weight: int = 1, *, kind: ArcKind = "normal") -> None:
        """Join a place and a transition, in either direction."""
        self.add(Arc(source, target, weight, kind))

    def add(self, element: Place | Transition | Arc) -> None:
        """Add a ready-made place, transition or arc."""
        if isinstance(element, Arc):
            self._connect(element)
            return
        if not isinstance(element.id, str) or not element.id:
            raise InputError(f"an id must be text and not empty, not {element.id!r}")
        if element.id in self._incoming:
            raise InputError(f"the id {element.id!r} is used twice")
        if isinstance(element, Place):
            _whole(element.tokens, 0, f"the tokens of place {element.id!r}")
            if element.capacity is not None:
                _whole(element.capacity, element.tokens, f"the capacity of place {element.id!r}")
            self._places[element.id] = element
        else:
            self._transitions[element.id] = element
        self._incoming[element.id], self._outgoing[element.id] = {}, {}

    def _connect(self, arc: Arc) -> None:
        source, target = arc.source, arc.target
        for end in (source, target):
            if end not in self._incoming:
                missing = unknown("node", end, self._incoming).cause
                raise InputError(f"the arc from {source!r} to {target!r} dangles: {missing}")
        if (source in self._places) == (target in self._places):
            raise InputError(f"the arc from {source!r} to {target!r} must join a place and a transition")
        if type(arc.weight) is not int or arc.weight < 1:
            _whole(arc.weight, 1, f"the weight of the arc from {source!r} to {target!r}")
        twin = self._arcs.get((source, target, arc.kind))
        if arc.kind == "normal":
            arc = replace(twin, weight=twin.weight + arc.weight) if twin else arc
            self._outgoing[source][target] = self._incoming[target][source] = int(arc.weight)
        elif arc.kind not in _ARC_KINDS:
            raise unknown("kind of arc", arc.kind, _ARC_KINDS)
        elif source not in self._places:
            raise InputError(f"the {arc.kind} arc from {source!r} to {target!r} must start at a place")
        else:
            if twin:  # Of two tests on one place, the stricter decides.
                self._special[target].remove(twin)
                arc = (min if arc.kind == "inhibitor" else max)(twin, arc, key=lambda each: each.weight)
            self._special.setdefault(target, []).append(arc)
        self._arcs[source, target, arc.kind] = arc

    def add_priority(self, higher: str, lower: str) -> None:
        """Keep `lower` from firing while `higher` has what it needs. Priorities are transitive."""
        for transition in (higher, lower):
            self._need_transition(transition)
        above = {higher, *self.superiors(higher)}
        if lower in above:
            raise InputError(f"the priorities of {higher!r} and {lower!r} form a cycle")
        for transition in [lower, *(each for each, others in self._superiors.items() if lower in others)]:
            self._superiors.setdefault(transition, set()).update(above)

    def superiors(self, transition: str) -> list[str]:
        """The transitions that have priority over this one."""
        return sorted(self._superiors.get(transition, ()))

    def with_hidden(self, uncontrollable: Iterable[str] = (), unobservable: Iterable[str] = ()) -> Net:
        """A copy in which these transitions, too, cannot be prevented or cannot be seen."""
        twin = self.copy()
        for names, flag in ((uncontrollable, "controllable"), (unobservable, "observable")):
            for name in [names] if isinstance(names, str) else names:
                self._need_transition(name)
                twin._transitions[name] = replace(twin._transitions[name], **{flag: False})  # type: ignore[arg-type]
        return twin

    def unused_id(self, wanted: str) -> str:
        """The wanted id, with a number added if a node already has it."""
        candidate, number = wanted, 1
        while candidate in self._incoming:
            number += 1
            candidate = f"{wanted}_{number}"
        return candidate

    def copy(self) -> Net:
        """An independent net with the same content."""
        twin = Net(self.name)
        twin._places, twin._transitions, twin._arcs = dict(self._places), dict(self._transitions), dict(self._arcs)
        twin._incoming = {node: dict(weights) for node, weights in self._incoming.items()}
        twin._outgoing = {node: dict(weights) for node, weights in self._outgoing.items()}
        twin._special = {node: list(arcs) for node, arcs in self._special.items()}
        twin._superiors = {node: set(others) for node, others in self._superiors.items()}
        twin.unread = set(self.unread)
        return twin

    def inputs(self, node: str) -> Mapping[str, int]:
        """The weights of the normal arcs into a place or transition, by their source."""
        return self._incoming[node]

    def outputs(self, node: str) -> Mapping[str, int]:
        """The weights of the normal arcs out of a place or transition, by their target."""
        return self._outgoing[node]

    def special_arcs(self, transition: str) -> list[Arc]:
        """The inhibitor, read and reset arcs of a transition."""
        return self._special.get(transition, [])

    def refuse(self, operation: str, *features: str) -> None:
        """Raise if the net has a feature that the operation cannot take: a kind of arc, "capacity" or "priority"."""
        for lower in self._superiors if "priority" in features else ():
            raise UnsupportedError(
                f"{operation} cannot take the priority of {self.superiors(lower)[0]!r} over {lower!r}"
            )
        for arcs in self._special.values():
            for arc in arcs:
                if arc.kind in features:
                    raise UnsupportedError(
                        f"{operation} cannot take the {arc.kind} arc from {arc.source!r} to {arc.target!r}"
                    )
        for place in self._places.values() if "capacity" in features else ():
            if place.capacity is not None:
                raise UnsupportedError(f"{operation} cannot take the capacity of place {place.id!r}")

    def marking(self, tokens: Mapping[str, int] | None = None) -> Marking:
        """The given tokens as a checked marking of this net; by default the initial one."""
        if tokens is None:
            return self.initial_marking
        for place, count in tokens.items():
            self._need_place(place)
            _whole(count, 0, f"the tokens of place {place!r}")
        return Marking(tokens)

    def enabled(self, marking: Mapping[str, int] | None = None) -> list[str]:
        """The transitions that can fire at a marking, by default the initial one."""
        current = self.marking(marking)
        return [transition for transition in self._transitions if not self.obstacle(transition, current)]

    def obstacle(self, transition: str, marking: Marking) -> str | None:
        """Why a transition cannot fire, or None if it can."""
        self._need_transition(transition)
        ready = (other for other in self.superiors(transition) if not self._lack(other, marking))
        return self._lack(transition, marking) or next((f"{other!r} has priority" for other in ready), None)

    def _lack(self, transition: str, marking: Marking) -> str | None:
        special = self.special_arcs(transition)
        needs = [*self._incoming[transition].items(), *((a.source, a.weight) for a in special if a.kind == "read")]
        for place, weight in needs:
            if marking[place] < weight:
                return f"it needs {weight} in {place!r}, which holds {marking[place]}"
        for arc in special:
            if arc.kind == "inhibitor" and marking[arc.source] >= arc.weight:
                return f"{arc.source!r} holds {marking[arc.source]} and inhibits it"
        for place, count in self._changed(transition, marking).items():
            capacity = self._places[place].capacity
            if capacity is not None and count > capacity:
                return f"{place!r} would exceed its capacity of {capacity}"
        return None

    def _changed(self, transition: str, marking: Marking) -> dict[str, int]:
        after = {place: marking[place] - weight for place, weight in self._incoming[transition].items()}
        after.update((arc.source, 0) for arc in self.special_arcs(transition) if arc.kind == "reset")
        for place, weight in self._outgoing[transition].items():
            after[place] = after.get(place, marking[place]) + weight
        return after

    def fire(self, sequence: str | Iterable[str], marking: Mapping[str, int] | None = None) -> Marking:
        """The marking after one transition or a sequence of them. The net itself does not change."""
        current = self.marking(marking)
        for transition in [sequence] if isinstance(sequence, str) else sequence:
            if obstacle := self.obstacle(transition, current):
                raise InputError(f"{transition!r} cannot fire: {obstacle}")
            current = Marking({**current, **self._changed(transition, current)})
        return current

    def effect(self, transition: str) -> dict[str, int]:
        """A transition's column of the incidence matrix, without its zeros."""
        change = dict(self._outgoing[transition])
        for place, weight in self._incoming[transition].items():
            change[place] = change.get(place, 0) - weight
        return {place: amount for place, amount in change.items() if amount}

    def state_equation(self, firing_vector: Mapping[str, int], marking: Mapping[str, int] | None = None) -> Marking:
        """The marking `m + D v`. It may be negative, and no order of the firings need exist."""
        self.refuse("the state equation", "reset")
        tokens = dict(self.marking(marking))
        for transition, times in firing_vector.items():
            self._need_transition(transition)
            for place, amount in self.effect(transition).items():
                tokens[place] = tokens.get(place, 0) + times * amount
        return Marking(tokens)

    def input_matrix(self) -> csr_array:
        """The sparse matrix of what each transition (column) takes from each place (row)."""
        return self._matrix(self._incoming)

    def output_matrix(self) -> csr_array:
        """The sparse matrix of what each transition (column) gives to each place (row)."""
        return self._matrix(self._outgoing)

    def incidence_matrix(self) -> csr_array:
        """The output matrix minus the input matrix."""
        self.refuse("the incidence matrix", "reset")
        return self.output_matrix() - self.input_matrix()

    def _matrix(self, weights: Mapping[str, Mapping[str, int]]) -> csr_array:
        from scipy.sparse import dok_array

        row = {place: index for index, place in enumerate(self._places)}
        matrix = dok_array((len(self._places), len(self._transitions)), dtype="int64")
        for column, transition in enumerate(self._transitions):
            for place, weight in weights[transition].items():
                matrix[row[place], column] = weight
        return matrix.tocsr()

    def _need_place(self, place: str) -> None:
        if place not in self._places:
            raise unknown("place", place, self._places)

    def _need_transition(self, transition: str) -> None:
        if transition not in self._transitions:
            raise unknown("transition", transition, self._transitions)

    def __repr__(self) -> str:
        return f"<Net {self.name!r}: {len(self._places)} places, {len(self._transitions)} transitions>"

    def _repr_svg_(self) -> str | None:
        from petri.drawing import notebook_svg

        return notebook_svg(self)


def _weighted(places: Weights) -> list[tuple[str, int]]:
    if isinstance(places, Mapping):
        return list(places.items())
    return [(places, 1)] if isinstance(places, str) else [(place, 1) for place in places]


def _whole(value: object, least: int, what: str) -> None:
    if not (type(value) is int or isinstance(value, Integral)) or int(value) < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {value!r}")
