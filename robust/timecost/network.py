"""A question in which only the choice of modes matters, as the time/cost methods read it."""

from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from controller.engines import ENGINES
from controller.engines.run import Run
from controller.planning.planner import solve_formulation, with_bound
from controller.planning.question import Question
from controller.planning.reading import replayed
from controller.program.compiler import compile_problem
from controller.program.formulation import Formulation
from controller.program.specifications import Deadline
from controller.workflow.plan import Plan, Slot
from petri.errors import UnsupportedError
from petri.kernels import Array
from petri.numbers import Number, common_step, plain, ratio, sum_of_largest
from robust.budgets import CostBudget, TaskBudget, cost_items
from robust.orders import refuse_rings, waits
from robust.sharing import idle_limits
from robust.timecost.criticality import CriticalCostBudget


class Junction(NamedTuple):
    """Tasks that wait for the same things. A wait is (task, from its finish?, to our finish?, gap)."""

    waits: tuple[tuple[int, int, int, int], ...]
    tasks: list[int]


@dataclass(frozen=True)
class _DeadlinesOnGrid:
    """Slack is then a whole number of steps."""

    def apply(self, model: Formulation) -> None:
        for time in {model.project.deadline, *(task.deadline for task in model.project.tasks.values())}:
            model.require(model.time("deadline") >= (time or 0))


class ChoiceNetwork:
    """Junctions in topological order, and all modes in one list, each task's from the shortest up.

    Times are in steps of the problem's grid, and money is in `unit`s, in which every objective is whole.
    """

    def __init__(self, question: Question, method: str, critical: bool = False, rows: bool = False) -> None:
        self.question, net, who = question, question.net, f"the {method} method"
        question.refuse_others(method, Deadline, TaskBudget, CostBudget, *[CriticalCostBudget] * critical)
        if question.goal != "cost" or net.project.deadline is None:
            raise UnsupportedError(f"{who} finds the least cost under a deadline, and needs both")
        refuse_rings(net, who)
        self.budget = question.find(CriticalCostBudget) or question.find(CostBudget) or CostBudget(0)
        self.model = question.without(type(self.budget)).model(*[_DeadlinesOnGrid()] * critical)
        cost_items(self.model, self.budget.gamma)
        self.problem = problem = compile_problem(self.model, idle_limits(net, who))
        for row in problem.rows:
            if not rows or any(variable in problem.hires for variable in row.weights):
                raise UnsupportedError(f"{who} cannot honour {row.label}")
        if problem.inexact:
            raise UnsupportedError(f"{who} needs exact times, but {problem.inexact}")
        self._list_modes()
        self.junctions = self._junctions(who)

    def _list_modes(self) -> None:
        problem, tasks = self.problem, list(self.question.net.project.tasks.values())
        listed = [
            (task, length, mode, variable)
            for task, each in enumerate(tasks)
            for length, mode, variable in zip(problem.lengths[task], each.modes, problem.modes[task], strict=True)
        ]
        listed.sort(key=lambda entry: (*entry[:2], entry[2].cost))
        self.owners, self.lengths, self.variables = (np.array([each[at] for each in listed]) for at in (0, 1, 3))
        self.modes = [mode for _, _, mode, _ in listed]
        self.first_mode = np.searchsorted(self.owners, np.arange(len(tasks) + 1))
        part = common_step([self.budget.gamma, 1])
        self.unit = common_step(amount for mode in self.modes for amount in (mode.cost, mode.overspend * part))
        self.costs = np.array([float(ratio(mode.cost, self.unit)) for mode in self.modes])
        self.rises = np.array([float(ratio(mode.overspend, self.unit)) for mode in self.modes])
        self.gamma = float(min(self.budget.gamma, len(tasks)))
        self.provable = (self.costs.sum() + self.rises.sum()) < 1e10

    def _junctions(self, who: str) -> list[Junction]:
        problem = self.problem
        incoming: list[set[tuple[int, int, int, int]]] = [set() for _ in problem.tasks]
        for first, second, gap in waits(self.question.net):
            incoming[second // 2].add((first // 2, first % 2, second % 2, int(ratio(gap, problem.time_step))))
        try:
            order = list(TopologicalSorter({t: [w[0] for w in own] for t, own in enumerate(incoming)}).static_order())
        except CycleError:
            raise UnsupportedError(f"{who} cannot honour links that run both ways between tasks") from None
        grouped: dict[object, Junction] = {}
        for task in order:
            own = tuple(sorted(incoming[task]))
            grouped.setdefault((own, problem.low[2 * task]), Junction(own, [])).tasks.append(task)
        return list(grouped.values())

    def earliest(self, lengths: Array) -> tuple[list[float], list[tuple[int, int, int, int] | None]]:
        """Each task's earliest start under these lengths, and the wait that sets it."""
        own = lengths.tolist()
        starts: list[float] = list(self.problem.low[0 : 2 * len(own) : 2])
        causes: list[tuple[int, int, int, int] | None] = [None] * len(own)
        for junction in self.junctions:
            for side in (0, 1):
                times = [(starts[w[0]] + w[1] * own[w[0]] + w[3], w) for w in junction.waits if w[2] == side]
                for (time, wait), task in ((max(times), task) for task in junction.tasks if times):
                    if time - side * own[task] > starts[task]:
                        starts[task], causes[task] = time - side * own[task], wait
        return starts, causes

    def shares_of_budget(self, chosen: Array) -> Array:
        """For each task, how much of its rise counts in the worst case of Model 1."""
        shares = np.zeros(len(chosen))
        shares[np.argsort(-self.rises[chosen], kind="stable")] = np.clip(self.gamma - np.arange(len(chosen)), 0, 1)
        return shares

    def value(self, chosen: Array) -> float:
        """The objective of Model 1, in units."""
        return float(self.costs[chosen].sum() + self.rises[chosen] @ self.shares_of_budget(chosen))

    def plan(self, chosen: Array | None, bound: float, run: Run) -> Plan:
        """The replayed plan with these modes. Without any, the engines say why there is none, or find one."""
        if chosen is None:
            return solve_formulation(self.question.model(), ENGINES["auto"], replace(run, options={}))
        net, step, slots = self.question.net, self.problem.time_step, {}
        modes = [self.modes[mode] for mode in chosen]
        for key, mode, start in zip(self.problem.tasks, modes, self.earliest(self.lengths[chosen])[0], strict=True):
            length = self.model.lengths[key][mode.name]
            slots[key] = Slot(mode.name, start * step, start * step + length, length - mode.duration or None)
        rises = [mode.overspend for mode in modes]
        if isinstance(self.budget, CriticalCostBudget):
            rise = self.budget.worst_rise(net, [slot.finish - slot.start for slot in slots.values()], rises)
        else:
            rise = sum_of_largest(rises, self.budget.gamma)
        plan = replace(replayed(net, slots, {}, {}), objective=plain(sum(mode.cost for mode in modes) + rise))
        return with_bound(plan, self.in_money(bound))

    def in_money(self, bound: float) -> Number:
        """A lower bound in units, rounded up as far as floats can be trusted."""
        return int(np.ceil(max(bound, 0) - 1e-3 if self.provable else max(bound, 0) * (1 - 1e-9))) * self.unit
