import heapq
import itertools
import random

import pytest

from petriplan import InputError, Net, Supervisor, reconfigure
from random_nets import graph, random_net


def locked_room():
    net = Net()
    net.add_places(inside=2, key=0, hook=1)
    net.add_transition("door", ["inside", "key"], "key")
    net.add_transition("window", "inside")
    net.add_transition("fetch", "hook", "key")
    return net


def cheapest(net, costs, is_goal, may_step):
    edges, numbers, seen = graph(net), itertools.count(1), set()
    queue = [(0, 0, net.initial_marking)]
    while queue:
        cost, _, marking = heapq.heappop(queue)
        if is_goal(marking):
            return cost
        for name, target in edges[marking].items() if marking not in seen else ():
            if may_step(marking, target):
                heapq.heappush(queue, (cost + costs[name], next(numbers), target))
        seen.add(marking)
    return None


@pytest.mark.parametrize("seed", range(80))
def test_the_cost_agrees_with_a_shortest_path(seed):
    rng, net = random.Random(seed), random_net(seed)
    costs = {name: rng.randint(0, 5) for name in net.transitions}
    if seed % 2:
        target = rng.choice(list(graph(net)))
        result = reconfigure(net, target=target, costs=costs)
        least = cheapest(net, costs, target.__eq__, lambda *_: True)
    else:
        place = max(net.places, key=net.initial_marking.__getitem__)
        result = reconfigure(net, f"{place} <= 0", costs=costs)
        least = cheapest(net, costs, lambda marking: not marking[place], lambda old, new: new[place] <= old[place])
    assert (result.status, result.cost) == ("infeasible" if least is None else "optimal", least)
    assert least is None or net.fire(result.sequence) == result.marking


def test_a_vector_that_cannot_fire_is_cut_off():
    # The state equation alone would use the door twice without fetching its key, for 2.
    costs = {"door": 1, "window": 5, "fetch": 4}
    assert reconfigure(locked_room(), "inside <= 0", costs=costs).sequence == ["fetch", "door", "door"]
    relaxed = reconfigure(locked_room(), "inside <= 0", costs=costs, relax_cost=2.5)
    assert (relaxed.cost, relaxed.relaxed, relaxed.sequence) == (5, {"control1": 2}, [])
    wary = reconfigure(locked_room(), "inside <= 0", costs=costs, cost_deviation={"fetch": 9}, cost_gamma=1)
    assert (wary.objective, wary.sequence) == (10, ["window", "window"])


def test_a_supervisor_at_run_time():
    net = Net()
    net.add_places(queue=3, oven=0, rack=0)
    net.add_transition("load", "queue", "oven")
    net.add_transition("unload", "oven", "rack", controllable=False)
    net.add_transition("ship", "rack")
    cell = Supervisor(net, {"rack": "rack <= 2"})
    for name in ("load", "load", "unload"):
        cell.fire(name)
    assert (cell.allowed(), cell.blockers("load")) == (["unload", "ship"], ["rack"])
    with pytest.raises(InputError, match="forbidden by the constraint 'rack'"):
        cell.fire("load")
    cell.set_constraint("rack", "rack <= 1")
    assert (cell.broken, cell.reconfigure().sequence) == (["rack"], ["ship"])
    assert cell.reconfigure(relax_cost=0.5).relaxed == {"rack": 1}
    cell.relax("rack")
    assert not cell.broken
    cell.remove_constraint("rack")
    assert "load" in cell.allowed()
