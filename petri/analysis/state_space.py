"""The reachability graph of a net."""

from collections.abc import Callable, Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from petri.analysis import search_kernel
from petri.analysis.packing import Rules
from petri.analysis.pumping import Pump, find_pump
from petri.kernels import Array, compiled, interpreted, is_loaded
from petri.marking import Marking
from petri.net import Net
from petri.numbers import whole

F = TypeVar("F", bound=Callable[..., Any])
DEFAULT_STATE_LIMIT = 20_000_000
_MOST_BYTES = 4 * 2**30
# Steps of the search. Below this, plain Python ends before Numba has loaded.
_SMALL_WORK = 80_000
# From here on, repacking costs more than a longer marking does.
_EAGER_SIZE = 20_000
_BATCH = 200
# A search for a pump costs about as much as a few thousand compiled markings.
_COMPILED_BURST = 30_000
_LONGEST_BURST = 1_000_000


class StateSpace:
    """The markings that a net reaches, numbered breadth-first from the starting one, and the edges between them.

    The search stops early at `limit` markings, at 4 GB, or soon after it proves the net unbounded; `complete` is then
    False, and only the first `expanded` markings have their edges.
    """

    def __init__(self, net: Net, limit: int = DEFAULT_STATE_LIMIT, marking: Mapping[str, int] | None = None) -> None:
        self.net, self.places, self.transitions = net, list(net.places), list(net.transitions)
        self.pump: Pump | None = None
        start = net.marking(marking)
        self._rules = Rules(net)
        self._packing = self._rules.first_packing(start)
        self._states = self._packing.pack(np.array([[start[place] for place in self.places]], np.int64))
        self._parents, self._edge_starts = np.full(1, -1, np.int32), np.zeros(2, np.int64)
        self._targets = np.empty(0, np.int32)
        self._labels: Array = np.empty(0, np.uint16 if len(self.transitions) < 2**16 else np.int32)
        self._table = np.empty(0, np.int32)
        self.expanded, self.size = 0, 1
        self._search(whole(limit, "state_limit"))
        self.complete = self.expanded == self.size
        self.edge_starts = self._edge_starts[: self.expanded + 1]
        self.targets, self.labels = self._targets[: self.edge_starts[-1]], self._labels[: self.edge_starts[-1]]
        del self._table

    def _work(self) -> int:
        return self.size * (len(self.places) + len(self.transitions)) + 15 * int(self._edge_starts[self.expanded])

    def _kernel(self, kernel: F) -> F:
        return compiled(kernel) if self._work() > _SMALL_WORK or is_loaded(kernel) else interpreted(kernel)

    def _search(self, limit: int) -> None:
        count, rules = len(self.transitions), self._rules.arrays(self._packing)
        while self.size <= limit and self._bytes() < _MOST_BYTES:
            burst = max(self.size + 16, _COMPILED_BURST * is_loaded(search_kernel.expand))
            pause = min(limit, self.size + min(burst, _LONGEST_BURST))
            self._make_room(pause + count + _BATCH)
            counts = np.array([self.expanded, self.size, 0], np.int64)
            batch = np.zeros((count + _BATCH, self._packing.words + 3), np.int64)
            graph = (self._states, self._parents, self._table, self._edge_starts, self._targets, self._labels)
            result = self._kernel(search_kernel.expand)(*rules, *graph, counts, pause, np.zeros(count, np.int64), batch)
            del graph  # Arrays that are outgrown can then be freed at once.
            self.expanded, self.size = int(counts[0]), int(counts[1])
            if result == search_kernel.FINISHED:
                return
            self.pump = self.pump or self._look_for_pump()
            if self.pump and self._work() > _SMALL_WORK / 3:
                return  # Until now, a little more search might still have found a deadlock.
            if result == search_kernel.OVERFLOW:
                self._repack(batch[counts[2]])
                rules = self._rules.arrays(self._packing)

    def _bytes(self) -> int:
        return self.size * (8 * self._packing.words + 24) + 6 * int(self._edge_starts[self.expanded])

    def _make_room(self, states: int) -> None:
        if states > len(self._states):
            wanted = _roomy(states, 8 * self._packing.words)
            self._states, self._parents = (_grown(each, self.size, wanted) for each in (self._states, self._parents))
            self._edge_starts = _grown(self._edge_starts, self.expanded + 1, wanted + 1)
        edges = int(self._edge_starts[self.expanded])
        if 1.25 * edges + len(self.transitions) + _BATCH >= len(self._targets):
            wanted = _roomy(edges + 8 * (len(self.transitions) + _BATCH), 4)
            self._targets, self._labels = (_grown(each, edges, wanted) for each in (self._targets, self._labels))
        if 2 * states > len(self._table):
            self._table = np.full(1 << (3 * states).bit_length(), -1, np.int32)
            self._kernel(search_kernel.fill_table)(self._states, self.size, self._table)

    def _repack(self, spilled: Array) -> None:
        old, states = self._packing, self._states[: self.size]
        self._packing = old.widened(spilled, self.bounds(), eager=self.size > _EAGER_SIZE)
        self._states = np.empty((len(self._states), self._packing.words), np.int64)
        self._packing.repack(states, old, self._states)
        self._table = np.empty(0, np.int32)

    def _look_for_pump(self) -> Pump | None:
        frontier = np.linspace(min(self.expanded, self.size - 1), self.size - 1, 3).astype(int).tolist()
        for path in map(self._path, dict.fromkeys(frontier)):
            if pump := find_pump(self.net, self.tokens(path), lambda path=path: self._sequence(path)):  # type: ignore[misc]
                return pump
            if len(path) > 1000:
                break
        return None

    def _path(self, state: int) -> list[int]:
        path = [state]
        while path[-1]:
            path.append(self._parents.item(path[-1]))
        return path[::-1]

    def _sequence(self, path: list[int]) -> list[str]:
        sequence = []
        for source, target in pairwise(path):
            first, last = self._edge_starts[source : source + 2]
            sequence.append(self.transitions[self._labels[first + self._targets[first:last].tolist().index(target)]])
        return sequence

    def sequence_to(self, state: int) -> list[str]:
        """A shortest firing sequence to a marking."""
        return self._sequence(self._path(state))

    def tokens(self, states: Array | list[int] | None = None) -> Array:
        """The markings with these numbers, by default all, as rows of tokens."""
        return self._packing.unpack(self._states[: self.size] if states is None else self._states[states])

    def marking(self, state: int) -> Marking:
        """The marking with this number."""
        return Marking(dict(zip(self.places, self.tokens([state])[0].tolist(), strict=True)))

    def bounds(self) -> Array:
        """The most tokens that each place holds in any marking found."""
        return self._packing.bounds(self._states[: self.size])

    def sources(self) -> Array:
        """The marking that each edge leaves."""
        return np.repeat(np.arange(self.expanded, dtype=np.int32), np.diff(self.edge_starts))

    def dead_markings(self) -> Array:
        """The markings at which nothing can fire, nearest first."""
        return np.flatnonzero(self.edge_starts[1:] == self.edge_starts[:-1])

    @cached_property
    def component(self) -> Array:
        """The strong component of each marking of a complete search. The starting marking's has the highest number."""
        component, low = np.full(self.size, -1, np.int32), np.zeros(self.size, np.int32)
        scratch = (np.empty(self.size, np.int32), np.empty((self.size, 2), np.int32), np.empty(self.size, np.int64))
        self._kernel(search_kernel.components)(self.edge_starts, self.targets, component, low, *scratch)
        return component

    def live_transitions(self) -> Array:
        """For each transition, whether it can fire again from every marking of a complete search."""
        live, seen = np.ones(len(self.transitions), np.bool_), np.full(len(self.transitions), -1, np.int32)
        order = np.argsort(self.component, kind="stable")
        mark_live = self._kernel(search_kernel.mark_live)
        mark_live(self.edge_starts, self.targets, self.labels, self.component, order, seen, live)
        return live


def _roomy(length: int, item_bytes: int) -> int:
    """A length that seldom needs another copy. Room that is never written costs nothing."""
    return max(2 * length, min(400 * length, 2**28 // item_bytes))


def _grown(array: Array, used: int, length: int) -> Array:
    """A longer array with the same start. The rest takes no memory until it is written."""
    grown = np.empty((length, *array.shape[1:]), array.dtype)
    grown[:used] = array[:used]
    return grown
