"""The commands. Each parses its arguments, calls the façade and prints."""

import io
import logging
import os
import sys
from typing import Annotated

import typer

from petriplan.cli import files, nets, planning, replanning, risk, studies

INTERRUPTED = 130


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"petriplan {version('petriplan')}")
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Petri-net supervisory control and robust project scheduling.

    Exit status: 0 an answer; 1 no plan exists or none was found in time; 2 bad input; 130 interrupted.
    """


app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.callback()(_root)
for command in (
    *(files.init, planning.plan, planning.check, replanning.replan, replanning.whatif),
    *(risk.simulate, risk.quantile, risk.targets, studies.tradeoff, studies.study),
    *(files.convert, files.draw, files.schema),
):
    app.command()(command)
net_app = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="Analyse, supervise and reconfigure any Petri net."
)
app.add_typer(net_app, name="net")
for command in (nets.analyze, nets.supervise, nets.reconfigure):
    net_app.command()(command)


def main() -> None:
    """Run the command line."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(
                encoding="utf-8" if stream.encoding in ("ascii", "ANSI_X3.4-1968") else None, errors="backslashreplace"
            )
    logging.getLogger("petriplan").addHandler(logging.StreamHandler())
    logging.getLogger("petriplan").setLevel(logging.INFO)
    try:
        app(prog_name="petriplan")
    except SystemExit as ending:
        if ending.code == INTERRUPTED:
            # A solver thread that has not stopped yet would abort the interpreter's own shutdown.
            sys.stdout.flush()
            os._exit(INTERRUPTED)
        raise
