import psplib
import pytest

from enumeration import random_project
from petriplan import InputError, load, load_plan, plan, save
from places import DATA, MEDICAL, needs_data

TINY_PSPLIB = """\
jobs (incl. supersource/sink ):  2
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        2          1           2
   2        1          0
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  N 1
  1      1     3       2    10
         2     5       1    1
  2      1     1       1    0
RESOURCEAVAILABILITIES:
  R 1  N 1
    2   12
"""


@pytest.mark.parametrize(
    ("tasks", "message"),
    [
        ("a: {duration: 1, after: b}\n  b: {duration: 1, after: c}\n  c: {duration: 1, after: a}", "a -> c -> b -> a"),
        (
            "dig: {duration: 1}\n  pour: {duration: 1, after: [digg]}",
            "line 3: tasks.pour.after[1]: unknown task 'digg'; did",
        ),
        ("dig: {duration: -1}", "line 2: tasks.dig.duration: must not be negative"),
        ("dig: {duration: .nan}", "tasks.dig.duration: expected a finite number"),
        ("dig: {duration: 1, aftr: []}", "unknown key 'aftr'; did you mean 'after'"),
        ("dig: {duration: 1}\n  dig: {duration: 2}", "line 3: tasks: 'dig' appears twice; the first is on line 2"),
        ("dig: {duration: 1, uses: {crane: 1}}", "unknown resource 'crane'"),
        ("dig: {duration: 1", "cut off"),
        ("dig:\n    duration:", "tasks.dig.duration: has no value"),
        ("dig: {cost: 1}", "tasks.dig: a task needs a duration or modes"),
        ("dig: {cost: 1, modes: [{duration: 1}]}", "'cost' belongs inside each mode"),
        ("dig: {modes: [{cost: 1}]}", "tasks.dig.modes[1]: 'duration' is missing"),
        ("dig: {duration: 1, duration_deviation: -5%}", "must not be negative"),
        ("dig: {duration: 1, distribution: {uniform: [3, 2]}}", "out of order"),
        ("dig: {duration: 1, distribution: {discrete: {1: 0.5}}}", "sum to 0.5, not 1"),
        ("dig: {duration: 1}\nconstraints: [running(dug) <= 1]", "constraints[1]: unknown task 'dug'"),
        ("dig: {duration: 1}\nformat: 2", "reads format 1, not '2'"),
        ("dig: {duration: 1}\n---\nname: more", "second YAML document"),
        ("dig: " + "[" * 50 + "]" * 50, "levels deep"),
    ],
)
def test_bad_projects_name_the_place_and_the_cause(saved, tasks, message):
    with pytest.raises(InputError) as caught:
        load(saved(f"tasks:\n  {tasks}\n"))
    assert "project.yaml" in str(caught.value)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("content", "cause"),
    [("", "empty"), ('{"tasks": {"a": {"dur', "cut off"), ('{"tasks": 1, "tasks": 2}', "twice"), ("[]", "a mapping")],
)
def test_bad_json(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        load(saved(content, "project.json"))


def test_ids_stay_as_typed(saved, tmp_path):
    text = "tasks:\n  no: {duration: 1}\n  010: {duration: 1}\n  null: {duration: 1}\n"
    project = load(saved(text + "  1.10: {duration: 1, after: [no, 010, null]}\n"))
    assert list(project.tasks) == ["no", "010", "null", "1.10"]
    save(project, tmp_path / "again.yaml")
    assert load(tmp_path / "again.yaml") == project


def test_anchors_and_merges(saved):
    project = load(saved("tasks:\n  a: &usual {duration: 2, cost: 3}\n  b: {<<: *usual, cost: 4}\n"))
    assert (project.tasks["b"].modes[0].duration, project.tasks["b"].modes[0].cost) == (2, 4)


def test_aliases_cannot_multiply_without_end(saved):
    rows = ["a0: &a0 [x, x]", *(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]" for n in range(1, 60))]
    with pytest.raises(InputError, match="counting aliases"):
        load(saved("\n".join(rows)))


@pytest.mark.parametrize("name", ["copy.yaml", "copy.json"])
@pytest.mark.parametrize("seed", range(10))
def test_saved_projects_read_back_equal(tmp_path, name, seed):
    project = load(random_project(seed))
    save(project, tmp_path / name)
    assert load(tmp_path / name) == project


@pytest.mark.parametrize("name", ["plan.yaml", "plan.json"])
@pytest.mark.parametrize("deadline", [8, 2])
def test_saved_plans_read_back_equal(tmp_path, name, deadline):
    best = plan(MEDICAL, deadline=deadline, duration_deviation="10%", task_gamma=1 / 3)
    save(best, tmp_path / name)
    assert load_plan(tmp_path / name).to_dict() == best.to_dict()


def test_every_cut_of_a_psplib_file_is_refused(saved):
    assert plan(saved(TINY_PSPLIB, "whole.mm")).makespan == 4
    for length in range(len(TINY_PSPLIB)):
        with pytest.raises(InputError):
            load(saved(TINY_PSPLIB[:length], "cut.mm"))


@needs_data
@pytest.mark.parametrize("folder", ["j30", "j30mm", "mmlib100"])
def test_psplib_files_read_as_the_psplib_package_reads_them(folder):
    for path in sorted((DATA / folder).glob("*.?m"))[::40]:
        ours, theirs = load(path), psplib.parse(path, "psplib")
        assert [each.capacity for each in ours.resources.values()] == [each.capacity for each in theirs.resources]
        for job, (task, activity) in enumerate(zip(ours.tasks.values(), theirs.activities, strict=True), 1):
            modes = [(mode.duration, [mode.uses.get(key, 0) for key in ours.resources]) for mode in task.modes]
            assert modes == [(mode.duration, mode.demands) for mode in activity.modes]
            later = {
                int(key) - 1 for key, other in ours.tasks.items() if str(job) in [link.task for link in other.after]
            }
            assert later == set(activity.successors)
