"""`plan` and `check`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

import petriplan
from petriplan.cli.common import Json, ProjectFile, check_output, command, print_json, say
from petriplan.cli.flags import PLANNING

PlanFile = Annotated[Path, typer.Option("--plan", metavar="PLAN", help="A saved plan.", show_default=False)]
OptionalPlan = Annotated[Path | None, typer.Option("--plan", metavar="PLAN", help="A saved plan; absent: plan first.")]
PlanOutput = Annotated[Path | None, typer.Option("-o", "--output", metavar="PLAN", help="Save the plan.")]


@command(*PLANNING)
def plan(file: ProjectFile, output: PlanOutput = None, json: Json = False, **options: Any) -> None:
    """Find the cheapest or the shortest plan for a project."""
    from petriplan.cli.progress import showing_progress
    from petriplan.files import PLAN_ENDINGS

    project = petriplan.load(file)
    check_output(output, PLAN_ENDINGS, file)
    with showing_progress() as progress:
        best = petriplan.plan(project, progress=progress, **options)
    deliver(project, best, output, json)


def deliver(project: petriplan.Project, best: petriplan.Plan, output: Path | None, json: bool) -> None:
    """Print and save a plan, and exit with its status. An answer without a schedule does not replace a saved one."""
    from petriplan.cli.common import warn
    from petriplan.text.plans import print_plan

    try:
        if output is not None and (best.found or not output.exists() or not output.stat().st_size):
            petriplan.save(best, output)
        elif output is not None:
            warn(f"{output} is left as it was, because there is no plan to put in its place")
    finally:
        print_json(best.to_dict()) if json else print_plan(project, best)
    raise typer.Exit(130 if best.stopped == "interrupt" else 0 if best.found else 1)


@command("deadline", "cost_limit", "duration_deviation", "cost_deviation", "slack_threshold", "project_gamma")
def check(file: ProjectFile, plan: PlanFile, json: Json = False, **options: Any) -> None:
    """Replay a plan, and name the time, the task and the limit of whatever breaks."""
    from petri.numbers import shown
    from petriplan.text.plans import costs_text

    verdict = petriplan.check(file, plan, **options)
    if json:
        print_json(verdict.to_dict())
    elif verdict.valid:
        say(f"The plan holds: makespan {shown(verdict.makespan or 0)}, cost {shown(verdict.cost or 0)}.")
        if verdict.worst_makespan is not None:
            say(f"At worst it finishes at {shown(verdict.worst_makespan)}.")
        if verdict.costs:
            say(f"It costs {costs_text(verdict.costs)}.")
    else:
        say("\n  ".join(["The plan does not hold:", *map(str, verdict.violations)]))
    for note in () if json else verdict.notes:
        say(f"Note: {note}.")
    raise typer.Exit(0 if verdict.valid else 1)
