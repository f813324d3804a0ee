"""What the net commands print."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any

from controller.control.reconfiguration import Reconfiguration
from controller.control.supervision import Supervision
from petri import Marking, Net
from petri.analysis.summary import Analysis
from petri.numbers import shown
from petriplan.text.tables import fact_lines, sentence, table_lines

_MOST_NAMES = 12


def _names(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more


def _sequence(names: Iterable[str]) -> str:
    runs = ((name, len(list(run))) for name, run in groupby(names))
    return ", ".join(name if times == 1 else f"{name} ({times} times)" for name, times in runs) or "no firing"


def _answer(value: bool | None, detail: str = "") -> str:
    return "not known" if value is None else ("yes" if value else "no") + (f": {detail}" if detail else "")


def _sum(weights: Mapping[str, int]) -> str:
    return str(Marking(weights))


def analysis_lines(net: Net, analysis: Analysis) -> list[str]:
    """The properties, each with its evidence, and then any lists that were asked for."""
    facts = {"Net": f"{net.name}: {analysis.places} places, {analysis.transitions} transitions"}
    bound = deadlock = ""
    if analysis.complete:
        facts["Markings"] = f"{analysis.states:,}, with {analysis.edges:,} edges"
        bound = f"at most {max((analysis.bounds or {}).values(), default=0)} in any place"
    elif pump := analysis.witness:
        facts["Markings"] = f"infinitely many; {analysis.explored:,} were explored"
        bound = f"after {_sequence(pump.prefix)}, repeating {_sequence(pump.loop)} fills {_names(pump.places)}"
    else:
        facts["Markings"] = (
            f"at least {analysis.explored:,}: the search stopped at its limit, so this answer is partial"
        )
    if analysis.deadlock:
        deadlock = f"after {_sequence(analysis.deadlock_sequence or ())}, at {_sum(analysis.deadlock_marking or {})}"
    dying = f"{_names(analysis.not_live)} can die" if analysis.not_live and not analysis.deadlock else ""
    facts |= {"Bounded": _answer(analysis.bounded, bound), "Deadlock": _answer(analysis.deadlock, deadlock)}
    facts |= {"Live": _answer(analysis.live, dying), "Reversible": _answer(analysis.reversible)}
    if analysis.never_enabled:
        facts["Never fire"] = _names(analysis.never_enabled)
    return fact_lines(facts) + _structure_lines(net, analysis)


def _structure_lines(net: Net, analysis: Analysis) -> list[str]:
    def conserved(weights: Mapping[str, int]) -> str:
        total = sum(weight * net.places[place].tokens for place, weight in weights.items())
        return f"{_sum(weights)} = {total}"

    writers: dict[str, Callable[[Any], str]] = {"place_invariants": conserved, "transition_invariants": _sum}
    lines = []
    for name, write in (writers | {"siphons": ", ".join, "traps": ", ".join}).items():
        items = getattr(analysis, name)
        if items is not None:
            cut = ", and the search stopped at its limit" if name in analysis.capped else ""
            lines += ["", f"{name.replace('_', ' ').capitalize()}: {len(items)}{cut}"]
            lines += [f"  {write(item)}" for item in items]
    return lines


def supervision_lines(result: Supervision) -> list[str]:
    """The control places, and how permissive they are."""
    if result.status != "supervised":
        return [
            "No supervisor exists." if result.status == "impossible" else "No supervisor was found.",
            sentence(result.reason),
        ]
    rows = [[place.id, str(place.tokens), place.label, str(place.row)] for place in result.control_places]
    table = (
        table_lines(["Place", "Tokens", "Asked for", "Enforces"], rows, [1])
        if rows
        else ["No control place is needed."]
    )
    lines = [*(line.rstrip() for line in table), ""]
    if result.kept is not None and result.most_possible is not None:
        verdict = "maximally permissive" if result.kept == result.most_possible else "some are given up"
        lines.append(
            f"Keeps {result.kept:,} of the {result.most_possible:,} markings that any supervisor could: {verdict}."
        )
    elif result.kept is not None:
        lines.append(f"Keeps {result.kept:,} markings. The most that could be kept cannot be counted.")
    if result.fewest:
        lines.append("The places that prevent deadlock are proved to be as few as can keep those markings.")
    return lines + [f"Note: {note}." for note in result.notes]


def reconfiguration_lines(result: Reconfiguration) -> list[str]:
    """What to relax and what to fire."""
    if not result.found:
        return [sentence(result.reason)]
    relaxed = (f"{result.constraints[place]} by {tokens} ({place})" for place, tokens in result.relaxed.items())
    facts = {"Relax": "; ".join(relaxed) or "nothing", "Fire": _sequence(result.sequence)}
    facts |= {"Reach": _sum(result.marking or {}), "Cost": shown(result.cost or 0)}
    if result.objective != result.cost:
        facts["Protected"] = shown(result.objective or 0)
    gap = f"feasible: the bound is {shown(result.bound or 0)}, stopped by the {result.stopped}"
    return fact_lines(facts | {"Status": "optimal" if result.status == "optimal" else gap})
