"""How long each kernel takes to compile: `python benchmarks/compiling.py`. It uses an empty cache of its own."""

import os
import tempfile
from pathlib import Path

import petriplan
from common import header, row

EXAMPLES = Path(__file__).parent.parent / "examples"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = folder
        from numba.core import event

        grid = petriplan.Net("counters")
        for index in range(9):
            grid.add_place(f"p{index}", 3)
            grid.add_transition(f"t{index}", {f"p{index}": 1}, {})
        jobs = {
            "Genetic algorithm": lambda: petriplan.plan(EXAMPLES / "medical.yaml", method="genetic"),
            "Simulation": lambda: petriplan.simulate(EXAMPLES / "clinic.yaml"),
            "Orders and buffers": lambda: petriplan.plan(EXAMPLES / "clinic.yaml", confidence=0.9),
            "Events": lambda: petriplan.plan(EXAMPLES / "timecost.yaml", method="events"),
            "Tabu search": lambda: petriplan.plan(EXAMPLES / "timecost.yaml", method="tabu", iterations=10_000),
            "State spaces": lambda: petriplan.analyze(grid),
        }
        header(*jobs, "In all")
        seconds = []
        for job in jobs.values():
            with event.install_timer("numba:compile", seconds.append):
                job()
        row(*(f"{each:.1f}" for each in (*seconds, sum(seconds))))
