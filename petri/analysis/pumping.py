"""Witnesses that a net is unbounded."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from petri.kernels import Array
from petri.net import Net

_ENDS_TRIED = 16


@dataclass(frozen=True)
class Pump:
    """After `prefix`, `loop` can fire for ever, and each round adds tokens to `places`."""

    prefix: tuple[str, ...]
    loop: tuple[str, ...]
    places: tuple[str, ...]


def find_pump(net: Net, path: Array, sequence_of: Callable[[], list[str]]) -> Pump | None:
    """Look along one path of markings for one that strictly covers an earlier one (Karp and Miller)."""
    places, totals = list(net.places), path.sum(axis=1)
    sequence: list[str] | None = None
    ends = {*range(min(_ENDS_TRIED, len(path))), *range(max(0, len(path) - _ENDS_TRIED), len(path))}
    for end in sorted(ends):
        smaller = np.flatnonzero(totals[:end] < totals[end])
        for start in smaller[(path[smaller] <= path[end]).all(axis=1)][::-1][:_ENDS_TRIED].tolist():
            sequence = sequence or sequence_of()
            growing = tuple(places[index] for index in np.flatnonzero(path[end] > path[start]))
            if _repeats(net, set(sequence[start:end]), set(growing)):
                return Pump(tuple(sequence[:start]), tuple(sequence[start:end]), growing)
    return None


def _repeats(net: Net, loop: set[str], growing: set[str]) -> bool:
    """More tokens can stop a loop through a capacity, an inhibitor or a priority, and a reset can undo its gain."""
    if any(net.places[place].capacity is not None for place in growing):
        return False
    for transition in loop:
        if any(arc.source in growing and arc.kind != "read" for arc in net.special_arcs(transition)):
            return False
        for other in net.superiors(transition):
            if growing & {*net.inputs(other), *(arc.source for arc in net.special_arcs(other))}:
                return False
    return True
