"""The guarantee as a specification: a start and a finish for each task and each number of overruns so far."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import permutations

from controller.linear import total
from controller.program.formulation import Formulation, Linear, Reader
from controller.program.pools import limit_label
from controller.workflow.plan import Pair, Plan
from petri.errors import InputError
from petri.numbers import Number, common_step, plain, ratio, sum_of_largest
from robust.guarantee.certificate import worst_case
from robust.guarantee.overloading import minimal_sets, unordered
from robust.orders import finished_before, members, refuse_rings, waits
from robust.sharing import Share, shares

_MOST_EFFORT = 60_000


@dataclass(frozen=True)
class Guarantee:
    """Whichever `gamma` tasks overrun, no limit is overloaded and everything ends by the model's makespan.

    The order that achieves this is chosen, unless it is given.
    """

    gamma: int
    order: Sequence[Pair] | None = None

    def apply(self, model: Formulation) -> None:
        net, tasks = model.net, model.project.tasks
        refuse_rings(net, str(self))
        pools = shares(net, str(self))
        stated = (
            m.duration_deviation if key in net.state.begun else m.overrun for key in tasks for m in tasks[key].modes
        )
        if self.gamma and not any(stated):
            raise InputError("the project budget has nothing to act on: give its tasks a duration deviation")
        levels = _Levels(model, self.gamma, self.order or ())
        for share in pools:
            levels.limit_work(share)
        if self.order is None:
            levels.choose_order(pools)

        def report(plan: Plan, read: Reader) -> Plan:
            keys = list(tasks)
            chosen = ((keys[a], keys[b]) for (a, b), binary in levels.before.items() if read(binary))
            plan = replace(plan, order=(*(self.order or ()), *chosen))
            worst = worst_case(net, plan, self.gamma)
            return replace(plan, worst_makespan=plain(worst.makespan), worst_overruns=worst.overruns)

        model.reports.append(report)

    def __str__(self) -> str:
        return f"the guarantee against {self.gamma} overrun{'s' * (self.gamma != 1)}"


def overruns(model: Formulation) -> list[dict[str, Number]]:
    """By task and mode, how far an overrun goes beyond the slot."""
    return [
        {mode.name: max(0, mode.duration + mode.overrun - model.lengths[key][mode.name]) for mode in task.modes}
        for key, task in model.project.tasks.items()
    ]


class _Levels:
    def __init__(self, model: Formulation, gamma: int, order: Sequence[Pair]) -> None:
        self.model, self.keys, self.gamma, self.overruns = model, list(model.lengths), gamma, overruns(model)
        self.links = waits(model.net, order)
        self.before: dict[tuple[int, int], Linear] = {}
        self.times = [[time for key in self.keys for time in (model.start(key), model.finish(key))]]
        lengths = [self.by_mode(task, modes) for task, modes in enumerate(model.lengths.values())]
        extras = [self.by_mode(task, modes) for task, modes in enumerate(self.overruns)]
        for level in range(1, min(gamma, sum(bool(extra.weights) for extra in extras)) + 1):
            lower, times = self.times[-1], [model.time(f"{end}({k}, {level})") for k in self.keys for end in "SF"]
            for task, (length, extra) in enumerate(zip(lengths, extras, strict=True)):
                model.require(times[2 * task] >= lower[2 * task])
                model.require(times[2 * task + 1] >= times[2 * task] + length)
                model.require(times[2 * task + 1] >= lower[2 * task] + length + extra)
            self.times.append(times)
        for times in self.times:
            for first, second, gap in self.links:
                model.require(times[second] >= times[first] + gap)
        label = model.label
        for finish in self.times[-1][1::2]:
            model.require(model.makespan >= finish)
        for limit in model.net.plant.time_limits:
            if limit.first and limit.first.end == "F" and not limit.second:
                model.label = limit.label
                model.require(self.times[-1][model.net.plant.number(limit.first)] <= -limit.gap)
        model.label = label

    def by_mode(self, task: int, amounts: dict[str, Number] | dict[str, int]) -> Linear:
        return total(self.model.mode(self.keys[task], name) * amount for name, amount in amounts.items())

    def limit_work(self, share: Share) -> None:
        """All work, with the overruns that add most to it, must fit under the capacity. This only tightens bounds."""
        model, label = self.model, self.model.label
        if share.limit.can_hire or not share.capacity({}):
            return
        work, more = (
            [
                min(demands[name] * time for name, time in modes.items())
                for demands, modes in zip(share.demands, times, strict=True)
            ]
            for times in (model.lengths.values(), self.overruns)
        )
        step = common_step(time for modes in (*model.lengths.values(), *self.overruns) for time in modes.values())
        least = ratio(sum(work) + sum_of_largest(more, self.gamma), share.capacity({}) * step)
        model.label = limit_label(share.limit)
        model.require(model.makespan >= math.floor(least) * step)
        model.label = label

    def choose_order(self, pools: Sequence[Share]) -> None:
        model, label = self.model, self.model.label
        beside = unordered(len(self.keys), self.links)
        for share in pools:
            fixed = not share.limit.can_hire and all(len(set(modes.values())) == 1 for modes in share.demands)
            most = [max(modes.values()) for modes in share.demands]
            sets = minimal_sets(beside, most, share.capacity({}), _MOST_EFFORT)
            model.label = limit_label(share.limit)
            if sets is not None and fixed:
                for mask in sets:
                    model.require(total(self.ordered(*pair) for pair in permutations(members(mask), 2)) >= 1)
            elif sets != []:
                self.add_flows(share, most, beside)
        model.label = label
        for (first, second), binary in self.before.items():
            if first < second and (second, first) in self.before:
                model.require(binary + self.before[second, first] <= 1)
            for times in self.times:
                model.require(times[2 * second] >= times[2 * first + 1], when=binary)
        self.forbid_deadlock()
        if len(self.times) > 1:
            model.echoes.append(list(zip(self.times[-1][::2], self.times[-1][1::2], strict=True)))

    def ordered(self, first: int, second: int) -> Linear:
        if (first, second) not in self.before:
            self.before[first, second] = self.model.binary(f"before({self.keys[first]}, {self.keys[second]})")
        return self.before[first, second]

    def add_flows(self, share: Share, most: Sequence[int], beside: Sequence[int]) -> None:
        """A task gets its tokens fresh, or from tasks that come before it."""
        model, users = self.model, [task for task, demand in enumerate(most) if demand]
        earlier = finished_before(len(most), self.links)
        gets = {task: [model.number("fresh", 0, most[task])] for task in users}
        passes: dict[int, list[Linear]] = {task: [] for task in users}
        hired = model.hired(share.limit.resource) * share.limit.place.unit if share.limit.resource else 0
        model.require(total(own[0] for own in gets.values()) <= share.capacity({}) + hired)
        for first, second in permutations(users, 2):
            if (beside[second] | earlier[second]) >> first & 1:
                flow = model.number("flow", 0, min(most[first], most[second]))
                if beside[second] >> first & 1:
                    model.require(flow <= min(most[first], most[second]) * self.ordered(first, second))
                gets[second].append(flow)
                passes[first].append(flow)
        for task in users:
            model.require(total(gets[task]) == self.by_mode(task, share.demands[task]))
            model.require(total(passes[task]) <= self.by_mode(task, share.demands[task]))

    def forbid_deadlock(self) -> None:
        """Times rule out a ring of waits only if it takes time; otherwise events need ranks."""
        model, lengths = self.model, list(self.model.lengths.values())
        instant = any(not min(lengths[task].values()) for pair in self.before for task in pair)
        if instant or any(gap < 0 or (second % 2 and not first % 2) for first, second, gap in self.links):
            ranks = [model.number("rank", 0, 2 * len(lengths)) for _ in self.times[0]]
            for first, second, _ in (*self.links, *((start, start + 1, 0) for start in range(0, len(ranks), 2))):
                model.require(ranks[second] >= ranks[first] + 1)
            for (first, second), binary in self.before.items():
                model.require(ranks[2 * second] >= ranks[2 * first + 1] + 1, when=binary)
