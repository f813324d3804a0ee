"""Which column of a table holds what."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from petri.errors import InputError, unknown
from petriplan.formats.times import UNITS

# Spellings without case, accents, spaces or signs. Earlier ones win where a table has several.
_SPELLINGS = {
    "id": "id taskid activityid tid taskno tasknumber activityno activitycode taskcode no nr num number key code ref"
    " uid uniqueid item step",
    "name": "taskname activityname name task activity tasks activities title taskdescription activitydescription"
    " description job vorgangsname vorgang aufgabe nom nomdelatache tache nombre nombredetarea tarea actividad",
    "duration": "duration dur taskduration activityduration originalduration plannedduration normalduration normaltime"
    " estimatedduration estimate time length dauer duree duracion duracao durata",
    "predecessors": "predecessors predecessor predecessorids predecessortaskids immediatepredecessors pred"
    " immediatepredecessor dependson dependencies dependency depends preds after precededby prerequisites blockedby"
    " vorganger predecesseurs predecesoras predecesores",
    "successors": "successors successor immediatesuccessors nachfolger successeurs",
    "start": "start startdate plannedstart begin begindate starts from anfang beginn debut comienzo inicio",
    "finish": "finish finishdate enddate end plannedfinish plannedend ends to ende fin",
    "level": "outlinelevel level indent gliederungsebene",
    "outline": "outlinenumber outlinecode wbs wbscode outline psp edt",
    "resources": "resources resourcenames resource resourcename uses assignedto workers ressourcen ressourcennamen",
    "cost": "cost normalcost expectedcost mostlikelycost totalcost costs fixedcost kosten cout costo",
    "worst_cost": "worstcasecost pessimisticcost maxcost",
    "mode": "mode modename",
    "optimistic": "optimistic optimistictime optimisticduration optimisticestimate bestcase best min minimum"
    " minduration o",
    "likely": "mostlikely mostlikelytime mostlikelyduration mostlikelyestimate likely mostprobable expected m",
    "pessimistic": "pessimistic pessimistictime pessimisticduration pessimisticestimate worstcase worst max maximum"
    " maxduration p",
    "duration_deviation": "durationdeviation",
    "cost_deviation": "costdeviation",
    "crash_duration": "crashduration crashtime",
    "crash_cost": "crashcost",
    "crash_rate": "crashcostperday crashcostperweek crashcostday crashcostweek crashcostperunit costslope slope",
    "release": "release startnoearlierthan notbefore",
    "deadline": "deadline finishnolaterthan",
    "active": "active",
    "more": "otherkeys",
}
FIELDS = (*_SPELLINGS, "resource", "ignore")
TIMED = ("duration", "optimistic", "likely", "pessimistic", "crash_duration", "duration_deviation")
_KNOWN = {word: (field, rank) for field, words in _SPELLINGS.items() for rank, word in enumerate(words.split())}
_UNIT = re.compile(r"(.*?)(?:in)?(?:working|work)?(minutes|hours|hrs|days|weeks|wks|months|tage|stunden)")


class Column(NamedTuple):
    """A column's position and header, and the unit of time that its header names."""

    position: int
    header: str
    unit: str | None = None


def simplified(header: str) -> str:
    """A header without case, accents, spaces and signs."""
    return "no" if header.strip() == "#" else re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", header).casefold())


def _meaning(header: str) -> tuple[str | None, int, str | None]:
    """The field, how sure that is, and the unit."""
    notes = [simplified(note).removeprefix("in") for note in re.findall(r"[(\[](.*?)[)\]]", header[:200])]
    spelled = UNITS | {"calendardays": "edays", "elapseddays": "edays", "edays": "edays", "workingdays": "days"}
    unit = next((spelled[note] for note in notes if note in spelled and note not in ("m", "t")), None)
    if re.fullmatch(r"(predecessor|pred|dependency)\d\d?", simplified(header[:200])):
        return "predecessors", 100, None
    for word in (simplified(header[:200]), simplified(re.sub(r"[(\[].*?[)\]]", "", header[:200]))):
        if word in _KNOWN:
            return *_KNOWN[word], unit
        if parts := _UNIT.fullmatch(word):
            field, rank = _KNOWN.get(parts[1], ("", 0)) if parts[1] else ("duration", 99)
            if field in TIMED:
                return field, rank, UNITS[parts[2]]
    return None, 0, unit


def header_score(cells: Sequence[str], mapped: Mapping[str, str]) -> int:
    """How many different fields a row names."""
    given = {simplified(header): field for header, field in mapped.items()}
    return len({given.get(simplified(cell[:200])) or _meaning(cell)[0] for cell in cells[:500] if cell} - {None})


class Columns:
    """`fields` are the columns in use, `resources` those that hold one resource's units, and `unused` the others."""

    def __init__(self, headers: Sequence[str], mapped: Mapping[str, str], resources: Sequence[str]) -> None:
        given = {simplified(header): field.lower().replace("-", "_") for header, field in mapped.items()}
        for header, field in zip(mapped, given.values(), strict=False):
            if simplified(header) not in map(simplified, headers):
                raise unknown("column", header, filter(None, headers), ("columns",))
            if field not in FIELDS:
                raise unknown("field", field, FIELDS, ("columns",))
        letters = {"a": "optimistic", "b": "pessimistic"} if {"a", "m", "b"} <= set(map(simplified, headers)) else {}
        ranked: dict[str, list[tuple[int, Column]]] = {}
        for position, header in enumerate(headers):
            meant, rank, unit = _meaning(header)
            meant = meant or letters.get(simplified(header))
            meant = "resource" if header in resources and not meant else meant
            meant, rank = (given[simplified(header)], -1) if simplified(header) in given else (meant, rank)
            ranked.setdefault(meant or "", []).append((rank, Column(position, header, unit)))
        self.resources = [column for _, column in ranked.pop("resource", [])]
        ranked.pop("ignore", None)
        self.unused = [column for _, column in ranked.pop("", [])]
        names = ranked.get("name", [])
        if "id" not in ranked and len(names) > 1 and simplified(names[0][1].header) in ("activity", "task", "job"):
            ranked["id"] = [names.pop(0)]
        # Numbered columns share the list of predecessors.
        self.predecessors = [column for rank, column in ranked.get("predecessors", ()) if rank == 100]
        if self.predecessors:
            ranked["predecessors"] = [
                (100, self.predecessors[0]),
                *(each for each in ranked["predecessors"] if each[0] != 100),
            ]
        self.fields = {}
        for field, rivals in ranked.items():
            rivals.sort()
            if len(rivals) > 1 and rivals[0][0] == rivals[1][0]:
                both = " and ".join(repr(column.header) for _, column in rivals[:2])
                raise InputError(f"the columns {both} could both hold the {field}; rename or remove one")
            self.fields[field] = rivals[0][1]
            self.unused += [column for rank, column in rivals[1:] if rank != 100]
        if "predecessors" in self.fields:
            self.predecessors = list(dict.fromkeys([self.fields["predecessors"], *self.predecessors]))
