"""Which markings of a state space a supervisor may keep (Ramadge and Wonham)."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from controller.synthesis import ControlPlace
from petri import Net
from petri.analysis.invariants import flow_basis, place_rows
from petri.analysis.packing import rule_of
from petri.analysis.state_space import StateSpace
from petri.kernels import Array


class Arena:
    """The complete state space of a plant under some control places. Sets of markings are Boolean masks."""

    def __init__(self, plant: Net, places: Sequence[ControlPlace], space: StateSpace) -> None:
        self.plant, self.places, self.space = plant, places, space
        self.sources, self.targets, self.tokens = space.sources(), space.targets, space.tokens()
        self.forced = ~np.array([each.controllable for each in plant.transitions.values()], np.bool_)[space.labels]

    def honest(self) -> Array:
        """The markings at which no control place holds back an uncontrollable transition."""
        honest = np.ones(self.space.size, np.bool_)
        for label, (name, transition) in enumerate(self.plant.transitions.items()):
            if not transition.controllable and any(name in place.takes for place in self.places):
                held_back = self._enabled_in_plant(name)
                held_back[self.sources[self.space.labels == label]] = False
                honest &= ~held_back
        return honest

    def _enabled_in_plant(self, transition: str) -> Array:

        rule, enabled = rule_of(self.plant, transition), np.ones(self.space.size, np.bool_)
        for place, least in rule.least.items():
            enabled &= self.tokens[:, self.space.places.index(place)] >= least
        for place, most in rule.most.items():
            enabled &= self.tokens[:, self.space.places.index(place)] <= most
        return enabled

    def largest_legal(self, allowed: Array, returning: bool) -> Array:
        """The most of `allowed` that a supervisor can keep; with `returning`, only what can get back to the start."""
        while True:
            kept = ~self._closure(~allowed, self.targets[self.forced], self.sources[self.forced])
            inside = kept[self.sources] & kept[self.targets]
            start = kept & (np.arange(len(kept)) == 0)
            kept &= self._closure(start, self.sources[inside], self.targets[inside])
            if returning:
                kept &= self._closure(start, self.targets[inside], self.sources[inside])
            if not returning or kept.sum() == allowed.sum():
                return np.asarray(kept)
            allowed = kept

    def _closure(self, seeds: Array, sources: Array, targets: Array) -> Array:
        root, starts = len(seeds), np.flatnonzero(seeds)
        ends = (np.concatenate([sources, np.full(len(starts), root)]), np.concatenate([targets, starts]))
        graph = csr_array((np.ones(len(ends[0])), ends), shape=(root + 1, root + 1))
        reached = np.zeros(root + 1, np.bool_)
        reached[breadth_first_order(graph, root, return_predecessors=False)] = True
        return reached[:root]

    def first_met_bad(self, legal: Array) -> Array:
        """The markings outside the legal set that one firing reaches from it."""
        return np.unique(self.targets[legal[self.sources] & ~legal[self.targets]])

    def can_move(self, legal: Array) -> bool:
        """Whether any firing stays within the legal set."""
        return bool((legal[self.sources] & legal[self.targets]).any())


def plant_markings(plant: Net, space: StateSpace, kept: Array | None = None) -> int:
    """How many markings of the plant's own places are among these. Firing counts can show one several times."""

    states = np.arange(space.size) if kept is None else np.flatnonzero(kept)
    resets = any(arc.kind == "reset" for arc in plant.arcs)
    if not resets and set(space.places) - set(plant.places) <= flow_basis(place_rows(space.net)).keys():
        return len(states)
    return len(np.unique(space.tokens(states)[:, : len(plant.places)], axis=0))
