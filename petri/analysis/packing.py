"""A net as the arrays that the search kernel reads."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from petri.errors import UnsupportedError
from petri.kernels import Array
from petri.net import Net

_WORD_BITS = 64
_WIDEST = 61
_ROWS_AT_ONCE = 4096


class Packing:
    """Each place gets a bit field in one of a marking's words, with a guard bit above it.

    Spare bits are shared out, so that fields seldom have to grow.
    """

    def __init__(self, widths: Sequence[int]) -> None:
        if max(widths, default=0) > _WIDEST:
            raise UnsupportedError(f"a place holds more than 2^{_WIDEST} tokens, which is too many to explore")
        self.widths = list(widths)
        groups: list[list[int]] = [[]]
        for place, width in enumerate(widths):
            if sum(widths[each] + 1 for each in groups[-1]) + width + 1 > _WORD_BITS:
                groups.append([])
            groups[-1].append(place)
        self.words = len(groups)
        self.word, self.shift, self.mask = np.zeros((3, len(widths)), np.int64)
        for word, places in enumerate(groups):
            spare, shift = (_WORD_BITS - sum(widths[place] + 1 for place in places)) // max(len(places), 1), 0
            for place in places:
                width = min(widths[place] + spare, _WIDEST)
                self.word[place], self.shift[place], self.mask[place] = word, shift, 2**width - 1
                shift += width + 1
        self.guards = self.pack(self.mask[None] + 1)[0]

    def widened(self, spilled: Array, bounds: Array, eager: bool) -> "Packing":
        """A packing with room for a marking that did not fit.

        An eager one makes every place that has held several tokens as wide as the widest, since tokens tend to spread.
        """
        held = np.maximum(bounds, (spilled[self.word] >> self.shift) & (2 * self.mask + 1)).tolist()
        widths = [max(width, most.bit_length()) for width, most in zip(self.widths, held, strict=True)]
        if len(widths) * (max(widths) + 1) <= 2 * _WORD_BITS:
            return Packing([max(widths)] * len(widths))
        return Packing([max(widths) if eager and width > 1 else width for width in widths])

    def pack(self, tokens: Array) -> Array:
        """Rows of tokens as packed markings."""
        packed = np.zeros((len(tokens), self.words), np.int64)
        if len(self.word):
            firsts = np.searchsorted(self.word, np.arange(self.words))
            packed[:] = np.add.reduceat(tokens << self.shift, firsts, axis=1)
        return packed

    def unpack(self, states: Array) -> Array:
        """Packed markings as rows of tokens."""
        return np.asarray((states[:, self.word] >> self.shift) & self.mask)

    def bounds(self, states: Array) -> Array:
        """The most tokens that each place holds in the packed markings."""
        bounds = np.zeros(len(self.word), np.int64)
        for first in range(0, len(states), 8 * _ROWS_AT_ONCE):
            columns = states[first : first + 8 * _ROWS_AT_ONCE].T.copy()
            most = [
                (columns[word] & field).max() for word, field in zip(self.word, self.mask << self.shift, strict=True)
            ]
            bounds = np.maximum(bounds, np.array(most, np.int64) >> self.shift)
        return bounds

    def repack(self, states: Array, old: "Packing", into: Array) -> None:
        """Write markings of another packing in this one."""
        for first in range(0, len(states), _ROWS_AT_ONCE):
            rows = self.pack(old.unpack(states[first : first + _ROWS_AT_ONCE]))
            into[first : first + len(rows)] = rows


class Rule(NamedTuple):
    """A transition needs between `least` and `most` tokens; it empties `resets`, and then adds `effect`."""

    least: dict[str, int]
    most: dict[str, int]
    effect: dict[str, int]
    resets: set[str]


class Rules:
    """When each transition is enabled and what it changes, with capacities and special arcs folded in."""

    def __init__(self, net: Net) -> None:
        self.index = {place: position for position, place in enumerate(net.places)}
        self.rules = [rule_of(net, transition) for transition in net.transitions]
        position = {transition: at for at, transition in enumerate(net.transitions)}
        pairs = [(position[higher], position[lower]) for lower in position for higher in net.superiors(lower)]
        self.priorities = np.array(pairs, np.int64).reshape(-1, 2)

    def first_packing(self, marking: Mapping[str, int]) -> Packing:
        """Fields that hold the marking and every arc's weight, so that no sum passes a guard bit."""
        largest = {place: marking.get(place, 0) or 1 for place in self.index}
        for rule in self.rules:
            for place, amount in (*rule.least.items(), *rule.effect.items()):
                largest[place] = max(largest[place], amount)
        return Packing([amount.bit_length() for amount in largest.values()])

    def arrays(self, packing: Packing) -> tuple[Array, Array, Array, Array, Array]:
        """The kernel's first five arguments."""
        word_of, shift_of, mask_of = (each.tolist() for each in (packing.word, packing.shift, packing.mask))
        roomiest = (packing.pack(packing.mask[None])[0] | packing.guards).tolist()
        deltas = np.zeros((len(self.rules), packing.words), np.int64)
        keeps = np.full_like(deltas, -1)
        tests: list[list[int]] = []
        for transition, (least, most, effect, resets) in enumerate(self.rules):
            rows: dict[int, list[int]] = {}
            for name in {*least, *most, *effect}:
                word, shift, mask = (each[self.index[name]] for each in (word_of, shift_of, mask_of))
                deltas[transition, word] += effect.get(name, 0) << shift
                keeps[transition, word] &= ~(mask << shift) if name in resets else -1
                if name in least or name in most:
                    row = rows.setdefault(word, [transition, word, 0, roomiest[word]])
                    row[2] += least.get(name, 0) << shift
                    row[3] -= (mask - min(most.get(name, mask), mask)) << shift
            tests += rows.values()
        return packing.guards, np.array(tests, np.int64).reshape(-1, 4), keeps, deltas, self.priorities


def rule_of(net: Net, transition: str) -> Rule:
    """What a transition needs and does."""
    special = net.special_arcs(transition)
    rule = Rule(
        dict(net.inputs(transition)), {}, net.effect(transition), {a.source for a in special if a.kind == "reset"}
    )
    rule.effect.update((place, net.outputs(transition).get(place, 0)) for place in rule.resets)
    for arc in special:
        if arc.kind == "read":
            rule.least[arc.source] = max(rule.least.get(arc.source, 0), arc.weight)
        elif arc.kind == "inhibitor":
            rule.most[arc.source] = arc.weight - 1
    for place, gain in rule.effect.items():
        capacity = net.places[place].capacity
        if capacity is not None and (place not in rule.resets or gain > capacity):
            rule.most[place] = min(rule.most.get(place, capacity - gain), capacity - gain)
            if rule.most[place] < 0:  # It can never fire: ask for a token where none may be.
                rule.least[place], rule.most[place] = max(1, rule.least.get(place, 0)), 0
    return rule
