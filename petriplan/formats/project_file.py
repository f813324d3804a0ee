"""Projects to and from the content of a YAML or JSON file."""

from dataclasses import MISSING, fields, replace
from datetime import date
from typing import Any

from controller.workflow.calendar import Calendar
from controller.workflow.project import Project
from controller.workflow.resources import Offer, Period, Quota, Resource
from controller.workflow.risks import Correlation, Risk
from controller.workflow.tasks import Crash, Deviation, Distribution, Link, Mode, Task
from controller.workflow.validation import check_size
from petri.errors import InputError
from petri.numbers import Number, plain
from petri.storage import FilePath
from petriplan.formats.dating import calendar_from_dict, calendar_to_dict, with_dates, with_numbers_for_dates
from petriplan.formats.document import read_document
from petriplan.formats.project_schema import ModeKeys, ProjectEntry, ResourceEntry, TaskEntry
from petriplan.formats.reading import Reading
from petriplan.formats.schema import check_format, validated

PROJECT_FORMAT = 1
# Task keys that are short for one more mode.
FALLBACK_MODES = {"subcontract": "subcontracted", "cancel_cost": "cancelled"}
_FILE_KEYS = {"start": "from", "end": "to"}


def read_project_file(path: FilePath, reading: Reading) -> Project:
    """Read a project from YAML or JSON."""
    document = read_document(path)
    with document.locating():
        return project_from_dict(document.content, reading.start)


def project_from_dict(content: Any, start: date | None = None) -> Project:
    """The project that a file with this content describes. `start` replaces that of its calendar."""
    check_format(content, PROJECT_FORMAT)
    if isinstance(content, dict) and "status" in content:
        raise InputError("this is a plan, not a project")
    if isinstance(content, dict) and "now" in content and "tasks" not in content:
        raise InputError("this is a status, not a project; give it to `replan` as --status")
    calendar = Calendar(start) if start else None
    if isinstance(content, dict):
        check_size(len(content["tasks"]) if isinstance(content.get("tasks"), dict) else 0)
        if "calendar" in content:
            content, calendar = dict(content), calendar_from_dict(content["calendar"])
            calendar = replace(calendar, start=start or calendar.start)
            del content["calendar"]
    entry = validated(ProjectEntry, with_numbers_for_dates(content, calendar))
    stated = {name: value for name, value in entry if name != "format"}
    stated["tasks"] = {key: _task(key, task) for key, task in entry.tasks.items()}
    stated["resources"] = {key: _resource(resource) for key, resource in entry.resources.items()}
    stated["risks"] = {key: Risk(**dict(risk)) for key, risk in entry.risks.items()}
    stated["correlations"] = [Correlation(**dict(group)) for group in entry.correlations]
    stated["calendar"] = calendar
    return Project(**stated)


def _resource(entry: ResourceEntry) -> Resource:
    stated = dict(entry)
    for name, kind in (("periods", Period), ("quotas", Quota), ("offers", Offer)):
        stated[name] = [kind(**dict(each)) for each in stated[name]]
    return Resource(**stated)


def _task(key: str, entry: TaskEntry) -> Task:
    stated = {name: value for name, value in entry if name in entry.model_fields_set}
    stated["after"] = [Link(**dict(link)) for link in entry.after]
    if entry.modes is not None:
        stated["modes"] = [Mode(**dict(mode)) for mode in entry.modes]
    if entry.crash:
        stated["crash"] = Crash(**dict(entry.crash))
    fallbacks = [Mode(**dict(entry.subcontract), name=FALLBACK_MODES["subcontract"])] if entry.subcontract else []
    if entry.cancel_cost is not None:
        fallbacks.append(Mode(0, entry.cancel_cost, name=FALLBACK_MODES["cancel_cost"]))
    try:
        task = Task(**{name: value for name, value in stated.items() if name not in FALLBACK_MODES})
        return replace(task, modes=(*task.modes, *fallbacks)) if fallbacks else task
    except InputError as error:
        misplaced = [name for name in stated if name in ModeKeys.model_fields and entry.modes is not None]
        raise InputError(error.cause, ("tasks", key, *misplaced[:1])) from None


def project_to_dict(project: Project) -> dict[str, Any]:
    """The content of a file for the project. Keys with their default value are left out."""
    stated = _written(replace(project, reading={}) if project.reading else project)
    leading = {
        key: stated.pop(key) for key in ("name", "calendar", "deadline", "cost_limit", "resources") if key in stated
    }
    if project.constraints:
        stated["constraints"] = [str(constraint) for constraint in project.constraints]
    content = {"format": PROJECT_FORMAT, **leading, **stated}
    return with_dates(content, project.calendar) if project.calendar else content


def _written(value: Any) -> Any:
    if isinstance(value, Deviation):
        return value.written()
    if isinstance(value, Calendar):
        return calendar_to_dict(value)
    if isinstance(value, Distribution):
        return {value.family: _parameters(value)}
    if isinstance(value, Link) and value == Link(value.task):
        return value.task
    if isinstance(value, Task):
        return _written_task(value)
    if isinstance(value, Project | Resource | Period | Quota | Offer | Link | Mode | Crash | Risk | Correlation):
        return _written_record(value)
    if isinstance(value, dict):
        return {key: _written(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_written(item) for item in value]
    return plain(value) if isinstance(value, Number) and not isinstance(value, bool) else value


def _written_record(record: Any) -> dict[str, Any]:
    content = {}
    for field in sorted(fields(record), key=lambda field: field.name != "name"):
        value = getattr(record, field.name)
        if value not in (None, (), {}) and (field.default is MISSING or value != field.default):
            content[_FILE_KEYS.get(field.name, field.name)] = _written(value)
    return content


def _written_task(task: Task) -> dict[str, Any]:
    content = _written_record(task)
    modes = content.pop("modes")
    for position, mode in enumerate(modes, 1):
        if mode["name"] == str(position):
            del mode["name"]
    return content | (modes[0] if len(modes) == 1 and "name" not in modes[0] else {"modes": modes})


def _parameters(distribution: Distribution) -> Any:
    numbers = [plain(number) for number in distribution.parameters]
    if distribution.family == "discrete":
        return {str(value): chance for value, chance in zip(numbers[::2], numbers[1::2], strict=True)}
    return numbers[0] if len(numbers) == 1 else numbers
