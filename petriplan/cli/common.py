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

ProjectFile = Annotated[Path, typer.Argument(metavar="FILE", help="The project.", show_default=False)]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]

# Each becomes a flag, and reaches the façade under its own name. Values stay text, and are checked there.
SHARED_OPTIONS = {
    "deadline": ("TIME", "Replace the project's deadline."),
    "cost_limit": ("COST", "The most that the plan may cost."),
    "minimize": ("cost|makespan", "By default cost, if the project has any."),
    "method": ("NAME", "auto (the default), cpsat, overlap, time-indexed or genetic."),
    "time_limit": ("SECONDS", "Return the best plan so far after this long; 60 by default."),
    "seed": ("N", "The seed of all random choices."),
    "workers": ("N", "How many cores to use; all by default."),
    "duration_deviation": ("AMOUNT|N%", "For tasks that state none of their own."),
    "cost_deviation": ("AMOUNT|N%", "For modes and hires that state none of their own."),
    "task_gamma": ("[TASK=]G", "Reserve this share of each task's own overrun. Repeat it to name single tasks."),
    "cost_gamma": ("G", "Protect against this many costs rising at once."),
    "solver": ("NAME", "The PuLP solver, for methods that use one; HiGHS by default."),
    "export": ("FILE", "Also write the integer program as .lp or .mps, for methods that use PuLP."),
    "without": ("NAME", "Switch off preprocessing, cover-cuts, precedence-cuts, tightening or local-branching."),
}
_REPEATABLE = ("task_gamma", "without")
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
            from petri.errors import InputError, InputWarning

            try:
                warnings.simplefilter("always", InputWarning)
                warnings.showwarning = lambda message, *_, **__: warn(f"warning: {message}")
                if arguments.get("task_gamma"):
                    arguments["task_gamma"] = named_values(arguments["task_gamma"], "task_gamma", default_key="*")
                function(**{name: value for name, value in arguments.items() if value or name not in _REPEATABLE})
            except InputError as error:
                if len(error.path) == 1 and error.path[0] in arguments and (not error.file or "net" in arguments):
                    error.file = None
                    error.path = (f"--{error.path[0]}".replace("_", "-"), *error.path[1:])
                warn(f"error: {error}")
                raise typer.Exit(2) from None
            except KeyboardInterrupt:
                raise typer.Exit(130) from None

        run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in parameters}
        del run.__wrapped__
        return run

    return decorate


def _parameter(name: str) -> inspect.Parameter:
    metavar, help = SHARED_OPTIONS[name]
    kind = list[str] | None if name in _REPEATABLE else str | None
    annotation = Annotated[kind, typer.Option(f"--{name.replace('_', '-')}", metavar=metavar, help=help)]  # type: ignore[valid-type]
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
    from petriplan.files import check_target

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
