"""Small random nets, and what is true of them by brute force."""

import random

from petri import Net


def random_net(seed, special=False):
    """A bounded net: no transition gives more than it takes. A special one has every kind of arc, and capacities."""
    rng, net = random.Random(seed), Net()
    places = [f"p{index}" for index in range(rng.randint(3, 6))]
    for place in places:
        tokens = rng.choice((0, 0, 1, 2, 3))
        net.add_place(place, tokens, capacity=tokens + 1 if special == "capacities" and rng.random() < 0.3 else None)
    for index in range(rng.randint(3, 7)):
        takes = rng.choices(places, k=rng.choice((1, 1, 2)))
        net.add_transition(f"t{index}", takes, rng.choices(places, k=len(takes) - (rng.random() < 0.1)))
        if special and rng.random() < 0.5:
            kind = rng.choice(("inhibitor", "read", "reset"))
            place = rng.choice([each for each in places if each not in takes])
            net.add_arc(place, f"t{index}", 1 if kind == "reset" else rng.randint(1, 2), kind=kind)
    return net


def random_factory(seed):
    """Jobs that hold one machine while they wait for the next, which is how deadlocks arise."""
    rng, net = random.Random(seed), Net()
    machines = [f"m{index}" for index in range(rng.randint(2, 4))]
    net.add_places(**{machine: rng.choice((1, 1, 2)) for machine in machines})
    for job in "ab":
        net.add_place(job, rng.randint(1, 3))
        route, here, held = rng.sample(machines, rng.randint(2, len(machines))), job, []
        for step, machine in enumerate(route):
            net.add_place(f"{job}{step}")
            net.add_transition(f"t{job}{step}", [here, machine], [f"{job}{step}", *held])
            here, held = f"{job}{step}", [machine]
        net.add_transition(f"t{job}", here, [job, *held])
    return net


def graph(net):
    """For each reachable marking, where each enabled transition leads."""
    edges, queue = {}, [net.initial_marking]
    for marking in queue:
        if marking not in edges:
            edges[marking] = {name: net.fire(name, marking) for name in net.enabled(marking)}
            queue += edges[marking].values()
    return edges


def reach(edges, start, within=None):
    seen, queue = {start}, [start]
    for marking in queue:
        for target in edges[marking].values():
            if target not in seen and (within is None or target in within):
                seen.add(target)
                queue.append(target)
    return seen


def most_permissive(net, allowed, forced=(), returning=False):
    """The markings that the best supervisor keeps."""
    edges, start = graph(net), net.initial_marking
    kept, before = {marking for marking in edges if allowed(marking)}, None
    while kept != before and start in kept:
        before = kept
        kept = {m for m in reach(edges, start, before) if all(edges[m].get(name, m) in before for name in forced)}
        kept = {m for m in kept if not returning or start in reach(edges, m, kept)}
    return kept if start in kept else set()
