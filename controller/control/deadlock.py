"""Deadlock prevention with the fewest control places."""

from typing import NamedTuple

import numpy as np

from controller.control.colouring import fewest_groups
from controller.control.legal import Arena
from controller.control.separation import Cut, Separator, cheapest_sacrifice
from controller.engines.run import Run
from controller.linear import Constraint, Expression
from controller.terms import Term
from petri.analysis.invariants import flow_basis, place_rows
from petri.kernels import Array

_LARGEST_SACRIFICE_LP = 30_000


class Prevention(NamedTuple):
    """Constraints on the arena's net, the markings that they keep, and a lower bound on how many it takes."""

    constraints: list[Constraint[Term]]
    kept: Array
    least: int


def prevent_deadlocks(arena: Arena, legal: Array, run: Run) -> Prevention | None:
    """Keep exactly the legal markings. Where one bad marking lies among them, give some up; None if all must go."""
    names = operation_places(arena)
    points = arena.tokens[:, [arena.space.places.index(name) for name in names]]
    net = arena.space.net
    hidden = [net.effect(name) for name, each in net.transitions.items() if not each.observable]
    unseen = np.array([[effect.get(name, 0) for name in names] for effect in hidden], np.int64)
    unseen = unseen.reshape(len(hidden), len(names))
    while arena.can_move(legal):
        good, bad = points[legal], points[arena.first_met_bad(legal)]
        if not len(bad):
            return Prevention([], legal, 0)
        monotone = not hidden and _closed_under_emptying(good)
        if monotone:
            good, bad = _maximal(good), -_maximal(-bad)
        separator = Separator(good, bad, unseen, monotone)
        stuck = _inseparable(separator)
        if stuck is None:
            groups, least = fewest_groups(separator, run)
            return Prevention([_constraint(names, separator.cut(group)) for group in groups], legal, least)
        legal = arena.largest_legal(_give_up(arena, legal, points, bad[stuck], unseen, run), returning=True)
    return None


def operation_places(arena: Arena) -> list[str]:
    """Places whose tokens fix all others through the invariants. Those that start empty are preferred, because idle
    and resource places start marked."""
    net = arena.space.net
    rows = place_rows(net)
    ranked = sorted(rows, key=lambda name: (net.places[name].control, net.places[name].tokens > 0))
    dependent = flow_basis({name: rows[name] for name in ranked})
    return [name for name in rows if name not in dependent]


def _closed_under_emptying(points: Array) -> bool:
    """If emptying any place keeps a marking legal, a negative weight can always be raised to 0."""
    known = {row.tobytes() for row in points}
    for column in range(points.shape[1]):
        emptied = points[points[:, column] > 0]
        emptied[:, column] = 0
        if not all(row.tobytes() in known for row in emptied):
            return False
    return True


def _maximal(points: Array) -> Array:
    left, kept = points[np.argsort(-points.sum(axis=1), kind="stable")], []
    while len(left):
        kept.append(left[0].copy())
        left = left[(left > left[0]).any(axis=1)]
    return np.array(kept)


def _inseparable(separator: Separator) -> int | None:
    covered = np.zeros(len(separator.bad), np.bool_)
    for point in range(len(covered)):
        if not covered[point]:
            covered |= separator.covered([point])
            if not covered[point]:
                return point
    return None


def _give_up(arena: Arena, legal: Array, points: Array, stuck: Array, unseen: Array, run: Run) -> Array:
    """Drop the few legal markings that hide a bad one or, failing that, those that lead to it."""
    numbers, smaller = np.flatnonzero(legal), legal.copy()
    affordable = run.remaining and len(numbers) <= _LARGEST_SACRIFICE_LP
    lost = cheapest_sacrifice(points[numbers], stuck, unseen) if affordable else None
    if lost is not None:
        smaller[numbers[lost]] = False
        if arena.can_move(arena.largest_legal(smaller, returning=True)):
            return smaller
    smaller = legal.copy()
    smaller[arena.sources[(points == stuck).all(axis=1)[arena.targets]]] = False
    return smaller


def _constraint(names: list[str], cut: Cut) -> Constraint[Term]:
    weights = {Term("tokens", name): weight for name, weight in zip(names, cut.weights.tolist(), strict=True)}
    return Constraint(Expression(weights), "<=", cut.limit)
