"""Each kind of result in a sentence or two."""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING

from controller.workflow.plan import Plan
from controller.workflow.project import Project
from petri.numbers import Number, exact, shown
from petriplan.text.tables import sentence

if TYPE_CHECKING:
    from petriplan.tradeoffs import Tradeoff
    from robust.risk.results import Simulation
    from robust.targets.setting import Targets


def amount(value: Number) -> str:
    """A sampled or summed figure, without false digits."""
    return shown(exact(round(float(value), 2) if abs(float(value)) >= 10 else float(f"{float(value):.3g}")))


def day(project: Project, time: Number) -> str:
    """The date on which that much work is done, in words; nothing without a calendar."""
    return f"{project.calendar.moment(time, True):%d %B %Y}".lstrip("0") if project.calendar else ""


def finish_day(project: Project, plan: Plan) -> str:
    """The date of a plan's last finish, in words."""
    return f"{datetime.fromisoformat(project.dated(plan).finish_date or ''):%d %B %Y}".lstrip("0")


def when(project: Project, time: Number) -> str:
    """A finish, to follow a verb."""
    return f"on {day(project, time)}" if project.calendar else f"at time {amount(time)}"


def no_plan_lines(project: Project, plan: Plan) -> list[str]:
    """Why there is no plan."""
    lines = ["No plan exists."] * (plan.status == "infeasible") + [sentence(plan.reason)]
    if project.calendar:
        finish = "" if plan.earliest_finish is None else f"; that finish is on {day(project, plan.earliest_finish)}"
        lines.append(f"Times are in working days from {day(project, 0)}{finish}.")
    return lines


def plan_answer(project: Project, plan: Plan) -> str:
    """When the plan ends, what it costs, and what it promises."""
    if not plan.found:
        return " ".join(no_plan_lines(project, plan))
    finish = plan.makespan or max(slot.finish for slot in plan.tasks.values())
    end = f"on {finish_day(project, plan)}" if project.calendar else when(project, finish)
    cost = f" and costs {float(plan.cost or 0):,.10g}" if project.has_costs else ""
    parts = [f"The {'repaired plan' if plan.repair else 'project'} finishes {end}{cost}."]
    if plan.repair:
        later = f"{shown(abs(plan.repair.extra_time))} {'later' if plan.repair.extra_time > 0 else 'earlier'}"  # type: ignore[arg-type]
        change = f"ends {later}" if plan.repair.extra_time else "keeps the finish"
        parts.append(
            f"It moves {len(plan.repair.moved)} of {len(plan.tasks)} tasks, {change}, "
            f"and changes the cost by {shown(plan.repair.extra_cost)}."
        )
    if plan.worst_makespan is not None:
        count = (plan.options or {}).get("project_gamma")
        parts.append(
            f"Whichever {count} of its tasks overrun, it ends {when(project, plan.worst_makespan)} at the latest."
        )
    if plan.promised_finish is not None:
        parts.append(f"With a chance of {plan.on_time:.0%}, it ends {when(project, plan.promised_finish)} or before.")
    if plan.hired:
        parts.append(f"It hires {', '.join(f'{units} more of {key}' for key, units in plan.hired.items())}.")
    return " ".join(parts)


def simulation_answer(project: Project, result: Simulation) -> str:
    """The chance of being on time, and a date to promise."""
    due = "the deadline" if result.has_deadline else "the planned finish"
    return (
        f"The chance of meeting {due}, {when(project, result.due)}, is {result.on_time:.1%}. "
        f"In four runs of five, the project ends {when(project, result.makespan.p80)} or before."
    )


def tradeoff_answer(project: Project, curve: Tradeoff) -> str:
    """The two ends of the curve."""
    points = [point for point in curve.points if point.plan.found]
    if not points:
        return "No value of the budget has a plan."
    if curve.against == "makespan":
        fast, cheap = (f"{when(project, p.makespan or 0)} for {shown(p.cost or 0)}" for p in (points[0], points[-1]))
        return (
            f"The fastest plan ends {fast}, and the cheapest {cheap}."
            if points[1:]
            else f"The fastest plan is also the cheapest: it ends {fast}."
        )
    first, last = (f"{shown(p.objective or 0)} at a budget of {shown(p.budget or 0)}" for p in (points[0], points[-1]))
    return f"The protected {points[0].plan.minimize} goes from {first} to {last}."


def targets_answer(project: Project, result: Targets) -> str:
    """The last target, and the cost."""
    key = max(result.targets, key=result.targets.__getitem__)
    name = project.tasks[key].name or key
    return (
        f"Aim to finish {name} {when(project, result.targets[key])}. "
        f"The expected cost of the targets is {amount(result.objective)}."
    )
