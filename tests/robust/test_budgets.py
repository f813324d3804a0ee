import pytest

from petriplan import InputError, plan
from places import MEDICAL

SOME, MOST = {"triage", "monitor", "medicate"}, {"triage", "examine", "stabilise", "monitor", "medicate"}


@pytest.mark.parametrize("method", ["auto", "overlap"])
@pytest.mark.parametrize(
    ("deviation", "gamma", "cost", "fast"),
    [
        ("0%", 0, 290, set()),
        ("10%", 0.7, 295, {"triage"}),
        ("50%", 0.25, 295, {"triage"}),
        ("50%", 0.35, 305, SOME),
        ("50%", 0.65, 305, SOME),
        ("50%", 0.7, 355, MOST),
        ("50%", 2, 355, MOST),
    ],
)
def test_tables_3_and_4_of_adida_and_joshi(method, deviation, gamma, cost, fast):
    best = plan(MEDICAL, method=method, duration_deviation=deviation, task_gamma=gamma)
    assert (best.status, best.cost, best.hired) == ("optimal", cost, {"nurse": 2})
    assert {key for key, slot in best.tasks.items() if slot.mode == "fast"} == fast


@pytest.mark.parametrize("method", ["auto", "overlap"])
@pytest.mark.parametrize(("gamma", "objective"), [(0.5, 340), (1, 390), (2, 402.5), (14, 435)])
def test_two_hires_are_one_uncertain_cost(method, gamma, objective):
    best = plan(MEDICAL, method=method, cost_deviation="50%", cost_gamma=gamma)
    assert (best.objective, best.cost) == (objective, 290)


def test_budgets_for_single_tasks():
    tasks = {key: {"duration": 4, "duration_deviation": 2} for key in "abc"}
    best = plan({"tasks": tasks}, task_gamma={"a": 1, "b": 0, "*": 0.25})
    assert [(slot.finish, slot.buffer) for slot in best.tasks.values()] == [(6, 2), (4, None), (4.5, 0.5)]


def test_a_stated_deviation_of_zero_is_kept():
    tasks = {"sure": {"duration": 4, "duration_deviation": 0}, "other": {"duration": 4}}
    best = plan({"tasks": tasks}, duration_deviation=1, task_gamma=1)
    assert [slot.finish for slot in best.tasks.values()] == [4, 5]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"task_gamma": -1}, "must not be negative"),
        ({"cost_gamma": -1}, "must not be negative"),
        ({"task_gamma": 1}, "nothing to act on"),
        ({"cost_gamma": 1}, "nothing to act on"),
        ({"task_gamma": {"triag": 1}}, "did you mean 'triage'"),
    ],
)
def test_bad_budgets(options, cause):
    with pytest.raises(InputError, match=cause):
        plan(MEDICAL, **options)
