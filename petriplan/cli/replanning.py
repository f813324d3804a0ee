"""`replan` and `whatif`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

import petriplan
from petriplan.cli.common import Json, check_output, command, print_json
from petriplan.cli.flags import PICTURES, PLANNING, READING, RECOVERY
from petriplan.cli.results import (
    OptionalPlan,
    Pictures,
    PlanFile,
    PlanOutput,
    ProjectFile,
    deliver,
    exit_with,
    project_of,
)


@command(*PICTURES, *RECOVERY, *PLANNING, *READING)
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
    from petriplan.saving import ENDINGS

    project, pictures, old = (
        project_of(file, options, plan),
        Pictures.of(options, file, plan, status),
        petriplan.load_plan(plan),
    )
    check_output(output, ENDINGS, file, status)
    with showing_progress() as progress:
        best = petriplan.replan(project, plan, status, progress=progress, **options)
    deliver(project, best, output, json)
    pictures.write(project, best, old)
    raise exit_with(best)


@command("delay", *RECOVERY, *PLANNING, *READING)
def whatif(file: ProjectFile, plan: OptionalPlan = None, json: Json = False, **options: Any) -> None:
    """Delay each task in turn, and show what the repair costs."""
    from petriplan.text.repairs import print_whatif

    table = petriplan.whatif(project_of(file, options, plan), plan, **options)
    print_json(table.to_dict()) if json else print_whatif(table)
