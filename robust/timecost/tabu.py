"""The three models by tabu search. It proves nothing, so the bound is that of the cheapest modes."""

import math
from dataclasses import replace

import numpy as np

from controller.engines.run import Run
from controller.planning.question import Question
from controller.workflow.plan import Plan
from petri.errors import UnsupportedError
from petri.kernels import Array, compiled, interpreted
from petri.numbers import exact, ratio
from robust.budgets import CostBudget
from robust.timecost import tabu_kernel as kernel
from robust.timecost.benders import repaired
from robust.timecost.criticality import CriticalCostBudget
from robust.timecost.events import EventSearch
from robust.timecost.network import ChoiceNetwork

_ITERATIONS = 10_000
_MOST_INTERPRETED = 20_000


def _choices(network: ChoiceNetwork) -> kernel.Choices:
    problem, junctions, budget = network.problem, network.junctions, network.budget
    settings = [network.gamma, 0.0, kernel.ALL]
    if isinstance(budget, CriticalCostBudget):
        settings[1:] = float(budget.threshold), kernel.CRITICAL + budget.spills
    return kernel.Choices(
        np.cumsum([0, *(len(each.waits) for each in junctions)]),
        np.array([wait for each in junctions for wait in each.waits], dtype=np.int64).reshape(-1, 4),
        np.cumsum([0, *(len(each.tasks) for each in junctions)]),
        np.array([task for each in junctions for task in each.tasks]),
        np.column_stack([problem.low[0 : problem.makespan : 2], problem.high[1 : problem.makespan : 2]]),
        network.first_mode,
        np.column_stack([network.lengths, network.owners]),
        np.column_stack([network.costs, network.rises]),
        np.argsort(-network.rises, kind="stable"),
        np.array(settings),
    )


def _search(network: ChoiceNetwork, first: Array, known: Array, run: Run) -> Array:
    problem, size = network.problem, len(known)
    tasks = np.array([first, known, first, *[known] * 3])
    value = float(ratio(exact(network.plan(known, 0, run).objective), network.unit))
    state = np.array([0, 0, value, network.costs[first].sum(), max(1, 0.1 * problem.high[problem.makespan]), 0])
    search, choices = kernel.Search(tasks, np.zeros(len(network.modes)), state), _choices(network)
    left = int(run.options.get("iterations", min(_ITERATIONS, 10 * math.prod(np.diff(network.first_mode).tolist()))))
    advance = (interpreted if left * size**2 <= _MOST_INTERPRETED else compiled)(kernel.advance)
    rng, burst = np.random.default_rng(run.seed), max(1, 2_000_000 // size**2)
    while left > 0 and run.remaining:
        advance(choices, search, rng.random(min(left, burst)))
        left -= burst
        run.tell(state[kernel.BEST_FEASIBLE] * network.unit, None)
    return np.array(tasks[kernel.BEST])


def solve(question: Question, run: Run) -> Plan:
    """The least cost that the search finds under the deadline, starting from the cheapest modes."""
    network = ChoiceNetwork(question, "tabu", critical=True)
    cheapest = np.lexsort((network.costs, network.owners))[network.first_mode[:-1]]
    known = repaired(network, cheapest)
    best = None if known is None else _search(network, cheapest, known, run)
    return network.plan(best, float(network.costs[cheapest].sum()), run)


def from_optima(question: Question, run: Run) -> Plan:
    """Models 2 and 3, searched from the optima with no budget and with a budget on all costs. The first is a bound."""
    network, plain = ChoiceNetwork(question, "tabu", critical=True), question.without(CriticalCostBudget)
    plans, bound = [], 0.0
    for gamma in (0, network.budget.gamma):
        try:
            events = EventSearch(replace(plain, specifications=(*plain.specifications, CostBudget(gamma))))
        except UnsupportedError:
            return solve(question, run)
        start = events.plan(run.part(run.nominal / 4))
        if events.chosen is None:
            return start
        bound = bound if gamma else float(ratio(exact(start.bound), network.unit))
        plans.append(
            network.plan(_search(network, events.chosen, events.chosen, run.stage(run.nominal / 4)), bound, run)
        )
    return min(plans, key=lambda plan: plan.objective or 0)
