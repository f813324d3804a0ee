"""A plan as a solution of the compiled problem, and the order in which it hands resources on."""

from dataclasses import dataclass

from controller.program.compiler import compile_problem
from controller.program.flows import handovers
from controller.program.formulation import Formulation
from controller.program.problem import Problem, Values
from controller.program.reduction import can_bind
from controller.program.specifications import Chosen
from controller.workflow.plan import Plan
from controller.workflow.supervision import ProjectNet
from petri.numbers import ratio
from robust.orders import Wait, in_sequence, waits


@dataclass(frozen=True)
class _Placed:
    plan: Plan

    def apply(self, model: Formulation) -> None:
        slots = self.plan.exact_slots()
        for key, slot in slots.items():
            model.lengths[key][slot.mode] = slot.finish - slot.start
        model.require(model.makespan >= max(slot.finish for slot in slots.values()))


def placed(net: ProjectNet, plan: Plan) -> tuple[Problem, Values]:
    """The problem with the plan's choices fixed, and its values. Times may lie between the steps of the grid."""
    problem = compile_problem(Formulation(net, "makespan", [Chosen(plan), _Placed(plan)]))
    values, slots = list(problem.low), plan.exact_slots()
    for task, key in enumerate(problem.tasks):
        times = (ratio(time, problem.time_step) for time in (slots[key].start, slots[key].finish))
        values[2 * task : 2 * task + 2] = times  # type: ignore[assignment]
    return problem, values


def resource_waits(net: ProjectNet, plan: Plan) -> list[Wait]:
    """What keeps the plan within its limits when durations change: its own order, or else its resource flows."""
    if plan.order is not None:
        return waits(net, plan.order)[len(waits(net)) :]
    if not net.limits:
        return []
    problem, values = placed(net, plan)
    pools = (pool._replace(blocks=()) for pool in problem.pools)  # Waiting for a period is the player's job.
    passed = (each for pool in pools if can_bind(problem, pool) for each in handovers(problem, pool, values))
    return sorted({Wait(first, second, 0) for first, second, _ in passed if first is not None and first != second})


def execution_waits(net: ProjectNet, plan: Plan) -> list[Wait]:
    """The links and the resource waits, without the links that would close a ring and so need foresight."""
    links, kept, size = waits(net), resource_waits(net, plan), len(net.plant.tasks)
    for doubtful in (lambda link: link.gap < 0, lambda link: link.second % 2, lambda link: True):
        if in_sequence(size, [*links, *kept]) is not None:
            break
        ring = _rings(size, [*links, *kept])
        links = [link for link in links if ring[link.first] != ring[link.second] or not doubtful(link)]
    return list(dict.fromkeys([*links, *kept]))


def _rings(tasks: int, given: list[Wait]) -> list[int]:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    arcs = [*(each[:2] for each in given), *((2 * task, 2 * task + 1) for task in range(tasks))]
    graph = coo_array(([1] * len(arcs), tuple(zip(*arcs, strict=True))), shape=(2 * tasks, 2 * tasks))
    return list(connected_components(graph, connection="strong")[1])
