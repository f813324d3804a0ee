"""Quantiles, buffered plans and promises, against closed forms and enumeration."""

import itertools
import random
from fractions import Fraction

import pytest
from scipy import stats

import petriplan
from places import MEDICAL
from robust.risk.beliefs import RULES


def network(seed, size=8):
    rng = random.Random(seed)
    tasks = {}
    for key in (f"t{index}" for index in range(size)):
        after = [other for other in tasks if rng.random() < 2 / size]
        tasks[key] = {"duration": rng.randint(1, 9), "after": after, "uses": {"crew": rng.randint(1, 3)}}
    return {"resources": {"crew": 5}, "tasks": tasks}


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("method", ["slpa", "allpea"])
def test_quantiles_agree_with_enumeration(seed, method):
    project, rng = network(seed), random.Random(seed)
    scenarios = [
        {key: rng.randint(0, 9) for key in project["tasks"]} | {"probability": Fraction(n, 21)} for n in range(1, 7)
    ]

    def finish(key, scenario):
        return scenario[key] + max((finish(other, scenario) for other in project["tasks"][key]["after"]), default=0)

    ends = [(max(finish(key, each) for key in project["tasks"]), each["probability"]) for each in scenarios]
    for level in (Fraction(1, 21), Fraction(1, 3), Fraction(4, 5), 1):
        expected = min(end for end, _ in ends if sum(p for other, p in ends if other <= end) >= level)
        assert petriplan.quantile(project, scenarios=scenarios, confidence=level, method=method).makespan == expected


def test_allpea_counts_its_paths_first():
    tasks = {
        f"{n}{side}": {"duration": 1, "after": [f"{n - 1}a", f"{n - 1}b"] * (n > 0)} for n in range(40) for side in "ab"
    }
    with pytest.raises(petriplan.UnsupportedError, match=f"{2**40:,} paths"):
        petriplan.quantile({"tasks": tasks}, distribution="poisson", method="allpea")


def test_probabilities_must_sum_to_1(saved):
    with pytest.raises(petriplan.InputError, match=r"sum to 0\.9, not 1"):
        petriplan.quantile(network(0), scenarios=saved("probability,t0\n0.5,1\n0.4,2\n", "s.csv"))


@pytest.mark.parametrize("method", ["sdgs", "rah"])
@pytest.mark.parametrize("means", [(1, 1, 1), (2, 5, 3), (6, 1, 4)])
def test_joint_slots_are_least_and_none_can_shrink(means, method):
    tasks = {key: {"duration": mean, "distribution": {"poisson": mean}} for key, mean in zip("abc", means, strict=True)}
    plan = petriplan.plan({"tasks": tasks}, step_confidence=0.8, method=method)
    tables = [stats.poisson(mean).cdf(range(15)) for mean in means]
    kept = [
        x for x in itertools.product(range(15), repeat=3) if tables[0][x[0]] * tables[1][x[1]] * tables[2][x[2]] >= 0.8
    ]
    slots = tuple(slot.finish for slot in plan.tasks.values())
    assert plan.makespan == min(map(max, kept))
    assert [x for x in kept if all(a <= b for a, b in zip(x, slots, strict=True))] == [slots]


def test_fully_correlated_tasks_share_their_chance():
    tasks = {key: {"duration": 5, "distribution": {"uniform": [0, 10]}} for key in "ab"}
    project = {"tasks": tasks, "correlations": [{"tasks": ["a", "b"], "coefficient": 1}]}
    assert petriplan.plan(project, step_confidence=0.81).makespan == pytest.approx(8.1, abs=0.1)


def test_rah_starts_the_most_tasks_where_sdgs_follows_its_rule():
    tasks = {key: {"duration": 2, "uses": {"crew": units}} for key, units in zip("abc", (2, 1, 1), strict=True)}
    options = {"step_confidence": 0.8, "distribution": "poisson", "rule": "MaxC"}
    plans = (petriplan.plan({"resources": {"crew": 2}, "tasks": tasks}, method=m, **options) for m in ("sdgs", "rah"))
    assert [[key for key, slot in plan.tasks.items() if not slot.start] for plan in plans] == [["a"], ["b", "c"]]


@pytest.mark.parametrize("method", ["serial", "parallel"])
@pytest.mark.parametrize(("rule", "first"), list(zip(RULES, "abcdeef", strict=True)))
def test_each_rule_picks_its_task_and_slots_are_quantiles(method, rule, first):
    shapes = {"a": (2, 9), "b": (3, 5), "c": (8, 8), "d": (1, 6), "e": (3, 6), "f": (3, 6)}
    tasks = {key: {"duration": time, "uses": {"crew": units}} for key, (time, units) in shapes.items()}
    tasks |= {
        "long": {"duration": 30, "after": "e"},
        "x": {"duration": 1, "after": "f"},
        "y": {"duration": 1, "after": "f"},
    }
    options = {"step_confidence": 0.75, "distribution": "uniform:1,3", "method": method, "rule": rule}
    plan = petriplan.plan({"resources": {"crew": 9}, "tasks": tasks}, **options)
    assert plan.tasks[first].start == 0
    assert all(slot.finish - slot.start == 2.5 * tasks[key]["duration"] for key, slot in plan.tasks.items())


def test_rfdff_follows_its_formula():
    # The float is 26, and the shares are 1/13, 2/13 and 3/13.
    task = {"duration": 4, "distribution": {"discrete": {3: 0.5, 5: 0.5}}}
    tasks = {"a": task, "b": task | {"after": "a"}, "c": task | {"after": "b"}}
    plan = petriplan.plan({"deadline": 38, "tasks": tasks}, method="rfdff")
    assert [slot.start for slot in plan.tasks.values()] == [2, 8, 14]


def test_stc_buffers_until_no_start_is_late():
    task = {"duration": 4, "distribution": {"discrete": {2: 0.5, 6: 0.5}}}
    tasks = {"a": task, "b": task | {"after": "a"}, "c": task | {"after": "b"}}
    plan = petriplan.plan({"deadline": 30, "tasks": tasks}, method="stc")
    assert [slot.start for slot in plan.tasks.values()] == [0, 6, 12]


@pytest.mark.parametrize("distribution", ["poisson", "uniform:0.75,2.85"])
def test_promises_hold_on_other_samples_and_stability_costs_time(distribution):
    project, promises = network(1, 14), []
    for stability in (0.4, 0.9):
        plan = petriplan.plan(project, confidence=0.9, stability=stability, distribution=distribution, time_limit=20)
        result = petriplan.simulate(project, plan.to_dict(), runs=100_000, seed=5)
        assert 0.89 < result.on_time < (0.93 if distribution == "poisson" else 0.91)
        assert 1 - result.disruption > stability - 0.01
        assert petriplan.check(project, plan).valid
        promises.append(plan.promised_finish)
    assert promises[0] < promises[1]


def test_more_confidence_under_a_deadline_costs_more():
    plans = [petriplan.plan(MEDICAL, confidence=level, duration_deviation="50%") for level in (0.1, 0.95)]
    assert plans[0].cost < plans[1].cost <= 355
    assert all(plan.promised_finish <= 8 for plan in plans)


def test_a_promise_works_around_an_outage():
    project = network(2) | {"resources": {"crew": {"capacity": 5, "periods": [{"from": 6, "to": 9, "capacity": 1}]}}}
    plan = petriplan.plan(project, confidence=0.8, duration_deviation="40%")
    assert petriplan.simulate(project, plan, runs=50_000, seed=1).on_time == pytest.approx(0.8, abs=0.01)
