"""`replan` and `whatif`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

import petriplan
from petriplan.cli.common import Json, ProjectFile, check_output, command, print_json
from petriplan.cli.flags import PLANNING, RECOVERY
from petriplan.cli.planning import OptionalPlan, PlanFile, PlanOutput, deliver


@command(*RECOVERY, *PLANNING)
def replan(
    file: ProjectFile,
    plan: PlanFile,
    status: Annotated[
        Path, typer.Option("--status", metavar="STATUS", help="Progress and changes.", show_default=False)
    ],
    output: PlanOutput = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Repair the plan of a project that is under way."""
    from petriplan.cli.progress import showing_progress
    from petriplan.files import PLAN_ENDINGS

    project = petriplan.load(file)
    check_output(output, PLAN_ENDINGS, file, status)
    with showing_progress() as progress:
        best = petriplan.replan(project, plan, status, progress=progress, **options)
    deliver(project, best, output, json)


@command("delay", *RECOVERY, *PLANNING)
def whatif(file: ProjectFile, plan: OptionalPlan = None, json: Json = False, **options: Any) -> None:
    """Delay each task in turn, and show what the repair costs."""
    from petriplan.text.repairs import print_whatif

    table = petriplan.whatif(file, plan, **options)
    print_json(table.to_dict()) if json else print_whatif(table)
