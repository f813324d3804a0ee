"""`tradeoff`."""

from __future__ import annotations

from typing import Any

import typer

import petriplan
from petriplan.cli.common import Json, ProjectFile, command, print_json
from petriplan.cli.flags import PLANNING


@command("against", "up_to", "points", "executor", *(name for name in PLANNING if name != "export"))
def tradeoff(file: ProjectFile, json: Json = False, **options: Any) -> None:
    """Show the least cost for each finish time, or the price of a budget."""
    from petriplan.text.tradeoffs import print_tradeoff

    project = petriplan.load(file)
    curve = petriplan.tradeoff(project, **options)
    print_json(curve.to_dict()) if json else print_tradeoff(curve)
    raise typer.Exit(130 if curve.stopped else 0 if any(point.plan.found for point in curve.points) else 1)
