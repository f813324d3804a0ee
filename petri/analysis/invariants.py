"""Place and transition invariants, in exact integers."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from petri.net import Net

Vector = dict[str, int]
_MOST_CANDIDATES = 3000


class _Row(NamedTuple):
    """A combination of nodes, and what is left of its product with the incidence matrix."""

    weights: Vector
    rest: Vector


def place_rows(net: Net) -> dict[str, Vector]:
    """The rows of the incidence matrix. Their dependencies are the place invariants."""
    rows: dict[str, Vector] = {place: {} for place in net.places}
    for transition, effect in transition_rows(net).items():
        for place, amount in effect.items():
            rows[place][transition] = amount
    return rows


def transition_rows(net: Net) -> dict[str, Vector]:
    """The columns of the incidence matrix. Their dependencies are the transition invariants."""
    net.refuse("finding invariants", "reset")
    return {transition: net.effect(transition) for transition in net.transitions}


def flow_basis(rows: Mapping[str, Vector]) -> dict[str, Vector]:
    """A basis of the combinations that sum to zero: one for each row that depends on those before it."""
    pivots: dict[str, _Row] = {}
    flows = {}
    for name, entries in rows.items():
        row = _Row({name: 1}, dict(entries))
        for column, pivot in pivots.items():
            if column in row.rest:
                row = _cancel(row, pivot, column)
        if row.rest:
            pivots[min(row.rest, key=lambda column: abs(row.rest[column]))] = row
        else:
            flows[name] = _in_order(row.weights, rows)
    return flows


def minimal_semiflows(rows: Mapping[str, Vector], most: int) -> tuple[list[Vector], bool]:
    """The invariants with no negative weight and a minimal support (Farkas), and whether that is all of them."""
    current = [_Row({name: 1}, dict(entries)) for name, entries in rows.items()]
    bits = {name: 1 << position for position, name in enumerate(rows)}
    complete = True
    while column := _cheapest_column(current):
        supports = [sum(map(bits.__getitem__, row.weights)) for row in current]
        rising = [index for index, row in enumerate(current) if row.rest.get(column, 0) > 0]
        falling = [index for index, row in enumerate(current) if row.rest.get(column, 0) < 0]
        kept = [row for row in current if column not in row.rest]
        if len(rising) * len(falling) + len(kept) > max(_MOST_CANDIDATES, 3 * most) * 10:
            complete = False
            break
        for up in rising:
            for down in falling:
                union = supports[up] | supports[down]
                if not any(each | union == union for at, each in enumerate(supports) if at != up and at != down):
                    kept.append(_cancel(current[up], current[down], column))
        if len(kept) > max(_MOST_CANDIDATES, 3 * most, len(rows)):
            current, complete = kept, False
            break
        current = kept
    found = [_in_order(row.weights, rows) for row in current if not row.rest]
    return found[:most], complete and len(found) <= most


def _cheapest_column(rows: list[_Row]) -> str | None:
    signs: dict[str, list[int]] = {}
    for row in rows:
        for column, amount in row.rest.items():
            signs.setdefault(column, [0, 0])[amount < 0] += 1
    return min(signs, key=lambda column: math.prod(signs[column]) - sum(signs[column]), default=None)


def _cancel(row: _Row, other: _Row, column: str) -> _Row:
    """A positive multiple of `row`, plus the multiple of `other` that clears the column."""
    ours = abs(other.rest[column])
    theirs = -row.rest[column] * ours // other.rest[column]
    parts = [
        {key: value for key in left | right if (value := ours * left.get(key, 0) + theirs * right.get(key, 0))}
        for left, right in zip(row, other, strict=True)
    ]
    divisor = math.gcd(*parts[0].values())
    return _Row(*({key: value // divisor for key, value in part.items()} for part in parts))


def _in_order(weights: Vector, rows: Mapping[str, Vector]) -> Vector:
    return {name: weights[name] for name in rows if name in weights}
