"""Small projects whose optimum follows by hand, on every engine."""

import subprocess
import sys
from dataclasses import dataclass

import highspy
import pulp
import pytest

from controller.engines.run import Outcome
from petriplan import InputError, Mode, Project, Resource, Task, UnsupportedError, plan, running
from places import MEDICAL

engines = pytest.mark.parametrize("method", ["cpsat", "overlap"])


def crewed(*durations, **resource):
    tasks = {f"t{i}": {"duration": duration, "uses": {"crew": 1}} for i, duration in enumerate(durations)}
    return {"resources": {"crew": {"capacity": 1, **resource}}, "tasks": tasks}


@engines
@pytest.mark.parametrize(
    ("kind", "lag", "makespan"), [("FS", 0, 7), ("FS", -1, 6), ("SS", 2, 5), ("FF", 2, 6), ("SF", 5, 5)]
)
def test_link_types(method, kind, lag, makespan):
    tasks = {"a": {"duration": 4}, "b": {"duration": 3, "after": [{"task": "a", "type": kind, "lag": lag}]}}
    assert plan({"tasks": tasks}, method=method).makespan == makespan


@engines
def test_fractions_add_exactly(method):
    assert plan({**crewed(0.1, 0.2, 1 / 3, 2 / 3), "deadline": 1.3}, method=method).makespan == 1.3


@engines
def test_work_waits_for_a_gap_that_is_long_enough(method):
    # Only the task of 1 fits before the outage.
    best = plan(crewed(1, 2, periods=[{"from": 1.5, "to": 4, "capacity": 0}]), method=method)
    assert (best.tasks["t0"].start, best.tasks["t1"].start) == (0, 4)


@engines
def test_a_cost_limit_decides_how_much_is_hired(method):
    # 25 buys two hires, so six tasks run three at a time.
    best = plan(crewed(*[2] * 6, hire_cost=10), minimize="makespan", cost_limit=25, method=method)
    assert (best.makespan, best.hired, best.cost) == (4, {"crew": 2}, 20)


@engines
def test_fractional_demands_are_hired_in_whole_units(method):
    tasks = {key: Task(duration=1, uses={"nurse": 0.75}) for key in "abc"}
    assert plan(Project(tasks, {"nurse": Resource(1, hire_cost=1)}, deadline=1), method=method).hired == {"nurse": 2}


@engines
def test_a_constraint_can_force_tasks_to_overlap(method):
    # The dive needs its watch, who comes at 3.
    tasks = {"watch": Task(duration=4, release=3), "dive": Task(duration=2)}
    best = plan(Project(tasks, constraints=[running("dive") <= running("watch")]), method=method)
    assert best.tasks["dive"].start == 3


@engines
def test_a_constraint_on_modes(method):
    tasks = {key: Task(modes=[Mode(1, name="fast"), Mode(3, name="slow")]) for key in "ab"}
    assert plan(Project(tasks, constraints="started(a, fast) + started(b, fast) < 2"), method=method).makespan == 3


def test_huge_and_tiny_times_stay_exact():
    best = plan(crewed(4e9, 1))
    assert (best.status, best.makespan) == ("optimal", 4e9 + 1)


def test_rounded_times_are_safe_and_not_called_optimal():
    best = plan(crewed(1234.56789012345, 0.000987654321098765))
    assert best.status == "feasible"
    assert "rounded" in best.notes[0]
    assert best.bound <= 1234.56887777777 <= best.makespan < 1234.5689


@dataclass(frozen=True)
class Rule:
    write: object

    def apply(self, model):
        self.write(model)

    def __str__(self):
        return "the rule"


@engines
def test_an_earliness_penalty_holds_a_task_back(method):
    early = Rule(lambda model: model.penalize(2 * model.excess(7.5 - model.finish("t0"))))
    best = plan(crewed(1, 2), specifications=[early], method=method)
    assert (best.status, best.objective, best.tasks["t0"].finish, best.tasks["t1"].start) == ("optimal", 7.5, 7.5, 0)


@engines
def test_conditional_rows(method):
    def cooling(model):
        first = model.binary("t0 first")
        model.require(model.start("t1") >= model.finish("t0") + 0.5, when=first)
        model.require(model.start("t0") >= model.finish("t1") + 3, when=1 - first)

    assert plan(crewed(1, 2), specifications=[Rule(cooling)], method=method).makespan == 3.5


def test_a_row_off_the_grid_is_not_called_optimal():
    # Both could start at 0.5, which whole steps miss.
    spread = Rule(lambda model: model.require(model.start("a") + model.start("b") >= 1))
    best = plan({"tasks": {"a": {"duration": 1}, "b": {"duration": 1}}}, specifications=[spread])
    assert best.status == "feasible"
    assert best.bound <= 1.5


def test_faulty_specifications_are_named():
    with pytest.raises(InputError, match="the rule: the condition"):
        plan(crewed(1), specifications=[Rule(lambda m: m.require(m.makespan <= 1, when=m.start("t0")))])
    with pytest.raises(UnsupportedError, match="needs a deadline"):
        plan(crewed(1), specifications=[Rule(lambda m: m.penalize(-2 * m.start("t0")))])


def test_a_wrong_solution_is_never_returned(monkeypatch):
    monkeypatch.setattr("controller.engines.cpsat.solve", lambda *_: Outcome([0, 1, 0, 1, 1, 1, 1], 1, True, True))
    with pytest.raises(RuntimeError, match="failed its replay"):
        plan(crewed(1, 1), method="cpsat")


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_exported_programs_have_the_same_optimum(tmp_path, name):
    plan(MEDICAL, method="overlap", export=tmp_path / name)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / name))
    highs.run()
    assert highs.getInfo().objective_function_value == pytest.approx(290)


@pytest.mark.skipif(not pulp.__version__.startswith("3"), reason="PuLP 4 does not bundle CBC")
def test_another_solver():
    best = plan(MEDICAL, method="overlap", solver="cbc")
    assert (best.status, best.cost) == ("optimal", 290)


def test_solver_options_are_refused_by_name():
    with pytest.raises(UnsupportedError, match="the cpsat method does not take it"):
        plan(MEDICAL, method="cpsat", solver="cbc")
    with pytest.raises(InputError, match="no solver called 'hihgs'; did you mean 'HiGHS'"):
        plan(MEDICAL, method="overlap", solver="hihgs")


@pytest.mark.parametrize("methods", [("cpsat", "overlap"), ("overlap", "cpsat")])
def test_both_solvers_load_in_either_order(methods):
    code = f"import petriplan; print([petriplan.plan({str(MEDICAL)!r}, method=m).cost for m in {methods}])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[290, 290]\n"
