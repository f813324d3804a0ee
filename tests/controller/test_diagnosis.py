from petriplan import plan
from places import DATA, MEDICAL, needs_data


def test_earliest_finish_when_time_is_the_cause():
    answer = plan(MEDICAL, deadline=2)
    assert (answer.status, answer.earliest_finish) == ("infeasible", 3)
    assert "Time is the cause" in answer.reason


def test_earliest_finish_when_resources_are_the_cause():
    job = {"duration": 2, "uses": {"crane": 1, "crew": 1}}
    answer = plan({"deadline": 3, "resources": {"crane": 1, "crew": 2}, "tasks": {"a": job, "b": job}})
    assert answer.earliest_finish == 4
    assert "Resources are the cause" in answer.reason
    assert answer.conflict == ("the deadline of 3", "the capacity of crane")


def test_a_task_that_never_fits():
    crane = {"capacity": 1, "hire_cost": 5, "hire_limit": 1}
    answer = plan({"resources": {"crane": crane}, "tasks": {"lift": {"duration": 1, "uses": {"crane": 3}}}})
    assert answer.reason == "task lift needs 3 of crane, but at most 2 can be had"


def test_the_conflict_leaves_out_innocent_limits():
    tasks = {
        "a": {"duration": 2, "deadline": 3},
        "b": {"duration": 2, "deadline": 3, "uses": {"crew": 1}},
        "c": {"duration": 1, "release": 1, "deadline": 9},
    }
    project = {
        "deadline": 20,
        "resources": {"crew": 1},
        "tasks": tasks,
        "constraints": ["running(a) + running(b) <= 1"],
    }
    answer = plan(project)
    assert answer.earliest_finish is None
    assert set(answer.conflict) == {
        "the constraint running(a) + running(b) <= 1",
        "the deadline of 3 for a",
        "the deadline of 3 for b",
    }


def test_a_cost_limit_alone():
    assert plan(MEDICAL, cost_limit=10).conflict == ("the cost limit of 10",)


@needs_data
def test_published_infeasible_instances():
    for path in sorted((DATA / "j30mm-infeasible").iterdir())[:2]:
        answer = plan(path)
        assert answer.status == "infeasible"
        assert answer.conflict == ("the capacity of N1", "the capacity of N2")
