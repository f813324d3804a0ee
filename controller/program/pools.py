"""Reading capacities and demands from a control place."""

import math
from collections.abc import Sequence

from controller.linear import Expression
from controller.program.formulation import Formulation, Requirement
from controller.program.grid import Grid
from controller.program.problem import Allowance, Block, Hold, Phase, Pool
from controller.workflow.resources import Quota
from controller.workflow.supervision import Limit
from petri.numbers import shown

# For one task: the tokens that it has taken while running and once done, for each of its modes.
Taken = list[tuple[int, int]]


def limit_label(limit: Limit) -> str:
    """How messages name a control place."""
    return f"the capacity of {limit.resource}" if limit.resource else f"the constraint {limit.place.label}"


def quota_label(limit: Limit, quota: Quota) -> str:
    """How messages name a quota."""
    return f"the quota of {shown(quota.limit)} on {limit.resource}"


def as_allowance(model: Formulation, limit: Limit, quota: Quota, grid: Grid) -> Allowance:
    """A quota in the tokens of its resource's control place."""
    taken = tokens_taken(model, limit).items()
    holds = tuple(Hold(task, Phase.RUNNING, tuple(running for running, _ in modes)) for task, modes in taken)
    spans = tuple((int(start), int(end)) for start, end in quota.during)
    return Allowance(quota_label(limit, quota), math.floor(quota.limit * limit.place.unit), holds, spans, grid.up(1))


def tokens_taken(model: Formulation, limit: Limit) -> dict[int, Taken]:
    """What each task that touches the control place takes from it, by the task's position."""
    effect = limit.place.effect
    taken = {}
    for index, nodes in enumerate(model.net.plant.tasks.values()):
        modes = [(-effect(mode.start), -effect(mode.start) - effect(mode.finish)) for mode in nodes.modes.values()]
        if any(running or done for running, done in modes):
            taken[index] = modes
    return taken


def as_requirement(model: Formulation, limit: Limit, taken: dict[int, Taken]) -> Requirement | None:
    """The state equation's row for a place that never regains a token: its last marking is its lowest."""
    if limit.changes or not all(0 <= running <= done for modes in taken.values() for running, done in modes):
        return None
    variables = list(model.mode_variables.values())
    weights = {
        variable: done
        for task, modes in taken.items()
        for variable, (_, done) in zip(variables[task].values(), modes, strict=True)
    }
    if limit.resource in model.hire_variables:
        weights[model.hire_variables[limit.resource]] = -limit.place.unit
    return Requirement(Expression(weights), limit.place.tokens, (), limit_label(limit))


def as_pool(
    model: Formulation, limit: Limit, taken: dict[int, Taken], lengths: Sequence[Sequence[int]], grid: Grid
) -> Pool:
    """The place as a pool. A task that gives tokens is recast as holding them until then, so no demand is negative."""
    capacity, holds = limit.place.tokens, []
    for task, modes in taken.items():
        lent = -min(0, *(amount for mode in modes for amount in mode))
        capacity += lent
        running = (amount + lent if length else 0 for (amount, _), length in zip(modes, lengths[task], strict=True))
        demands = ((lent,) * len(modes), tuple(running), tuple(done + lent for _, done in modes))
        holds += [Hold(task, phase, demands[phase]) for phase in Phase if any(demands[phase])]
    peak, blocks = _blocks(limit, grid)
    for offer, bought in model.offer_variables.get(limit.resource or "", ()):
        start, end, tokens = limit.gain(offer)
        first, forever = grid.up(start), grid.horizon + 1
        last = forever if end is None else max(first, grid.down(end))
        spans = (Block(0, first, tokens), Block(first, last, tokens, bought.index), Block(last, forever, tokens))
        peak, blocks = peak + tokens, (*blocks, *(block for block in spans if block.start < block.end and tokens))
    hire = model.hire_variables.get(limit.resource or "")
    index = None if hire is None else hire.index
    return Pool(limit_label(limit), capacity + peak, tuple(holds), blocks, index, limit.place.unit)


def _blocks(limit: Limit, grid: Grid) -> tuple[int, tuple[Block, ...]]:
    """The most tokens that the periods ever add, and blocks that take back the difference at all other times."""
    end_of_time = grid.horizon + 1
    jumps = {0: 0, end_of_time: 0}
    for start, end, tokens in limit.changes:
        opens, closes = (grid.up, grid.down) if tokens > 0 else (grid.down, grid.up)
        first, last = opens(start), end_of_time if end is None else min(closes(end), end_of_time)
        if first < last:
            jumps[first] = jumps.get(first, 0) + tokens
            jumps[last] = jumps.get(last, 0) - tokens
    times, levels = sorted(jumps), [0]
    for time in times[:-1]:
        levels.append(levels[-1] + jumps[time])
    peak = max(levels[1:])
    spans = zip(times, times[1:], levels[1:], strict=False)
    return peak, tuple(Block(start, end, peak - level) for start, end, level in spans if level < peak)
