"""The project budget, against every order and every set of overruns."""

import itertools
import math
import random

import pytest

import petriplan
from places import MEDICAL


def random_case(seed, size):
    rng = random.Random(seed)
    tasks = {}
    for key in (f"t{index}" for index in range(size)):
        modes = [
            {"duration": rng.randint(0, 5), "duration_deviation": rng.randint(1, 4), "cost": rng.randint(0, 9)}
            | {"uses": {"crew": rng.randint(0, 3)}}
            for _ in range(rng.choice((1, 1, 2)) if seed % 2 else 1)
        ]
        tasks[key] = {"modes": modes, "after": [other for other in tasks if rng.random() < 0.7 / size]}
    hiring = {"hire_cost": 6, "hire_limit": 1} if seed % 3 == 0 else {}
    return {"resources": {"crew": {"capacity": rng.randint(3, 4), **hiring}}, "tasks": tasks}


def played(project, modes, order, late):
    """Starts and finishes when each task starts as soon as the order allows; None for a deadlock."""
    waits = {key: [*task["after"], *(a for a, b in order if b == key)] for key, task in project["tasks"].items()}
    times = {}
    for _, key in itertools.product(waits, waits):
        if key not in times and all(other in times for other in waits[key]):
            start = max((times[other][1] for other in waits[key]), default=0)
            times[key] = start, start + modes[key]["duration"] + modes[key]["duration_deviation"] * (key in late)
    return times if len(times) == len(waits) else None


def worst(project, modes, order, gamma):
    runs = [played(project, modes, order, late) for late in itertools.combinations(modes, gamma)]
    return max(finish for times in runs for _, finish in times.values())


def peak(project, modes, order):
    """The most crew that tasks of which none comes before another can need."""
    before = {(a, key) for key, task in project["tasks"].items() for a in task["after"]} | set(order)
    for middle, a, b in itertools.product(modes, repeat=3):
        before |= {(a, b)} if (a, middle) in before and (middle, b) in before else set()
    if any(a == b for a, b in before):
        return math.inf
    groups = [()]
    for key in modes:
        groups += [(*g, key) for g in groups if not any((key, o) in before or (o, key) in before for o in g)]
    return max(sum(modes[key]["uses"]["crew"] for key in group) for group in groups)


def assert_guaranteed(project, plan, gamma):
    modes = {key: task["modes"][int(plan.tasks[key].mode) - 1] for key, task in project["tasks"].items()}
    assert peak(project, modes, plan.order) <= project["resources"]["crew"]["capacity"] + plan.hired.get("crew", 0)
    assert worst(project, modes, plan.order, gamma) == plan.worst_makespan
    assert (
        max(end for _, end in played(project, modes, plan.order, plan.worst_overruns).values()) == plan.worst_makespan
    )
    assert played(project, modes, plan.order, ()) == {key: (s.start, s.finish) for key, s in plan.tasks.items()}
    assert petriplan.check(project, plan.to_dict()).worst_makespan == plan.worst_makespan


@pytest.mark.parametrize("seed", range(18))
def test_optimal_among_all_orders(seed):
    project, gamma = random_case(seed, 4), 1 + seed % 2
    crew, keys, outcomes = project["resources"]["crew"], list(project["tasks"]), []
    pairs = [([], [(a, b)], [(b, a)]) for a, b in itertools.combinations(keys, 2)]
    for chosen in itertools.product(*(task["modes"] for task in project["tasks"].values())):
        modes = dict(zip(keys, chosen, strict=True))
        for order in (list(itertools.chain(*parts)) for parts in itertools.product(*pairs)):
            if (hired := max(0, peak(project, modes, order) - crew["capacity"])) <= crew.get("hire_limit", 0):
                outcomes.append((worst(project, modes, order, gamma), sum(m["cost"] for m in chosen) + 6 * hired))
    deadline = min(outcomes)[0] + 2
    for method in ("auto", "overlap"):
        fastest = petriplan.plan(project, project_gamma=gamma, minimize="makespan", method=method)
        cheapest = petriplan.plan(project, project_gamma=gamma, deadline=deadline, minimize="cost", method=method)
        assert (fastest.status, fastest.objective) == ("optimal", min(outcomes)[0])
        assert (cheapest.status, cheapest.cost) == ("optimal", min(cost for end, cost in outcomes if end <= deadline))
        assert_guaranteed(project, fastest, gamma)
        assert_guaranteed(project, cheapest, gamma)
    assert petriplan.plan(project, project_gamma=gamma, deadline=deadline - 2.5).earliest_finish == deadline - 2


@pytest.mark.parametrize("seed", range(4))
def test_annealed_orders_keep_the_guarantee(seed):
    project = random_case(seed, 12)
    assert_guaranteed(project, petriplan.plan(project, project_gamma=2, minimize="makespan", time_limit=2), 2)


def test_check_finds_a_missing_pair_and_a_broken_promise():
    task = {"duration": 2, "duration_deviation": 1, "uses": {"crew": 1}}
    project = {"resources": {"crew": 1}, "tasks": {"a": task, "b": task}}
    plan = petriplan.plan(project, project_gamma=1).to_dict()
    assert "lets a, b overlap" in str(petriplan.check(project, plan | {"order": []}).violations[0])
    assert "with 2 overruns" in str(petriplan.check(project, plan, project_gamma=2, deadline=5).violations[0])


def test_the_order_as_control_places_needs_no_resource_place():
    project = random_case(2, 5)
    plan = petriplan.plan(project, project_gamma=1, minimize="makespan")
    roomy = project | {"resources": {"crew": 99}}
    limited, free = (petriplan.analyze(petriplan.supervised_net(each, plan)) for each in (project, roomy))
    assert plan.order
    assert limited.states == free.states < petriplan.analyze(petriplan.supervised_net(roomy)).states


def test_a_budget_needs_deviations():
    with pytest.raises(petriplan.InputError, match="nothing to act on"):
        petriplan.plan(MEDICAL, project_gamma=1)
