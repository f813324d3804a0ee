"""Everything that `analyze` says about a net."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from petri.analysis.invariants import flow_basis, minimal_semiflows, place_rows, transition_rows
from petri.analysis.pumping import Pump
from petri.analysis.siphons import minimal_siphons, minimal_traps
from petri.analysis.state_space import DEFAULT_STATE_LIMIT, StateSpace
from petri.net import Net
from petri.numbers import whole
from petri.records import jsonable

Vectors = Sequence[Mapping[str, int]]
_ALWAYS_SHOWN = ("states", "edges", "deadlock", "live", "reversible", "bounded")


@dataclass(frozen=True)
class Analysis:
    """A net's properties. None means not known, or not asked for; everything else is proved.

    `complete` says that all reachable markings were seen; `explored` counts those that were. `bounds` gives the most
    tokens in each place, and `witness` shows that there is no such bound. Invariants are the minimal ones with no
    negative weight, and flows are a basis of all. `capped` names the lists that stop short.
    """

    places: int
    transitions: int
    complete: bool
    explored: int
    states: int | None = None
    edges: int | None = None
    bounded: bool | None = None
    bounds: Mapping[str, int] | None = None
    witness: Pump | None = None
    deadlock: bool | None = None
    deadlock_sequence: Sequence[str] | None = None
    deadlock_marking: Mapping[str, int] | None = None
    live: bool | None = None
    not_live: Sequence[str] | None = None
    never_enabled: Sequence[str] | None = None
    reversible: bool | None = None
    place_invariants: Vectors | None = None
    transition_invariants: Vectors | None = None
    place_flows: Vectors | None = None
    transition_flows: Vectors | None = None
    siphons: Sequence[Sequence[str]] | None = None
    traps: Sequence[Sequence[str]] | None = None
    capped: Sequence[str] = ()

    def to_dict(self) -> dict[str, Any]:
        """The analysis as it is printed in JSON."""
        content = jsonable(self)
        return {**content, **{name: content.get(name) for name in _ALWAYS_SHOWN}}


def analyze(
    net: Net,
    *,
    state_limit: int = DEFAULT_STATE_LIMIT,
    invariants: bool = False,
    siphons: bool = False,
    list_limit: int = 1000,
) -> Analysis:
    """Explore a net's markings. Invariants, and siphons and traps, can be very many, so they are found on request.

    >>> net = Net()
    >>> net.add_places(fuel=2)
    >>> net.add_transition("burn", takes="fuel")
    >>> analyze(net).deadlock_sequence
    ['burn', 'burn']
    """
    most = whole(list_limit, "list_limit")
    lists: dict[str, tuple[Any, bool]] = {}
    for name, rows in {"place": place_rows(net), "transition": transition_rows(net)}.items() if invariants else ():
        lists[f"{name}_invariants"] = minimal_semiflows(rows, most)
        lists[f"{name}_flows"] = list(flow_basis(rows).values()), True
    if siphons:
        lists |= {"siphons": minimal_siphons(net, most), "traps": minimal_traps(net, most)}
    capped = [name for name, (_, complete) in lists.items() if not complete]
    found = {name: items for name, (items, _) in lists.items()}
    return replace(_behaviour(StateSpace(net, state_limit)), capped=capped, **found)


def _behaviour(space: StateSpace) -> Analysis:
    result = Analysis(len(space.places), len(space.transitions), space.complete, space.size)
    if space.pump:
        result = replace(result, bounded=False, witness=space.pump)
    dead = space.dead_markings()
    if len(dead):
        nearest = int(dead[0])
        result = replace(result, deadlock=True, live=False, reversible=nearest == 0)
        result = replace(result, deadlock_sequence=space.sequence_to(nearest), deadlock_marking=space.marking(nearest))
    if not space.complete:
        return result
    fired = np.zeros(len(space.transitions), np.bool_)
    fired[space.labels] = True
    live = np.zeros_like(fired) if len(dead) else space.live_transitions()
    return replace(
        result,
        states=space.size,
        edges=len(space.targets),
        bounded=True,
        bounds=dict(zip(space.places, space.bounds().tolist(), strict=True)),
        deadlock=bool(len(dead)),
        live=bool(live.all()),
        not_live=[space.transitions[index] for index in np.flatnonzero(~live)],
        never_enabled=[space.transitions[index] for index in np.flatnonzero(~fired)],
        reversible=result.reversible if len(dead) else bool(space.component[0] == 0),
    )
