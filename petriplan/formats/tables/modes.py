"""The modes that one row of a table states."""

from typing import Any

from controller.workflow.calendar import Calendar
from petri.errors import InputError
from petri.numbers import Number
from petriplan.formats.document import from_flow
from petriplan.formats.outline import Item
from petriplan.formats.project_schema import ModeKeys
from petriplan.formats.tables.cells import parse_resources
from petriplan.formats.tables.grid import Row
from petriplan.formats.tables.records import Records

_MOST_CRASH_STEPS = 30


def read_modes(records: Records, calendar: Calendar | None, item: Item, row: Row) -> list[dict[str, Any]]:
    """The row's mode, and any crashed ones. Further keys of the task go to the item."""
    mode = _times(records, calendar, item, row) | _money(records, row)
    if name := records.text(row, "mode"):
        mode["name"] = name
    if uses := _uses(records, row):
        mode["uses"] = uses
    for key, value in (records.read(row, "more", lambda cell: from_flow(cell, dict)) or {}).items():
        if key in ("duration", "modes", "release") or (key == "after" and not isinstance(value, list)):
            raise InputError(f"{key} belongs in a column of its own", line=row.line)
        (mode if key in ModeKeys.model_fields else item.content)[key] = value
    crashed = _crashed(records, row, mode)
    return [{"name": "normal"} | mode, *crashed] if crashed else [mode]


def _times(records: Records, calendar: Calendar | None, item: Item, row: Row) -> dict[str, Any]:
    low, likely, high = (records.span(row, field) for field in ("optimistic", "likely", "pessimistic"))
    start, finish = item.stored
    if span := records.span(row, "duration") or likely:
        duration, item.elapsed = span.amount, span.amount if span.elapsed else None
    elif not (start and finish and calendar):
        raise InputError(f"{item.key} needs a duration, or a start and a finish", line=row.line)
    elif finish.toordinal() < start.toordinal():
        raise InputError(f"the finish {finish} is before the start {start}", line=row.line)
    else:
        duration = calendar.time(finish, True) - calendar.time(start)
    mode: dict[str, Any] = {"duration": duration}
    if low and high:
        mode["distribution"] = {"pert": [low.amount, likely.amount if likely else duration, high.amount]}
    if high and high.amount > duration:
        mode["duration_deviation"] = high.amount - duration
    if "%" in records.text(row, "duration_deviation"):
        mode["duration_deviation"] = records.read(row, "duration_deviation", records.decimals.plain)
    elif deviation := records.span(row, "duration_deviation"):
        mode["duration_deviation"] = deviation.amount
    return mode


def _money(records: Records, row: Row) -> dict[str, Any]:
    cost, worst = (records.read(row, field, records.number) or 0 for field in ("cost", "worst_cost"))
    mode: dict[str, Any] = {"cost": cost} | ({"cost_deviation": worst - cost} if worst not in (0, cost) else {})
    reader: Any = records.decimals.plain if "%" in records.text(row, "cost_deviation") else records.number
    deviation = records.read(row, "cost_deviation", reader)
    return mode if deviation is None else mode | {"cost_deviation": deviation}


def _uses(records: Records, row: Row) -> dict[str, Number]:
    def listed(cell: str) -> dict[str, Number]:
        counts_heads = (
            cell.strip().replace(",", "").replace(".", "").isdigit() and cell.strip() not in records.resources
        )
        return (
            {records.fields["resources"].header: records.number(cell)}
            if counts_heads
            else parse_resources(cell, records.number)
        )

    own = {column.header: records.read(row, column, records.number) for column in records.columns.resources}
    return (records.read(row, "resources", listed) or {}) | {name: units for name, units in own.items() if units}


def _crashed(records: Records, row: Row, mode: dict[str, Any]) -> list[dict[str, Any]]:
    """A total crash cost gives one more mode, and a cost per unit of time gives one for each unit that is saved."""
    shortest, duration = records.span(row, "crash_duration"), mode["duration"]
    if shortest is None or shortest.amount >= duration:
        return []
    total, rate = (records.read(row, field, records.number) for field in ("crash_cost", "crash_rate"))
    shared, most = {"uses": mode.get("uses", {})}, duration - shortest.amount
    if total is not None:
        return [shared | {"name": "crash", "duration": shortest.amount, "cost": total}]
    if rate is None:
        raise InputError("a crash time needs a crash cost, in total or for each unit of time", line=row.line)
    savings = [*range(1, int(most) + 1 if most <= _MOST_CRASH_STEPS else 0), most]
    return [
        shared | {"name": f"crash {float(saved):g}", "duration": duration - saved, "cost": mode["cost"] + rate * saved}
        for saved in dict.fromkeys(savings)
    ]
