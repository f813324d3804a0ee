"""Simulations and targets as facts and tables."""

from controller.workflow.project import Project
from petri.numbers import shown
from petriplan.text.answers import amount, day
from robust.risk.results import Simulation, TaskRisk
from robust.targets.setting import Targets

Table = tuple[list[str], list[list[str]]]
_MOST_DRIVERS = 10


def drivers(result: Simulation) -> list[tuple[str, TaskRisk]]:
    """The tasks whose durations go most with the finish, beyond what chance would give."""
    ranked = sorted(result.tasks.items(), key=lambda item: -abs(item[1].sensitivity))
    return [each for each in ranked[:_MOST_DRIVERS] if abs(each[1].sensitivity) > 2.5 / result.runs**0.5]


def spread_table(project: Project, result: Simulation) -> Table:
    """The mean and percentiles of the finish and the cost."""
    names = ("mean", "p10", "p50", "p80", "p95")
    rows = [["Finish", *(amount(getattr(result.makespan, name)) for name in names)]]
    if project.calendar:
        rows.append(["Date", *(day(project, getattr(result.makespan, name)) for name in names)])
    if result.cost.max:
        rows.append(["Cost", *(amount(getattr(result.cost, name)) for name in names)])
    return ["", "Mean", "10%", "50%", "80%", "95%"], rows


def driver_table(result: Simulation) -> Table:
    """The main drivers among the tasks."""
    rows = [[key, f"{r.sensitivity:.2f}", f"{r.criticality:.0%}", f"{r.late_start:.0%}"] for key, r in drivers(result)]
    return ["Driver", "Sensitivity", "Critical", "Starts late"], rows


def simulation_facts(result: Simulation) -> dict[str, str]:
    """The measures in words."""
    facts = {
        "Runs": f"{result.runs:,} under the {result.policy} policy",
        "On time": f"{result.on_time:.1%}, with a standard error of {result.on_time_error:.1%}",
        "Overrun": f"{amount(result.overrun)} on average, and {amount(result.overrun_if_late)} when late",
        "Overtime": f"costs {amount(result.overtime_cost)} on average" if result.overtime_cost else "",
        "Disruption": f"{result.disruption:.1%} of starts are late",
        "Stability": f"starts shift by {amount(result.stability)} in sum",
        "Tardiness": f"finishes are late by {amount(result.tardiness)} in sum",
        "Risks": "; ".join(f"{name} adds {amount(delay)} when it happens" for name, delay in result.risks.items()),
        "Not kept": "; ".join(f"{label} in {share:.1%} of runs" for label, share in result.broken.items()),
    }
    return {name: text for name, text in facts.items() if text}


def target_table(result: Targets) -> Table:
    """Each target with its chance."""
    dates = result.dates or {}
    rows = [
        [key, shown(time), *[dates.get(key, "")] * bool(dates), f"{result.on_time[key]:.0%}"]
        for key, time in result.targets.items()
    ]
    return ["Task", "Target", *["Date"] * bool(dates), "Met without crashing"], rows


def target_facts(result: Targets) -> dict[str, str]:
    """The cost, its proof, and the two values."""
    gap = f"gap {result.gap:.2%} to the bound of {amount(result.bound)}"
    return {
        "Status": f"optimal over {result.scenarios} scenarios" if result.status == "optimal" else f"feasible: {gap}",
        "Stochastic solution": f"saves {amount(result.value_of_stochastic_solution)} over planning on means",
        "Perfect information": f"would save {amount(result.value_of_perfect_information)} more",
    }
