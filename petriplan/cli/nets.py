"""`net analyze`, `net supervise` and `net reconfigure`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

import petriplan
from petriplan.cli.common import Json, check_output, command, given, named_values, print_json, say

NetFile = Annotated[Path, typer.Argument(metavar="NET", help="A PNML or TINA .net file.", show_default=False)]
NetId = Annotated[str | None, typer.Option("--net", metavar="ID", help="Which net, if the file holds several.")]
Constraints = Annotated[
    list[str] | None, typer.Option("-c", "--constraint", metavar="TEXT", help='Such as "p1 + 2*p2 <= 3". Repeatable.')
]
StateLimit = Annotated[int | None, typer.Option(metavar="N", help="Stop exploring after this many markings.")]


def _listed(metavar: str, help: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=help)


def _split(words: list[str] | None) -> list[str]:
    return [part.strip() for word in words or () for part in word.split(",") if part.strip()]


def _marking(words: list[str] | None, option: str) -> dict[str, int] | None:
    from petri.numbers import whole

    pairs = named_values(_split(words), option)
    return None if words is None else {place: whole(count, option, 0, 10**18) for place, count in pairs.items()}


@command()
def analyze(
    file: NetFile,
    invariants: Annotated[
        bool, typer.Option("--invariants", help="Also find place and transition invariants.")
    ] = False,
    siphons: Annotated[bool, typer.Option("--siphons", help="Also find minimal siphons and traps.")] = False,
    state_limit: StateLimit = None,
    list_limit: Annotated[int | None, typer.Option(metavar="N", help="The longest list; 1000 by default.")] = None,
    net: NetId = None,
    json: Json = False,
) -> None:
    """Count a net's markings, and decide bounds, deadlock, liveness and reversibility."""
    from petri.storage import naming
    from petriplan.text.nets import analysis_lines

    plant = petriplan.load_net(file, net)
    limits = given(state_limit=state_limit, list_limit=list_limit)
    with naming(file):
        analysis = petriplan.analyze(plant, invariants=invariants, siphons=siphons, **limits)
    print_json(analysis.to_dict()) if json else say("\n".join(analysis_lines(plant, analysis)))


@command("time_limit")
def supervise(
    file: NetFile,
    constraints: Constraints = None,
    uncontrollable: Annotated[list[str] | None, _listed("T1,T2", "Transitions that cannot be prevented.")] = None,
    unobservable: Annotated[list[str] | None, _listed("T1,T2", "Transitions that cannot be seen.")] = None,
    deadlock_free: Annotated[bool, typer.Option("--deadlock-free", help="Keep the initial marking reachable.")] = False,
    output: Annotated[Path | None, typer.Option("-o", "--output", metavar="PNML", help="Save the closed loop.")] = None,
    state_limit: StateLimit = None,
    net: NetId = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Add control places that enforce linear constraints, or that prevent deadlock."""
    from petri.files import NET_ENDINGS
    from petri.storage import naming
    from petriplan.text.nets import supervision_lines

    plant = petriplan.load_net(file, net)
    check_output(output, NET_ENDINGS, file)
    if not constraints and not deadlock_free:
        raise petriplan.InputError("there is nothing to enforce: give a constraint with -c, or --deadlock-free")
    hidden = {"uncontrollable": _split(uncontrollable), "unobservable": _split(unobservable)}
    with naming(file):
        settings = given(state_limit=state_limit, **hidden, **options)
        result = petriplan.supervise(plant, constraints or (), deadlock_free=deadlock_free, **settings)
    if output is not None and result.status == "supervised":
        petriplan.save(result.net, output)
    print_json(result.to_dict()) if json else say("\n".join(supervision_lines(result)))
    raise typer.Exit(0 if result.status == "supervised" else 1)


@command("cost_gamma", "solver", "time_limit")
def reconfigure(
    file: NetFile,
    constraints: Constraints = None,
    marking: Annotated[list[str] | None, _listed("P=N,...", "Start here, not at the initial marking.")] = None,
    target: Annotated[list[str] | None, _listed("P=N,...", "Reach exactly this marking; other places hold 0.")] = None,
    cost: Annotated[list[str] | None, _listed("[T=]X", "The cost of one firing; 1 by default. Repeatable.")] = None,
    relax_cost: Annotated[list[str] | None, _listed("[PLACE=]X", "The price of a token for a control place.")] = None,
    cost_deviation: Annotated[list[str] | None, _listed("[T=]AMOUNT|N%", "How far a cost can rise.")] = None,
    net: NetId = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Find the cheapest firings that lead to a legal marking, in an order that really fires."""
    from petri.storage import naming
    from petriplan.text.nets import reconfiguration_lines

    plant = petriplan.load_net(file, net)
    settings = given(
        marking=_marking(marking, "marking"),
        target=_marking(target, "target"),
        costs=named_values(_split(cost), "cost", "*"),
        relax_cost=named_values(_split(relax_cost), "relax_cost", "*"),
        cost_deviation=named_values(_split(cost_deviation), "cost_deviation", "*"),
        **options,
    )
    with naming(file):
        result = petriplan.reconfigure(plant, constraints or (), **settings)
    print_json(result.to_dict()) if json else say("\n".join(reconfiguration_lines(result)))
    raise typer.Exit(130 if result.stopped == "interrupt" else 0 if result.found else 1)
