"""`plan` and `check`."""

from __future__ import annotations

from typing import Any

import typer

import petriplan
from petriplan.cli.common import Json, check_output, command, print_json, say
from petriplan.cli.flags import PICTURES, PLANNING, READING
from petriplan.cli.results import Pictures, PlanFile, PlanOutput, ProjectFile, deliver, exit_with, project_of


@command(*PICTURES, *PLANNING, *READING)
def plan(file: ProjectFile, output: PlanOutput = None, json: Json = False, **options: Any) -> None:
    """Find the cheapest or the shortest plan for a project."""
    from petriplan.cli.progress import showing_progress
    from petriplan.saving import ENDINGS

    project, pictures = project_of(file, options), Pictures.of(options, file)
    check_output(output, ENDINGS, file)
    with showing_progress() as progress:
        best = petriplan.plan(project, progress=progress, **options)
    deliver(project, best, output, json)
    pictures.write(project, best)
    raise exit_with(best)


@command("deadline", "cost_limit", "duration_deviation", "cost_deviation", "slack_threshold", "project_gamma", *READING)
def check(file: ProjectFile, plan: PlanFile, json: Json = False, **options: Any) -> None:
    """Replay a plan, and name the time, the task and the limit of whatever breaks."""
    from petri.numbers import shown
    from petriplan.text.plans import costs_text

    verdict = petriplan.check(project_of(file, options, plan), plan, **options)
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
