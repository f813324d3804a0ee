"""The integer program (1) to (21) of Adida and Joshi (2009), in PuLP.

The paper marks with a binary whether one task ends before another starts, and limits the demand of every set of tasks
that overlap. Listing the sets takes exponential room. Here tokens flow from a task only to those that come after it,
which allows exactly the same orders: the least flow that covers all demands equals the heaviest overlapping set.
"""

from itertools import combinations, permutations
from typing import NamedTuple

from controller.engines.linearization import base_program, export_if_asked, rounded
from controller.engines.run import Outcome, Run
from controller.program.problem import Lag, Phase, Pool, Problem, Values
from controller.program.profile import is_solution
from controller.program.retiming import earliest, time_system
from petri.errors import UnsupportedError

_MOST_PAIRS = 400_000
# Beyond this, the solver's tolerance times a big-M can exceed one step of time.
_LONGEST_SAFE_HORIZON = 10**7


class _Time(NamedTuple):
    variable: int | None
    constant: int = 0


class _User(NamedTuple):
    """A hold or a block. Its demand is the constant plus the weights of the chosen modes."""

    opens: _Time
    closes: _Time
    weights: list[tuple[int, int]]
    constant: int
    least: int
    most: int


class _Model:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        # With the binaries fixed, lags alone leave whole times at every vertex; other rows on times need not.
        moments = set(problem.moments)
        self.whole_times = any(len(moments & row.weights.keys()) > 1 for row in problem.rows)
        self.program = base_program(problem, "overlap", self.whole_times or problem.inexact is not None)
        self.before: dict[tuple[_Time, _Time], int | None] = {}
        for pool in problem.pools:
            self.add_pool(pool)

    def users(self, pool: Pool) -> list[_User]:
        users = []
        for start, end, tokens, unless in pool.blocks:
            waiver = [] if unless is None else [(unless, -tokens)]
            users.append(_User(_Time(None, start), _Time(None, end), waiver, tokens, 0 if waiver else tokens, tokens))
        for task, phase, demands in pool.holds:
            times = (_Time(None), _Time(2 * task), _Time(2 * task + 1), _Time(None, self.problem.horizon + 1))
            weights = list(zip(self.problem.modes[task], demands, strict=True))
            users.append(_User(times[phase], times[phase + 1], weights, 0, min(demands), max(demands)))
        return users

    def order(self, closes: _Time, opens: _Time) -> int | None:
        """The binary that makes one time come no later than another; None if it never can."""
        if (closes, opens) not in self.before:
            problem, constant = self.problem, closes.constant - opens.constant
            terms = [(v, sign) for v, sign in ((closes.variable, 1), (opens.variable, -1)) if v is not None]
            ends = [sorted((sign * problem.low[v], sign * problem.high[v])) for v, sign in terms]
            least, most = (constant + sum(end[side] for end in ends) for side in (0, 1))
            binary = None if least > 0 else self.program.column("before", low=int(most <= 0))
            if binary is not None and most > 0:
                self.program.at_most([*terms, (binary, most)], most - constant)
            self.before[closes, opens] = binary
        return self.before[closes, opens]

    def add_pool(self, pool: Pool) -> None:
        program, users = self.program, self.users(pool)
        hired = [] if pool.hire is None else [(pool.hire, -pool.unit)]
        fresh = [program.column("fresh", 0, user.most, whole=False) for user in users]
        inflow = [[(column, 1)] for column in fresh]
        outflow: list[list[tuple[int, int]]] = [[] for _ in users]
        for i, j in permutations(range(len(users)), 2):
            binary = self.order(users[i].closes, users[j].opens)
            if binary is not None:
                most = min(users[i].most, users[j].most)
                flow = program.column("flow", 0, most, whole=False)
                program.at_most([(flow, 1), (binary, -most)], 0)
                outflow[i].append((flow, 1))
                inflow[j].append((flow, 1))
        for user, gets, passes in zip(users, inflow, outflow, strict=True):
            demand = [(mode, -amount) for mode, amount in user.weights]
            program.equal(gets + demand, user.constant)
            program.at_most(passes + demand, user.constant)
        program.at_most([(column, 1) for column in fresh] + hired, pool.capacity)
        if all(hold.phase == Phase.RUNNING for hold in pool.holds):
            self.add_pair_rows(pool, users, hired)

    def add_pair_rows(self, pool: Pool, users: list[_User], hired: list[tuple[int, int]]) -> None:
        """The paper's rows for sets of one and two tasks. The flows imply them, but they tighten the relaxation."""
        for user in users:
            self.program.at_most(user.weights + hired, pool.capacity - user.constant)
        for first, second in combinations(users, 2):
            excess = first.most + second.most - pool.capacity
            orders = (self.order(first.closes, second.opens), self.order(second.closes, first.opens))
            if excess > 0:
                apart = [(binary, -excess) for binary in orders if binary is not None]
                limit = pool.capacity - first.constant - second.constant
                self.program.at_most(first.weights + second.weights + hired + apart, limit)
            if first.least and second.least and None not in orders:
                self.program.at_most([(binary, 1) for binary in orders if binary is not None], 1)

    def exact_solution(self, columns: list[float]) -> Values | None:
        """The solver's choices with times recomputed in whole numbers, free of its tolerances."""
        problem = self.problem
        values = rounded(problem, columns)
        low, lags = time_system(problem, values)
        for (closes, opens), binary in self.before.items():
            if binary is not None and columns[binary] > 0.5 and opens.variable is not None:
                if closes.variable is None:
                    low[opens.variable] = max(low[opens.variable], closes.constant)
                else:
                    lags.append(Lag(closes.variable, opens.variable, 0))
        times = earliest(problem, values, low, lags)
        return times if times is not None and is_solution(problem, times) else None


def solve(problem: Problem, run: Run) -> Outcome:
    """Solve with the PuLP solver that `run.options` names, after any export."""
    for allowance in problem.allowances:
        raise UnsupportedError(f"the overlap method cannot honour {allowance.label}; use auto or time-indexed")
    pairs = sum((len(pool.holds) + len(pool.blocks)) ** 2 for pool in problem.pools)
    if pairs > _MOST_PAIRS:
        raise UnsupportedError(f"the overlap method would need {pairs:,} flows, and takes {_MOST_PAIRS:,}; use auto")
    model = _Model(problem)
    export_if_asked(model.program, problem, run)
    answer = model.program.solve(run)
    values = None if answer.values is None else model.exact_solution(answer.values)
    if max(problem.high[: problem.makespan + 1]) > _LONGEST_SAFE_HORIZON:
        return Outcome(values, note="times span too many digits for the overlap method to prove anything; use auto")
    if answer.values is not None and values is None:
        return Outcome(bound=answer.whole_bound(), note="the solver's answer held only within its own tolerance")
    bound = answer.whole_bound()
    reached = values is None or (bound is not None and problem.objective.value(values) <= bound)
    return Outcome(values, bound, answer.proved and reached)
