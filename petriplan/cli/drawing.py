"""`draw`."""

from pathlib import Path
from typing import Annotated

import typer

import petriplan
from petriplan.cli.common import command


@command()
def draw(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A project or a net.", show_default=False)],
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help=".svg, .png, .pdf or .dot; absent: print DOT.")
    ] = None,
    view: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A project's network, plant or supervised; a net's net or reachability."),
    ] = None,
    direction: Annotated[str, typer.Option(metavar="right|down", help="Which way the picture grows.")] = "right",
    plan: Annotated[Path | None, typer.Option("--plan", metavar="PLAN", help="Show its modes and order.")] = None,
) -> None:
    """Draw a project, a net or a reachability graph."""
    source = petriplan.draw(file, output, view=view, direction=direction, plan=plan)
    if output is None:
        print(source, end="")
