"""Petri-net supervisory control and robust project scheduling."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from controller.linear import total
    from controller.planning.planner import Progress
    from controller.program.formulation import Formulation, Specification
    from controller.workflow.plan import Plan, Slot
    from controller.workflow.project import Project
    from controller.workflow.replay import Violation
    from controller.workflow.resources import Period, Resource
    from controller.workflow.tasks import Crash, Distribution, Link, Mode, Task
    from controller.workflow.terms import done, running, started, waiting
    from petri.errors import InputError, UnsupportedError
    from petriplan.drawing import draw
    from petriplan.files import load, load_plan, save
    from petriplan.options import Options
    from petriplan.planning import Verdict, check, plan

# Names are imported on first use, so that `petriplan --help` does not wait for them.
_MODULES = {
    "controller.linear": "total",
    "controller.planning.planner": "Progress",
    "controller.program.formulation": "Formulation Specification",
    "controller.workflow.plan": "Plan Slot",
    "controller.workflow.project": "Project",
    "controller.workflow.replay": "Violation",
    "controller.workflow.resources": "Period Resource",
    "controller.workflow.tasks": "Crash Distribution Link Mode Task",
    "controller.workflow.terms": "done running started waiting",
    "petri.errors": "InputError UnsupportedError",
    "petriplan.drawing": "draw",
    "petriplan.files": "load load_plan save",
    "petriplan.options": "Options",
    "petriplan.planning": "Verdict check plan",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}

__all__ = [
    "Crash",
    "Distribution",
    "Formulation",
    "InputError",
    "Link",
    "Mode",
    "Options",
    "Period",
    "Plan",
    "Progress",
    "Project",
    "Resource",
    "Slot",
    "Specification",
    "Task",
    "UnsupportedError",
    "Verdict",
    "Violation",
    "check",
    "done",
    "draw",
    "load",
    "load_plan",
    "plan",
    "running",
    "save",
    "started",
    "total",
    "waiting",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'petriplan' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
