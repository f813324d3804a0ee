"""The problem as a CP-SAT model."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ortools.sat.python import cp_model

from controller.engines.run import Outcome, Run
from controller.program.problem import Allowance, Hold, Phase, Pool, Problem, Values

# For least makespan and for repairs, the relaxation and most of the presolve cost more than they give.
LEAN: dict[str, Any] = {
    "linearization_level": 0,
    "cp_model_probing_level": 0,
    "max_presolve_iterations": 1,
    "symmetry_level": 0,
    "use_disjunctive_constraint_in_cumulative": False,
}
_TWO_LEAN_WORKERS = {
    "subsolvers": ["no_lp", "quick_restart_no_lp"],
    "num_full_subsolvers": 2,
    "use_lns": False,
    "use_feasibility_jump": False,
}


class CpModel:
    """One interval for each task, with a variable length and variable demands, and a cumulative for each pool."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.model = model = cp_model.CpModel()
        self.variables = [model.new_int_var(low, high, "") for low, high in zip(problem.low, problem.high, strict=True)]
        self.intervals = [self._add_task(task) for task in range(len(problem.tasks))]
        for first, second, gap in (*problem.lags, *(lag for lag in problem.implied if lag.second == problem.makespan)):
            model.add(self.variables[second] >= self.variables[first] + gap)
        for weights, limit, when, _ in problem.rows:
            conditions = [
                self.variables[variable] if wanted else ~self.variables[variable] for variable, wanted in when
            ]
            model.add(self.sum(weights) <= limit).only_enforce_if(conditions)
        self.echoes = [[self._echo(task, *ends) for task, ends in enumerate(echo)] for echo in problem.echoes]
        for pool in problem.pools:
            self._add_pool(pool)
        for allowance in problem.allowances:
            self._add_allowance(allowance)
        if problem.objective.weights:
            model.minimize(self.sum(problem.objective.weights))

    def sum(self, weights: Mapping[int, int]) -> cp_model.LinearExpr:
        """A weighted sum of the problem's variables."""
        return cp_model.LinearExpr.weighted_sum([self.variables[each] for each in weights], list(weights.values()))

    def _by_mode(self, task: int, amounts: Sequence[int]) -> cp_model.IntVar | int:
        possible = sorted({amounts[mode] for mode in self.problem.open_modes(task)})
        if len(possible) == 1:
            return possible[0]
        amount = self.model.new_int_var_from_domain(cp_model.Domain.from_values(possible), "")
        self.model.add(amount == self.sum(dict(zip(self.problem.modes[task], amounts, strict=True))))
        return amount

    def _add_task(self, task: int) -> cp_model.IntervalVar:
        start, finish = self.variables[2 * task], self.variables[2 * task + 1]
        self.model.add_exactly_one(self.variables[mode] for mode in self.problem.modes[task])
        self.model.add(self.variables[self.problem.makespan] >= finish)
        return self.model.new_interval_var(start, self._by_mode(task, self.problem.lengths[task]), finish, "")

    def _echo(self, task: int, start: int, finish: int) -> cp_model.IntervalVar:
        least = min(self.problem.lengths[task][mode] for mode in self.problem.open_modes(task))
        size = self.model.new_int_var(least, max(least, self.problem.high[finish] - self.problem.low[start]), "")
        return self.model.new_interval_var(self.variables[start], size, self.variables[finish], "")

    def _interval(self, hold: Hold) -> cp_model.IntervalVar:
        start, finish, end = self.variables[2 * hold.task], self.variables[2 * hold.task + 1], self.problem.horizon + 1
        if hold.phase == Phase.WAITING:
            return self.model.new_interval_var(0, start, start, "")
        if hold.phase == Phase.DONE:
            return self.model.new_interval_var(finish, end - finish, end, "")
        return self.intervals[hold.task]

    def _add_pool(self, pool: Pool) -> None:
        intervals = [self._interval(hold) for hold in pool.holds]
        demands = [self._by_mode(hold.task, hold.demands) for hold in pool.holds]
        for start, end, tokens, unless in pool.blocks:
            present = True if unless is None else ~self.variables[unless]
            intervals.append(self.model.new_optional_fixed_size_interval_var(start, end - start, present, ""))
            demands.append(tokens)
        capacity = pool.capacity + (0 if pool.hire is None else pool.unit * self.variables[pool.hire])
        self.model.add_cumulative(intervals, demands, capacity)
        for echo in self.echoes:
            self.model.add_cumulative([echo[hold.task] for hold in pool.holds], demands, capacity)

    def _add_allowance(self, allowance: Allowance) -> None:
        model, period, charges = self.model, allowance.period, []
        periods = max(self.problem.horizon // period + 1, *(end for _, end in allowance.spans))
        for task, _, demands in allowance.holds:
            first, last = (model.new_int_var(0, periods, "") for _ in range(2))
            model.add(period * first <= self.variables[2 * task])
            model.add(period * last >= self.variables[2 * task + 1])
            touched = []
            for begin, end in allowance.spans:
                until, since = (model.new_int_var(0, periods, "") for _ in range(2))
                model.add_min_equality(until, [last, end])
                model.add_max_equality(since, [first, begin])
                touched.append(model.new_int_var(0, end - begin, ""))
                model.add(touched[-1] >= until - since)
            charges.append(model.new_int_var(0, min(allowance.limit, max(demands) * periods), ""))
            for mode, length, demand in zip(self.problem.modes[task], self.problem.lengths[task], demands, strict=True):
                if length:
                    model.add(charges[-1] >= demand * sum(touched)).only_enforce_if(self.variables[mode])
        model.add(sum(charges) <= allowance.limit)

    def hint(self, values: Sequence[int]) -> None:
        """Start the search from a solution."""
        for variable, value in zip(self.variables, values, strict=True):
            self.model.add_hint(variable, value)

    def solve(self, run: Run, found: Callable[[Values], object] | None = None, **settings: Any) -> Outcome:
        """Search with these CP-SAT parameters on top of the usual ones. `found` gets each solution."""
        self.solver = solver = cp_model.CpSolver()
        usual: dict[str, Any] = {
            "max_time_in_seconds": run.remaining,
            "random_seed": run.seed,
            "num_workers": run.workers,
        }
        if self.problem.pools and (
            self.problem.suggestion or self.problem.objective.weights.keys() <= {self.problem.makespan}
        ):
            usual |= LEAN
            if settings.get("num_workers", run.workers) == 2:
                usual |= _TWO_LEAN_WORKERS
        for name, value in (usual | settings | {"catch_sigint_signal": False}).items():
            if isinstance(value, list):
                getattr(solver.parameters, name).extend(value)
            else:
                setattr(solver.parameters, name, value)
        solver.best_bound_callback = lambda bound: run.report(None, round(bound))
        with run.interrupt.calling(solver.stop_search):
            status = solver.solve(self.model, found and _Listener(self, found))
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT refused the model: {self.model.validate() or solver.solution_info()}")
        if status == cp_model.INFEASIBLE:
            return Outcome(proved=True)
        if status == cp_model.UNKNOWN:
            return Outcome()
        values = list(solver.response_proto.solution)[: len(self.variables)]
        return Outcome(values, round(solver.best_objective_bound), status == cp_model.OPTIMAL)


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, built: CpModel, found: Callable[[Values], object]) -> None:
        super().__init__()
        self.count, self.found = len(built.variables), found

    def on_solution_callback(self) -> None:
        self.found(list(self.response_proto.solution)[: self.count])


def solve(problem: Problem, run: Run) -> Outcome:
    """Solve with CP-SAT alone."""
    built = CpModel(problem)
    if run.hint is not None:
        built.hint(run.hint)
    return built.solve(run, lambda values: run.report(problem.objective.value(values), None))
