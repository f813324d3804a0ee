"""The three cost models, against Table 1 of Hazir, Erel and Gunalay and against enumeration."""

import itertools
import math
import random

import pytest
import yaml

import petriplan
from places import DATA, EXAMPLES, MEDICAL, needs_data

CASE = EXAMPLES / "timecost.yaml"
# Modes of a1 to a4: the cost, then the objective for (all, critical) at a budget of 1 and of 2.
TABLE_1 = {
    "2222": (68, 78, 68, 86, 68),
    "2221": (65, 75, 67, 83, 69),
    "2212": (61, 69, 63, 71, 65),
    "2211": (58, 66, 60, 68, 62),
    "1222": (48, 63, 63, 73, 63),
    "1221": (45, 60, 60, 70, 62),
    "1122": (44, 59, 59, 69, 63),
    "2122": (64, 74, 68, 82, 69),
}
METHODS = {"all": ("auto", "events", "benders", "tabu"), "critical": ("auto", "overlap", "tabu")}
METHODS["critical-first"] = METHODS["critical"]


@pytest.mark.parametrize("modes", TABLE_1)
@pytest.mark.parametrize("method", ["auto", "tabu"])
def test_table_1(modes, method):
    project = yaml.safe_load(CASE.read_text())
    for task, mode in zip(project["tasks"].values(), modes, strict=True):
        task["modes"] = [task["modes"][int(mode) - 1]]
    plans = [
        petriplan.plan(project, cost_gamma=gamma, cost_model=model, method=method)
        for gamma in (1, 2)
        for model in ("all", "critical")
    ]
    assert (plans[0].cost, *(plan.objective for plan in plans)) == TABLE_1[modes]


def random_case(seed):
    rng = random.Random(seed)
    tasks = {}
    for key in "abcdef"[: rng.randint(3, 6)]:
        modes = [
            {"duration": rng.randint(0, 8), "cost": rng.randint(0, 30), "cost_deviation": rng.randint(1, 20)}
            for _ in range(rng.randint(1, 3))
        ]
        after = [{"task": other, "lag": rng.choice((0, 0, 0, 2))} for other in tasks if rng.random() < 0.4]
        tasks[key] = {"modes": modes, "after": after, "release": rng.choice((0, 0, 0, 3))}
    return {"deadline": rng.randint(8, 20) + rng.choice((0, 0.5)), "tasks": tasks}


def objective(project, modes, model, gamma):
    tasks, chosen = project["tasks"], dict(zip(project["tasks"], modes, strict=True))
    early, late = {}, dict.fromkeys(tasks, project["deadline"])
    for key, task in tasks.items():
        early[key] = (
            max([task["release"], *(early[e["task"]] + e["lag"] for e in task["after"])]) + chosen[key]["duration"]
        )
    for key in reversed(tasks):
        for link in tasks[key]["after"]:
            late[link["task"]] = min(late[link["task"]], late[key] - chosen[key]["duration"] - link["lag"])
    if max(early.values()) > project["deadline"]:
        return math.inf
    calm = {key: model != "all" and late[key] - early[key] > chosen[key]["duration"] / 4 for key in tasks}
    ranked = sorted((calm[key], -mode["cost_deviation"]) for key, mode in chosen.items())
    rises = [-rise for is_calm, rise in ranked if model != "critical" or not is_calm]
    return sum(m["cost"] for m in modes) + sum(rise * min(1, max(0, gamma - rank)) for rank, rise in enumerate(rises))


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("model", METHODS)
def test_methods_agree_with_enumeration(seed, model):
    project, gamma = random_case(seed), (0, 1, 1.5, 2, 3, 9)[seed % 6]
    choices = itertools.product(*(task["modes"] for task in project["tasks"].values()))
    best = min(objective(project, modes, model, gamma) for modes in choices)
    for method in METHODS[model]:
        plan = petriplan.plan(project, cost_gamma=gamma, cost_model=model, method=method)
        if best == math.inf:
            assert plan.status == "infeasible"
            continue
        modes = [task["modes"][int(plan.tasks[key].mode) - 1] for key, task in project["tasks"].items()]
        assert plan.bound <= best <= plan.objective == objective(project, modes, model, gamma)
        assert method == "tabu" or (plan.status, plan.objective) == ("optimal", best)
        assert plan.costs.reference == objective(project, modes, "critical", 99)
        assert plan.costs.worst_case == objective(project, modes, "all", 99)


def test_truncated_benders_keeps_its_gap():
    plan = petriplan.plan(CASE, cost_gamma=2, method="benders", gap=0.1)
    assert 0.9 * plan.objective <= plan.bound <= 68 <= plan.objective


@pytest.mark.parametrize(
    ("project", "options", "cause"),
    [
        (MEDICAL, {"cost_model": "critical"}, "capacity of nurse"),
        (MEDICAL, {"method": "benders"}, "capacity of nurse"),
        (CASE, {"method": "benders", "cost_model": "critical"}, "cannot honour the cost budget of 1 on critical"),
        ({"tasks": {"a": {"duration": 1, "cost": 1}}}, {"cost_model": "critical"}, "needs one"),
        (CASE, {"cost_gamma": -1}, "must not be negative"),
    ],
)
def test_refusals(project, options, cause):
    with pytest.raises(petriplan.InputError, match=cause):
        petriplan.plan(project, **{"cost_gamma": 1, "cost_deviation": "10%"} | options)


@needs_data
def test_a_large_instance_is_proved():
    plan = petriplan.plan(DATA / "timecost/tc102.yaml", cost_gamma=25)
    assert (plan.status, plan.objective) == ("optimal", 10164)
