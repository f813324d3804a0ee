"""Target dates as in section 6.4.2 of Zhu (2005): `python benchmarks/targets.py FOLDER [COUNT]`, on 90-task projects.

Eight tasks each take twice as long with a chance of one half, which gives 256 scenarios. Every fifth task has a target,
and 18 can be crashed.
"""

import itertools
import random
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import petriplan
from common import header, instances, row, timed
from controller.workflow.supervision import supervise_project
from robust.orders import waits
from robust.targets.decomposition import Futures, single_program
from robust.targets.recourse import Network
from robust.targets.setting import prices_of


def case(path: Path) -> tuple[petriplan.Project, list[dict[str, float]]]:
    rng, tasks = random.Random(0), dict(petriplan.load(path).tasks)
    for key, task in tasks.items():
        task = replace(task, modes=[replace(task.modes[0], uses={})])
        if int(key) % 5 == 2 and int(key) < 90:
            task = replace(task, crash=petriplan.Crash(min(3, task.modes[0].duration - 1), round(rng.uniform(2, 4), 2)))
        if (int(key) % 5 == 0 and int(key) < 90) or key == "92":
            target, early, late = (round(rng.uniform(*ends), 2) for ends in ((0.5, 1), (0.5, 1), (2, 3)))
            task = replace(task, target_cost=target, early_cost=early, late_cost=4 if key == "92" else late)
        tasks[key] = task
    doubled = {str(key): tasks[str(key)].modes[0].duration for key in range(16, 87, 10)}
    factors = itertools.product((1, 2), repeat=len(doubled))
    return petriplan.Project(tasks), [
        {key: n * doubled[key] for key, n in zip(doubled, own, strict=True)} for own in factors
    ]


def main(folder: Path, count: int = 4) -> None:
    header("Instance", "Seconds", "Single LP seconds", "Ratio", "With a budget of 10: seconds", "Gap")
    for number, (path, _) in enumerate(instances(folder, count)):
        project, scenarios = case(path)
        if not number:
            petriplan.targets(project, scenarios=scenarios[:2], crash_budget=1)
        result, seconds = timed(petriplan.targets, project, scenarios=scenarios)
        durations = np.array(
            [[each.get(key, task.modes[0].duration) for each in scenarios] for key, task in project.tasks.items()],
            float,
        )
        network = Network(waits(supervise_project(project)), np.zeros(2 * len(durations)))
        futures = Futures(durations, np.full(256, 1 / 256), 1)
        (optimum, _), theirs = timed(single_program, network, prices_of(project, {}), futures, None)
        assert abs(optimum / result.objective - 1) < 1e-6, path
        limited, longer = timed(petriplan.targets, project, scenarios=scenarios, crash_budget=10)
        row(path.stem, *(f"{x:.2f}" for x in (seconds, theirs, seconds / theirs, longer)), f"{limited.gap:.2%}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:3]))
