"""Petri-net supervisory control and robust project scheduling."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from controller.control.reconfiguration import Reconfiguration, reconfigure
    from controller.control.runtime import Supervisor
    from controller.control.supervision import Supervision, supervise
    from controller.linear import total
    from controller.planning.planner import Progress
    from controller.program.formulation import Formulation, Specification
    from controller.terms import count, firing, tokens
    from controller.workflow.plan import Costs, NoPlanError, Plan, Repair, Slot
    from controller.workflow.project import Project
    from controller.workflow.replay import Violation
    from controller.workflow.resources import Offer, Period, Quota, Resource
    from controller.workflow.tasks import Crash, Distribution, Link, Mode, Task
    from controller.workflow.terms import done, running, started, waiting
    from petri.analysis.summary import Analysis, analyze
    from petri.elements import Arc, Place, Transition
    from petri.errors import InputError, InputWarning, UnsupportedError
    from petri.files import load_net
    from petri.marking import Marking
    from petri.net import Net
    from petri.snakes_bridge import from_snakes, to_snakes
    from petriplan.context import supervised_net
    from petriplan.drawing import draw
    from petriplan.files import load, load_plan, save
    from petriplan.options import Options
    from petriplan.planning import Verdict, check, plan
    from petriplan.replanning import WhatIf, replan, whatif
    from petriplan.tradeoffs import Tradeoff, tradeoff

# Names are imported on first use, so that `petriplan --help` does not wait for them.
_MODULES = {
    "controller.control.reconfiguration": "Reconfiguration reconfigure",
    "controller.control.runtime": "Supervisor",
    "controller.control.supervision": "Supervision supervise",
    "controller.linear": "total",
    "controller.planning.planner": "Progress",
    "controller.program.formulation": "Formulation Specification",
    "controller.terms": "count firing tokens",
    "controller.workflow.plan": "Costs NoPlanError Plan Repair Slot",
    "controller.workflow.project": "Project",
    "controller.workflow.replay": "Violation",
    "controller.workflow.resources": "Offer Period Quota Resource",
    "controller.workflow.tasks": "Crash Distribution Link Mode Task",
    "controller.workflow.terms": "done running started waiting",
    "petri.analysis.summary": "Analysis analyze",
    "petri.elements": "Arc Place Transition",
    "petri.errors": "InputError InputWarning UnsupportedError",
    "petri.files": "load_net",
    "petri.marking": "Marking",
    "petri.net": "Net",
    "petri.snakes_bridge": "from_snakes to_snakes",
    "petriplan.context": "supervised_net",
    "petriplan.drawing": "draw",
    "petriplan.files": "load load_plan save",
    "petriplan.options": "Options",
    "petriplan.planning": "Verdict check plan",
    "petriplan.replanning": "WhatIf replan whatif",
    "petriplan.tradeoffs": "Tradeoff tradeoff",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}

__all__ = [
    "Analysis",
    "Arc",
    "Costs",
    "Crash",
    "Distribution",
    "Formulation",
    "InputError",
    "InputWarning",
    "Link",
    "Marking",
    "Mode",
    "Net",
    "NoPlanError",
    "Offer",
    "Options",
    "Period",
    "Place",
    "Plan",
    "Progress",
    "Project",
    "Quota",
    "Reconfiguration",
    "Repair",
    "Resource",
    "Slot",
    "Specification",
    "Supervision",
    "Supervisor",
    "Task",
    "Tradeoff",
    "Transition",
    "UnsupportedError",
    "Verdict",
    "Violation",
    "WhatIf",
    "analyze",
    "check",
    "count",
    "done",
    "draw",
    "firing",
    "from_snakes",
    "load",
    "load_net",
    "load_plan",
    "plan",
    "reconfigure",
    "replan",
    "running",
    "save",
    "started",
    "supervise",
    "supervised_net",
    "to_snakes",
    "tokens",
    "total",
    "tradeoff",
    "waiting",
    "whatif",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'petriplan' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
