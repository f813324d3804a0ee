"""Studies in local processes, and on a Dask cluster that loses a worker."""

import csv
import json
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass

import pytest

import petriplan
from petriplan.parallel import Jobs
from places import MEDICAL

GRID = {"deadline": [2, 5, 6, 7, 8], "task_gamma": [0, 0.25, 0.5, 1]}
SETTINGS = {"duration_deviation": "50%", "runs": 2000}


def results(study):
    return [{name: value for name, value in row.items() if name != "seconds"} for row in study.rows]


def test_one_failure_is_a_row(cli, saved, tmp_path):
    words = [MEDICAL, saved("tasks: {a: {duration: x}}"), "--vary", "method=auto,tabu", "-o", tmp_path / "s.csv"]
    said = cli("study", *words, "--workers", 1)
    rows = list(csv.DictReader((tmp_path / "s.csv").read_text().splitlines()))
    assert (said.code, [row["status"] for row in rows]) == (0, ["optimal", "error", "error", "error"])
    assert (rows[0]["cost"], "capacity of nurse" in rows[1]["message"]) == ("290", True)


@dataclass(frozen=True)
class Tripwire:
    """Counts the plans that are made, and presses Ctrl-C at one."""

    seen = []  # noqa: RUF012

    def apply(self, model):
        self.seen.append(model.project.deadline)
        if len(self.seen) == 3:
            raise KeyboardInterrupt


def test_an_interrupted_study_resumes(tmp_path):
    options = {"output": tmp_path / "s.csv", "workers": 1, "specifications": [Tripwire()]}
    first, second = (petriplan.study(MEDICAL, {"deadline": [5, 6, 7, 8]}, **options) for _ in range(2))
    assert (first.stopped, first.rows, Tripwire.seen) == ("interrupt", second.rows[:2], [5, 6, 7, 7, 8])
    assert [row["cost"] for row in second.rows] == [355, 305, 295, 290]


def test_another_file_is_never_overwritten(saved):
    with pytest.raises(petriplan.InputError, match="not the table of a study"):
        petriplan.study(MEDICAL, output=saved("a,b\n1,2\n", "mine.csv"))


def test_a_process_that_dies_fails_only_its_own_job():
    with Jobs(workers=2, patience=0) as jobs:
        outcomes = dict(jobs.outcomes(lambda n: os._exit(1) if n == 2 else n * n, range(6)))
    assert isinstance(outcomes.pop(2), Exception)
    assert outcomes == {n: n * n for n in (0, 1, 3, 4, 5)}


def test_a_cluster_that_loses_a_worker_gives_the_local_results(tmp_path):
    distributed = pytest.importorskip("distributed")
    file, table = tmp_path / "scheduler.json", tmp_path / "s.csv"

    def started(*words):
        command = [
            sys.executable,
            "-m",
            "dask",
            *words,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--scheduler-file",
            file,
        ]
        process = stack.enter_context(
            subprocess.Popen([*command, "--dashboard-address", "127.0.0.1:0"], stderr=subprocess.DEVNULL)
        )
        stack.callback(process.kill)
        return process

    def until(condition):
        limit = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < limit
            time.sleep(0.01)

    def kill_part_way():
        until(table.exists)
        saved_by_then.append(len(table.read_text().splitlines()) - 1)
        workers[0].kill()

    with ExitStack() as stack:
        started("scheduler", "--port", "0")
        workers = [started("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        until(lambda: file.exists() and file.read_text().endswith("}"))
        address, saved_by_then = json.loads(file.read_text())["address"], []
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        threading.Thread(target=kill_part_way, daemon=True).start()
        remote = petriplan.study(MEDICAL, GRID, output=table, executor=address, **SETTINGS)
        simulated = petriplan.simulate(MEDICAL, duration_deviation=1, runs=1_100_000, executor=address)
        curve = petriplan.tradeoff(MEDICAL, executor=address)
    assert 0 < saved_by_then[0] < len(remote.rows) == 20
    assert results(remote) == results(petriplan.study(MEDICAL, GRID, **SETTINGS))
    assert simulated.makespan == petriplan.simulate(MEDICAL, duration_deviation=1, runs=1_100_000).makespan
    with ThreadPoolExecutor(2) as threads:
        assert [p.cost for p in curve.points] == [p.cost for p in petriplan.tradeoff(MEDICAL, executor=threads).points]
