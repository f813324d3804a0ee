"""100,000 runs of one plan, beside a plain loop: `python benchmarks/simulation.py FILE`.

The loop plays the same railway policy on the same order, and gathers the same measures by task.
"""

import random
import sys
from pathlib import Path

import petriplan
from common import header, row, timed
from controller.workflow.supervision import supervise_project
from robust.placement import execution_waits

RUNS = 100_000


def plain_loop(project: petriplan.Project, plan: petriplan.Plan) -> float:
    slots = list(plan.tasks.values())
    before: list[list[int]] = [[] for _ in slots]
    for first, second, _ in execution_waits(supervise_project(project), plan):
        before[second // 2].append(first // 2)
    order = sorted(range(len(slots)), key=lambda task: (slots[task].start, slots[task].finish))
    totals, makespans = [[0.0] * 7 for _ in slots], []
    for _ in range(RUNS):
        lengths = [(slot.finish - slot.start) * random.uniform(0.75, 2.85) for slot in slots]
        starts, finishes = [0.0] * len(slots), [0.0] * len(slots)
        for task in order:
            starts[task] = max([slots[task].start, *(finishes[other] for other in before[task])])
            finishes[task] = starts[task] + lengths[task]
        makespans.append(makespan := max(finishes))
        critical = [finish == makespan for finish in finishes]
        for task in reversed(order):
            for other in before[task] if critical[task] else ():
                critical[other] |= finishes[other] == starts[task]
            own, shift, length = totals[task], starts[task] - slots[task].start, lengths[task]
            own[0] += shift > 0
            own[1] += abs(shift)
            own[2] += max(finishes[task] - slots[task].finish, 0)
            own[3] += critical[task]
            own[4] += length
            own[5] += length * length
            own[6] += length * makespan
    return sorted(makespans)[RUNS // 2]


def main(path: Path) -> None:
    project = petriplan.load(path)
    plan = petriplan.plan(project, time_limit=2)
    petriplan.simulate(project, plan, distribution="poisson")
    median, theirs = timed(plain_loop, project, plan)
    header("Durations", "Cores", "Seconds", "Plain loop", "Ratio")
    for family, workers in (("uniform:0.75,2.85", 2), ("uniform:0.75,2.85", 1), ("poisson", 2)):
        runs = [
            timed(petriplan.simulate, project, plan, runs=RUNS, distribution=family, workers=workers) for _ in range(3)
        ]
        result, seconds = sorted(runs, key=lambda run: run[1])[1]
        same = family != "poisson"
        assert not same or abs(result.makespan.p50 / median - 1) < 0.002
        row(family, workers, f"{seconds:.2f}", f"{theirs:.1f}" * same, f"{theirs / seconds:.0f}" * same)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
