"""One study on one core and on two: `python benchmarks/study.py FOLDER [COUNT]`."""

import logging
import sys
from pathlib import Path

import petriplan
from common import header, instances, row, timed, warm_up

if __name__ == "__main__":
    logging.disable()
    warm_up()
    files = [path for path, _ in instances(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 60)]
    runs = [timed(petriplan.study, files, {"seed": [1, 2]}, workers=workers) for workers in (1, 2)]
    assert len({tuple(each["makespan"] for each in study.rows) for study, _ in runs}) == 1
    header("Jobs", "Seconds on one core", "Seconds on two", "Speed-up")
    row(2 * len(files), *(f"{seconds:.1f}" for _, seconds in runs), f"{runs[0][1] / runs[1][1]:.2f}")
