"""RCPSP/max `.sch` files: start-to-start lags, of which a negative one is a maximal lag the other way."""

import re
from pathlib import Path

from controller.workflow.project import Project
from controller.workflow.resources import Resource
from controller.workflow.tasks import Link, Task
from petri.errors import InputError, UnsupportedError
from petri.storage import FilePath, read_text
from petriplan.formats.psplib import whole_numbers

Lags = dict[int, dict[int, int]]


def read_rcpsp_max(path: FilePath) -> Project:
    """Read a single-mode file. Jobs are numbered from 0, with a dummy at each end."""
    lines = [(number, text) for number, text in enumerate(read_text(path).split("\n"), 1) if text.strip()]
    number, header = whole_numbers(*lines[0])
    if len(header) < 2:
        raise InputError("expected the numbers of jobs and of resources", line=number)
    if any(header[2:]):
        raise UnsupportedError("only renewable resources are read from this format", line=number)
    jobs, kinds = header[0] + 2, header[1]
    if len(lines) != 2 * jobs + 1 + bool(kinds):
        cause = "the file is cut off" if len(lines) < 2 * jobs + 2 else "the file has too many lines"
        raise InputError(f"{cause}: {jobs} jobs take {2 * jobs + 2} lines", line=lines[-1][0])
    lags = {job: _lags(job, jobs, *line) for job, line in enumerate(lines[1 : jobs + 1])}
    capacities = whole_numbers(*lines[-1]).values if kinds else []
    if len(capacities) != kinds:
        raise InputError(f"expected {kinds} capacities", line=lines[-1][0])
    resources = {f"R{index}": Resource(size) for index, size in enumerate(capacities, 1)}
    after, tasks = _links(lags), {}
    for job, line in enumerate(lines[jobs + 1 : 2 * jobs + 1]):
        values = whole_numbers(*line).values
        if values[:2] != [job, 1] or len(values) != kinds + 3:
            raise InputError(f"expected job {job}, mode 1, a duration and {kinds} demands", line=line[0])
        uses = {name: units for name, units in zip(resources, values[3:], strict=True) if units}
        tasks[str(job)] = Task(duration=values[2], uses=uses, after=after[job])
    return Project(tasks, resources, name=Path(path).stem)


def _lags(job: int, jobs: int, number: int, text: str) -> dict[int, int]:
    head, bracket, tail = text.partition("[")
    values, gaps = whole_numbers(number, head).values, re.findall(r"\[\s*(-?[0-9]{1,18})\s*\]", bracket + tail)
    if len(values) > 1 and values[1] > 1:
        raise UnsupportedError(f"job {job} has several modes, and only one is read from this format", line=number)
    well_formed = re.fullmatch(r"(\[\s*-?[0-9]{1,18}\s*\]\s*)*", bracket + tail)
    if (
        not well_formed
        or values[:3] != [job, 1, len(gaps)]
        or len(set(values[3:])) != len(gaps)
        or len(values) != len(gaps) + 3
    ):
        raise InputError(f"expected job {job}, 1, a count, that many successors and as many [lags]", line=number)
    for successor in values[3:]:
        if successor >= jobs:
            raise InputError(f"job {job} has the unknown successor {successor}", line=number)
    return dict(zip(values[3:], map(int, gaps), strict=True))


def _links(lags: Lags) -> dict[int, list[Link]]:
    """Waits must not form a ring, so a lag that closes one is written as a maximal lag on a link the other way."""
    after: dict[int, list[Link]] = {job: [] for job in lags}
    waits: dict[int, list[int]] = {job: [] for job in lags}
    loose = -sum(abs(gap) for gaps in lags.values() for gap in gaps.values()) - 1

    def reaches(source: int, target: int) -> bool:
        seen, todo = {source}, [source]
        while todo and target not in seen:
            fresh = set(waits[todo.pop()]) - seen
            seen |= fresh
            todo += fresh
        return target in seen

    for job, gaps in lags.items():
        for successor, gap in gaps.items():
            if gap >= 0 and reaches(successor, job):
                after[job].append(Link(str(successor), "SS", loose, -gap))
            else:
                after[successor].append(Link(str(job), "SS", gap))
                waits[job] += [successor] * (gap >= 0)
    return after
