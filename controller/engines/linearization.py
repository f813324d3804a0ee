"""The part of a problem that every PuLP model writes the same way."""

from collections.abc import Sequence

from controller.engines.milp import Program
from controller.engines.run import Run
from controller.program.problem import Problem


def base_program(problem: Problem, name: str, whole_times: bool) -> Program:
    """Everything but the pools. The program's first columns are the problem's variables.

    A conditional row gets the smallest big-M that the variables' bounds allow.
    """
    program = Program(name)
    moments = set() if whole_times else set(problem.moments)
    for variable, label in enumerate(problem.names):
        program.column(label, problem.low[variable], problem.high[variable], whole=variable not in moments)
    for task, modes in enumerate(problem.modes):
        start, finish = 2 * task, 2 * task + 1
        program.equal(((mode, 1) for mode in modes), 1)
        program.equal([(start, 1), (finish, -1), *zip(modes, problem.lengths[task], strict=True)], 0)
        program.at_most([(finish, 1), (problem.makespan, -1)], 0)
    for first, second, gap in problem.lags:
        program.at_least([(second, 1), (first, -1)], gap)
    for weights, limit, when, _ in problem.rows:
        most = sum(max(w * problem.low[v], w * problem.high[v]) for v, w in weights.items())
        slack = max(0, most - limit)
        switches = [(variable, slack if wanted else -slack) for variable, wanted in when]
        program.at_most([*weights.items(), *switches], limit + slack * sum(wanted for _, wanted in when))
    program.minimize(problem.objective.weights.items())
    return program


def export_if_asked(program: Program, problem: Problem, run: Run) -> None:
    """Write the program to the file in `run.options`, with its objective in the user's units."""
    if path := run.options.get("export"):
        weights, scale, offset, _ = problem.objective
        program.minimize(((variable, float(weight * scale)) for variable, weight in weights.items()), float(offset))
        program.export(path)
        program.minimize(weights.items())


def rounded(problem: Problem, columns: Sequence[float]) -> list[int]:
    """The problem's variables in a solver's answer."""
    return [round(value) for value in columns[: len(problem.names)]]
