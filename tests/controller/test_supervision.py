import random

import pytest

from petri import Marking
from petriplan import InputError, Net, UnsupportedError, count, firing, load_net, supervise, tokens, total
from places import DATA, needs_data
from random_nets import graph, most_permissive, random_factory, random_net, reach


def on_plant(plant, marking):
    return Marking({place: marking[place] for place in plant.places})


def assert_admissible(plant, result, forced, unseen=()):
    for marking, edges in graph(result.net).items():
        assert set(forced) & set(plant.enabled(on_plant(plant, marking))) <= set(edges)
    assert not any(place.effect(name) for place in result.control_places for name in unseen)


@pytest.mark.parametrize("seed", range(150))
def test_no_forbidden_marking_is_reached_and_nothing_uncontrollable_is_blocked(seed):
    rng, plant = random.Random(seed), random_net(seed)
    left = total(rng.choice((-1, 1, 1, 2)) * tokens(place) for place in rng.sample(list(plant.places), 2))

    def load(marking):
        return left.value(lambda term: marking[term.name])

    limit = load(plant.initial_marking) + rng.randint(0, 2)
    forced, unseen = (rng.sample(list(plant.transitions), rng.randint(0, most)) for most in (2, seed % 2))
    result = supervise(plant, [left <= limit], uncontrollable=forced, unobservable=unseen)
    best = most_permissive(plant, lambda marking: load(marking) <= limit, forced)
    assert (result.status == "impossible") == (not best)
    if result.status == "supervised":
        kept = {on_plant(plant, marking) for marking in graph(result.net)}
        assert kept <= best
        assert (result.kept, result.most_possible) == (len(kept), len(best))
        assert kept == best or forced or unseen
        assert_admissible(plant, result, forced, unseen)


@pytest.mark.parametrize("seed", range(60))
def test_deadlock_prevention_keeps_what_can_return(seed):
    rng = random.Random(seed)
    plant = random_factory(seed) if seed % 3 else random_net(seed)
    forced, unseen = (rng.sample(list(plant.transitions), seed % each == 0) for each in (2, 5))
    result = supervise(plant, deadlock_free=True, uncontrollable=forced, unobservable=unseen)
    best = most_permissive(plant, lambda marking: True, forced, returning=True)
    if result.status != "supervised":
        assert unseen or len(best) <= 1 or result.status == "not found"
        return
    edges = graph(result.net)
    assert all(edges[marking] and result.net.initial_marking in reach(edges, marking) for marking in edges)
    assert (result.kept, result.most_possible) == (len(edges), len(best))
    assert (len(edges) < len(best)) == any("cannot keep exactly" in note for note in result.notes)
    assert_admissible(plant, result, forced, unseen)


def test_a_bad_marking_between_legal_ones_is_reported():
    # Holding 0 or 2 can return to the start. Holding 1 cannot, and no hyperplane cuts it off alone.
    net = Net()
    net.add_places(store=4, held=0)
    for name, weight in (("take2", 2), ("take1", 1)):
        net.add_transition(name, {"store": weight}, {"held": weight})
    net.add_transition("return2", {"held": 2}, {"store": 2})
    net.add_arc("held", "take1", kind="inhibitor")
    result = supervise(net, deadlock_free=True)
    assert (result.status, result.most_possible) == ("not found", 3)


def test_constraints_on_firings_and_counts():
    net = Net()
    net.add_places(idle=3, busy=0)
    net.add_transition("start", "idle", "busy")
    net.add_transition("stop", "busy", "idle")
    net.add_transition("clean")
    quiet = supervise(net, [tokens("busy") + 3 * firing("clean") <= 3]).net
    assert all(("clean" in edges) == (not marking["busy"]) for marking, edges in graph(quiet).items())
    rationed = supervise(net, [count("start") <= 2]).net
    assert "start" not in rationed.enabled(rationed.fire(["start", "stop", "start", "stop"]))
    assert supervise(net, "busy == 0").kept == 1
    with pytest.raises(InputError, match="already breaks the constraint 'busy >= 1'"):
        supervise(net, "busy >= 1")
    with pytest.raises(InputError, match="unknown place 'bussy'; did you mean 'busy'"):
        supervise(net, "bussy <= 1")
    net.add_arc("busy", "clean", kind="reset")
    with pytest.raises(UnsupportedError, match="reset arc"):
        supervise(net, "busy <= 1")


@needs_data
@pytest.mark.parametrize(("name", "legal", "fewest"), [("uzam2002", 205, 2), ("ezpeleta1995", 21581, 5)])
def test_published_deadlock_results(name, legal, fewest):
    result = supervise(load_net(DATA / f"nets/{name}.pnml"), deadlock_free=True)
    assert (result.kept, len(result.control_places), result.fewest) == (legal, fewest, True)


@needs_data
@pytest.mark.parametrize(
    ("name", "constraint", "forced", "unseen", "admissible"),
    [
        ("spnbox_mro_adm", "p3 <= 1", ["t2"], [], "p2 + p3 <= 1"),
        ("spnbox_ilp_adm", "p2 + p4 <= 1", ["t3", "t4"], [], "p2 + p3 + p4 <= 1"),
        ("spnbox_fairness", "count(t1) - count(t2) <= 2", [], ["t1", "t2"], "p1 + 2*p3 + count(t1) - count(t2) <= 2"),
    ],
)
def test_published_transformations(name, constraint, forced, unseen, admissible):
    result = supervise(load_net(DATA / f"nets/{name}.pnml"), constraint, uncontrollable=forced, unobservable=unseen)
    assert str(result.control_places[0].row) == admissible


@needs_data
def test_cat_and_mouse_and_piston_rod():
    rooms = [f"p{room} + p{room + 5} <= 1" for room in range(1, 6)]
    result = supervise(load_net(DATA / "nets/cat_and_mouse.pnml"), rooms, uncontrollable=["t7", "t8"])
    assert (result.kept, result.most_possible) == (7, 7)
    cell, forced = load_net(DATA / "nets/piston_rod.pnml"), ["t6", "t7", "t8"]
    robots = ["p2 + p3 <= 1", "p4 + p5 + p6 + p7 <= 1", "p1 + p2 + p3 + p5 + p6 + p7 <= 1"]
    assert_admissible(cell, supervise(cell, robots, uncontrollable=forced), forced)
