"""The time grid and the horizon on which a formulation loses nothing."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from controller.program.formulation import Formulation, Linear, Requirement, Variable
from controller.workflow.plant import Event, TimeLimit
from controller.workflow.supervision import Limit
from petri.errors import UnsupportedError
from petri.numbers import Number, common_step, magnitude, ratio

# CP-SAT sums products of times and demands in 64 bits, and LP solvers keep about 15 digits.
MOST_STEPS = 2**42


class Grid(NamedTuple):
    """Times are whole multiples of `step`, up to `horizon` of them."""

    step: Number
    horizon: int
    inexact: str | None

    def up(self, time: Number) -> int:
        """The first grid point at or after a time."""
        return math.ceil(ratio(time, self.step))

    def down(self, time: Number) -> int:
        """The last grid point at or before a time."""
        return math.floor(ratio(time, self.step))


def choose_grid(
    model: Formulation,
    time_limits: Sequence[TimeLimit],
    limits: Sequence[Limit],
    requirements: Sequence[Requirement],
    objectives: Sequence[Linear],
) -> Grid:
    """The coarsest grid that holds an optimal plan.

    With every discrete choice fixed, rows that compare one time with another form a difference system, which has an
    optimal solution on the grid of its constants. Upper limits on times need not lie on it unless something rewards
    lateness. The horizon bounds the longest path through that system.
    """
    later_pays = _later_pays(model, objectives)
    constants = [length for modes in model.lengths.values() for length in modes.values()]
    fixed_times = [
        time
        for limit in limits
        for change in (*limit.changes, *map(limit.gain, limit.offers))
        for time in change[:2]
        if time
    ]
    if quota_times := [end for limit in model.net.limits for quota in limit.quotas for _, end in quota.during]:
        fixed_times += [1, *quota_times]
    reach: dict[Event | Variable, Number] = defaultdict(int)
    for first, second, gap, *_ in time_limits:
        if first is None or (second is None and later_pays):
            fixed_times.append(magnitude(gap))
        elif second is not None:
            constants.append(gap)
            reach[first] = max(reach[first], gap, -gap if later_pays else 0)
    inexact = None
    for requirement in requirements:
        times = {each: weight for each, weight in requirement.left.weights.items() if each.kind == "time"}
        if not times or (not later_pays and len(requirement.left.weights) == 1 and min(times.values()) > 0):
            continue
        if not _is_difference(times):
            inexact = f"{requirement.label} weighs several times against each other, so only whole steps were tried"
        scale = min(map(magnitude, times.values()))
        others = [(each, weight) for each, weight in requirement.left.weights.items() if each not in times]
        constants += [ratio(requirement.limit, scale), *(ratio(weight * each.step, scale) for each, weight in others)]
        swing = magnitude(requirement.limit) + sum(
            magnitude(w) * max(magnitude(each.low), magnitude(each.high or 0)) for each, w in others
        )
        for each in (each for each, weight in times.items() if weight < 0 or later_pays):
            reach[each] = max(reach[each], ratio(swing, scale))
    work = sum(max(modes.values()) for modes in model.lengths.values())
    span = max(fixed_times, default=0) + work + sum(reach.values())
    step = common_step({*constants, *fixed_times})
    if span > MOST_STEPS * step:
        step = ratio(10 ** (math.ceil(math.log10(span / MOST_STEPS)) + 200), 10**200)
        inexact = f"times have too many digits for the solver, and were rounded to the safe side in steps of {step}"
        span += step * (len(constants) + 1)
    return Grid(step, math.ceil(ratio(span, step)), inexact)


def _is_difference(times: dict[Variable, Number]) -> bool:
    """Whether a row on these times keeps optimal plans on the grid. So does the row that defines an excess."""
    defined = [each for each in times if each.excess_of is not None and times[each] < 0]
    weights = [weight for each, weight in times.items() if each not in defined[-1:]]
    sums_excesses = len(weights) > 1 and any(each.excess_of is not None for each in times if each not in defined[-1:])
    same_size = len({magnitude(weight) for weight in times.values()}) == 1
    return same_size and not sums_excesses and (len(weights) < 2 or (len(weights) == 2 and sum(weights) == 0))


def _later_pays(model: Formulation, objectives: Iterable[Linear]) -> bool:
    rewarded = [v for objective in objectives for v, w in objective.weights.items() if v.kind == "time" and w < 0]
    if rewarded and (model.project.deadline is None or any(each.excess_of is not None for each in rewarded)):
        raise UnsupportedError(f"the objective rewards a larger {rewarded[0]}, which needs a deadline to bound it")
    inner = (each.excess_of.weights.items() for each in model.variables if each.excess_of is not None)
    return bool(rewarded) or any(v.kind == "time" and weight < 0 for terms in inner for v, weight in terms)
