"""What a repair changed, and the what-if table."""

from controller.workflow.plan import Plan, Repair
from petri.errors import few
from petri.numbers import Number, shown
from petriplan.replanning import WhatIf
from petriplan.text.tables import fact_lines, print_table


def signed(amount: Number) -> str:
    """A change with its sign."""
    return f"+{shown(amount)}" if amount > 0 else shown(amount)


def repair_facts(repair: Repair) -> dict[str, str]:
    """The changes in words, by kind."""
    facts = {
        "Moved": few([f"{key} {signed(shift)}" for key, shift in repair.moved.items()]),
        "New modes": few([f"{key} {old} -> {new}" for key, (old, new) in repair.modes.items()]),
        "Added": few(list(repair.added)),
        "Removed": few(list(repair.removed)),
        "New hires": few([f"{units} x {key}" for key, units in repair.hired.items()]),
    }
    return {name: text for name, text in facts.items() if text}


def repair_lines(plan: Plan) -> list[str]:
    """What changed, to stand above the plan."""
    if plan.repair is None:
        return []
    facts, repair = repair_facts(plan.repair), plan.repair
    if not (facts or repair.extra_cost or repair.extra_time):
        return ["Nothing needs to change.", ""]
    return [*fact_lines(facts | {"Extra cost": shown(repair.extra_cost), "Extra time": shown(repair.extra_time)}), ""]


def print_whatif(table: WhatIf) -> None:
    """One row for each delayed task."""
    rows = []
    for slip in table.slips:
        if slip.repair is None:
            finish = "" if slip.earliest_finish is None else f"; the earliest finish is {shown(slip.earliest_finish)}"
            rows.append([slip.task, "", "", "", f"none {'exists' if slip.status == 'infeasible' else 'found'}{finish}"])
            continue
        words = "; ".join(f"{name.lower()}: {text}" for name, text in repair_facts(slip.repair).items())
        words = (words or "none needed") + ("" if slip.status == "optimal" else " (not proved best)")
        rows.append(
            [slip.task, shown(slip.cost or 0), signed(slip.repair.extra_cost), shown(slip.makespan or 0), words]
        )
    print_table([f"Late by {shown(table.delay)}", "Cost", "Extra", "Finish", "Repair"], rows, (1, 2, 3))
