"""`tradeoff` and `study`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

import petriplan
from petriplan.cli.common import Json, check_output, command, print_json
from petriplan.cli.flags import PICTURES, PLANNING, READING
from petriplan.cli.results import Pictures, ProjectFile, project_of

_EACH_PLAN = [name for name in PLANNING if name != "export"]


@command("against", "up_to", "points", "executor", *PICTURES, *_EACH_PLAN, *READING)
def tradeoff(file: ProjectFile, json: Json = False, **options: Any) -> None:
    """Show the least cost for each finish time, or the price of a budget."""
    from petriplan.text.tradeoffs import print_tradeoff

    project, pictures = project_of(file, options), Pictures.of(options, file)
    curve = petriplan.tradeoff(project, **options)
    print_json(curve.to_dict()) if json else print_tradeoff(curve)
    pictures.write(project, curve)
    raise typer.Exit(130 if curve.stopped else 0 if any(point.plan.found for point in curve.points) else 1)


@command("vary", "runs", "executor", *_EACH_PLAN, *READING)
def study(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="The projects.", show_default=False)],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="CSV", help="Save rows as they arrive, and resume from them."),
    ] = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Plan many projects under many settings, and give one table."""
    from petriplan.studies import study_table
    from petriplan.text.tables import print_table

    check_output(output, (".csv",), *files)
    reading, projects = {name: options.pop(name) for name in READING if name in options}, dict[str, Any]()
    for file in files:
        try:
            projects[str(file)] = petriplan.load(file, **reading)
        except petriplan.InputError as error:
            projects[str(file)] = error
    vary = {
        name: [part.strip() for part in text.split(";" if ";" in text else ",") if part.strip()]
        for name, text in options.pop("vary", {}).items()
    }
    result = petriplan.study(projects, vary, output=output, **options)
    header, *rows = (["" if cell is None else str(cell) for cell in row[:-1]] for row in study_table(result.rows))
    print_json(result.to_dict()) if json else print_table(header, rows)
    statuses = {row["status"] for row in result.rows}
    raise typer.Exit(
        130 if result.stopped else 2 if statuses == {"error"} else 0 if statuses & {"optimal", "feasible"} else 1
    )
