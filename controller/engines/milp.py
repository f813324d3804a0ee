"""Building, solving and exporting integer programs with PuLP 3.3 and 4."""

import math
import re
import tempfile
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pulp

from controller.engines.run import Run
from petri.errors import InputError, suggestion, unknown
from petri.storage import FilePath, naming, write_atomically

DEFAULT_SOLVER = "HiGHS"
_SHORT_NAMES = {"cbc": ("PULP_CBC_CMD", "COIN_CMD"), "glpk": ("GLPK_CMD",), "scip": ("SCIP_PY", "SCIP_CMD")}
Terms = Iterable[tuple[int, float]]


class Answer(NamedTuple):
    """The value of each column, if a solution was found, and a lower bound. `proved` is optimal or infeasible."""

    values: list[float] | None = None
    bound: float | None = None
    proved: bool = False

    def whole_bound(self) -> int | None:
        """The bound on an objective that is a whole number, allowing for the solver's tolerance."""
        if self.bound is None or not math.isfinite(self.bound):
            return None
        return math.ceil(self.bound - 1e-4 - 1e-12 * abs(self.bound))


class Program:
    """A program to minimise. Columns are numbered in the order in which they are added."""

    def __init__(self, name: str) -> None:
        self.pulp = pulp.LpProblem(name, pulp.LpMinimize)
        self.columns: list[Any] = []
        self.low: list[float] = []
        self.rows = 0
        self._objective: dict[int, float] = {}
        # Some solvers and file formats cannot take a row or an objective without a variable.
        self._one = self.pulp.add_variable("one", 1, 1)

    def column(self, name: str, low: float = 0, high: float | None = 1, whole: bool = True) -> int:
        """Add a variable, by default a binary one."""
        safe = f"{re.sub(r'[^A-Za-z0-9]+', '_', name).strip('_')[:60]}_{len(self.columns)}"
        kind = pulp.LpInteger if whole else pulp.LpContinuous
        self.columns.append(self.pulp.add_variable(safe if safe[0].isalpha() else f"x{safe}", low, high, kind))
        self.low.append(low)
        return len(self.columns) - 1

    def at_most(self, terms: Terms, limit: float) -> None:
        """Add the row `sum <= limit`."""
        self.pulp += self._sum(terms) <= limit, self._row_name()

    def at_least(self, terms: Terms, limit: float) -> None:
        """Add the row `sum >= limit`."""
        self.pulp += self._sum(terms) >= limit, self._row_name()

    def equal(self, terms: Terms, value: float) -> None:
        """Add the row `sum == value`."""
        self.pulp += self._sum(terms) == value, self._row_name()

    def minimize(self, terms: Terms, offset: float = 0) -> None:
        """Set the objective. The offset is the weight of a fixed variable, because LP files drop constants."""
        self._objective, self._offset = _merged(terms), offset
        self.pulp.setObjective(self._sum(self._objective.items()) + offset * self._one)

    def _row_name(self) -> str:
        self.rows += 1
        return f"row{self.rows}"

    def _sum(self, terms: Terms) -> Any:
        pairs = [(self.columns[column], weight) for column, weight in _merged(terms).items()]
        if pairs and pulp.__version__.startswith("3"):
            return pulp.LpAffineExpression(pairs)
        return pulp.lpSum([variable * weight for variable, weight in pairs] or [self._one, -1])

    def export(self, path: FilePath) -> None:
        """Write the program as an LP or MPS file."""
        with naming(path):
            ending = Path(path).suffix.lower()
            if ending not in (".lp", ".mps"):
                raise unknown("program format", ending, (".lp", ".mps"))
        with tempfile.TemporaryDirectory() as folder:
            draft = Path(folder) / f"program{ending}"
            (self.pulp.writeLP if ending == ".lp" else self.pulp.writeMPS)(str(draft))
            write_atomically(path, draft.read_bytes())

    def solve(self, run: Run, start: Sequence[float] | None = None, relaxed: bool = False, gap: float = 0) -> Answer:
        """Solve to a relative gap with the solver that `run.options` names.

        `relaxed` treats every variable as continuous. Only HiGHS reports progress, and takes `start` and `gap`.
        """
        name = solver_name(run.options.get("solver") or DEFAULT_SOLVER)
        if not run.remaining:
            return Answer()
        return (
            self._solve_with_highs(run, start, relaxed, gap)
            if name == DEFAULT_SOLVER
            else self._solve_with(name, run, relaxed)
        )

    def _read(self) -> list[float]:
        found = (variable.varValue for variable in self.columns)
        return [low if value is None else value for value, low in zip(found, self.low, strict=True)]

    def _solve_with_highs(self, run: Run, start: Sequence[float] | None, relaxed: bool, gap: float) -> Answer:
        import highspy

        def watch(event: Any) -> None:
            value, bound = event.data_out.mip_primal_bound, Answer(bound=event.data_out.mip_dual_bound).whole_bound()
            run.report(round(value) if math.isfinite(value) else None, bound)
            event.data_in.user_interrupt = run.interrupt.requested

        columns = self.columns

        class Watched(pulp.HiGHS):  # type: ignore[misc]
            def callSolver(self, lp: Any, **options: Any) -> None:
                highs = lp.solverModel
                highs.setOptionValue("time_limit", max(run.remaining, 1e-3))
                highs.cbMipInterrupt.subscribe(watch)
                if start is not None:
                    known = [(_highs_column(each), value) for each, value in zip(columns, start, strict=False)]
                    known = [(index, value) for index, value in known if index is not None]
                    highs.setSolution(len(known), [index for index, _ in known], [value for _, value in known])
                super().callSolver(lp, **options)

        exact = {"gapRel": gap, "gapAbs": 0, "mip_feasibility_tolerance": 1e-8}
        self.pulp.solve(Watched(mip=not relaxed, msg=False, random_seed=run.seed, **exact))
        highs, statuses = self.pulp.solverModel, highspy.HighsModelStatus
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
            return Answer(proved=True)
        if status == statuses.kOptimal:
            return Answer(self._read(), info.mip_dual_bound if gap else info.objective_function_value, not gap)
        solved = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        return Answer(self._read() if solved else None, info.mip_dual_bound if info.mip_node_count > 0 else None)

    def _solve_with(self, name: str, run: Run, relaxed: bool) -> Answer:
        seconds = math.ceil(min(run.remaining, 1e9))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            gap = {} if "GLPK" in name else {"gapRel": 0}  # GLPK has no such option, and a zero gap by default.
            try:
                result = self.pulp.solve(pulp.getSolver(name, mip=not relaxed, msg=False, timeLimit=seconds, **gap))
            except pulp.PulpSolverError as error:
                if run.interrupt.requested:
                    return Answer()
                raise InputError(f"the solver {name} failed: {error}") from None
        in_time = bool(run.remaining)
        if isinstance(result, int):  # PuLP 3 calls a time-limited run optimal; the solution status is right.
            optimal, infeasible = self.pulp.sol_status == pulp.LpSolutionOptimal, result == pulp.LpStatusInfeasible
            solved = optimal or self.pulp.sol_status == pulp.LpSolutionIntegerFeasible
        else:
            optimal, infeasible = result.status.name == "Optimal", result.status.name == "Infeasible"
            solved = result.has_solution
        if not solved:
            return Answer(proved=infeasible and in_time)
        values = self._read()
        objective = self._offset + sum(weight * values[column] for column, weight in self._objective.items())
        return Answer(values, objective if optimal and in_time else None, optimal and in_time)


def _highs_column(variable: Any) -> int | None:
    return getattr(variable, "index" if pulp.__version__.startswith("3") else "id", None)


def _merged(terms: Terms) -> dict[int, float]:
    merged: dict[int, float] = {}
    for column, weight in terms:
        merged[column] = merged.get(column, 0) + weight
    return {column: weight for column, weight in merged.items() if weight}


def solver_name(wanted: str) -> str:
    """PuLP's name for an installed solver."""
    if wanted.lower() == DEFAULT_SOLVER.lower():
        return DEFAULT_SOLVER
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        installed = {name.lower(): name for name in pulp.listSolvers(onlyAvailable=True)}
    for name in (wanted, *_SHORT_NAMES.get(wanted.lower(), ()), f"{wanted}_cmd", f"{wanted}_py"):
        if name.lower() in installed:
            return str(installed[name.lower()])
    hint = suggestion(wanted, installed.values()) or f"; installed: {', '.join(installed.values())}"
    raise InputError(f"PuLP finds no solver called {wanted!r}{hint}")
