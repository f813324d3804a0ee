"""The exact methods, the retiming and the replay, against trying everything."""

import random

import pytest

import petriplan
from enumeration import optimum, random_project, rescaled, schedules


@pytest.mark.parametrize("method", ["auto", "cpsat", "overlap", "time-indexed"])
@pytest.mark.parametrize("seed", range(80))
def test_engines_find_the_enumerated_optimum(seed, method):
    rng = random.Random(seed)
    project, minimize = random_project(seed), rng.choice(("cost", "makespan"))
    budgets = {"task_gamma": rng.choice((0, 0, 0.5, 2)), "cost_gamma": rng.choice((0, 0, 0.5, 1, 2.25, 9))}
    factor = rng.choice((1, 0.1, 2.5))
    expected = optimum(project, minimize, **budgets)
    best = petriplan.plan(rescaled(project, factor), method=method, minimize=minimize, **budgets)
    if expected is None:
        assert best.status == "infeasible"
        return
    assert best.status == "optimal"
    assert best.objective == best.bound == pytest.approx(expected[0] * (factor if minimize == "makespan" else 1))
    assert best.makespan == pytest.approx(factor * expected[minimize == "cost"])


@pytest.mark.parametrize("seed", range(100, 160))
def test_replay_accepts_exactly_the_enumerated_schedules(seed):
    rng, content = random.Random(seed), random_project(seed)
    content.pop("cost_limit", None)
    project, legal = petriplan.load(content), set()
    for modes, hired, starts, _ in schedules(content):
        names = [
            [id(each) for each in task["modes"]].index(id(mode))
            for task, mode in zip(content["tasks"].values(), modes, strict=True)
        ]
        legal |= {(tuple(names), tuple(hired.values()), tuple(times)) for times in starts.T.tolist()}
    for names, hires, starts in rng.sample(sorted(legal), min(len(legal), 15)):
        damaged = list(starts)
        damaged[rng.randrange(len(starts))] += rng.choice((-2, -1, 1, 2))
        for case in ((names, hires, starts), (names, hires, tuple(damaged)), (names, (0, 0), starts)):
            slots = {
                key: petriplan.Slot(task.modes[mode].name, start, start + task.modes[mode].duration)
                for (key, task), mode, start in zip(project.tasks.items(), case[0], case[2], strict=True)
            }
            plan = petriplan.Plan("feasible", hired=dict(zip(project.resources, case[1], strict=True)), tasks=slots)
            assert petriplan.check(project, plan).valid == (case in legal), case


@pytest.mark.parametrize("method", ["auto", "cpsat", "overlap"])
@pytest.mark.parametrize("seed", range(200, 225))
def test_no_task_can_start_earlier_on_its_own(seed, method):
    content = random_project(seed)
    content.pop("constraints", None)
    best = petriplan.plan(content, method=method)
    for key, slot in best.tasks.items():
        for shift in range(1, slot.start + 1):
            earlier = {**best.tasks, key: petriplan.Slot(slot.mode, slot.start - shift, slot.finish - shift)}
            assert not petriplan.check(content, petriplan.Plan("feasible", hired=best.hired, tasks=earlier)).valid
