"""Reading 5,000 and 50,000 tasks in each format: `python benchmarks/reading.py`."""

import tempfile
import warnings
from pathlib import Path

import petriplan
from common import generated, header, row, timed

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    projects = [petriplan.load(generated(count)) for count in (5000, 50_000)]
    header("Format", "Seconds for 5,000", "Seconds for 50,000", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        for ending in ("json", "yaml", "csv", "xlsx", "xml"):
            seconds = []
            for project in projects:
                petriplan.save(project, file := Path(folder) / f"project.{ending}")
                seconds.append(timed(petriplan.load, file)[1])
            row(ending, *(f"{each:.1f}" for each in seconds), f"{seconds[1] / seconds[0]:.1f}")
