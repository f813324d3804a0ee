"""What all commands share: their common options, and how they report errors and progress."""

from __future__ import annotations

import functools
import inspect
import json
import sys
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from petriplan.cli.flags import FLAGS, LISTED, NAMED, flag_of

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]

Command = Callable[..., None]


def command(*shared: str) -> Callable[[Command], Command]:
    """Give a command the named shared options, which it gets as `**options`, and turn input errors into exit 2."""

    def decorate(function: Command) -> Command:
        signature = inspect.signature(function, eval_str=True)
        own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
        parameters = [*own, *map(_parameter, shared)]

        @functools.wraps(function)
        def run(**arguments: Any) -> None:
            with warnings.catch_warnings():
                guarded(arguments)

        def guarded(arguments: dict[str, Any]) -> None:
            from controller.workflow.plan import NoPlanError
            from petri.errors import InputError, InputWarning

            try:
                warnings.simplefilter("always", InputWarning)
                warnings.showwarning = lambda message, *_, **__: warn(f"warning: {message}")
                stated = {
                    name: value for name, value in arguments.items() if value not in (None, []) or name not in shared
                }
                for name in stated.keys() & NAMED.keys():
                    stated[name] = named_values(stated[name], name, NAMED[name])
                function(**stated)
            except InputError as error:
                if (
                    len(error.path) == 1
                    and error.path[0] in arguments
                    and (not error.file or "net" in arguments or error.path[0] in ("columns", "sheet"))
                ):
                    error.file = None
                    error.path = (flag_of(str(error.path[0])),)
                elif error.path[:1] in (("tasks",), ("resources",), ("constraints",)) and "file" in arguments:
                    error.file = error.file or str(arguments["file"])
                warn(f"error: {error}")
                raise typer.Exit(2) from None
            except NoPlanError as error:
                from petriplan.text.tables import sentence

                print_json(error.plan.to_dict()) if arguments.get("json") else say(sentence(error.plan.reason))
                raise typer.Exit(1) from None
            except KeyboardInterrupt:
                raise typer.Exit(130) from None

        run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in parameters}
        del run.__wrapped__
        return run

    return decorate


def _parameter(name: str) -> inspect.Parameter:
    metavar, help = FLAGS[name]
    kind = list[str] | None if name in (*NAMED, *LISTED) else str | None
    annotation = Annotated[kind, typer.Option(flag_of(name), metavar=metavar, help=help)]  # type: ignore[valid-type]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def named_values(words: Iterable[str], option: str, default_key: str | None = None) -> dict[str, str]:
    """Repeated `NAME=VALUE` arguments as a dictionary. A bare value goes under `default_key`, if there is one."""
    from petri.errors import InputError

    values: dict[str, str] = {}
    for word in words:
        name, _, value = word.rpartition("=")
        name = name.strip() or default_key or ""
        if not name:
            raise InputError(f"expected NAME=VALUE, not {word!r}", (option,))
        if name in values:
            raise InputError("is given twice" if name == default_key else f"{name!r} is given twice", (option,))
        values[name] = value
    return values


def given(**options: Any) -> dict[str, Any]:
    """The options that the user gave, so that the façade's own defaults apply to the rest."""
    return {name: value for name, value in options.items() if value is not None}


def check_output(output: Path | None, endings: tuple[str, ...], *inputs: Path | None) -> None:
    """Refuse, before any search, a file that cannot be written or that is one of the inputs."""
    from petri.errors import InputError
    from petriplan.saving import check_target

    if output is not None:
        check_target(output, endings)
        if output.exists() and any(each and each.exists() and output.samefile(each) for each in inputs):
            raise InputError("the output would overwrite an input; choose another name", file=str(output))


def say(text: str = "") -> None:
    """Print text as it is, except for control characters."""
    from petri.storage import printable

    print(printable(text))


def warn(text: str) -> None:
    """Print to standard error."""
    from petri.storage import printable

    print(printable(text), file=sys.stderr)


def print_json(content: dict[str, Any]) -> None:
    """Print the one object of a `--json` run."""
    print(json.dumps(content, indent=2, allow_nan=False))
