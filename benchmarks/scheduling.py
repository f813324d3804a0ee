"""Least makespan beside PyJobShop: `python benchmarks/scheduling.py FOLDER [SECONDS [COUNT]]`.

Both tools get the same limit and every core, and are timed from the parsed instance to the answer.
"""

import statistics
import sys
from pathlib import Path

import psplib
import pyjobshop

import petriplan
from common import header, instances, row, timed, warm_up
from controller.engines.run import usable_cores

_FORMATS = {".rcp": "patterson", ".sm": "psplib", ".mm": "psplib"}
Result = tuple[float | None, bool]


def ours(project: petriplan.Project, seconds: float) -> Result:
    plan = petriplan.plan(project, time_limit=seconds)
    return plan.makespan, plan.status in ("optimal", "infeasible")


def theirs(instance: psplib.ProjectInstance, seconds: float) -> Result:
    model = pyjobshop.Model()
    resources = [
        model.add_renewable(each.capacity) if each.renewable else model.add_consumable(each.capacity)
        for each in instance.resources
    ]
    tasks = [model.add_task() for _ in instance.activities]
    for task, activity in zip(tasks, instance.activities, strict=True):
        for mode in activity.modes:
            model.add_mode(task, resources, mode.duration, mode.demands)
        for successor in activity.successors:
            model.add_end_before_start(task, tasks[successor])
    result = model.solve(time_limit=seconds, num_workers=usable_cores(), display=False)
    status = result.status.name
    return result.objective if status in ("OPTIMAL", "FEASIBLE") else None, status in ("OPTIMAL", "INFEASIBLE")


def main(folder: Path, seconds: float = 3600, count: int | None = None) -> None:
    chosen = instances(folder, count)
    warm_up()
    results: dict[str, list[tuple[Result, float]]] = {"petriplan": [], "PyJobShop": []}
    for path, _ in chosen:
        results["petriplan"].append(timed(ours, petriplan.load(path), seconds))
        results["PyJobShop"].append(timed(theirs, psplib.parse(path, _FORMATS[path.suffix]), seconds))
    header("Set", "Limit", "Tool", "Plans", "Proved", "Above best known", "Total seconds", "Longest")
    for tool, runs in results.items():
        pairs = [(makespan, known.get("upper")) for ((makespan, _), _), (_, known) in zip(runs, chosen, strict=True)]
        gaps = [100 * (makespan / int(best) - 1) for makespan, best in pairs if makespan is not None and best]
        plans, proved = sum(makespan is not None for makespan, _ in pairs), sum(proof for (_, proof), _ in runs)
        times, gap = [time for _, time in runs], f"{statistics.mean(gaps):.2f}%" if gaps else ""
        limit = f"{seconds:g} s"
        row(folder.name, limit, tool, f"{plans} of {len(runs)}", proved, gap, f"{sum(times):.1f}", f"{max(times):.1f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(float, sys.argv[2:3]), *map(int, sys.argv[3:4]))
