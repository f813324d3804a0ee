"""Generated projects of 1,000 and 10,000 tasks, each in a fresh process: `python benchmarks/large.py`."""

import resource
import subprocess
import sys
import time

import petriplan
from common import generated, header, row, timed, warm_up


def measure(count: int) -> None:
    project, found = petriplan.load(generated(count)), []
    began = time.perf_counter()

    def watch(progress: petriplan.Progress) -> None:
        if progress.objective is not None:
            found.append(time.perf_counter() - began)

    plan, seconds = timed(petriplan.plan, project, time_limit=10, progress=watch)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    row(f"{count:,}", f"{min(found, default=seconds):.1f}", f"{seconds:.1f}", f"{plan.gap:.1%}", f"{megabytes} MB")


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(int(sys.argv[1]))
    else:
        warm_up()
        header("Tasks", "Seconds to the first plan", "Seconds in all", "Gap to the bound", "Peak memory")
        for size in (1000, 10_000):
            subprocess.run([sys.executable, __file__, str(size)], check=True)
