"""Target dates, against one large program that is written here from the thesis's (6.1) to (6.7)."""

import random

import pytest
from ortools.linear_solver import pywraplp

import petriplan
from places import EXAMPLES


def random_case(seed):
    rng, tasks = random.Random(seed), {}
    for key in "abcdef":
        tasks[key] = {"duration": rng.randint(2, 8), "after": [other for other in tasks if rng.random() < 0.4]}
        if rng.random() < 0.5:
            tasks[key]["crash"] = {"max": rng.randint(1, 2), "cost": rng.randint(1, 4)}
        if rng.random() < 0.5 or key == "f":
            target = rng.randint(0, 3)
            early = rng.randint(-min(target, 1), 4)
            tasks[key] |= {"target_cost": target, "early_cost": early, "late_cost": rng.randint(1, 7)}
    return {"tasks": tasks}, [{key: rng.randint(2, 12) for key in "abcdef"} for _ in range(5)]


def optimum(project, scenarios, budget=None, fixed=None):
    solver, tasks = pywraplp.Solver.CreateSolver("SCIP"), project["tasks"]
    priced = {key: task for key, task in tasks.items() if "target_cost" in task}
    targets = {key: fixed[key] if fixed else solver.NumVar(0, 1000, "") for key in priced}
    cost = sum(task["target_cost"] * targets[key] for key, task in priced.items())
    for scenario in scenarios:
        finish = {key: solver.NumVar(0, 1000, "") for key in tasks}
        crash = {key: solver.IntVar(0, task.get("crash", {"max": 0})["max"], "") for key, task in tasks.items()}
        spent = sum(task.get("crash", {"cost": 0})["cost"] * crash[key] for key, task in tasks.items())
        solver.Add(spent <= (1000 if budget is None else budget))
        cost += spent * (budget is None) / len(scenarios)
        for key, task in tasks.items():
            for earlier in [0, *(finish[other] for other in task["after"])]:
                solver.Add(finish[key] >= earlier + scenario[key] - crash[key])
        for key, task in priced.items():
            early, late = solver.NumVar(0, 1000, ""), solver.NumVar(0, 1000, "")
            solver.Add(finish[key] == targets[key] + late - early)
            cost += (task["early_cost"] * early + task["late_cost"] * late) / len(scenarios)
    solver.Minimize(cost)
    assert solver.Solve() == solver.OPTIMAL
    return solver.Objective().Value()


@pytest.mark.parametrize("seed", range(25))
def test_the_l_shaped_method_finds_the_optimum(seed):
    project, scenarios = random_case(seed)
    result, best = petriplan.targets(project, scenarios=scenarios), optimum(project, scenarios)
    assert (result.objective, optimum(project, scenarios, fixed=result.targets)) == pytest.approx(
        (best, best), abs=1e-5
    )
    informed = sum(optimum(project, [each]) for each in scenarios) / len(scenarios)
    assert result.value_of_perfect_information == pytest.approx(best - informed, abs=1e-5)
    assert result.value_of_stochastic_solution >= 0


@pytest.mark.parametrize("seed", range(10))
def test_under_a_budget_the_optimum_lies_within_the_gap(seed):
    project, scenarios = random_case(seed)
    result = petriplan.targets(project, scenarios=scenarios, crash_budget=5)
    assert result.bound - 1e-5 <= optimum(project, scenarios, 5) <= result.objective + 1e-5
    assert optimum(project, scenarios, 5, result.targets) == pytest.approx(result.objective, abs=1e-5)


def test_the_example_of_section_6_4_1():
    result = petriplan.targets(EXAMPLES / "targets.yaml", scenarios=EXAMPLES / "targets-scenarios.csv")
    assert (result.objective, result.targets) == (39.5, {"end": 11})


@pytest.mark.parametrize("costs", [(1, -2, 5), (-1, 3, 5), (9, -3, 2)])
def test_unbounded_costs_are_refused(costs):
    task = {"duration": 1} | dict(zip(("target_cost", "early_cost", "late_cost"), costs, strict=True))
    with pytest.raises(petriplan.InputError, match=r"tasks\.a.*unbounded"):
        petriplan.targets({"tasks": {"a": task}}, scenarios=[{"a": 1}, {"a": 2}])


@pytest.mark.parametrize(("time", "price"), [(1e-9, 1), (1, 1e-9), (1e8, 1e8)])
def test_the_newsvendor_at_any_scale(time, price):
    task = {"duration": 10 * time, "target_cost": price, "late_cost": 3 * price}
    result = petriplan.targets({"tasks": {"a": task}}, scenarios=[{"a": n * time} for n in range(1, 11)])
    assert (result.targets["a"] / time, result.objective / time / price) == pytest.approx((7, 8.8))
