"""Monte Carlo in batches. Each batch has its own seed, so the result does not depend on who plays it."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from controller.workflow.plan import Plan
from controller.workflow.plant import Event
from controller.workflow.supervision import ProjectNet
from petri.kernels import Array, compiled
from robust.risk import playing_kernel as kernel
from robust.risk.execution import Execution
from robust.risk.sampling import Uncertainty

_BATCH_CELLS, _LARGEST_BATCH, _BATCHES_PER_SHARE = 250_000, 16_384, 64
_DROPPED_BITS = 39
OVERLOAD = "a capacity that varies over time"


class Tally(NamedTuple):
    """How often each value came up. Its size does not grow with the runs.

    Values whose distances from `centre` agree to about four digits share an entry, which keeps the largest of them.
    """

    centre: float
    least: float
    values: Array
    counts: Array

    @staticmethod
    def of(centre: float, least: float, values: Array, counts: Array) -> "Tally":
        """The tally of sorted values."""
        bins = (values - centre).view(np.int64) >> _DROPPED_BITS
        lasts = np.flatnonzero(np.append(bins[1:] != bins[:-1], True))
        return Tally(centre, least, values[lasts], np.diff(np.cumsum(counts)[lasts], prepend=0))

    def joined(self, other: "Tally") -> "Tally":
        """Both tallies as one."""
        values, counts = np.append(self.values, other.values), np.append(self.counts, other.counts)
        order = np.argsort(values, kind="stable")
        return Tally.of(self.centre, min(self.least, other.least), values[order], counts[order])

    def percentile(self, share: float) -> float:
        """The least value that is not exceeded in that share of the runs."""
        index = np.searchsorted(np.cumsum(self.counts), share * self.counts.sum() * (1 - 1e-12))
        return float(f"{self.values[index] if share else self.least:.13g}")


@dataclass
class Totals:
    """Sums over runs. Makespans and costs are counted from the planned ones, which keeps their squares exact."""

    sums: dict[str, Array] = field(default_factory=dict)
    tallies: dict[str, Tally] = field(default_factory=dict)

    @staticmethod
    def joined(parts: Iterable["Totals"]) -> "Totals":
        """The totals of all parts, added in their order."""
        whole = Totals()
        for part in parts:
            whole.sums = {name: whole.sums.get(name, 0) + value for name, value in part.sums.items()}
            known = whole.tallies
            whole.tallies = {name: known[name].joined(each) if known else each for name, each in part.tallies.items()}
        return whole


class Simulator:
    """A plan, its uncertainty and a policy. `due` is the finish that counts as on time."""

    def __init__(
        self, net: ProjectNet, plan: Plan, uncertainty: Uncertainty, policy: str, seed: int, overtime_cost: float = 0
    ) -> None:
        project, self.execution = net.project, Execution(net, plan, uncertainty.varying)
        self.uncertainty, self.seed, self.overtime_cost = uncertainty, seed, overtime_cost
        self.floors = self.execution.floors(self.execution.planned[::2] if policy == "railway" else None)
        self.centre = float(self.execution.planned.max())
        self.promise = float(plan.promised_finish or plan.worst_makespan or self.centre)
        self.has_deadline = project.deadline is not None
        self.due = self.promise if project.deadline is None else float(project.deadline)
        self.cost = float(project.cost_of(plan.tasks, plan.hired, plan.bought))
        at = net.plant.positions
        self.dues = [
            (2 * at[key] + 1, float(task.due), float(task.early_cost or 0), float(task.late_cost or 0))
            for key, task in project.tasks.items()
            if task.due is not None
        ]

        def index(event: Event | None) -> int | None:
            return event and net.plant.number(event)

        kept = set(self.execution.waits)
        limits = (
            (index(a), index(b), gap, label) for a, b, gap, label, _, soft in net.plant.time_limits if a and (b or soft)
        )
        self.watched = [(a, b, float(gap), label) for a, b, gap, label in limits if (a, b, gap) not in kept]
        self.batch = max(16, min(_LARGEST_BATCH, _BATCH_CELLS // len(at)))
        pilot = self._play((0, 64))[1]
        self.centres = {name: float(np.median(each)) for name, each in pilot.items()}

    def shares(self, runs: int) -> list[list[tuple[int, int]]]:
        """The batches, each a number and a size, in lists that are worth sending to a worker."""
        batches = [(number, min(self.batch, runs - at)) for number, at in enumerate(range(0, runs, self.batch))]
        return [batches[at : at + _BATCHES_PER_SHARE] for at in range(0, len(batches), _BATCHES_PER_SHARE)]

    def play(self, batches: list[tuple[int, int]], threads: int = 1) -> Totals:
        """The totals of some batches."""
        with ThreadPoolExecutor(threads) as pool:
            sums, values = zip(*pool.map(self._play, batches), strict=True)
        totals = Totals.joined(map(Totals, sums))
        for name, centre in self.centres.items():
            ranked = np.sort(np.concatenate([each[name] for each in values]))
            totals.tallies[name] = Tally.of(centre, ranked[0], ranked, np.ones(len(ranked), dtype=np.int64))
        return totals

    def _play(self, batch: tuple[int, int]) -> tuple[dict[str, Array], dict[str, Array]]:
        execution, (number, count) = self.execution, batch
        sample = self.uncertainty.draw(np.random.default_rng([self.seed, number]), count)
        runs, slack = execution.play(sample.durations, self.floors), execution.graph.tolerance
        tasks = np.zeros((len(execution.keys), kernel.PRODUCT + 1))
        compiled(kernel.measure)(execution.graph, runs, execution.planned, self.uncertainty.nominal, self.centre, tasks)
        late = runs.makespans > self.due + slack
        overrun, extra = (runs.makespans - self.due) * late, runs.makespans - self.centre
        overspend = sample.overspend + self.overtime_cost * overrun
        for event, due, early_cost, late_cost in self.dues:
            overspend += np.maximum(early_cost * (due - runs.times[event]), late_cost * (runs.times[event] - due))
        broken = [runs.times[a] + gap > (0 if b is None else runs.times[b]) + slack for a, b, gap, _ in self.watched]
        sums = {
            "runs": np.array(count),
            "tasks": tasks,
            "makespan": np.array([extra.sum(), (extra**2).sum()]),
            "cost": np.array([overspend.sum(), (overspend**2).sum()]),
            "late": np.array([late.sum(), overrun.sum(), (runs.makespans > self.promise + slack).sum()]),
            "risks": np.column_stack([sample.happened.sum(axis=1), (sample.happened * extra).sum(axis=1)]),
            "broken": np.array([each.sum() for each in (*broken, runs.overloaded)]),
        }
        return sums, {"makespan": runs.makespans, "cost": self.cost + overspend}
