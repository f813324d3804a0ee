"""Many projects under many settings, as one table."""

import csv
import hashlib
import io
import json
import logging
import time
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from controller.workflow.project import Project
from petri.errors import InputError
from petri.numbers import whole
from petri.storage import FilePath, read_text, write_atomically
from petriplan.files import ProjectSource, load
from petriplan.options import Options
from petriplan.parallel import ExecutorLike, Jobs
from petriplan.planning import plan
from petriplan.saving import check_target

Row = dict[str, Any]
_PLAN_COLUMNS = ("objective", "bound", "cost", "makespan", "worst_makespan", "promised_finish")
_RESULTS = ("status", *_PLAN_COLUMNS, "on_time", "mean_makespan", "p95_makespan", "mean_cost", "disruption")
_LAST = ("seconds", "message", "job")
log = logging.getLogger("petriplan")


@dataclass(frozen=True)
class Study:
    """A row for each project and setting, in the order in which they were given. `pandas.DataFrame(rows)` takes it."""

    rows: tuple[Row, ...]
    stopped: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The table as it is printed in JSON."""
        return {"rows": list(self.rows)} | ({"stopped": self.stopped} if self.stopped else {})


class _Job(NamedTuple):
    project: Project
    options: dict[str, Any]
    runs: int | None


def _run(job: _Job) -> Row:
    from petriplan.risk import BELIEFS, simulate

    began, by_chance = time.monotonic(), Options.of(job.options).by_chance
    options = {name: value for name, value in job.options.items() if by_chance or not job.runs or name not in BELIEFS}
    with warnings.catch_warnings(record=True) as said:
        best = plan(job.project, **options)
        if best.stopped == "interrupt":
            raise KeyboardInterrupt
        row = {"status": best.status} | {name: getattr(best, name) for name in _PLAN_COLUMNS}
        if job.runs and best.found:
            world: dict[str, Any] = {name: job.options.get(name) for name in (*BELIEFS, "seed", "workers")}
            result = simulate(job.project, best, runs=job.runs, **world)
            row |= {
                "on_time": result.on_time,
                "mean_makespan": result.makespan.mean,
                "p95_makespan": result.makespan.p95,
            }
            row |= {"mean_cost": result.cost.mean, "disruption": result.disruption}
    message = "; ".join(
        filter(
            None,
            [
                best.reason,
                *(best.notes or ()),
                *(str(each.message) for each in said if each.category.__name__ == "InputWarning"),
            ],
        )
    )
    return row | {"seconds": round(time.monotonic() - began, 3), "message": message or None}


def _failed(error: Exception) -> Row:
    return {
        "status": "error",
        "message": str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}",
    }


def _value(text: str) -> Any:
    """What a cell of the saved table holds."""
    try:
        value = json.loads(text, parse_constant=str)
    except (ValueError, RecursionError):
        return text
    return value if type(value) in (int, float) and str(value) == text else text


def _saved_rows(path: Path) -> dict[str, Row]:
    from petriplan.formats.tables.output import unescaped

    if not path.exists() or not path.stat().st_size:
        return {}
    reader = csv.DictReader(io.StringIO(read_text(path)))
    if not {"project", "status", "job"} <= set(reader.fieldnames or ()):
        raise InputError("this file is not the table of a study, so it is left as it is", file=str(path))
    rows = [
        {k: unescaped(v) if k == "project" else _value(unescaped(v)) for k, v in row.items() if k and v}
        for row in reader
    ]
    return {str(row.get("job", number)): row for number, row in enumerate(rows)}


def study_table(rows: Iterable[Row]) -> list[list[Any]]:
    """The header, and a list of cells for each row."""
    rows, last = list(rows), (*_RESULTS, *_LAST)
    names = list(dict.fromkeys(["project", *(name for row in rows for name in row), "status", "job"]))
    names.sort(key=lambda name: last.index(name) if name in last else -1)
    return [names, *([row.get(name) for name in names] for row in rows)]


def _fingerprint(project: Project | InputError, options: Mapping[str, Any], runs: int | None) -> str:
    from petriplan.formats.project_file import project_to_dict

    scenarios = options.get("scenarios")
    table = Path(scenarios).read_bytes() if isinstance(scenarios, str | PathLike) and Path(scenarios).is_file() else b""
    content = project_to_dict(project) if isinstance(project, Project) else None
    return hashlib.sha256(
        repr((content, sorted((k, str(v)) for k, v in options.items()), runs, table)).encode()
    ).hexdigest()


def study(
    projects: Sequence[ProjectSource] | Mapping[str, ProjectSource] | FilePath | Project,
    vary: Mapping[str, Sequence[Any]] | None = None,
    *,
    output: FilePath | None = None,
    runs: int | None = None,
    executor: ExecutorLike = None,
    **options: Any,
) -> Study:
    """Plan each project under each combination of the values in `vary`, and with `runs` simulate each plan too.

    `projects` is a list, or a dictionary by name. The options are those of `plan`, except that `workers` counts jobs at
    once; each job has one core, so its result does not depend on where it runs. Rows are saved to the CSV file `output`
    as they arrive, and jobs that it already holds are not run again. A job that fails becomes a row with the status
    "error". Ctrl-C keeps what is done.
    """
    varied = {name.replace("-", "_"): list(values) for name, values in (vary or {}).items()}
    for name, values in varied.items():
        if not values or options.get(name) is not None or name in ("workers", "progress", "export"):
            raise InputError(f"{name} needs some values, must not be given too, and must belong to one plan", ("vary",))
        Options.of({name: None})
    shared = {name: value for name, value in options.items() if value is not None and name != "workers"}
    Options.of(dict.fromkeys(shared))
    count, workers = (
        runs and whole(runs, "runs", 1, 10**10),
        options.get("workers") and whole(options["workers"], "workers", 1, 1024),
    )
    if output is not None:
        check_target(output, (".csv",))
    rows = {} if output is None else _saved_rows(Path(output))
    wanted, jobs = list[str](), dict[str, _Job]()
    for name, project in _loaded(projects):
        base = _fingerprint(project, shared, count)
        for chosen in product(*varied.values()):
            own = dict(zip(varied, chosen, strict=True))
            key = (
                "j" + hashlib.sha256((name + base + _fingerprint(InputError(""), own, None)).encode()).hexdigest()[:15]
            )
            wanted.append(key)
            if rows.get(key, {}).get("status") in (None, "error"):
                rows[key] = {"project": name, **{k: _value(str(v)) for k, v in own.items()}, "job": key}
                if isinstance(project, Project):
                    jobs[key] = _Job(project, shared | own | {"workers": 1}, count)
                else:
                    rows[key] |= _failed(project)
    stopped = _work(jobs, rows, output, Jobs(executor, workers, patience=0))
    return Study(tuple(rows[key] for key in dict.fromkeys(wanted) if "status" in rows[key]), stopped)


def _loaded(projects: Any) -> Iterable[tuple[str, Project | InputError]]:
    listed = [projects] if isinstance(projects, str | PathLike | Project) else projects
    for name, source in listed.items() if isinstance(listed, Mapping) else enumerate(listed, 1):
        label = name if isinstance(name, str) else source if isinstance(source, str | PathLike) else f"project {name}"
        try:
            yield str(label), source if isinstance(source, InputError) else load(source)
        except InputError as error:
            yield str(label), error


def _work(jobs: Mapping[str, _Job], rows: dict[str, Row], output: FilePath | None, pool: Jobs) -> str | None:
    from petriplan.formats.tables.output import table_bytes

    def save() -> float:
        """The time before which another save is not worth its cost."""
        began = time.monotonic()
        if output is not None:
            write_atomically(output, table_bytes({"": study_table(r for r in rows.values() if "status" in r)}, ".csv"))
        return time.monotonic() + 10 * (time.monotonic() - began) * (len(rows) > 2000)

    keys, due = list(jobs), 0.0
    try:
        with pool:
            for number, (index, outcome) in enumerate(pool.outcomes(_run, list(jobs.values())), 1):
                result = _failed(outcome) if isinstance(outcome, Exception) else outcome
                rows[keys[index]] |= {name: value for name, value in result.items() if value is not None}
                due = save() if time.monotonic() >= due else due
                log.info(f"{number} of {len(keys)}: {rows[keys[index]]['project']} {result['status']}")
    except KeyboardInterrupt:
        return "interrupt"
    finally:
        save()
    return None
