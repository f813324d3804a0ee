"""The heuristic, the preprocessing and the time-indexed method, against enumeration and published values."""

import csv
import itertools
import math
import random

import pytest

import petriplan
from controller.engines import TECHNIQUES
from enumeration import optimum, random_project, rescaled, schedules
from places import DATA, needs_data


def crowded(count, seed=0, modes=1):
    rng = random.Random(seed)

    def mode():
        return {"duration": rng.randint(1, 9), "uses": {"a": rng.randint(1, 6), "b": rng.randint(0, 6)}}

    tasks = {
        f"t{index}": {"modes": [mode() for _ in range(modes)], "after": [f"t{rng.randrange(index)}"] if index else []}
        for index in range(count)
    }
    return {"resources": {"a": 10, "b": 9}, "tasks": tasks}


def references(folder):
    files = {path.stem: path for path in (DATA / folder).iterdir()}
    rows = csv.DictReader((DATA / folder / "reference.csv").read_text().splitlines())
    return [(files[row["instance"]], row) for row in rows if row["instance"] in files]


@pytest.mark.parametrize("seed", range(120))
def test_genetic_plans_are_optimal_on_tiny_projects_or_refused_by_name(seed):
    project, minimize = random_project(seed), ("cost", "makespan")[seed % 2]
    project.pop("cost_limit", None)
    expected = optimum(project, minimize)
    try:
        best = petriplan.plan(project, method="genetic", minimize=minimize, workers=1)
    except petriplan.UnsupportedError as error:
        assert "maximal lags" in str(error) or "the constraint" in str(error)
        return
    assert best.objective == (expected and expected[0])
    assert expected is None or best.bound <= expected[0]


@pytest.mark.parametrize("without", TECHNIQUES)
@pytest.mark.parametrize("seed", range(300, 310))
def test_each_technique_can_be_switched_off(seed, without):
    project = random_project(seed)
    expected = optimum(project, "makespan")
    best = petriplan.plan(project, method="time-indexed", minimize="makespan", without=without)
    assert (best.status, best.makespan) == (("optimal", expected[0]) if expected else ("infeasible", None))


@pytest.mark.parametrize("seed", range(3))
def test_cuts_and_local_branching_keep_the_optimum(seed):
    project = crowded(8, seed, modes=2)
    expected = petriplan.plan(project, method="cpsat", without="preprocessing").makespan
    assert petriplan.plan(project, method="time-indexed").makespan == expected


@pytest.mark.parametrize("method", ["auto", "cpsat", "time-indexed"])
@pytest.mark.parametrize("seed", range(25))
def test_quotas_against_enumeration(seed, method):
    project, rng = random_project(seed, plain=True), random.Random(seed)
    periods, limit = sorted(rng.sample(range(6), 3)), rng.randint(0, 3)
    expected = math.inf
    for modes, _, starts, finishes in schedules(project):
        pairs = itertools.product(enumerate(modes), periods)
        used = sum(mode["uses"]["crew"] * ((starts[i] <= t) & (t < finishes[i])) for (i, mode), t in pairs)
        expected = min([expected, *finishes.max(axis=0)[used <= limit]])
    project["resources"]["crew"]["quotas"] = [{"limit": limit, "during": [[t, t + 1] for t in periods]}]
    assert petriplan.plan(project, method=method, minimize="makespan").makespan == (expected if expected < 99 else None)


def test_a_quota_charges_every_period_that_is_touched():
    resources = {"crew": {"capacity": 1, "quotas": [{"limit": 1, "during": [[0, 3]]}]}}
    project = {"resources": resources, "tasks": {"a": {"duration": 1.5, "uses": {"crew": 1}}}}
    assert petriplan.plan(project).tasks["a"].start == 2
    (violation,) = petriplan.check(project, {"tasks": {"a": {"start": 1.5, "finish": 3}}}).violations
    assert violation.limit == "the quota of 1 on crew"


def test_a_longer_mode_survives_where_longer_is_better():
    # The long mode starts at 0, which lets c go early; the short one would have to start at 4.
    bridge = {"modes": [{"duration": 1}, {"duration": 5}], "after": [{"task": "a", "type": "FF"}]}
    tasks = {"a": {"duration": 5}, "b": bridge, "c": {"duration": 5, "after": [{"task": "b", "type": "SS"}]}}
    assert petriplan.plan({"tasks": tasks}).makespan == 5


@pytest.mark.parametrize("method", ["auto", "genetic"])
def test_one_worker_and_a_seed_repeat_exactly(method):
    petriplan.plan(crowded(6), method="genetic")
    first, second = (petriplan.plan(crowded(60), method=method, workers=1, seed=5, time_limit=2) for _ in range(2))
    if first.notes or second.notes:
        pytest.skip("the machine is too busy for the planned work")
    assert first == second


def test_the_genetic_method_ignores_the_unit_of_time():
    coarse, fine = crowded(7), rescaled(crowded(7), 10**9)
    fine["tasks"]["odd"] = {"duration": 1}
    assert petriplan.plan(fine, method="genetic").makespan == 10**9 * petriplan.plan(coarse).makespan


def test_resources_that_need_several_words():
    uses = [{f"r{kind}": 10**6 + 1 for kind in range(12) if kind == 11 or kind % 3 == index} for index in range(3)]
    tasks = {f"t{index}": {"duration": 2, "uses": uses[index % 3]} for index in range(5)}
    resources = {f"r{kind}": 2 * 10**6 + 5 if kind == 11 else 10**6 + 1 for kind in range(12)}
    assert petriplan.plan({"resources": resources, "tasks": tasks}, method="genetic").makespan == 6


@pytest.mark.parametrize("options", [{}, {"cost_gamma": 2, "cost_deviation": 1, "minimize": "cost", "deadline": 900}])
@pytest.mark.parametrize("count", [80, 700])
def test_large_projects_get_a_plan_and_a_bound(count, options):
    project = crowded(count, modes=2)
    options = options and options | {"deadline": 4 * count}
    best = petriplan.plan(project, time_limit=3, **options)
    assert best.bound <= best.objective and petriplan.check(project, best).valid


@needs_data
@pytest.mark.parametrize("folder", ["patterson", "rcpsp_max"])
def test_published_optima_of_other_formats(folder):
    for path, row in references(folder):
        if not path.stem.startswith(("ubo50", "j30")):
            assert petriplan.plan(path).makespan == (int(row["upper"]) if row["upper"] else None), path.stem


def test_patterson_lines_wrap_freely(saved):
    best = petriplan.plan(saved("3 1\n1\n2 1\n1 3 4 1 1\n3\n0 0 0\n", "small.rcp"))
    assert best.makespan == 6
    with pytest.raises(petriplan.InputError, match="cut off before the demands of job 2"):
        petriplan.load(saved("3 1\n1\n2 1\n1 3 4", "short.rcp"))


def test_a_ring_of_zero_lags_starts_jobs_together(saved):
    links = "0 1 1 1 [2]\n1 1 2 2 3 [0] [3]\n2 1 1 1 [0]\n3 1 0\n"
    best = petriplan.plan(saved(f"2 1 0 0\n{links}0 1 0 0\n1 1 3 1\n2 1 1 1\n3 1 0 0\n2\n", "ring.sch"))
    assert best.tasks["1"].start == best.tasks["2"].start == 2
