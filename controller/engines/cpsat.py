"""The problem as a CP-SAT model."""

from collections.abc import Mapping, Sequence

from ortools.sat.python import cp_model

from controller.engines.run import Outcome, Run
from controller.program.problem import Hold, Phase, Pool, Problem


class CpModel:
    """One interval for each task, with a variable length and variable demands, and a cumulative for each pool."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.model = model = cp_model.CpModel()
        self.variables = [model.new_int_var(low, high, "") for low, high in zip(problem.low, problem.high, strict=True)]
        self.intervals = [self._add_task(task) for task in range(len(problem.tasks))]
        for first, second, gap in problem.lags:
            model.add(self.variables[second] >= self.variables[first] + gap)
        for weights, limit, when, _ in problem.rows:
            conditions = [
                self.variables[variable] if wanted else ~self.variables[variable] for variable, wanted in when
            ]
            model.add(self.sum(weights) <= limit).only_enforce_if(conditions)
        for pool in problem.pools:
            self._add_pool(pool)
        if problem.objective.weights:
            model.minimize(self.sum(problem.objective.weights))

    def sum(self, weights: Mapping[int, int]) -> cp_model.LinearExpr:
        """A weighted sum of the problem's variables."""
        return cp_model.LinearExpr.weighted_sum([self.variables[each] for each in weights], list(weights.values()))

    def _by_mode(self, task: int, amounts: Sequence[int]) -> cp_model.IntVar | int:
        if len(set(amounts)) == 1:
            return amounts[0]
        amount = self.model.new_int_var_from_domain(cp_model.Domain.from_values(sorted(set(amounts))), "")
        self.model.add(amount == self.sum(dict(zip(self.problem.modes[task], amounts, strict=True))))
        return amount

    def _add_task(self, task: int) -> cp_model.IntervalVar:
        start, finish = self.variables[2 * task], self.variables[2 * task + 1]
        self.model.add_exactly_one(self.variables[mode] for mode in self.problem.modes[task])
        self.model.add(self.variables[self.problem.makespan] >= finish)
        return self.model.new_interval_var(start, self._by_mode(task, self.problem.lengths[task]), finish, "")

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
        for block in pool.blocks:
            intervals.append(self.model.new_fixed_size_interval_var(block.start, block.end - block.start, ""))
            demands.append(block.tokens)
        capacity = pool.capacity + (0 if pool.hire is None else pool.unit * self.variables[pool.hire])
        self.model.add_cumulative(intervals, demands, capacity)


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, run: Run) -> None:
        super().__init__()
        self.run = run

    def on_solution_callback(self) -> None:
        self.run.report(round(self.objective_value), round(self.best_objective_bound))


def solve(problem: Problem, run: Run) -> Outcome:
    """Solve with CP-SAT."""
    built = CpModel(problem)
    for variable, value in zip(built.variables, run.hint or (), strict=False):
        built.model.add_hint(variable, value)
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = run.remaining
    parameters.random_seed = run.seed
    parameters.num_workers = run.workers
    parameters.catch_sigint_signal = False
    if list(problem.objective.weights) == [problem.makespan]:
        parameters.linearization_level = 0
        parameters.cp_model_probing_level = 0
    solver.best_bound_callback = lambda bound: run.report(None, round(bound))
    with run.interrupt.calling(solver.stop_search):
        status = solver.solve(built.model, _Reporter(run))
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {built.model.validate() or solver.solution_info()}")
    if status == cp_model.INFEASIBLE:
        return Outcome(proved=True)
    if status == cp_model.UNKNOWN:
        return Outcome()
    values = [solver.value(variable) for variable in built.variables]
    return Outcome(values, round(solver.best_objective_bound), status == cp_model.OPTIMAL)
