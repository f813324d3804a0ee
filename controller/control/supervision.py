"""From a plant and its constraints to a supervisor that can really be built."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from controller.control.admissibility import admissible_row, is_admissible
from controller.control.legal import Arena, plant_markings
from controller.engines.run import Run
from controller.linear import Constraint, Expression
from controller.synthesis import ControlPlace, SupervisedNet, close_loop, control_places
from controller.terms import Term
from petri import Net, UnsupportedError
from petri.analysis.state_space import StateSpace
from petri.numbers import Number, not_negative, whole

DEFAULT_STATE_LIMIT = 1_000_000


@dataclass(frozen=True)
class Supervision(SupervisedNet):
    """A plant with the control places that were found for it; `net` is the closed loop.

    `status` is "supervised", "impossible" (proved) or "not found"; without a supervisor, `reason` says why. `kept`
    counts the plant markings that it allows, and `most_possible` those that any supervisor could allow if it saw
    every firing; both are None where they cannot be counted. `fewest` says whether the control places that prevent
    deadlock are proved to be as few as can keep those markings.
    """

    status: Literal["supervised", "impossible", "not found"] = "supervised"
    kept: int | None = None
    most_possible: int | None = None
    fewest: bool | None = None
    reason: str | None = None
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The result as it is printed in JSON."""
        places = [
            {"id": each.id, "purpose": each.label, "constraint": str(each.row), "tokens": each.tokens}
            | {"takes": dict(each.takes), "gives": dict(each.gives)}
            for each in self.control_places
        ]
        facts = {name: getattr(self, name) for name in ("status", "kept", "most_possible", "fewest", "reason")}
        return {**facts, "control_places": places, "notes": list(self.notes)}


def supervise(
    plant: Net,
    constraints: Iterable[str | Constraint[Term]] | str = (),
    *,
    uncontrollable: Iterable[str] = (),
    unobservable: Iterable[str] = (),
    deadlock_free: bool = False,
    state_limit: int = DEFAULT_STATE_LIMIT,
    time_limit: Number = 60,
) -> Supervision:
    """Control places that enforce the constraints without blocking an uncontrollable transition or watching an
    unobservable one. With `deadlock_free`, the initial marking also stays reachable from everywhere.

    >>> line = Net()
    >>> line.add_places(p1=3, p2=0, p3=0)
    >>> for number in (1, 2, 3):
    ...     line.add_transition(f"t{number}", f"p{number}", f"p{number % 3 + 1}")
    >>> result = supervise(line, ["p3 <= 1"], uncontrollable=["t2"])
    >>> result.control_places[0].row, result.kept, result.most_possible
    (p2 + p3 <= 1, 3, 3)
    """
    run = Run(float(not_negative(time_limit, "time_limit")))
    limit = whole(state_limit, "state_limit")
    plant = plant.with_hidden(uncontrollable, unobservable)
    plant.refuse("supervision", "priority")
    plant.refuse("deadlock prevention", *["reset"] * deadlock_free)
    direct = close_loop(plant, [constraints] if isinstance(constraints, str | Constraint) else constraints)
    return _Design(direct, limit).result(deadlock_free, run)


class _Design:
    def __init__(self, direct: SupervisedNet, limit: int) -> None:

        self.plant, self.direct, self.limit = direct.plant, direct, limit
        self.space = StateSpace(direct.net, limit)
        self.arena = Arena(self.plant, direct.control_places, self.space) if self.space.complete else None
        unseen = [name for name, each in self.plant.transitions.items() if not each.observable]
        self.watches = any(place.effect(name) for place in direct.control_places for name in unseen)

    def failure(self, status: Literal["impossible", "not found"], reason: str) -> Supervision:
        return Supervision(self.plant, (), status, reason=reason)

    def result(self, deadlock_free: bool, run: Run) -> Supervision:

        most = None
        if self.arena:
            legal = self.arena.largest_legal(self.arena.honest(), returning=False)
            if not legal[0]:
                return self.failure("impossible", "uncontrollable transitions alone can break a constraint")
            if deadlock_free:
                legal = self.arena.largest_legal(legal, returning=True)
                if not self.arena.can_move(legal):
                    return self.failure("impossible", "no supervisor can make the net return to its initial marking")
            most = plant_markings(self.plant, self.space, legal)
        result = Supervision(self.plant, self.direct.control_places)
        as_stated = self.arena is not None and not self.watches
        if not (self.arena and as_stated and self.arena.honest().all()):
            stronger = self.finished(self.transformed(), deadlock_free, run)
            # The places that prevent deadlock can also keep the stated ones from ever blocking the uncontrollable.
            if not (as_stated and deadlock_free) or stronger.kept == most:
                return replace(stronger, most_possible=most)
            options = (stronger, self.finished(result, deadlock_free, run))
            return replace(max(options, key=lambda each: each.kept or 0), most_possible=most)
        return replace(self.finished(result, deadlock_free, run), most_possible=most)

    def finished(self, result: Supervision, deadlock_free: bool, run: Run) -> Supervision:
        if result.status != "supervised":
            return result
        return self.without_deadlocks(result, run) if deadlock_free else self.counted(result)

    def transformed(self) -> Supervision:
        places = []
        for place in self.direct.control_places:
            row = admissible_row(self.plant, place)
            if row is None:
                return self.failure("not found", f"no admissible linear constraint was found for {place.label}")
            places += (
                [place] if is_admissible(self.plant, place) else control_places(self.plant, row, place.label, place.id)
            )
        return Supervision(self.plant, tuple(places))

    def explored(self, loop: SupervisedNet) -> StateSpace:

        return self.space if loop.control_places == self.direct.control_places else StateSpace(loop.net, self.limit)

    def uncountable(self, space: StateSpace) -> str:
        return "is unbounded" if space.pump else f"has more than {self.limit:,} markings, which is the state limit"

    def counted(self, result: Supervision) -> Supervision:

        space = self.explored(result)
        if not space.complete:
            return replace(
                result, notes=(f"the markings were not counted: the supervised net {self.uncountable(space)}",)
            )
        dead = space.dead_markings()
        way = " ".join(space.sequence_to(int(dead[0]))) if len(dead) else ""
        notes = (f"the supervised net can deadlock {f'after {way}' if way else 'at once'}",) if len(dead) else ()
        return replace(result, kept=plant_markings(self.plant, space), notes=notes)

    def without_deadlocks(self, result: Supervision, run: Run) -> Supervision:
        from controller.control.deadlock import prevent_deadlocks

        space = self.explored(result)
        if not space.complete:
            raise UnsupportedError(f"deadlock prevention lists every marking, and this net {self.uncountable(space)}")
        arena = self.arena if self.arena and space is self.space else Arena(self.plant, result.control_places, space)
        legal = arena.largest_legal(arena.honest(), returning=True)
        prevention = prevent_deadlocks(arena, legal, run)
        if prevention is None:
            return self.failure("not found", "no linear constraints were found that keep the net free of deadlock")
        places = list(result.control_places)
        for number, constraint in enumerate(prevention.constraints, 1):
            on_plant = constraint.substituted(lambda term: _in_plant_terms(term, result.control_places))
            places += control_places(self.plant, on_plant, "no deadlock", f"guard{number}")
        kept, notes = plant_markings(self.plant, space, prevention.kept), []
        if prevention.kept.sum() < legal.sum():
            notes.append("linear constraints cannot keep exactly the legal markings; this is the best safe set found")
        if prevention.least < len(prevention.constraints):
            notes.append(f"time ran out; as few as {prevention.least} control places might prevent deadlock")
        fewest = prevention.least == len(prevention.constraints)
        return Supervision(self.plant, tuple(places), kept=kept, fewest=fewest, notes=tuple(notes))


def _in_plant_terms(term: Term, places: Sequence[ControlPlace]) -> Expression[Term]:
    for place in places:
        if place.id == term.name:
            counted = {each: weight for each, weight in place.row.left.weights.items() if each.kind != "firing"}
            return place.row.limit - Expression(counted)
    return Expression({term: 1})
