"""What the buffered methods share: their modes and hires, and their way back to a replayed plan."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError

import numpy as np

from controller.engines import ENGINES
from controller.engines.run import Run
from controller.planning.planner import solve_formulation
from controller.planning.question import Question
from controller.planning.reading import replayed
from controller.program.formulation import Formulation
from controller.program.specifications import CostLimit, Deadline
from controller.workflow.plan import Plan, Slot
from controller.workflow.replay import replay
from controller.workflow.tasks import Mode
from petri.errors import UnsupportedError
from petri.kernels import Array
from petri.numbers import Number, exact, plain, shown
from robust.budgets import CostBudget
from robust.orders import refuse_rings, task_list
from robust.risk.beliefs import Chance
from robust.risk.sampling import Uncertainty


@dataclass(frozen=True)
class Lengths:
    """Slots of at least these lengths, by task and mode."""

    lengths: Mapping[tuple[str, str], Number]

    def apply(self, model: Formulation) -> None:
        for (key, mode), length in self.lengths.items():
            model.lengthen(key, mode, max(0, length - model.lengths[key][mode]))


def rounded_up(time: float, step: Number) -> Number:
    """The first multiple of the step at or after a time, forgiving the error of floats."""
    return math.ceil(time / step * (1 - 1e-12) - 1e-9) * step


class Buffering:
    """A question with a chance in it. `plain` is the rest, which the engines can solve."""

    def __init__(self, question: Question, chance: Chance, method: str) -> None:
        question.refuse_others(method, Deadline, CostLimit, CostBudget, type(chance))
        refuse_rings(question.net, f"the {method} method")
        self.question, self.net, self.method, self.chance = question, question.net, method, chance
        self.plain, self.tasks = question.without(Chance), question.net.project.tasks
        most = max(len(task.modes) for task in self.tasks.values())
        self.chooses = most > 1 or bool(self.plain.model().extras)
        self.variants = [
            [task.modes[min(rank, len(task.modes) - 1)] for task in self.tasks.values()] for rank in range(most)
        ]
        (max(map(self.uncertainty, self.variants), key=lambda each: len(each.varying))).require(f"the {method} method")

    def uncertainty(self, modes: Sequence[Mode] | Plan) -> Uncertainty:
        """The uncertainty of the tasks in these modes, or in a plan's."""
        names = [slot.mode for slot in modes.tasks.values()] if isinstance(modes, Plan) else [m.name for m in modes]
        chosen = dict(zip(self.tasks, names, strict=True))
        return Uncertainty(self.net.project, chosen, {}, self.chance.beliefs, self.net.state)

    def lengths(self, statistic: Callable[[Array], Array], digits: int = 2) -> Lengths:
        """A slot for every mode, from a statistic of its sampled durations."""
        lengths = {}
        for modes in self.variants:
            uncertainty = self.uncertainty(modes)
            runs = max(200, min(4000, 4_000_000 // len(modes)))
            step, sampled = uncertainty.resolution(digits)[0], uncertainty.draw(np.random.default_rng(0), runs)
            for task, (key, mode, time) in enumerate(zip(self.tasks, modes, statistic(sampled.durations), strict=True)):
                lengths[key, mode.name] = max(1, round(time / step)) * step if task in uncertainty.varying else 0
        return Lengths(lengths)

    def choices(self, lengths: Lengths, run: Run) -> Plan:
        """Modes and hires: those of an ordinary plan with these slots. Where that misses the deadline, the fastest."""
        if not self.chooses:
            return Plan("feasible", tasks={key: Slot(task.modes[0].name, 0, 0) for key, task in self.tasks.items()})
        run = replace(run.part(run.nominal / 3), options={})
        plan = solve_formulation(self.plain.model(lengths), ENGINES["auto"], run, explain=False)
        return plan if plan.found else self.fastest(lengths, run.part(run.nominal))

    def fastest(self, lengths: Lengths, run: Run) -> Plan:
        """The ordinary plan with these slots that finishes first, whatever the deadline."""
        net = replace(self.net, project=replace(self.net.project, deadline=None))
        question = replace(self.plain.without(Deadline), net=net, goal="makespan")
        plan = solve_formulation(question.model(lengths), ENGINES["auto"], replace(run, options={}))
        return plan if plan.found else replace(plan, status="unknown", bound=None)

    def plan(self, choices: Plan, times: Sequence[tuple[Number, Number]], promise: Number | None = None) -> Plan:
        """The replayed plan with these starts and finishes, or the deadline that it misses."""
        net, slots, bought = self.net, {}, choices.bought or {}
        for (key, task), (start, finish) in zip(self.tasks.items(), times, strict=True):
            mode = task.mode(choices.tasks[key].mode)
            slots[key] = Slot(mode.name, exact(start), exact(finish), exact(finish - start - mode.duration) or None)
        finish, deadline = max(slot.finish for slot in slots.values()), net.project.deadline
        if deadline is not None and (needed := max(finish, promise or 0)) > deadline:
            reason = (
                f"the {self.method} method needs {shown(needed)} for {self.chance}, which misses {Deadline(deadline)}"
            )
            return Plan("unknown", reason=reason, earliest_finish=plain(needed))
        for fault in replay(net, slots, choices.hired, bought):
            return Plan("unknown", reason=f"the {self.method} method found no buffers that fit: {fault}")
        plan = replayed(net, slots, choices.hired, bought)
        if self.question.goal == "makespan":
            return replace(plan, objective=plain(finish if promise is None else promise), bound=0, order=choices.order)
        budget = self.question.find(CostBudget)
        rise = budget.worst_rise(net.project, plan) if budget else 0
        cheapest = sum(min(mode.cost for mode in task.modes) for task in self.tasks.values())
        return replace(plan, objective=plain(exact(plan.cost) + rise), bound=plain(cheapest), order=choices.order)

    def listed(self, priorities: Sequence[float]) -> list[int]:
        """The tasks, least priority first as far as links allow."""
        try:
            return task_list(self.net, priorities)
        except CycleError:
            raise UnsupportedError(f"the {self.method} method cannot honour links that run both ways") from None
