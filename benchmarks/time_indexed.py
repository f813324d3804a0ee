"""What each technique of the time-indexed method buys: `python benchmarks/time_indexed.py FOLDER [SECONDS [COUNT]]`."""

import sys
from pathlib import Path

import petriplan
from common import header, instances, row, timed, warm_up
from controller.engines import TECHNIQUES


def main(folder: Path, seconds: float = 10, count: int = 8) -> None:
    warm_up()
    projects = [petriplan.load(path) for path, _ in instances(folder, count)]
    header("Without", "Proved", "Total seconds")
    for without in ((), *((name,) for name in TECHNIQUES), TECHNIQUES):
        runs = [
            timed(petriplan.plan, each, method="time-indexed", time_limit=seconds, without=without) for each in projects
        ]
        label = "all five" if without[1:] else "".join(without) or "nothing"
        row(
            label,
            f"{sum(plan.status == 'optimal' for plan, _ in runs)} of {len(runs)}",
            f"{sum(time for _, time in runs):.1f}",
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(float, sys.argv[2:3]), *map(int, sys.argv[3:4]))
