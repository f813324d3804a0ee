"""Simulation, against closed forms, SciPy's distributions and the net's own replay."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import petriplan
from controller.workflow.replay import replay
from controller.workflow.supervision import supervise_project
from enumeration import random_project
from petriplan import Distribution
from places import MEDICAL
from robust.risk.execution import Execution
from robust.risk.marginals import Marginal

FAMILIES = [
    ("uniform", (2, 6), stats.uniform(2, 4)),
    ("triangular", (4, 5, 9), stats.triang(0.2, 4, 5)),
    ("pert", (4, 5, 9), stats.beta(1.8, 4.2, 4, 5)),
    ("normal", (10, 2), stats.norm(10, 2)),
    ("lognormal", (3, 1), stats.lognorm(math.log(10 / 9) ** 0.5, scale=9 / 10**0.5)),
    ("poisson", (3.5,), stats.poisson(3.5)),
    ("discrete", (7, 0.25, 2, 0.75), stats.rv_discrete(values=([2, 7], [0.75, 0.25]))),
]
SPREAD = {"duration": 5, "distribution": {"uniform": [0, 10]}}


@pytest.mark.parametrize(("family", "parameters", "reference"), FAMILIES)
def test_marginals_agree_with_scipy(family, parameters, reference):
    marginal, chances = Marginal(Distribution(family, parameters)), np.array([0.01, 0.3, 0.8, 0.99])
    assert marginal.quantiles(chances) == pytest.approx(reference.ppf(chances))
    assert [marginal.chance(x) for x in (1, 3, 5.5, 12)] == pytest.approx(reference.cdf([1, 3, 5.5, 12]))
    rng = np.random.default_rng(0)
    assert marginal.draw(rng, rng.random(100_000)).mean() == pytest.approx(reference.mean(), rel=0.01)


def test_a_duration_is_never_negative():
    result = petriplan.simulate({"tasks": {"a": {"duration": 1, "distribution": {"normal": [0, 1]}}}}, runs=100_000)
    assert (result.makespan.min, result.makespan.mean) == (0, pytest.approx((2 * math.pi) ** -0.5, abs=0.01))


def test_the_measures_of_two_tasks_in_a_row():
    project = {"deadline": 15, "tasks": {"a": SPREAD, "b": SPREAD | {"after": "a"}}}
    asap = petriplan.simulate(project, policy="asap", runs=400_000, overtime_cost=24)
    assert (asap.on_time, asap.makespan.p50, asap.overrun) == pytest.approx((0.875, 10, 5 / 24), rel=0.01)
    assert (asap.cost.mean, asap.stability, asap.disruption) == pytest.approx((5, 2.5, 0.25), rel=0.02)
    assert asap.tasks["a"].sensitivity == pytest.approx(0.5**0.5, abs=0.01)
    railway = petriplan.simulate(project, runs=400_000)
    assert (railway.makespan.mean, railway.stability) == pytest.approx((11.25, 1.25), rel=0.01)
    assert (railway.tasks["a"].criticality, railway.tasks["b"].criticality) == pytest.approx((0.5, 1), abs=0.01)


def test_correlation_and_risks():
    normal = {"duration": 50, "distribution": {"normal": [50, 3]}}
    project = {"tasks": {"a": normal, "b": normal | {"after": "a"}}}
    linked = project | {"correlations": [{"tasks": ["a", "b"], "coefficient": 0.5}]}
    assert petriplan.simulate(linked, policy="asap", runs=100_000).makespan.sd == pytest.approx(27**0.5, rel=0.01)
    risky = project | {"risks": {"storm": {"chance": "20%", "tasks": ["a", "b"], "delay": 4, "cost": 50}}}
    result = petriplan.simulate(risky, policy="asap", runs=100_000)
    assert (result.makespan.mean - 100, result.cost.mean, result.risks["storm"]) == pytest.approx(
        (1.6, 10, 8), rel=0.04
    )


def test_a_seed_gives_one_answer_on_any_workers():
    def run(**options):
        return petriplan.simulate(MEDICAL, duration_deviation="50%", runs=1_200_000, seed=3, **options).to_dict()

    with ThreadPoolExecutor(3) as threads:
        assert run(workers=1) == run(workers=2) == run(executor=threads)


@pytest.mark.parametrize("seed", range(120))
def test_runs_pass_the_replay_with_their_own_durations(seed):
    content = random_project(seed) | {"deadline": 12}
    project = petriplan.load(content)
    if not (plan := petriplan.plan(project)).found:
        assert plan.status == "infeasible"
        return
    try:
        execution = Execution(supervise_project(project), plan)
    except petriplan.UnsupportedError as error:
        assert "start or finish together" in str(error)
        return
    nominal = np.diff(execution.planned)[::2, None]
    assert (execution.play(nominal, execution.floors(execution.planned[::2])).times[:, 0] <= execution.planned).all()
    durations = nominal * np.random.default_rng(seed).integers(1, 9, (len(nominal), 8)) / 4
    for starts in (None, execution.planned[::2]):
        runs = execution.play(durations, execution.floors(starts))
        for run in np.flatnonzero(runs.overloaded == 0):
            tasks, slots = {}, {}
            for task, (key, own) in enumerate(project.tasks.items()):
                modes = [replace(mode, duration=durations[task, run]) for mode in own.modes]
                links = [replace(link, max_lag=None) for link in own.after if link.lag >= 0]
                tasks[key] = replace(own, modes=modes, after=links, deadline=None)
                slots[key] = petriplan.Slot(plan.tasks[key].mode, *runs.times[2 * task : 2 * task + 2, run].tolist())
            broken = replay(supervise_project(replace(project, tasks=tasks, deadline=None)), slots, plan.hired)
            # Such a link can close a ring with a resource, and is then counted instead of kept.
            assert all(" SF link" in each.limit for each in broken)


def test_limits_that_waiting_cannot_keep_are_counted():
    tasks = {"a": SPREAD | {"deadline": 8}, "b": {"duration": 1, "after": [{"task": "a", "max_lag": 3}]}}
    assert petriplan.simulate({"tasks": tasks}, runs=50_000).broken == pytest.approx(
        {"the deadline of 8 for a": 0.2, "the maximal lag of 3 from a to b": 0.2}, abs=0.01
    )


def test_finished_work_is_certain_and_running_work_partly():
    project = {"tasks": {"a": SPREAD, "b": SPREAD | {"after": "a"}}}
    status = {"now": 9, "progress": {"a": {"start": 0, "finish": 6}, "b": {"start": 6, "remaining": 1}}}
    spread = petriplan.simulate(project, petriplan.replan(project, petriplan.plan(project), status)).makespan
    assert (spread.min, spread.max) == pytest.approx((9, 11), abs=0.01)


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ({"correlations": [{"tasks": list("abc"), "coefficient": -0.6}]}, "no durations of a, b, c can have"),
        ({"risks": {"x": {"chance": 1.5}}}, "risks.x.chance: must be from 0 to 1"),
        ({"risks": {"x": {"chance": 0.5, "tasks": ["z"]}}}, "unknown task 'z'"),
    ],
)
def test_impossible_beliefs_are_refused(extra, cause):
    with pytest.raises(petriplan.InputError, match=cause):
        petriplan.load({"tasks": dict.fromkeys("abc", SPREAD)} | extra)


def test_a_rare_large_risk_does_not_blur_the_percentiles():
    task = {"duration": 3, "duration_deviation": 1, "cost": 420, "cost_deviation": 20}
    project = {"tasks": {"a": task}, "risks": {"r": {"chance": 0.05, "tasks": ["a"], "delay": 1e5, "cost": 1e7}}}
    cost = petriplan.simulate(project, runs=100_000).cost
    assert (cost.min, cost.p50) == pytest.approx((420, 420 + 10 / 0.95), abs=0.1)
    assert petriplan.plan(project, confidence=0.9, seed=1).promised_finish == pytest.approx(2 + 1.8 / 0.95, abs=0.02)
    thirds = {"tasks": {"a": {"duration": "2/3"}}, "risks": {"r": {"chance": 0.02, "tasks": ["a"], "delay": 1}}}
    assert petriplan.plan(thirds, confidence=0.9).promised_finish == 2 / 3
