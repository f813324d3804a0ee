"""Robust time/cost trade-offs: `python benchmarks/timecost.py FOLDER`.

The first table sets the product beside the textbook program of Model 1 in PuLP on HiGHS. The second repeats Table 3 of
Hazir, Erel and Gunalay (2011) on the same generated instances.
"""

import statistics
import sys
from pathlib import Path

import pulp

import petriplan
from common import header, instances, row, timed


def textbook(project: petriplan.Project, gamma: int) -> float:
    program = pulp.LpProblem("textbook", pulp.LpMinimize)
    finish = {key: program.add_variable(f"f_{key}", 0, project.deadline) for key in project.tasks}
    threshold, costs = program.add_variable("z", 0), []
    for key, task in project.tasks.items():
        chosen = [(program.add_variable(f"x_{key}_{mode.name}", cat="Binary"), mode) for mode in task.modes]
        excess, duration = program.add_variable(f"q_{key}", 0), pulp.lpSum(x * mode.duration for x, mode in chosen)
        program += pulp.lpSum(x for x, _ in chosen) == 1
        program += threshold + excess >= pulp.lpSum(x * mode.overspend for x, mode in chosen)
        for earlier in [finish[link.task] for link in task.after] or [0]:
            program += finish[key] >= earlier + duration
        costs += [excess, *(x * mode.cost for x, mode in chosen)]
    program += gamma * threshold + pulp.lpSum(costs)
    program.solve(pulp.HiGHS(msg=False, gapRel=0))
    return round(pulp.value(program.objective))


def main(folder: Path) -> None:
    cases = [(path.stem, petriplan.load(path), int(known["gamma"])) for path, known in instances(folder)]
    petriplan.plan(cases[0][1], time_limit=20)
    petriplan.plan(cases[0][1], method="tabu", iterations=10)
    header("Instance", "Status", "Seconds", "Textbook seconds", "Ratio", "Tabu seconds", "Tabu above the optimum")
    plans = []
    for name, project, gamma in cases:
        best, seconds = timed(petriplan.plan, project, cost_gamma=gamma)
        objective, theirs = timed(textbook, project, gamma)
        assert objective == best.objective, name
        models = ("all", "critical", "critical-first")
        runs = [timed(petriplan.plan, project, cost_gamma=gamma, cost_model=each, method="tabu") for each in models]
        slowest, excess = max(time for _, time in runs), runs[0][0].objective / objective - 1
        row(name, best.status, *(f"{x:.2f}" for x in (seconds, theirs, seconds / theirs, slowest)), f"{excess:.1%}")
        plans.append([best, *(petriplan.plan(project, cost_gamma=gamma, cost_model=each) for each in models[1:])])
    header("Against Model 1", "Expected cost", "Worst-case cost", "Reference cost")
    for model in (1, 2):
        changes = [
            [b / a - 1 for a, b in zip(*(vars(own[m].costs).values() for m in (0, model)), strict=True)]
            for own in plans
        ]
        row(f"Model {model + 1}", *(f"{statistics.mean(column):+.1%}" for column in zip(*changes, strict=True)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
