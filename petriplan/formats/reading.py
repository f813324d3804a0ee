"""What a user may say about a file that is being read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from controller.workflow.project import Project
from controller.workflow.resources import Resource
from petri.errors import InputError, unknown
from petri.numbers import Number, not_negative
from petriplan.formats.times import any_date

UNLIMITED = "unlimited"


@dataclass(frozen=True)
class Reading:
    """The keyword arguments of `load`, checked."""

    columns: Mapping[str, str] = field(default_factory=dict)
    capacity: Mapping[str, Number | str] = field(default_factory=dict)
    start: date | None = None
    date_order: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        if self.date_order not in (None, "dmy", "mdy"):
            raise unknown("order", str(self.date_order), ("dmy", "mdy"), ("date_order",))
        try:
            start = any_date(self.start)
        except InputError as error:
            raise InputError(error.cause, ("start",)) from None
        if start is None and self.start is not None:
            raise InputError(f"expected a date such as 2026-01-31, not {self.start!r}", ("start",))
        capacity = self.capacity if isinstance(self.capacity, Mapping) else {"*": self.capacity}
        checked = {key: n if n == UNLIMITED else not_negative(n, "capacity") for key, n in capacity.items()}
        vars(self).update(start=start, capacity=checked)

    def stated(self) -> dict[str, Any]:
        """What was said, as a plan records it."""
        texts = {"capacity": {key: str(n) for key, n in self.capacity.items()}, "start": self.start and str(self.start)}
        return {name: value for name, value in (vars(self) | texts).items() if value}

    def with_capacities(self, project: Project) -> Project:
        """The project with the stated capacities. An unlimited resource has room for all its tasks at once."""
        for key in self.capacity.keys() - project.resources.keys() - {"*"}:
            raise unknown("resource", key, project.resources, ("capacity",))
        resources = dict(project.resources)
        for key, resource in project.resources.items():
            stated = self.capacity.get(key, self.capacity.get("*"))
            if isinstance(stated, str):
                most = sum(max(mode.uses.get(key, 0) for mode in task.modes) for task in project.tasks.values())
                resources[key] = Resource(most, renewable=resource.renewable)
            elif stated is not None:
                resources[key] = replace(resource, capacity=stated)
        return replace(project, resources=resources) if self.capacity else project
