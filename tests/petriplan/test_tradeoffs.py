import pytest

import petriplan
from enumeration import protected_cost, random_project, schedules
from places import MEDICAL


@pytest.mark.parametrize("seed", range(15))
def test_the_curve_is_the_enumerated_frontier(seed):
    project = random_project(seed, plain=True) | {"deadline": 10}
    pairs = {(int(ends.max(axis=0).min()), protected_cost(project, m, h)) for m, h, _, ends in schedules(project)}
    frontier = sorted(p for p in pairs if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in pairs))
    if not frontier:
        with pytest.raises(petriplan.NoPlanError):
            petriplan.tradeoff(project, up_to=10)
        return
    curve = petriplan.tradeoff(project, up_to=10)
    assert (curve.exact, [(point.makespan, point.cost) for point in curve.points]) == (True, frontier)


def test_the_price_of_task_budgets_changes_where_the_deadline_binds(cli):
    # The plans of 7, 6 and 5 fit 8 until 1 + gamma/2 is 8/7, 8/6 and 8/5.
    points = cli("tradeoff", MEDICAL, "--against", "task-gamma", "--duration-deviation", "50%", "--json").json["points"]
    changes = [(point["budget"], point["cost"]) for point in points if point["changed"]]
    assert [cost for _, cost in changes] == [295, 305, 355]
    assert [budget for budget, _ in changes] == pytest.approx([0, 2 / 7, 2 / 3], abs=0.002)
