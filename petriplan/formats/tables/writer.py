"""Projects and plans as tables."""

import json
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from controller.workflow.plan import Plan
from controller.workflow.project import Project
from petri.numbers import plain
from petriplan.formats.project_file import project_to_dict

Table = list[list[Any]]
_TASK_COLUMNS = {"name": "Name", "after": "Predecessors", "release": "Release", "deadline": "Deadline"}
_MODE_COLUMNS = {"duration": "Duration", "cost": "Cost", "uses": "Resources"}
_MODE_COLUMNS |= {"duration_deviation": "Duration deviation", "cost_deviation": "Cost deviation"}
_RESOURCE_COLUMNS = {"capacity": "Capacity", "hire_cost": "Hire cost", "hire_limit": "Hire limit"}
_ORDER = (
    "ID",
    "Name",
    "Mode",
    "Duration",
    "Predecessors",
    "Resources",
    "Cost",
    "Optimistic",
    "Most likely",
    "Pessimistic",
)
_AWKWARD = set(",;[](){}:=*'\"\n")


def _table(records: Sequence[Mapping[str, Any]], order: Sequence[str] = ()) -> Table:
    names = list(dict.fromkeys(name for record in records for name, value in record.items() if value is not None))
    names.sort(key=lambda name: order.index(name) if name in order else len(order) + (name == "Other keys"))
    return [names, *([record.get(name) for name in names] for record in records)]


def _flow(content: Any) -> str | None:
    return json.dumps(content, ensure_ascii=False) if content else None


def _link_text(link: Any) -> str | None:
    stated = link if isinstance(link, dict) else {"task": link}
    if "max_lag" in stated or _AWKWARD & set(stated["task"]) or "e" in str(stated.get("lag", "")):
        return None
    lag = f"{stated['lag']:+}" if "lag" in stated else ""
    return str(stated["task"] + (f" {stated.get('type', 'FS')}{lag}" if len(stated) > 1 else ""))


def _task_records(key: str, task: dict[str, Any]) -> list[dict[str, Any]]:
    modes = task.pop("modes", None)
    links = [_link_text(link) for link in task.get("after", ())]
    first = {"Predecessors": "; ".join(filter(None, links)) or None}
    if None not in links:
        task.pop("after", None)
    else:
        first = {}
    first |= {header: task.pop(name) for name, header in _TASK_COLUMNS.items() if name in task and name != "after"}
    records = []
    for position, mode in enumerate(modes or [task], 1):
        record = {
            "ID": key,
            "Mode": mode.pop("name", str(position)) if modes else None,
            **(first if position == 1 else {}),
        }
        if "uses" in mode and not any(_AWKWARD & set(name) for name in mode["uses"]):
            record["Resources"] = "; ".join(f"{name}[{units}]" for name, units in mode.pop("uses").items())
        points = mode.get("distribution", {}).get("pert")
        if points and mode.get("duration_deviation", 0) == plain(points[2] - mode["duration"]):
            record |= zip(("Optimistic", "Most likely", "Pessimistic"), mode.pop("distribution")["pert"], strict=True)
            mode.pop("duration_deviation", None)
        record |= {header: mode.pop(name) for name, header in _MODE_COLUMNS.items() if name in mode and name != "uses"}
        records.append(record | {"Other keys": _flow(mode | (task if position == 1 else {}))})
    return records


def project_sheets(project: Project) -> dict[str, Table]:
    """The tasks, the resources and the settings. What has no column of its own is JSON under "Other keys"."""
    content = project_to_dict(project)
    tasks = [record for key, task in content.pop("tasks").items() for record in _task_records(key, task)]
    resources = [
        {
            "Resource": key,
            **{header: own.pop(name, None) for name, header in _RESOURCE_COLUMNS.items()},
            "Other keys": _flow(own),
        }
        for key, own in content.pop("resources", {}).items()
    ]
    settings = [{"Setting": key, "Value": _flow(v) if isinstance(v, dict | list) else v} for key, v in content.items()]
    tables = {"Tasks": tasks, "Resources": resources, "Project": settings}
    return {name: _table(records, _ORDER * (name == "Tasks")) for name, records in tables.items() if records}


def plan_table(project: Project | None, plan: Plan) -> Table:
    """A row for each task, in order of start."""
    records = []
    for key, slot in sorted((project.dated(plan) if project else plan).tasks.items(), key=lambda item: item[1].start):
        task = project.tasks[key] if project else None
        mode = task.mode(slot.mode) if task else None
        record: dict[str, Any] = {
            "ID": key,
            "Name": task and task.name,
            "Mode": slot.mode,
            "Start": slot.start,
            "Finish": slot.finish,
        }
        dates = {"Start date": slot.start_date, "Finish date": slot.finish_date}
        record |= {name: datetime.fromisoformat(text) for name, text in dates.items() if text}
        uses = "; ".join(f"{name}[{plain(units)}]" for name, units in mode.uses.items() if units) if mode else ""
        records.append(record | {"Buffer": slot.buffer, "Cost": mode and plain(mode.cost), "Resources": uses or None})
    return _table(records)


def plan_summary(plan: Plan) -> Table:
    """Everything else that the plan states."""
    content = {key: value for key, value in plan.to_dict().items() if key not in ("tasks", "format")}
    return [["Result", "Value"], *([k, _flow(v) if isinstance(v, dict | list) else v] for k, v in content.items())]
