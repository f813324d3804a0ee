"""A promised finish: an order and planned starts that are optimised over sampled scenarios.

The order is annealed on a few scenarios. The starts then follow the slope of the finish's quantile plus a price on late
starts, and that price is steered until the wanted share of starts is punctual. The promise comes from fresh runs, and
is confirmed on others.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from controller.engines import ENGINES
from controller.engines.run import Run
from controller.planning.planner import solve_formulation
from controller.planning.question import Question
from controller.workflow.plan import Plan
from petri.errors import UnsupportedError
from petri.kernels import Array, compiled
from petri.numbers import exact, plain, ratio
from robust.chaining import OrderSearch
from robust.chance.base import Buffering, rounded_up
from robust.chance.timetable import Timetable, with_flows
from robust.risk import playing_kernel as kernel
from robust.risk.beliefs import Promise
from robust.risk.results import summarised
from robust.risk.sampling import Uncertainty
from robust.risk.simulation import Simulator, Totals
from robust.sharing import shares

_ORDER_SCENARIOS = 127
_STEPS, _BATCH, _BATCHES = 500, 512, 24
_FRESH_RUNS, _FRESH_CELLS = 60_000, 40_000_000
# Where modes or hires are chosen: slots of the mean plus this many standard deviations, from the cheapest plan up.
_PADDINGS = (-1, 0, 0.25, 0.5, 0.8, 1.2, 1.8, 3)


class _Placement:
    def __init__(self, table: Timetable, uncertainty: Uncertainty, promise: Promise, rng: np.random.Generator) -> None:
        self.table, self.execution, self.confidence = table, table.execution, float(promise.confidence or 0)
        size = max(64, min(_BATCH, 200_000 // len(uncertainty.keys)))
        self.batches = [uncertainty.draw(rng, size).durations for _ in range(_BATCHES)]
        self.allowed = (1 - float(promise.stability)) * self.execution.lasting.sum()
        spreads = self.batches[0].std(axis=1)
        self.scale = float(spreads[spreads > 1e-9 * spreads.max()].mean()) if spreads.any() else 1.0

    def descend(self, run: Run) -> Array:
        """Adam's method, with steps that shrink to nothing."""
        table, execution, size = self.table, self.execution, self.batches[0].shape[1]
        runs = execution.play(self.batches[0], execution.floors(None))
        stable = 1 - self.allowed / max(execution.lasting.sum(), 1)
        wished = np.quantile(runs.times[::2], 0.2 + 0.6 * stable, axis=1) * (1 + 0.2 * stable)
        half = float(table.step) / 2 * table.whole
        blur = np.tile([max(0.7 * self.scale, 2 * half), half], (len(wished), 1))
        reach = 0.7 * min(self.confidence, 1 - self.confidence)
        ranks = slice(int(size * (self.confidence - reach)), int(size * (self.confidence + reach)) + 1)
        slopes, momentum, squares = np.zeros((3, len(wished)))
        log_price, steps = np.log(self.scale * 0.3), _STEPS if run.remaining else 0
        for step in range(steps):
            starts = table.settled(wished)
            wished = np.where(np.abs(starts - wished) > float(table.step) / 2, starts, wished)
            runs = execution.play(self.batches[step % _BATCHES], execution.floors(starts))
            emphasis = np.zeros(size)
            emphasis[np.argsort(runs.makespans)[ranks]] = 1
            prices = np.exp(log_price) / size * execution.lasting
            compiled(kernel.differentiate)(execution.graph, runs, emphasis / emphasis.sum(), prices, blur, slopes)
            momentum, squares = 0.85 * momentum + 0.15 * slopes, 0.98 * squares + 0.02 * slopes**2
            left = 1 - max(step / steps, run.elapsed / run.seconds if run.workers > 1 else 0)
            wished = wished - 0.3 * left * self.scale * momentum / (np.sqrt(squares / (1 - 0.98 ** (step + 1))) + 1e-9)
            excess = np.log((execution.late_starts(runs).sum() + 0.02) / (self.allowed + 0.02))
            log_price = np.clip(log_price + 0.1 * np.clip(excess, -1, 1), np.log(self.scale * 1e-3), 50)
            if left <= 0 or not run.remaining:
                break
        return np.asarray(wished)

    def measured(self, wished: Array) -> tuple[float, float]:
        """The mean number of late starts and the quantile of the finish, over all batches."""
        floors = self.execution.floors(self.table.settled(wished))
        runs = (self.execution.play(batch, floors) for batch in self.batches)
        late, ends = zip(*((self.execution.late_starts(each).sum(), each.makespans) for each in runs), strict=True)
        margin = 1.5 * (self.confidence * (1 - self.confidence) / len(ends) / len(ends[0])) ** 0.5
        return float(np.mean(late)), float(np.quantile(ends, min(1, self.confidence + margin), method="inverted_cdf"))

    def stretched(self, wished: Array) -> Array:
        """The starts, spread until enough are punctual, and further while whole-step durations leave that free."""
        wished = np.maximum(wished, self.table.earliest) + 0.01 * self.scale * (self.table.earliest > 0)
        factor = _turning_point(lambda x: self.measured(wished * x)[0] <= self.allowed * 0.995, 1)[1]
        finish = self.measured(wished * factor)[1]
        if self.table.whole:
            factor = _turning_point(lambda x: self.measured(wished * x)[1] > finish, factor)[0]
        return np.asarray(wished * factor)


def _turning_point(turned: Callable[[float], bool], low: float) -> tuple[float, float]:
    """Close factors, from `low` on, between which the test turns true."""
    if turned(low):
        return low, low
    high = next((factor for factor in (low * 1.02, low * 1.1, low * 1.5, low * 4) if turned(factor)), low)
    for _ in range(8 if high > low else 0):
        middle = (low + high) / 2
        low, high = (low, middle) if turned(middle) else (middle, high)
    return low, high


def _ordered(buffering: Buffering, base: Plan, uncertainty: Uncertainty, promise: Promise, run: Run) -> Plan:
    with suppress(UnsupportedError):
        sampled = uncertainty.draw(np.random.default_rng([run.seed, 1]), _ORDER_SCENARIOS).durations
        buffer, margin = (
            NormalDist().inv_cdf(min(max(float(x or 0), 0.01), 0.99)) for x in (promise.stability, promise.confidence)
        )
        durations, pools = np.column_stack([uncertainty.nominal, sampled]), shares(buffering.net, "an order")
        search = OrderSearch(buffering.net, base, pools, durations, factors=(buffer, margin))
        if search.possible:
            return replace(base, order=search.order(run))
    return with_flows(buffering, base)


def _promised(buffering: Buffering, base: Plan, promise: Promise, run: Run) -> Plan:
    uncertainty, net = buffering.uncertainty(base), buffering.net
    base = _ordered(buffering, base, uncertainty, promise, run.part(0.55 * run.nominal))
    table = Timetable(buffering, base, uncertainty, [exact(each) for each in uncertainty.nominal.tolist()])
    placement = _Placement(table, uncertainty, promise, np.random.default_rng([run.seed, 2]))
    starts = placement.stretched(placement.descend(run.part(0.25 * run.nominal)))
    if not (plan := table.plan(starts)).found:
        return plan
    count = min(_FRESH_RUNS, _FRESH_CELLS // len(uncertainty.keys))

    def played(plan: Plan, stream: int) -> tuple[Simulator, Totals]:
        simulator = Simulator(net, plan, uncertainty, "railway", 2**40 * stream + run.seed)
        return simulator, Totals.joined(simulator.play(share, run.workers) for share in simulator.shares(count))

    grain = table.grain if table.whole else ratio(table.step, 10)
    finish = rounded_up(played(plan, 1)[1].tallies["makespan"].percentile(placement.confidence), grain)
    if not (plan := table.plan(starts, finish)).found:
        return plan
    plan = replace(plan, promised_finish=plain(finish))
    fresh = summarised(*played(plan, 2), plan, "railway")
    short = 1 - fresh.disruption < promise.stability - 0.01
    notes = ("the tasks' own deadlines leave no room for the stability that was asked for",) if short else None
    return replace(plan, on_time=round(fresh.on_plan, 4), starts_on_time=round(1 - fresh.disruption, 4), notes=notes)


def promised_plan(question: Question, promise: Promise, run: Run) -> Plan:
    """The plan with the earliest promise that is found, or the cheapest whose promise meets the deadline."""
    buffering, run = Buffering(question, promise, "confidence"), replace(run, options={})
    cheapest = question.goal == "cost" and buffering.chooses
    share, tried = run.nominal / (4 if cheapest and question.net.project.deadline is not None else 1), []
    for padding in _PADDINGS if cheapest else ():
        lengths = buffering.lengths(lambda runs, z=padding: runs.mean(axis=1) + z * runs.std(axis=1))  # type: ignore[misc]
        base = solve_formulation(buffering.plain.model(lengths), ENGINES["auto"], run.part(share / 4), explain=False)
        if not base.found or run.remaining < share / 2:
            break
        if (choice := ([slot.mode for slot in base.tasks.values()], base.hired)) not in tried:
            tried.append(choice)
            if (plan := _promised(buffering, base, promise, run.part(share * 0.7))).found:
                return plan
    padding = 0.3 + float(promise.stability) ** 2
    lengths = buffering.lengths(lambda runs: runs.mean(axis=1) + padding * runs.std(axis=1))
    base = buffering.fastest(lengths, run.part(share * 0.3))
    return _promised(buffering, base, promise, run.part(share * 0.7)) if base.found else base
