"""From a formulation in exact numbers to a problem in whole ones."""

import math
from collections.abc import Collection, Mapping

from controller.linear import Expression, total
from controller.program.formulation import Formulation, Linear, Requirement
from controller.program.grid import choose_grid
from controller.program.pools import as_allowance, as_pool, as_requirement, limit_label, quota_label, tokens_taken
from controller.program.problem import Lag, Objective, Pool, Problem, Row
from controller.program.profile import Profile
from petri.errors import UnsupportedError
from petri.numbers import Number, common_step, magnitude, ratio

_LARGEST_SUM = 2**52
_LARGEST_AREA = 2**61


def compile_problem(model: Formulation, without: Collection[str] = ()) -> Problem:
    """The model as an integer problem, leaving out the limits with the given labels."""
    return _Compiler(model, without).problem()


def limit_labels(model: Formulation) -> list[str]:
    """The labels of the limits that a planner could drop, those on the whole project first."""
    defined = {each for each in model.variables if each.excess_of is not None}
    labels = [row.label for row in model.requirements if not any(row.left.weights.get(each, 0) < 0 for each in defined)]
    labels += map(limit_label, model.net.limits)
    labels += [quota_label(limit, quota) for limit in model.net.limits for quota in limit.quotas]
    labels += [limit.label for limit in model.net.plant.time_limits if limit.soft]
    return list(dict.fromkeys(labels))


def _index(time: Linear) -> int:
    return next(iter(time.weights)).index


class _Compiler:
    def __init__(self, model: Formulation, without: Collection[str]) -> None:
        self.model, self.cost = model, model.full_cost()
        self.time_limits = [limit for limit in model.net.plant.time_limits if limit.label not in without]
        self.requirements = [
            row._replace(left=(left := self.with_cost(row.left)) - left.constant, limit=row.limit - left.constant)
            for row in model.requirements
            if row.label not in without
        ]
        quotas = ((limit, quota) for limit in model.net.limits for quota in limit.quotas)
        self.quotas = [each for each in quotas if quota_label(*each) not in without]
        self.pooled = []
        for limit in (limit for limit in model.net.limits if limit_label(limit) not in without):
            taken = tokens_taken(model, limit)
            if row := as_requirement(model, limit, taken):
                self.requirements.append(row)
            elif taken:
                self.pooled.append((limit, taken))
        self.goals = [goal._replace(objective=self.with_cost(goal.objective)) for goal in model.objectives()]
        objectives = [goal.objective for goal in self.goals]
        limits = [limit for limit, _ in self.pooled]
        self.grid = choose_grid(model, self.time_limits, limits, self.requirements, objectives)
        self.inexact = self.grid.inexact
        self.steps = [self.grid.step if each.kind == "time" else each.step for each in model.variables]
        self.low = [math.ceil(ratio(each.low, each.step)) for each in model.variables]
        self.high = [
            self.grid.horizon if each.high is None else math.floor(ratio(each.high, each.step))
            for each in model.variables
        ]
        self.moments = {each.index for each in model.variables if each.kind == "time" and each.excess_of is None}
        self.mode_of = {each.index: modes for modes in model.mode_variables.values() for each in modes.values()}
        self.lags: list[Lag] = []
        self.rows: list[Row] = []

    def with_cost(self, expression: Linear) -> Linear:
        ((cost, _),) = self.model.cost.weights.items()
        if cost not in expression.weights:
            return expression
        weight = expression.weights[cost]
        return total([expression, Expression({cost: -weight}), self.cost * weight])

    def problem(self) -> Problem:
        model, grid = self.model, self.grid
        lengths = [[grid.up(length) for length in modes.values()] for modes in model.lengths.values()]
        self.widen_excesses()
        self.add_time_limits()
        for requirement in self.requirements:
            self.add_requirement(requirement)
        pools = [self.checked(as_pool(model, limit, taken, lengths, grid)) for limit, taken in self.pooled]
        objective, *tie_breaks = (self.objective(goal.objective, goal.thorough) for goal in self.goals)
        makespan = 2 * len(lengths)
        self.high[:makespan] = [min(high, self.high[makespan]) for high in self.high[:makespan]]
        return Problem(
            tasks=list(model.lengths),
            lengths=lengths,
            modes=[[each.index for each in modes.values()] for modes in model.mode_variables.values()],
            names=[each.name for each in model.variables],
            low=self.low,
            high=self.high,
            steps=self.steps,
            moments=sorted(self.moments),
            horizon=grid.horizon,
            lags=self.lags,
            rows=self.rows,
            pools=pools,
            objective=objective,
            tie_breaks=tie_breaks,
            inexact=self.inexact,
            hires=[each.index for each in model.hire_variables.values()],
            allowances=[as_allowance(model, limit, quota, grid) for limit, quota in self.quotas],
            echoes=[[(_index(start), _index(finish)) for start, finish in echo] for echo in model.echoes],
            suggestion={
                task: (list(modes).index(slot.mode), grid.up(slot.start))
                for task, (key, modes) in enumerate(model.lengths.items())
                if (slot := model.suggestion.get(key)) and slot.mode in modes
            },
        )

    def widen_excesses(self) -> None:
        """An excess over several times can be longer than the horizon."""
        for each in self.model.variables:
            if each.kind == "time" and each.excess_of is not None:
                terms = ((w * self.steps[v.index], v.index) for v, w in each.excess_of.weights.items())
                most = each.excess_of.constant + sum(max(w * self.low[v], w * self.high[v]) for w, v in terms)
                self.high[each.index] = max(0, self.grid.up(most))

    def add_time_limits(self) -> None:
        variable = self.model.net.plant.number
        for first, second, gap, *_ in self.time_limits:
            if first is not None and second is not None:
                self.lags.append(Lag(variable(first), variable(second), self.grid.up(gap)))
            elif second is not None:
                self.low[variable(second)] = max(self.low[variable(second)], self.grid.up(gap))
            elif first is not None:
                self.high[variable(first)] = min(self.high[variable(first)], self.grid.down(-gap))

    def scaled(self, expression: Linear) -> tuple[dict[int, Number], Number]:
        """The weights per step of each variable, and the constant. A task's cheapest mode moves into the constant."""
        weights = {each.index: weight * self.steps[each.index] for each, weight in expression.weights.items()}
        constant = expression.constant
        for variable in [variable for variable in weights if variable in self.mode_of]:
            modes = [each.index for each in self.mode_of[variable].values()]
            if shared := min(weights.get(mode, 0) for mode in modes):
                constant += shared
                weights |= {mode: weights.get(mode, 0) - shared for mode in modes}
        return {variable: weight for variable, weight in weights.items() if weight}, constant

    def whole(self, weights: Mapping[int, Number], label: str) -> tuple[dict[int, int], Number, int]:
        """Whole weights, the factor divided out of them, and the most by which rounding can have raised the sum."""
        factor = common_step(set(weights.values()))
        sizes = {v: max(magnitude(self.low[v]), magnitude(self.high[v]), 1) for v in weights}
        reach = sum(magnitude(weight) * sizes[variable] for variable, weight in weights.items())
        if reach <= _LARGEST_SUM * factor:
            return {variable: int(ratio(weight, factor)) for variable, weight in weights.items()}, factor, 0
        self.inexact = f"{label} has too many digits for the solver, and was rounded"
        factor *= math.ceil(ratio(reach, _LARGEST_SUM * factor))
        rounded = {variable: math.ceil(ratio(weight, factor)) for variable, weight in weights.items()}
        return rounded, factor, sum(-self.low[variable] for variable in weights if self.low[variable] < 0)

    def add_requirement(self, requirement: Requirement) -> None:
        scaled, constant = self.scaled(requirement.left)
        weights, factor, margin = self.whole(scaled, requirement.label)
        limit = math.floor(ratio(requirement.limit - constant, factor)) - margin
        when = tuple((variable.index, wanted) for variable, wanted in requirement.when)
        ends = [sorted((w * self.low[v], w * self.high[v])) for v, w in weights.items()]
        if limit >= sum(most for _, most in ends):
            return
        limit = max(limit, sum(least for least, _ in ends) - 1)
        on_moments = not when and self.moments.issuperset(weights)
        if on_moments and sorted(weights.values()) == [-1, 1]:
            second, first = sorted(weights, key=weights.__getitem__)
            self.lags.append(Lag(first, second, -limit))
        elif on_moments and list(weights.values()) == [1]:
            (variable,) = weights
            self.high[variable] = min(self.high[variable], limit)
        elif on_moments and list(weights.values()) == [-1]:
            (variable,) = weights
            self.low[variable] = max(self.low[variable], -limit)
        else:
            self.rows.append(Row(weights, limit, when, requirement.label))

    def objective(self, expression: Linear, thorough: bool) -> Objective:
        scaled, constant = self.scaled(expression)
        earlier = self.inexact
        weights, factor, _ = self.whole(scaled, "the objective")
        self.inexact = self.inexact if thorough else earlier
        return Objective(weights, factor, constant, thorough)

    def checked(self, pool: Pool) -> Pool:
        """The pool, with a capacity no larger than can be used, if a solver can hold its numbers."""
        most = sum(max(hold.demands) for hold in pool.holds) + Profile(block[:3] for block in pool.blocks).peak
        if most * (self.grid.horizon + 1) > _LARGEST_AREA:
            raise UnsupportedError(f"the amounts in {pool.label} have too many digits; round them, or round the times")
        return pool._replace(capacity=min(pool.capacity, most))
