"""The disruption experiment of Zhu (2005), section 5.5: `python benchmarks/recovery.py FOLDER [EVERY]`.

Job 3 of an optimal plan overruns by 3, which is learnt when it should finish. The project may end 2 later. Moving a
finish costs 1 a period, and ending the project late costs 8. The plain model is slow, and gets every eighth instance.
"""

import statistics
import sys
from pathlib import Path
from typing import Any

import petriplan
from common import header, instances, row, timed, warm_up
from controller.engines import TECHNIQUES


def disruption(project: petriplan.Project) -> tuple[petriplan.Plan, dict[str, Any], dict[str, Any]]:
    plan = petriplan.plan(project)
    now = plan.tasks["3"].finish
    progress = {
        key: {
            "start": slot.start,
            **({"finish": slot.finish} if slot.finish <= now else {"remaining": slot.finish - now}),
        }
        for key, slot in plan.tasks.items()
        if slot.start < now
    }
    progress["3"] = {"start": plan.tasks["3"].start, "remaining": 3}
    weights = {"early_weight": 1, "late_weight": {"*": 1, list(project.tasks)[-1]: 8}}
    return plan, {"now": now, "progress": progress}, {"deadline": (plan.makespan or 0) + 2, **weights}


def main(folder: Path, every: int = 8) -> None:
    warm_up()
    methods = ("auto", "auto, on the sample", "plain time-indexed, on the sample")
    runs: dict[str, list[tuple[petriplan.Plan, float]]] = {name: [] for name in methods}
    for number, (path, _) in enumerate(instances(folder)):
        project = petriplan.load(path)
        plan, status, options = disruption(project)
        runs["auto"].append(ours := timed(petriplan.replan, project, plan, status, **options))
        if number % every == 0:
            theirs = timed(
                petriplan.replan, project, plan, status, **options, method="time-indexed", without=TECHNIQUES
            )
            assert theirs[0].status != "optimal" or theirs[0].objective == ours[0].objective, path
            runs["auto, on the sample"].append(ours)
            runs["plain time-indexed, on the sample"].append(theirs)
    header("Method", "Optimal", "Infeasible: time", "Infeasible: resources", "Open", "Mean seconds", "Longest")
    for name, results in runs.items():
        ends = [plan.status if plan.status != "infeasible" else plan.cause or "resources" for plan, _ in results]
        counts, times = [ends.count(end) for end in ("optimal", "time", "resources")], [time for _, time in results]
        row(name, *counts, len(ends) - sum(counts), f"{statistics.mean(times):.3f}", f"{max(times):.2f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:3]))
