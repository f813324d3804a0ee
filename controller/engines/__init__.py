"""The methods that solve a problem. Each is loaded only when it is used, because solvers are slow to import."""

from importlib import import_module
from typing import NamedTuple

from controller.engines.run import Outcome, Run
from controller.program.problem import Problem


class Method(NamedTuple):
    """A module with a `solve(problem, run)` function, and the options that it takes."""

    name: str
    module: str
    options: tuple[str, ...] = ()

    def solve(self, problem: Problem, run: Run) -> Outcome:
        """Load the method and run it."""
        if problem.plainly_infeasible:
            return Outcome(proved=True)
        outcome: Outcome = import_module(self.module).solve(problem, run)
        return outcome


# What the option `without` can switch off. All but the first belong to the time-indexed method.
TECHNIQUES = ("preprocessing", "cover-cuts", "precedence-cuts", "tightening", "local-branching")

ENGINES = {
    method.name: method
    for method in (
        Method("auto", "controller.engines.portfolio"),
        Method("cpsat", "controller.engines.cpsat"),
        Method("overlap", "controller.engines.overlap", ("solver", "export")),
        Method("time-indexed", "controller.engines.time_indexed.search", ("solver", "export")),
        Method("genetic", "controller.engines.genetic.search"),
    )
}
