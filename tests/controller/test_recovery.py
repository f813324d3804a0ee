"""Replanning, against enumeration of every continuation and against Table 8 of Adida and Joshi."""

import copy
import itertools
import math
import random
import warnings

import pytest

import petriplan
from enumeration import random_project
from places import MEDICAL

HORIZON = 9
KINDS = ["add", "remove", "link", "unlink", "longer", "hungrier", "shortage", "milestone", "fallback", "offer"]


def disrupted(seed):
    """A project, its plan, a status, and the project as the status leaves it."""
    rng = random.Random(seed)
    for attempt in itertools.count(seed * 1000):
        project = random_project(attempt, plain=True) | {"deadline": rng.randint(5, HORIZON)}
        if (plan := petriplan.plan(project)).found and plan.makespan >= 3 and max(s.start for s in plan.tasks.values()):
            break
    now = rng.randint(1, max(slot.start for slot in plan.tasks.values()))
    progress = {
        key: {"start": s.start, **({"finish": s.finish} if s.finish <= now else {"remaining": s.finish - now})}
        for key, s in plan.tasks.items()
        if s.start < now
    }
    after, kind = copy.deepcopy(project), KINDS[seed % len(KINDS)]
    tasks, crew = after["tasks"], after["resources"]["crew"]
    key = rng.choice([key for key in tasks if key not in progress])
    free = max([now, *(plan.tasks[other].finish for other in progress)])
    extra = {"modes": [{"duration": 1, "cost": 2, "uses": {"crew": 1, "steel": 0}}], "after": [{"task": "a"}]}
    if kind in ("add", "link"):
        tasks["new"] = extra
        if kind == "link" and key != "a":
            tasks[key]["after"].append({"task": "new"})
    elif kind == "remove":
        del tasks[key]
        for task in tasks.values():
            task["after"] = [link for link in task["after"] if link["task"] != key]
    elif kind == "unlink":
        tasks[key]["after"], after["deadline"] = [], after["deadline"] - 1
    elif kind in ("shortage", "offer"):
        crew["periods"] = [{"from": free, "to": free + rng.randint(1, 3), "capacity": 0}]
        crew["offers"] = [{"from": free, "to": free + 2, "units": 2, "cost": rng.randint(1, 4)}] * (kind == "offer")
    elif kind == "milestone":
        tasks[key] |= {"due": rng.randint(2, 8), "early_cost": 1, "late_cost": 3}
    else:
        for mode in tasks[key]["modes"]:
            mode["uses"]["crew"] += kind == "hungrier"
            mode["duration"] += 2 * (kind != "hungrier")
    changes = copy.deepcopy(after)
    changes["tasks"] |= dict.fromkeys(project["tasks"].keys() - tasks.keys())
    if kind == "fallback":
        changes["tasks"][key] |= {"subcontract": {"duration": 1, "cost": 6}, "cancel_cost": 12}
        tasks[key]["modes"] += [
            {"duration": d, "cost": c, "uses": {"crew": 0, "steel": 0}} for d, c in ((1, 6), (0, 12))
        ]
    return project, plan, {"now": now, "progress": progress, "changes": changes}, after


def best_repair(project, plan, status, early, late):
    """The least (objective, sum of shifts of starts), by trying everything that keeps the past."""
    tasks, crew, steel, now = project["tasks"], *project["resources"].values(), status["now"]
    choices = [
        [(task["modes"][int(plan.tasks[key].mode) - 1], plan.tasks[key].start)]
        if key in status["progress"]
        else [
            (mode, start) for mode in task["modes"] for start in range(now, project["deadline"] - mode["duration"] + 1)
        ]
        for key, task in tasks.items()
    ]
    best = (math.inf, 0)
    for choice, bought in itertools.product(itertools.product(*choices), ([], crew.get("offers", []))):
        slots = {key: (mode, start, start + mode["duration"]) for key, (mode, start) in zip(tasks, choice, strict=True)}
        if any(slots[link["task"]][2] > slots[key][1] for key in tasks for link in tasks[key]["after"]):
            continue

        def short(time, slots=slots, bought=bought):
            periods = [p["capacity"] for p in crew.get("periods", []) if p["from"] <= time < p["to"]]
            have = [*periods, crew["capacity"]][0] + sum(o["units"] for o in bought if o["from"] <= time < o["to"])
            return sum(mode["uses"]["crew"] for mode, start, end in slots.values() if start <= time < end) - have

        needs = {
            "crew": max(map(short, range(HORIZON))),
            "steel": sum(m["uses"]["steel"] for m, _ in choice) - steel["capacity"],
        }
        hires = [(project["resources"][key], max(need, plan.hired.get(key, 0))) for key, need in needs.items()]
        if (
            any(units > each.get("hire_limit", 0) for each, units in hires)
            or max(s[2] for s in slots.values()) > project["deadline"]
        ):
            continue
        cost = sum(m["cost"] for m, _ in choice) + sum(o["cost"] for o in bought)
        cost += sum(units * each.get("hire_cost", 0) for each, units in hires)
        moved = 0
        for key, (_, start, end) in slots.items():
            if "due" in tasks[key]:
                cost += max(tasks[key]["due"] - end, 3 * (end - tasks[key]["due"]))
            if key in plan.tasks:
                cost += max(early * (plan.tasks[key].finish - end), late * (end - plan.tasks[key].finish))
                moved += abs(start - plan.tasks[key].start)
        best = min(best, (cost, moved))
    return best


@pytest.mark.parametrize("seed", range(100))
def test_repairs_agree_with_enumeration(seed):
    project, plan, status, after = disrupted(seed)
    early, late = random.Random(seed).choice([(0, 0), (0, 0), (1, 2), (0, 5)])
    cost, moved = best_repair(after, plan, status, early, late)
    for method in ("auto", "cpsat", "overlap", "time-indexed"):
        weights = {"early_weight": early, "late_weight": late} if late else {}
        new = petriplan.replan(project, plan, status, method=method, **weights)
        if cost == math.inf:
            assert new.status == "infeasible"
        else:
            assert (new.status, new.objective, sum(map(abs, new.repair.moved.values()))) == ("optimal", cost, moved)
            assert petriplan.load_plan(new.to_dict()) == new and petriplan.check(project, new).valid


@pytest.mark.parametrize("seed", range(60))
def test_any_real_progress_is_accepted(seed):
    rng, project = random.Random(seed), random_project(seed) | {"deadline": 40}
    project.pop("cost_limit", None)
    if not (plan := petriplan.plan(project)).found:
        assert plan.status == "infeasible"
        return
    begun = rng.sample(list(project["tasks"]), rng.randint(1, 3))
    progress = {
        key: {"start": rng.randint(0, 2), **rng.choice([{"finish": 2}, {"finish": 3}, {"remaining": 1}])}
        for key in begun
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", petriplan.InputWarning)
        new, other = (
            petriplan.replan(project, plan, {"now": 3, "progress": progress}, method=m) for m in ("auto", "overlap")
        )
    assert (new.status, new.objective) == (other.status, other.objective)
    assert all(s.start == progress[key]["start"] if key in begun else s.start >= 3 for key, s in new.tasks.items())
    assert new.found or new.conflict


def test_table_8():
    slips = petriplan.whatif(MEDICAL).slips
    assert [slip.cost for slip in slips] == [300, 300, 300, None, 290, 290]
    assert slips[3].earliest_finish == 9


@pytest.mark.parametrize(
    "options", [{}, {"minimize": "makespan"}, {"task_gamma": 0.5, "duration_deviation": "50%"}, {"deadline": 12}]
)
def test_an_undisturbed_plan_comes_back(options):
    plan = petriplan.plan(MEDICAL, **options)
    new = petriplan.replan(MEDICAL, plan, {"now": 0})
    assert (new.tasks, new.hired, new.repair.extra_cost) == (plan.tasks, plan.hired, 0)
    assert new.status == ("feasible" if "minimize" in options else "optimal")


CHAIN = {
    "resources": {"crew": 1},
    "tasks": {
        "a": {"duration": 2, "uses": {"crew": 1}},
        "b": {"duration": 2, "uses": {"crew": 1}, "after": ["a"]},
        "c": {"duration": 1, "after": ["b"], "release": 6},
    },
}
LATE = {"now": 2, "progress": {"a": {"start": 0, "remaining": 1}}}


def test_changes_and_progress_survive_the_next_replan(tmp_path):
    status = LATE | {"changes": {"tasks": {"010": {"duration": 1.5, "after": ["a"]}, "b": {"after": ["010"]}}}}
    petriplan.save(petriplan.replan(CHAIN, petriplan.plan(CHAIN), status), tmp_path / "plan.yaml")
    second = petriplan.replan(CHAIN, tmp_path / "plan.yaml", {"now": 4, "progress": {"a": {"start": 0, "finish": 4}}})
    third = petriplan.replan(CHAIN, second, {"now": 4, "changes": {"tasks": {"b": {"duration": 3}}}})
    assert (third.tasks["a"].finish, third.tasks["010"].start, third.makespan) == (4, 4, 9.5)


def test_the_window_and_finish_limits():
    plan = petriplan.plan(CHAIN)
    assert petriplan.replan(CHAIN, plan, LATE, finish_limits={"b": (7, None)}).tasks["c"].start == 7
    stuck = petriplan.replan(CHAIN, plan, LATE, finish_limits={"b": "7:"}, window=(2, 5))
    assert set(stuck.conflict) == {"the limits on the finish of b", "the recovery window from 2 to 5"}


def test_budgets_cover_only_the_remaining_work():
    new = petriplan.replan(CHAIN, petriplan.plan(CHAIN), LATE, task_gamma=1, duration_deviation="50%")
    assert [slot.buffer for slot in new.tasks.values()] == [0.5, 1, 0.5]


def test_the_cause_of_a_missed_deadline():
    plan, outage = petriplan.plan(CHAIN), {"crew": {"periods": [{"from": 3, "to": 6, "capacity": 0}]}}
    blocked = petriplan.replan(CHAIN, plan, LATE | {"changes": {"resources": outage, "deadline": 8}})
    assert (blocked.cause, blocked.earliest_finish) == ("resources", 9)
    assert petriplan.replan(CHAIN, plan, LATE, deadline=6).cause == "time"


def test_a_broken_past_is_a_warning():
    progress = {"a": {"start": 0, "finish": 2}, "b": {"start": 1, "remaining": 1}}
    with pytest.warns(petriplan.InputWarning) as said:
        assert petriplan.replan(CHAIN, petriplan.plan(CHAIN), {"now": 2, "progress": progress}).makespan == 7
    assert ["link from a to b" in str(said[0].message), "overloads crew" in str(said[1].message)] == [True, True]


@pytest.mark.parametrize(
    ("status", "words"),
    [
        ("now: 1\nprogress:\n  a: {start: 0, finish: 2}", "line 3: progress.a.finish: 2 is after now"),
        ("now: 1\nprogress: {aa: {start: 0, finish: 1}}", "unknown task 'aa'"),
        ("now: 3\nprogress: {a: {start: 2, finish: 1}}", "before its start"),
        ("now: 3\nprogress: {a: {start: 0}}", "should have finished"),
        ("now: 3\nprogress: {a: {start: 0, finish: 1, remaining: 1}}", "both"),
        ("now: 1\nchanges: {tasks: {cc: null}}", "changes.tasks.cc: unknown task"),
        ("now: 1\nchanges: {tasks: {b: null}}", "changes.tasks.c.after[1]: unknown task 'b'"),
        ("now: 1\nprogress: {c: {start: 0, finish: 1}}\nchanges: {tasks: {c: null}}", "has started"),
        ("progress: {}", "'now' is missing"),
    ],
)
def test_contradictions_are_refused(cli, saved, status, words):
    plan = saved(petriplan.plan(CHAIN).to_dict(), "plan.json")
    said = cli("replan", saved(CHAIN), "--plan", plan, "--status", saved(status, "status.yaml"))
    assert said.code == 2 and words in said.err and "status.yaml" in said.err


def test_a_foreign_plan_is_refused():
    with pytest.raises(petriplan.InputError, match="another project"):
        petriplan.replan(CHAIN, petriplan.plan(MEDICAL), LATE)


def test_the_output_leads_with_the_changes(cli, saved):
    plan = saved(petriplan.plan(CHAIN).to_dict(), "plan.json")
    said = cli("replan", saved(CHAIN), "--plan", plan, "--status", saved(LATE, "s.json"), "--late-weight", "b=2")
    assert said.out.startswith("Moved      b +1")
    assert "earliest finish is 9" in cli("whatif", MEDICAL).out


def test_a_running_task_that_outruns_its_finish_link_is_a_fact():
    project = {"tasks": {"a": {"duration": 2}, "b": {"duration": 4, "after": [{"task": "a", "type": "FF"}]}}}
    with pytest.warns(petriplan.InputWarning, match="FF link from a to b"):
        new = petriplan.replan(
            project, petriplan.plan(project), {"now": 3, "progress": {"b": {"start": 0, "remaining": 1}}}
        )
    assert (new.makespan, petriplan.check(project, new).valid) == (5, True)
