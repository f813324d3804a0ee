"""PSPLIB and MMLIB files. Job numbers are the task ids, and mode numbers the mode names."""

import re
from pathlib import Path
from typing import NamedTuple

from controller.workflow.project import Project
from controller.workflow.resources import Resource
from controller.workflow.tasks import Mode, Task
from petri.errors import InputError, UnsupportedError
from petri.storage import FilePath, read_text

_HEADINGS = ("PRECEDENCE RELATIONS", "REQUESTS/DURATIONS", "RESOURCE AVAILABILITIES")


class Line(NamedTuple):
    """The whole numbers on one line of a file."""

    number: int
    values: list[int]


def whole_numbers(number: int, text: str) -> Line:
    """Read a line that holds only whole numbers of at least 0."""
    for word in text.split():
        if not re.fullmatch(r"[0-9]{1,18}", word):
            raise InputError(f"expected a whole number of at least 0, not {word[:40]!r}", line=number)
    return Line(number, [int(word) for word in text.split()])


def read_psplib(path: FilePath) -> Project:
    """Read a `.sm` or `.mm` file. Its horizon, due date and tardiness cost are not limits, and are not used."""
    text = read_text(path)
    links, requests, limits = _sections(text)
    names = [kind + number for kind, number in re.findall(r"\b([RND]) ?([0-9]+)", limits[0][1] if limits else "")]
    if any(name[0] == "D" for name in names):
        raise UnsupportedError("doubly constrained resources are not read; split each into an R and an N resource")
    capacities = _rows(limits[1:])
    if not capacities or (not text[-1].isspace() and text[-1] != "*"):
        raise InputError("the file is cut off in its resource availabilities", line=text.count("\n") + 1)
    if len(capacities) > 1 or len(capacities[0].values) != len(names) or len(set(names)) < len(names):
        raise InputError(f"expected one capacity for each of {' '.join(names)}", line=capacities[-1].number)
    resources = {
        name: Resource(size, renewable=name[0] == "R") for name, size in zip(names, capacities[0].values, strict=True)
    }
    jobs, modes = _jobs(_rows(links)), _modes(_rows(requests), names)
    stated = re.search(r"jobs.*:\s*([0-9]{1,18})", text)
    if stated and int(stated[1]) != len(jobs):
        raise InputError(f"the header promises {stated[1]} jobs, but the precedence relations list {len(jobs)}")
    for job in modes.keys() - jobs.keys():
        raise InputError(f"job {job} has durations, but no precedence relations")
    after: dict[int, list[str]] = {job: [] for job in jobs}
    for job, (number, (_, count, _, *successors)) in jobs.items():
        if len(modes.get(job, ())) != count:
            raise InputError(f"job {job} should have {count} modes, but has {len(modes.get(job, ()))}", line=number)
        for successor in successors:
            if successor not in jobs:
                raise InputError(f"job {job} has the unknown successor {successor}", line=number)
            after[successor].append(str(job))
    tasks = {str(job): Task(modes=modes.get(job, ()), after=after[job]) for job in jobs}
    return Project(tasks, resources, name=Path(path).stem)


def _sections(text: str) -> list[list[tuple[int, str]]]:
    sections: dict[str, list[tuple[int, str]]] = {}
    current: list[tuple[int, str]] = []
    for number, line in enumerate(text.split("\n"), 1):
        squeezed = "".join(line.upper().split())
        heading = next((each for each in _HEADINGS if squeezed.startswith(each.replace(" ", ""))), None)
        if heading in sections:
            raise InputError(f"{heading} appears twice", line=number)
        if heading:
            current = sections[heading] = []
        elif squeezed.strip("*-"):
            current.append((number, line))
    for heading in _HEADINGS:
        if heading not in sections:
            raise InputError(f"there is no {heading} section: the file is cut off, or is not a PSPLIB file")
    return [sections[heading] for heading in _HEADINGS]


def _rows(lines: list[tuple[int, str]]) -> list[Line]:
    return [whole_numbers(number, text) for number, text in lines if not text.strip().lower().startswith("job")]


def _jobs(rows: list[Line]) -> dict[int, Line]:
    jobs: dict[int, Line] = {}
    for row in rows:
        if len(row.values) < 3 or row.values[2] != len(row.values) - 3:
            raise InputError(
                "expected a job, its number of modes and of successors, and that many successors", line=row.number
            )
        if row.values[0] in jobs:
            raise InputError(f"job {row.values[0]} appears twice", line=row.number)
        jobs[row.values[0]] = row
    return jobs


def _modes(rows: list[Line], resources: list[str]) -> dict[int, list[Mode]]:
    modes: dict[int, list[Mode]] = {}
    job = None
    for number, values in rows:
        if len(values) == len(resources) + 3:
            job, *values = values
        if job is None or len(values) != len(resources) + 2:
            raise InputError(f"expected a mode, a duration and {len(resources)} demands", line=number)
        name, duration, *demands = values
        if name != len(modes.setdefault(job, [])) + 1:
            raise InputError(f"expected mode {len(modes[job]) + 1} of job {job}, not mode {name}", line=number)
        uses = {resource: units for resource, units in zip(resources, demands, strict=True) if units}
        modes[job].append(Mode(duration, uses=uses, name=str(name)))
    return modes
