import csv
from itertools import combinations

import numpy as np
import pytest

from petri import Marking, Net
from petri.analysis import state_space
from petriplan import UnsupportedError, analyze, from_snakes, load_net, to_snakes
from places import DATA, needs_data
from random_nets import graph, random_net, reach


@pytest.mark.parametrize("small_work", [0, 10**9], ids=["compiled", "interpreted"])
def test_behaviour_agrees_with_brute_force(small_work, monkeypatch):
    monkeypatch.setattr(state_space, "_SMALL_WORK", small_work)
    monkeypatch.setattr(state_space, "is_loaded", lambda kernel: False)
    for seed in range(80):
        net = random_net(seed, special=seed % 2 and "capacities")
        edges, found = graph(net), analyze(net)
        futures = [reach(edges, marking) for marking in edges]
        assert (found.states, found.edges) == (len(edges), sum(map(len, edges.values())))
        assert found.deadlock == (not all(edges.values()))
        assert found.reversible == all(net.initial_marking in future for future in futures)
        assert found.live == all({t for m in future for t in edges[m]} == set(net.transitions) for future in futures)
        assert found.bounds == {place: max(marking[place] for marking in edges) for place in net.places}
        if found.deadlock:
            assert not net.enabled(net.fire(found.deadlock_sequence))
            level = {net.initial_marking}
            for _ in found.deadlock_sequence:
                assert all(edges[marking] for marking in level)
                level = {target for marking in level for target in edges[marking].values()}


@pytest.mark.parametrize("seed", range(25))
def test_snakes_fires_the_same_way(seed):
    from snakes.nets import StateGraph

    net = random_net(seed, special=seed % 2)
    theirs = StateGraph(to_snakes(net))
    markings = {Marking({place: len(tokens) for place, tokens in theirs.net.get_marking().items()}) for _ in theirs}
    assert markings == set(graph(net))
    assert graph(from_snakes(to_snakes(net))) == graph(net)


def test_a_coloured_snakes_net_is_refused():
    from snakes.nets import PetriNet, Place

    coloured = PetriNet("n")
    coloured.add_place(Place("p", ["red"]))
    with pytest.raises(UnsupportedError, match="coloured"):
        from_snakes(coloured)


@pytest.mark.parametrize("seed", range(40))
def test_structure_agrees_with_brute_force(seed):
    net = random_net(seed)
    found, matrix = analyze(net, invariants=True, siphons=True), net.incidence_matrix().toarray()
    subsets = [set(each) for size in range(1, 7) for each in combinations(net.places, size)]
    for listed, inner, outer in ((found.siphons, net.inputs, net.outputs), (found.traps, net.outputs, net.inputs)):
        sets = [s for s in subsets if {t for p in s for t in inner(p)} <= {t for p in s for t in outer(p)}]
        assert sorted(map(sorted, listed)) == sorted(sorted(s) for s in sets if not any(other < s for other in sets))
    assert len(found.place_flows) == len(net.places) - np.linalg.matrix_rank(matrix)
    for weights in [*found.place_invariants, *found.place_flows]:
        assert not (np.array([weights.get(place, 0) for place in net.places]) @ matrix).any()
    for firings in found.transition_invariants:
        assert net.state_equation(firings) == net.initial_marking


def test_an_unbounded_net_has_a_witness_that_fires():
    net = Net()
    net.add_places(off=1, on=0, heap=0)
    net.add_transition("switch", "off", "on")
    net.add_transition("make", "on", ["on", "heap"])
    found = analyze(net)
    assert (found.bounded, found.witness.places) == (False, ("heap",))
    assert net.fire([*found.witness.prefix, *found.witness.loop * 5])["heap"] >= 5
    net.add_arc("heap", "make", 700, kind="inhibitor")
    assert analyze(net).bounds["heap"] == 700
    partial = analyze(net, state_limit=50)
    assert (partial.complete, partial.states, partial.bounded) == (False, None, None)


@needs_data
def test_contest_figures():
    for row in csv.DictReader((DATA / "mcc/reference.csv").read_text().splitlines()):
        if (path := DATA / f"mcc/{row['model']}.pnml").exists() and int(row["states"]) < 200_000:
            found = analyze(load_net(path)).to_dict()
            assert all(str(found[key]).lower() == row[key] for key in ("states", "edges", "deadlock", "live"))
            assert max(found["bounds"].values()) == int(row["max_tokens_in_place"])
