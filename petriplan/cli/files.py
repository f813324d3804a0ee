"""`init`, `schema`, `convert` and `draw`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import petriplan
from petriplan.cli.common import check_output, command, print_json, say
from petriplan.cli.flags import READING
from petriplan.cli.results import project_of

AnyFile = Annotated[Path, typer.Argument(metavar="FILE", help="A project or a net.", show_default=False)]


def _subject(file: Path, options: dict[str, Any], plan: Path | None) -> Any:
    from petriplan.files import is_net_file

    if is_net_file(file) and not options.keys() & READING.keys():
        return petriplan.load_net(file, options.pop("net", None))
    if "net" in options:
        raise petriplan.InputError("applies only to a net", ("net",))
    return project_of(file, options, plan)


@command()
def init(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help=".yaml, .json, .xlsx or .csv; or a folder.")
    ] = None,
    examples: Annotated[bool, typer.Option("--examples", help="Write the folder of examples instead.")] = False,
) -> None:
    """Write a starter project, or the examples."""
    written = petriplan.init(file, examples=examples)
    say(f"Wrote {len(written)} files to {written[0].parent}." if examples else f"Next: petriplan plan {written[0]}")


@command()
def schema() -> None:
    """Print the JSON Schema of a project file, for editors."""
    print_json(petriplan.schema())


@command("net", *READING)
def convert(
    file: AnyFile,
    output: Annotated[
        Path,
        typer.Option("-o", "--output", metavar="FILE", help=".yaml, .json, .csv, .tsv, .xlsx, .xml, .pnml or .net."),
    ],
    plan: Annotated[Path | None, typer.Option("--plan", metavar="PLAN", help="Write this plan of the project.")] = None,
    **options: Any,
) -> None:
    """Write a project, a plan or a net in another format, and say what is lost."""
    from petriplan.saving import ENDINGS, NET_ENDINGS

    subject = _subject(file, options, plan)
    check_output(output, (*ENDINGS, *NET_ENDINGS), file, plan)
    petriplan.convert(subject, output, plan=plan)


@command("net", *READING)
def draw(
    file: AnyFile,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help=".svg, .png, .pdf or .dot; absent: print DOT.")
    ] = None,
    view: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A project's network, plant or supervised; a net's net or reachability."),
    ] = None,
    direction: Annotated[str, typer.Option(metavar="right|down", help="Which way the picture grows.")] = "right",
    plan: Annotated[Path | None, typer.Option("--plan", metavar="PLAN", help="Show its modes and order.")] = None,
    **options: Any,
) -> None:
    """Draw a project, a net or a reachability graph."""
    source = petriplan.draw(_subject(file, options, plan), output, view=view, direction=direction, plan=plan)
    if output is None:
        print(source, end="")
