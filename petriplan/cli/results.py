"""What the commands on projects share: reading the project, and handing results over."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

import petriplan
from petriplan.cli.common import check_output, print_json, warn
from petriplan.cli.flags import READING

ProjectFile = Annotated[Path, typer.Argument(metavar="FILE", help="The project.", show_default=False)]
PlanFile = Annotated[Path, typer.Option("--plan", metavar="PLAN", help="A saved plan.", show_default=False)]
OptionalPlan = Annotated[Path | None, typer.Option("--plan", metavar="PLAN", help="A saved plan; absent: plan first.")]
OrderPlan = Annotated[Path | None, typer.Option("--plan", metavar="PLAN", help="Keep this plan's modes and order.")]
PlanOutput = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="PLAN", help="Save the plan: .json, .yaml, .csv, .xlsx or .xml."),
]


def project_of(file: Path, options: dict[str, Any], plan: Path | None = None) -> petriplan.Project:
    """Load the project, taking the options of reading out of the others."""
    from petriplan.files import load_for

    return load_for(file, plan, **{name: options.pop(name) for name in READING if name in options})


class Pictures(NamedTuple):
    """Where the page and the charts go, if anywhere."""

    report: Path | None
    charts: Path | None

    @staticmethod
    def of(options: dict[str, Any], *inputs: Path | None) -> Pictures:
        """Take both out of the options, and refuse now a page that could not be written later."""
        paths = Pictures(*(Path(options.pop(name)) if name in options else None for name in Pictures._fields))
        check_output(paths.report, (".html", ".htm"), *inputs)
        return paths

    def write(self, project: petriplan.Project, result: Any, old: petriplan.Plan | None = None) -> None:
        """Write what was asked for."""
        if self.report is not None:
            petriplan.report(project, result, self.report, old=old)
        if self.charts is not None:
            petriplan.charts(project, result, self.charts, old=old)


def deliver(project: petriplan.Project, best: petriplan.Plan, output: Path | None, json: bool) -> None:
    """Print and save a plan. An answer without a schedule does not replace a saved one."""
    from petriplan.text.plans import print_plan

    try:
        empty = (
            output is not None
            and output.suffix in (".json", ".yaml", ".yml", "")
            and not (output.exists() and output.stat().st_size)
        )
        if output is not None and (best.found or empty):
            petriplan.save(best, output, project=project)
        elif output is not None:
            warn(f"{output} is left as it was, because there is no plan to put in its place")
    finally:
        print_json(best.to_dict()) if json else print_plan(project, best)


def exit_with(best: petriplan.Plan) -> typer.Exit:
    """The exit status of a plan."""
    return typer.Exit(130 if best.stopped == "interrupt" else 0 if best.found else 1)
