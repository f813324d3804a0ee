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
    from controller.workflow.calendar import Calendar
    from controller.workflow.plan import Costs, NoPlanError, Plan, Repair, Slot
    from controller.workflow.project import Project
    from controller.workflow.replay import Violation
    from controller.workflow.resources import Offer, Period, Quota, Resource
    from controller.workflow.risks import Correlation, Risk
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
    from petriplan.files import load, load_plan
    from petriplan.options import Options
    from petriplan.planning import Verdict, check, plan
    from petriplan.replanning import WhatIf, replan, whatif
    from petriplan.reports.page import charts, report
    from petriplan.risk import Quantile, quantile, simulate, targets
    from petriplan.saving import convert, save
    from petriplan.starting import init, schema
    from petriplan.studies import Study, study
    from petriplan.tradeoffs import Tradeoff, tradeoff
    from robust.risk.results import Simulation
    from robust.targets.setting import Targets

# Names are imported on first use, so that `petriplan --help` does not wait for them.
_MODULES = {
    "controller.control.reconfiguration": "Reconfiguration reconfigure",
    "controller.control.runtime": "Supervisor",
    "controller.control.supervision": "Supervision supervise",
    "controller.linear": "total",
    "controller.planning.planner": "Progress",
    "controller.program.formulation": "Formulation Specification",
    "controller.terms": "count firing tokens",
    "controller.workflow.calendar": "Calendar",
    "controller.workflow.plan": "Costs NoPlanError Plan Repair Slot",
    "controller.workflow.project": "Project",
    "controller.workflow.replay": "Violation",
    "controller.workflow.resources": "Offer Period Quota Resource",
    "controller.workflow.risks": "Correlation Risk",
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
    "petriplan.files": "load load_plan",
    "petriplan.options": "Options",
    "petriplan.planning": "Verdict check plan",
    "petriplan.replanning": "WhatIf replan whatif",
    "petriplan.reports.page": "charts report",
    "petriplan.risk": "Quantile quantile simulate targets",
    "petriplan.saving": "convert save",
    "petriplan.starting": "init schema",
    "petriplan.studies": "Study study",
    "petriplan.tradeoffs": "Tradeoff tradeoff",
    "robust.risk.results": "Simulation",
    "robust.targets.setting": "Targets",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}

__all__ = [
    "Analysis",
    "Arc",
    "Calendar",
    "Correlation",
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
    "Quantile",
    "Quota",
    "Reconfiguration",
    "Repair",
    "Resource",
    "Risk",
    "Simulation",
    "Slot",
    "Specification",
    "Study",
    "Supervision",
    "Supervisor",
    "Targets",
    "Task",
    "Tradeoff",
    "Transition",
    "UnsupportedError",
    "Verdict",
    "Violation",
    "WhatIf",
    "analyze",
    "charts",
    "check",
    "convert",
    "count",
    "done",
    "draw",
    "firing",
    "from_snakes",
    "init",
    "load",
    "load_net",
    "load_plan",
    "plan",
    "quantile",
    "reconfigure",
    "replan",
    "report",
    "running",
    "save",
    "schema",
    "simulate",
    "started",
    "study",
    "supervise",
    "supervised_net",
    "targets",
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
