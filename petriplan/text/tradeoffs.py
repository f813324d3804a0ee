"""A curve as a table."""

from petri.errors import few
from petri.numbers import Number, shown
from petriplan.text.tables import print_table
from petriplan.tradeoffs import Point, Tradeoff


def axis_name(curve: Tradeoff) -> str:
    """What the curve varies."""
    return curve.against.replace("_", " ").capitalize()


def change_text(before: Point | None, point: Point) -> str:
    """How a point's plan differs from the one before it."""
    if not point.plan.found:
        return "no plan exists" if point.status == "infeasible" else "no plan was found"
    parts = []
    if point.changed and before and before.plan.found:
        old, new = before.plan, point.plan
        parts += [f"{key} {slot.mode}" for key, slot in new.tasks.items() if slot.mode != old.tasks[key].mode]
        hires = ((key, new.hired.get(key, 0)) for key in {**old.hired, **new.hired})
        parts += [f"{units} x {key} hired" for key, units in hires if units != old.hired.get(key, 0)]
        parts = parts or ["another order"]
    return few(parts + ["not proved best"] * (point.status != "optimal"))


def curve_table(curve: Tradeoff) -> tuple[list[str], list[list[str]]]:
    """The header and the rows. The last column is text, and the others are numbers."""
    columns: dict[str, list[Number | None]] = {}
    if curve.against != "makespan":
        columns[axis_name(curve)] = [point.budget for point in curve.points]
    columns |= {"Finish": [point.makespan for point in curve.points], "Cost": [point.cost for point in curve.points]}
    if any(point.objective not in (point.cost, point.makespan) for point in curve.points):
        columns["Objective"] = [point.objective for point in curve.points]
    cells = [["" if value is None else shown(value) for value in row] for row in zip(*columns.values(), strict=True)]
    dated = any(point.plan.finish_date for point in curve.points)
    rows = [
        [*row, *[(point.plan.finish_date or "")[:10]] * dated, change_text(before, point)]
        for row, before, point in zip(cells, [None, *curve.points], curve.points, strict=False)
    ]
    return [*columns, *["Planned finish"] * dated, "Change"], rows


def print_tradeoff(curve: Tradeoff) -> None:
    """Print the table, and whether it is proved."""
    header, rows = curve_table(curve)
    print_table(header, rows, range(len(header) - 1))
    print("\nEvery point is proved." if curve.exact else "\nThe curve is not proved complete and best.")
