"""The checks that every project passes. An error's path is the one that a project file would use."""

from __future__ import annotations

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise
from typing import TYPE_CHECKING

from controller.linear import Constraint
from controller.parser import parse_constraint
from controller.terms import Term
from controller.workflow.distributions import check_distribution
from controller.workflow.resources import Quota, Resource
from controller.workflow.risks import check_risk, correlation_factor
from controller.workflow.tasks import LINK_TYPES, Link, Mode, Task
from controller.workflow.terms import PROJECT_TERMS
from petri.errors import InputError, KeyPath, unknown
from petri.numbers import Number, shown

if TYPE_CHECKING:
    from controller.workflow.project import Project


MOST_TASKS = 200_000


def check_size(tasks: int) -> None:
    """Refuse a project that is too large, before time is spent on it."""
    if tasks > MOST_TASKS:
        raise InputError(f"there are more than {MOST_TASKS:,} tasks, which is the limit")


def validate(project: Project) -> None:
    """Raise an `InputError` at the first fault."""
    if not project.tasks:
        raise InputError("a project needs at least one task", ("tasks",))
    check_size(len(project.tasks))
    _not_negative(project, (), "deadline", "cost_limit")
    for section, entries in (("resources", project.resources), ("tasks", project.tasks)):
        for key in entries:
            if not isinstance(key, str) or not key.strip():
                raise InputError(f"an id must be text and not empty, not {key!r}", (section,))
    for key, resource in project.resources.items():
        _check_resource(resource, ("resources", key))
    for key, task in project.tasks.items():
        _check_task(project, key, task)
    _check_cycles(project.tasks)
    for key, risk in project.risks.items():
        check_risk(risk, project.tasks, ("risks", key))
    if project.correlations:
        correlation_factor(project.correlations, project.tasks)
    for index, constraint in enumerate(project.constraints):
        try:
            project_constraint(project, constraint)
        except InputError as error:
            raise InputError(error.cause, ("constraints", index)) from None


def project_constraint(project: Project, given: str | Constraint[Term]) -> Constraint[Term]:
    """The constraint, parsed if it is text, with every name checked against the project."""
    constraint = parse_constraint(given) if isinstance(given, str) else given
    if not isinstance(constraint, Constraint):
        raise InputError(f"{given!r} is not a constraint; compare it with <=, >= or ==")
    for kind, key, mode in constraint.left.weights:
        if kind == "tokens":
            raise InputError(f"say what to count, as in running({key}); the choices are {', '.join(PROJECT_TERMS)}")
        if kind not in PROJECT_TERMS:
            raise unknown("function", kind, PROJECT_TERMS)
        if key not in project.tasks:
            raise unknown("task", key, project.tasks)
        if mode is not None and kind == "waiting":
            raise InputError("a waiting task has no mode yet")
        modes = [each.name for each in project.tasks[key].modes]
        if mode is not None and mode not in modes:
            raise unknown(f"mode of {key},", mode, modes)
    return constraint


def _not_negative(record: object, path: KeyPath, *names: str) -> None:
    for name in names:
        _check_sign(getattr(record, name), (*path, name))


def _check_sign(value: Number | None, path: KeyPath) -> None:
    if value is not None and value < 0:
        raise InputError(f"must not be negative, but is {shown(value)}", path)


def _check_resource(resource: Resource, path: KeyPath) -> None:
    _not_negative(resource, path, "capacity", "hire_cost", "hire_limit")
    for name in ("hire_limit", "hire_cost_deviation"):
        if resource.hire_cost is None and getattr(resource, name) is not None:
            raise InputError("has no effect without a hire_cost", (*path, name))
    if resource.hire_limit is not None and resource.hire_limit != int(resource.hire_limit):
        raise InputError("must be a whole number", (*path, "hire_limit"))
    for name in ("periods", "quotas", "offers"):
        if getattr(resource, name) and not resource.renewable:
            raise InputError(f"only a renewable resource can have {name}", (*path, name))
    for index, quota in enumerate(resource.quotas):
        _check_quota(quota, (*path, "quotas", index))
    for index, offer in enumerate(resource.offers):
        _check_sign(offer.start, (*path, "offers", index, "from"))
        _not_negative(offer, (*path, "offers", index), "units", "cost")
        if offer.end is not None and offer.end <= offer.start:
            raise InputError("an offer must end after it begins", (*path, "offers", index))
    for index, period in enumerate(resource.periods):
        _check_sign(period.start, (*path, "periods", index, "from"))
        _check_sign(period.capacity, (*path, "periods", index, "capacity"))
        if period.end is not None and period.end <= period.start:
            raise InputError("a period must end after it begins", (*path, "periods", index))
    for first, second in pairwise(sorted(resource.periods, key=lambda period: period.start)):
        if first.end is None or second.start < first.end:
            cause = f"the periods from {shown(first.start)} and from {shown(second.start)} overlap"
            raise InputError(cause, (*path, "periods"))


def _check_quota(quota: Quota, path: KeyPath) -> None:
    _not_negative(quota, path, "limit")
    times = [time for span in sorted(quota.during) for time in span]
    if not times or any(not isinstance(time, int) or time < 0 for time in times):
        raise InputError("expected spans [from, to] in whole numbers of at least 0", (*path, "during"))
    if times != sorted(times) or any(start == end for start, end in quota.during):
        raise InputError("each span must end after it begins, and no two may overlap", (*path, "during"))


def _check_task(project: Project, key: str, task: Task) -> None:
    path = ("tasks", key)
    _not_negative(task, path, "release", "deadline", "late_cost", "due", *["early_cost"] * (task.due is not None))
    if task.due is not None and task.early_cost is None and task.late_cost is None:
        raise InputError(
            "has no effect without an early_cost or a late_cost; a hard limit is a deadline", (*path, "due")
        )
    if task.crash:
        _not_negative(task.crash, (*path, "crash"), "max", "cost")
    if not task.modes:
        raise InputError("a task needs at least one mode", (*path, "modes"))
    names = [mode.name for mode in task.modes]
    for index, mode in enumerate(task.modes):
        where = path if names == ["1"] else (*path, "modes", index)
        if names.index(mode.name) != index:
            raise InputError(f"the mode name {mode.name!r} is used twice", where)
        _check_mode(project, mode, where)
    for index, link in enumerate(task.after):
        _check_link(project, key, link, (*path, "after", index))


def _check_mode(project: Project, mode: Mode, path: KeyPath) -> None:
    _not_negative(mode, path, "duration", "cost")
    for resource, units in mode.uses.items():
        if resource not in project.resources:
            error = unknown("resource", resource, project.resources, (*path, "uses", resource))
            error.cause += "" if project.resources else "; declare it under resources"
            raise error
        _check_sign(units, (*path, "uses", resource))
    if mode.distribution:
        check_distribution(mode.distribution, (*path, "distribution"))


def _check_link(project: Project, key: str, link: Link, path: KeyPath) -> None:
    if link.task not in project.tasks:
        raise unknown("task", str(link.task), (other for other in project.tasks if other != key), path)
    if link.task == key:
        raise InputError(f"the links form a cycle: {key} -> {key}", path)
    if link.type not in LINK_TYPES:
        raise unknown("link type", link.type, LINK_TYPES, (*path, "type"))
    if link.max_lag is not None and link.max_lag < link.lag:
        raise InputError(f"must be at least the lag, {shown(link.lag)}", (*path, "max_lag"))


def _check_cycles(tasks: Mapping[str, Task]) -> None:
    """Starts and finishes must not wait for each other in a ring. A negative lag is no wait, so it may close one."""
    waits: TopologicalSorter[tuple[str, str]] = TopologicalSorter()
    for key, task in tasks.items():
        waits.add((key, "F"), (key, "S"))
        for link in task.after:
            if link.lag >= 0:
                waits.add((key, link.type[1]), (link.task, link.type[0]))
    try:
        waits.prepare()
    except CycleError as error:
        ring = [key for key, _ in groupby(key for key, _ in error.args[1])]
        raise InputError(f"the links form a cycle: {' -> '.join(ring)}", ("tasks", ring[0], "after")) from None
