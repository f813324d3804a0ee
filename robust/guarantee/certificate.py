"""Checks an order with no solver: no overlap can overload, and a recursion gives the worst finish."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from controller.program.pools import limit_label
from controller.workflow.plan import Pair, Plan
from controller.workflow.replay import Violation
from controller.workflow.supervision import ProjectNet
from petri.numbers import Number, shown
from robust.orders import in_sequence, waits
from robust.sharing import Share, heaviest_overlap, shares


class WorstCase(NamedTuple):
    """The latest finish of the project, the overruns that cause it, and the latest finish of each task."""

    makespan: Number
    overruns: tuple[str, ...]
    finishes: dict[str, Number]


def worst_case(net: ProjectNet, plan: Plan, gamma: int) -> WorstCase:
    """What `gamma` overruns can do when tasks start at their planned times, or as soon after as the order allows."""
    slots, keys, given = plan.exact_slots(), list(net.project.tasks), waits(net, plan.order or ())
    incoming = defaultdict(list)
    for wait in given:
        incoming[wait.second].append(wait)
    times: dict[int, list[tuple[Number, tuple[str, ...]]]] = {}
    for event in in_sequence(len(keys), given) or ():
        key = keys[event // 2]
        slot, mode = slots[key], net.project.tasks[key].mode(slots[key].mode)
        times[event] = []
        for count in range(min(gamma, len(keys)) + 1):
            causes = [(times[first][count][0] + gap, times[first][count][1]) for first, _, gap in incoming[event]]
            if event % 2:
                start, late = times[event - 1][count]
                causes.append((start + slot.finish - slot.start, late))
                if count:
                    start, late = times[event - 1][count - 1]
                    causes.append((start + mode.duration + mode.overrun, (*late, key)))
            times[event].append(max([(slot.start, ()), *causes], key=lambda cause: cause[0]))
    last = {key: times[2 * task + 1][-1] for task, key in enumerate(keys)}
    return WorstCase(*max(last.values(), key=lambda cause: cause[0]), {key: time for key, (time, _) in last.items()})


def overloads(net: ProjectNet, plan: Plan, order: Sequence[Pair], pools: Sequence[Share]) -> Iterator[Violation]:
    """Each limit that some durations could break under the order."""
    keys, given = list(net.project.tasks), waits(net, order)
    for share in pools:
        demands = [modes[plan.tasks[key].mode] for key, modes in zip(keys, share.demands, strict=True)]
        together = heaviest_overlap(given, demands)
        if sum(demands[task] for task in together) > share.capacity(plan.hired):
            label, names = limit_label(share.limit), ", ".join(keys[task] for task in together)
            yield Violation(None, keys[together[-1]], label, f"the order lets {names} overlap, which breaks {label}")


def order_violations(net: ProjectNet, plan: Plan, gamma: int | None, tolerance: Number = 0) -> Iterator[Violation]:
    """What is wrong with a replayed plan's order, and with a budget, which deadlines its overruns can break."""
    project, order = net.project, plan.order or ()
    for key in {key for pair in order for key in pair} - project.tasks.keys():
        yield Violation(None, key, "the order", f"the order names {key!r}, which is not a task")
        return
    for before, after in order:
        if plan.tasks[after].start < plan.tasks[before].finish:
            yield Violation(plan.tasks[after].start, after, "the order", f"{after} starts before {before} has finished")
    if in_sequence(len(project.tasks), waits(net, order)) is None:
        yield Violation(None, None, "the order", "the order and the links form a cycle")
        return
    yield from overloads(net, plan, order, shares(net, "an order"))
    for key, finish in worst_case(net, plan, gamma).finishes.items() if gamma is not None else ():
        deadlines = (each for each in (project.deadline, project.tasks[key].deadline) if each is not None)
        if finish > (deadline := min(deadlines, default=finish)) * (1 + tolerance):
            label = f"the deadline of {shown(deadline)}"
            yield Violation(finish, key, label, f"with {gamma} overruns, {key} can finish after {label}")
