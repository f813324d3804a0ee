"""A plan together with the project that it is a plan of."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from os import PathLike
from typing import Any

from controller.workflow.plan import Plan
from controller.workflow.project import Project
from controller.workflow.replay import replay
from controller.workflow.resumption import resume
from controller.workflow.state import State
from controller.workflow.supervision import ProjectNet, supervise_project
from petri import Net
from petri.errors import InputError, warn
from petriplan.files import PlanSource, ProjectSource, load_for, load_plan

# Times are saved as floats.
FLOAT_TOLERANCE = Fraction(1, 10**13)


@contextmanager
def about(source: object) -> Iterator[None]:
    """Name the source in any input error, if it is a file."""
    try:
        yield
    except InputError as error:
        error.file = error.file or (str(source) if isinstance(source, str | PathLike) else None)
        raise


def load_schedule(source: PlanSource) -> Plan:
    """A plan that has tasks."""
    given = load_plan(source)
    with about(source):
        if not given.tasks:
            raise InputError(f"this plan holds no schedule: its status is {given.status}")
    return given


def changed(project: Project, plan: Plan) -> Project:
    """The project with the changes that the plan carries from its statuses."""
    from petriplan.formats.patch import patched

    for patch in plan.changes or ():
        project = patched(project, patch, strict=False)
    return project


def inherited(plan: Plan, options: Mapping[str, Any], *names: str) -> dict[str, Any]:
    """The given options, on top of those that the plan was made with; with `names`, on top of only those."""
    kept = {name: value for name, value in (plan.options or {}).items() if not names or name in names}
    return kept | {name: value for name, value in options.items() if value is not None}


def net_of(project: Project, plan: Plan) -> ProjectNet:
    """The supervised net of a changed project, from the state in which the plan was made."""
    if plan.now is None:
        return supervise_project(project)
    state = State.of(plan)
    known = {key: {mode.name for mode in task.modes} for key, task in project.tasks.items()}
    begun = {key: slot for key, slot in state.begun.items() if slot.mode in known.get(key, ())}
    return resume(project, replace(state, begun=begun), binding=False)[0]


def following(project: ProjectSource, plan: PlanSource | None) -> Project:
    """The project; with a plan, as that plan carries it out."""
    loaded = load_for(project, plan)
    if plan is None:
        return loaded
    given = load_schedule(plan)
    with about(plan):
        loaded = changed(loaded, given)
        refuse_foreign(loaded, given, plan)
        return loaded.following(given)


def supervised_net(project: ProjectSource, plan: PlanSource | None = None) -> Net:
    """The project's plant with a control place for each limit.

    With a plan, it has only that plan's modes and hires, and a control place for each pair of its order.
    """
    loaded = following(project, plan)
    with about(project):
        return supervise_project(loaded).with_hiring()


def refuse_foreign(project: Project, plan: Plan, source: PlanSource) -> None:
    """Refuse a plan that breaks the changed project. Its deadline and cost limit may have been others."""
    net = net_of(replace(project, deadline=None, cost_limit=None), plan)
    for violation in replay(net, plan.exact_slots(), plan.hired, plan.bought, FLOAT_TOLERANCE):
        with about(source):
            raise InputError(f"this plan was made for another project, or the project has changed: {violation}")
    if plan.finish_date and project.calendar and project.dated(plan).finish_date != plan.finish_date:
        warn("the calendar is not the one that the plan was made with, so the plan's times now fall on other dates")
