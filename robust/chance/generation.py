"""Schedule generation with chance constraints: the serial and parallel schemes, SDGS and RAH."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from controller.engines.genetic import schedule_kernel
from controller.engines.genetic.encoding import Encoding
from controller.engines.run import Run
from controller.planning.question import Question
from controller.program.compiler import compile_problem
from controller.program.specifications import Chosen, CostLimit, Deadline
from controller.workflow.plan import Plan
from petri.errors import InputError, UnsupportedError
from petri.kernels import compiled, interpreted
from petri.numbers import Number
from robust.budgets import CostBudget
from robust.chance.base import Buffering, Lengths
from robust.chance.joint import JointChance
from robust.orders import finished_before, members, waits
from robust.risk.beliefs import StepChance
from robust.sharing import shares
from robust.windows import own_windows, start_windows

_MOST_INTERPRETED = 1000
_MOST_SUBSETS = 300
Times = list[tuple[Number, Number]]


def priorities(buffering: Buffering, choices: Plan, lengths: Sequence[Number], rule: str) -> list[float]:
    """Each task's rank under one of the seven rules of 4.3.1; the least goes first."""
    net, resources = buffering.net, buffering.net.project.resources
    modes = [task.mode(choices.tasks[key].mode) for key, task in buffering.tasks.items()]
    needs = np.array(
        [sum(n for key, n in mode.uses.items() if resources[key].renewable) for mode in modes], dtype=float
    )
    times = np.array(lengths, dtype=float)
    if rule in ("LST", "LFT"):
        latest = [last for _, last in start_windows(net, waits(net), lengths, sum(lengths))]
        return [float(last) + (rule == "LFT") * time for last, time in zip(latest, times, strict=True)]
    if rule == "MTS":
        earlier = [task for mask in finished_before(len(modes), waits(net)) for task in members(mask)]
        return list(-np.bincount(earlier, minlength=len(modes)))
    return list({"MaxC": -needs, "MinC": needs, "MaxD*C": -times * needs, "MinD": times}[rule])


def generated(buffering: Buffering, choices: Plan, lengths: Sequence[Number], rule: str, parallel: bool) -> Times:
    """One pass of the serial or the parallel scheme with slots of these lengths."""
    slots = Lengths({(key, slot.mode): time for (key, slot), time in zip(choices.tasks.items(), lengths, strict=True)})
    problem = compile_problem(buffering.plain.without(Deadline).model(slots, Chosen(choices)))
    encoding = Encoding(replace(problem, rows=[], objective=problem.objective._replace(weights={})))
    for omitted in encoding.omitted:
        raise UnsupportedError(f"the {buffering.method} method cannot honour {omitted}")
    genome = encoding.genomes(1)[0]
    encoding.write(list(problem.low), genome)
    genome[schedule_kernel.FORWARD, : len(lengths)] = buffering.listed(priorities(buffering, choices, lengths, rule))
    generate = (interpreted if len(lengths) <= _MOST_INTERPRETED else compiled)(schedule_kernel.generate)
    policy = schedule_kernel.PARALLEL if parallel else schedule_kernel.KEEP
    generate(encoding.network, encoding.work(), genome, schedule_kernel.FORWARD, 0, policy)
    times = [time * problem.time_step for time in encoding.solution(genome)[: problem.makespan]]
    return list(zip(times[::2], times[1::2], strict=True))


class _DecisionPoints:
    """The parallel scheme, in which the slots of the tasks that start together are set together."""

    def __init__(self, buffering: Buffering, choices: Plan, joint: JointChance) -> None:
        net, self.joint = buffering.net, joint
        pools, modes = shares(net, f"the {buffering.method} method"), [slot.mode for slot in choices.tasks.values()]
        self.demands = np.array([[pool.demands[task][mode] for pool in pools] for task, mode in enumerate(modes)])
        self.capacity = np.array([pool.capacity(choices.hired) for pool in pools])
        self.releases, self.times = own_windows(net, math.inf)[0][::2], dict[int, tuple[Number, Number]]()
        self.links: list[list[tuple[int, Number]]] = [[] for _ in modes]
        for first, second, gap in waits(net):
            self.links[second // 2].append((first, gap - second % 2 * joint.nominal[second // 2]))

    def ready(self, task: int) -> Number:
        if any(event // 2 not in self.times for event, _ in self.links[task]):
            return math.inf
        return max([self.releases[task], *(self.times[event // 2][event % 2] + gap for event, gap in self.links[task])])

    def run(self, ranked: list[int], by_count: bool) -> Times | None:
        now: Number = 0
        while ranked and now < math.inf:
            active = [task for task, (_, finish) in self.times.items() if finish > now]
            free, ready = self.capacity - self.demands[active].sum(axis=0), {task: self.ready(task) for task in ranked}
            eligible = [task for task in ranked if ready[task] <= now and (self.demands[task] <= free).all()]
            instant = [task for task in eligible if not self.joint.longest([task])]
            chosen = instant or (self.most(eligible, free) if by_count else self.first(eligible, free))
            for task, length in zip(chosen, self.joint.slots(chosen) if chosen else (), strict=True):
                self.times[task] = now, now + length
            ranked = [task for task in ranked if task not in self.times]
            later = (*(self.times[task][1] for task in active), *(time for time in ready.values() if time > now))
            now = now if chosen else min(later, default=math.inf)
        return None if ranked else [self.times[task] for task in range(len(self.times))]

    def first(self, eligible: list[int], free: np.ndarray) -> list[int]:
        """SDGS takes each task in turn that still fits."""
        chosen = []
        for task in eligible:
            if (self.demands[task] <= free).all():
                chosen.append(task)
                free = free - self.demands[task]
        return chosen

    def most(self, eligible: list[int], free: np.ndarray) -> list[int]:
        """RAH takes the most tasks, and among those sets the one that ends first. The search is cut off when long."""
        best = self.first(eligible, free)
        stack, effort = [([], free, eligible)], _MOST_SUBSETS  # type: ignore[var-annotated]
        score = (-len(best), self.joint.longest(best) if best else 0)
        while stack and effort:
            chosen, room, rest = stack.pop()
            if chosen and not rest:
                score, best = min(
                    (score, best), ((-len(chosen), self.joint.longest(chosen)), chosen), key=lambda each: each[0]
                )
                effort -= 1
            elif rest and len(chosen) + len(rest) >= len(best):
                left = room - self.demands[rest[0]]
                fitting = [task for task in rest[1:] if (self.demands[task] <= left).all()]
                stack += [(chosen, room, rest[1:]), ([*chosen, rest[0]], left, fitting)]
        return best


def chance_plan(question: Question, method: str, run: Run) -> Plan:
    """The plan of "serial", "parallel", "sdgs" or "rah"."""
    chance = question.find(StepChance)
    if chance is None or chance.confidence is None:
        question.refuse_others(method, StepChance, Deadline, CostLimit, CostBudget)
        raise InputError(f"is needed by the {method} method", ("step_confidence",))
    buffering, confidence = Buffering(question, chance, method), float(chance.confidence)
    choices = buffering.choices(buffering.lengths(lambda runs: np.quantile(runs, confidence, axis=1)), run)
    if not choices.found:
        return choices
    joint = JointChance(buffering.uncertainty(choices), chance.confidence, run.seed)
    lengths = [joint.slots([task])[0] for task in range(len(choices.tasks))]
    rule = run.options.get("rule", "LFT")
    times: Times | None
    if method in ("serial", "parallel"):
        times = generated(buffering, choices, lengths, rule, method == "parallel")
    else:
        ranks = priorities(buffering, choices, lengths, rule)
        ranked = sorted(buffering.listed(ranks), key=ranks.__getitem__)
        times = _DecisionPoints(buffering, choices, joint).run(ranked, by_count=method == "rah")
    if times is None:
        return Plan("unknown", reason="a task needs more of a resource than there is")
    return buffering.plan(choices, times)


def solve(question: Question, run: Run) -> Plan:
    """The plan of the method that the run names."""
    return chance_plan(question, run.options["method"], run)
