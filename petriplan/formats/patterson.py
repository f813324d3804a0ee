"""Patterson's `.rcp` files: whole numbers that wrap freely. Jobs are numbered from 1, and resources are R1, R2, ..."""

from pathlib import Path

from controller.workflow.project import Project
from controller.workflow.resources import Resource
from controller.workflow.tasks import Task
from petri.errors import InputError
from petri.storage import FilePath, read_text
from petriplan.formats.psplib import whole_numbers


def read_patterson(path: FilePath) -> Project:
    """Read the counts of jobs and resources, the capacities, and each job's duration, demands and successors."""
    lines = [whole_numbers(number, text) for number, text in enumerate(read_text(path).split("\n"), 1)]
    numbers = ((line.number, value) for line in lines for value in line.values)

    def take(what: str, most: int | None = None) -> int:
        line, value = next(numbers, (None, 0))
        if line is None:
            raise InputError(f"the file is cut off before {what}", line=len(lines))
        if most is not None and not 1 <= value <= most:
            raise InputError(f"{what} is {value}, but the jobs are 1 to {most}", line=line)
        return value

    jobs, kinds = take("the number of jobs"), take("the number of resources")
    resources = {f"R{index}": Resource(take(f"the capacity of R{index}")) for index in range(1, kinds + 1)}
    work, after = {}, dict[int, list[str]]()
    for job in range(1, jobs + 1):
        duration = take(f"the duration of job {job}")
        work[job] = duration, {name: units for name in resources if (units := take(f"the demands of job {job}"))}
        for _ in range(take(f"the successors of job {job}")):
            after.setdefault(take(f"a successor of job {job}", jobs), []).append(str(job))
    for line, _ in numbers:
        raise InputError(f"more numbers follow the last of the {jobs} jobs", line=line)
    tasks = {str(job): Task(duration=d, uses=uses, after=after.get(job, ())) for job, (d, uses) in work.items()}
    return Project(tasks, resources, name=Path(path).stem)
