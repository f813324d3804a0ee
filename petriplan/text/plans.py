"""A plan as a table with a timeline."""

from rich.cells import cell_len

from controller.planning.diagnosis import listed
from controller.workflow.plan import Costs, Plan, Slot
from controller.workflow.project import Project
from petri.errors import few
from petri.numbers import shown
from petri.storage import printable
from petriplan.context import changed
from petriplan.formats.dating import date_text
from petriplan.text.answers import day, finish_day, no_plan_lines
from petriplan.text.repairs import repair_lines
from petriplan.text.tables import can_show, fact_lines, screen_width, shortened, table_lines
from robust.methods import BUFFERING

_NARROWEST, _WIDEST = 16, 64


def print_plan(project: Project, plan: Plan) -> None:
    """Print the plan, or the reason why there is none."""
    print(printable("\n".join(plan_lines(project, plan))))


def plan_lines(project: Project, plan: Plan) -> list[str]:
    """The title, the tasks and the summary."""
    notes = [f"Note: {note}." for note in plan.notes or ()]
    if not plan.found:
        lines = no_plan_lines(project, plan)
        if plan.earliest_finish is not None and len(plan.conflict or ()) > 1:
            lines.append(f"These limits conflict: {'; '.join(plan.conflict or ())}.")
        return lines + notes
    project = changed(project, plan)
    title = [project.name, ""] if project.name else []
    return [
        *title,
        *repair_lines(plan),
        *task_lines(project, plan),
        "",
        *fact_lines(summary_facts(project, plan)),
        *notes,
    ]


def _by_start(plan: Plan) -> list[tuple[str, Slot]]:
    return sorted(plan.tasks.items(), key=lambda item: (item[1].start, item[1].finish))


def task_columns(project: Project, plan: Plan, shorten: bool = True) -> tuple[dict[str, list[str]], int]:
    """The cells by header, in order of start, and how many columns hold text and not numbers."""
    slots, calendar = _by_start(project.dated(plan)), project.calendar
    tasks = [project.tasks[key] for key, _ in slots]
    columns = {"Task": [key for key, _ in slots]}
    if any(task.name for task in tasks):
        columns["Name"] = [shortened(task.name or "", 40 if shorten else 400) for task in tasks]
    if any(len(task.modes) > 1 for task in tasks):
        columns["Mode"] = [slot.mode for _, slot in slots]
    texts = len(columns)
    columns["Start"] = [shown(slot.start) for _, slot in slots]
    columns["Finish"] = [shown(slot.finish) for _, slot in slots]
    if calendar:
        in_days = all(
            not date_text(calendar, time, True)[10:]
            for time in {t for _, s in slots for t in (s.start, s.finish)} - {0}
        )
        columns["Start"] = [(slot.start_date or "")[: 10 if in_days else None] for _, slot in slots]
        columns["Finish"] = [(slot.finish_date or "")[: 10 if in_days else None] for _, slot in slots]
    if any(slot.buffer for _, slot in slots):
        columns["Buffer"] = [shown(slot.buffer or 0) for _, slot in slots]
    if project.has_costs:
        columns["Cost"] = [shown(task.mode(slot.mode).cost) for task, (_, slot) in zip(tasks, slots, strict=True)]
    return columns, texts


def task_lines(project: Project, plan: Plan) -> list[str]:
    """One line for each task, with its bar."""
    slots, (columns, texts) = _by_start(plan), task_columns(project, plan)
    lines = table_lines(list(columns), list(zip(*columns.values(), strict=True)), range(texts, len(columns)))
    span = float(plan.makespan or 1)
    width = max(_NARROWEST, min(_WIDEST, screen_width() - cell_len(lines[0]) - 3))
    if span == int(span) and span <= width:
        width -= width % int(span)  # Whole units of time then get equal room.
    axis = "0".ljust(width - len(shown(plan.makespan or 0))) + shown(plan.makespan or 0)
    letters = "█░◆" if can_show("█░◆") else "#-*"
    bars = [axis, *(_bar(slot, width / span, width, letters) for _, slot in slots)]
    return [f"{line}  {bar}" for line, bar in zip(lines, bars, strict=True)]


def _bar(slot: Slot, scale: float, width: int, letters: str) -> str:
    work, buffer, milestone = tuple(letters)
    first = min(round(slot.start * scale), width - 1)
    if slot.finish == slot.start:
        return " " * first + milestone
    working = max(1, round((slot.finish - (slot.buffer or 0)) * scale) - first)
    return " " * first + work * working + buffer * (round(slot.finish * scale) - first - working)


def summary_facts(project: Project, plan: Plan) -> dict[str, str]:
    """The makespan, the cost, the hires, and how good the plan is proved to be."""
    deadline = "" if plan.deadline is None else f" (deadline {shown(plan.deadline)})"
    facts = {"Makespan": shown(plan.makespan or 0) + deadline}
    if project.calendar:
        limit = "" if plan.deadline is None else f" (deadline {day(project, plan.deadline)})"
        facts = {
            "Finish": finish_day(project, plan) + limit,
            "Makespan": f"{shown(plan.makespan or 0)} working days",
        }
    if project.has_costs:
        facts["Cost"] = shown(plan.cost or 0)
    if any(resource.hire_cost is not None for resource in project.resources.values()):
        hires = (
            f"{units} x {key} for {shown(units * (project.resources[key].hire_cost or 0))}"
            for key, units in plan.hired.items()
        )
        facts["Hired"] = ", ".join(hires) or "nothing"
    if plan.bought:
        facts["Bought"] = ", ".join(
            f"{shown(offer.units)} x {key} from {shown(offer.start)} for {shown(offer.cost)}"
            for key, offers in plan.bought.items()
            for offer in offers
        )
    facts |= protection_facts(project, plan)
    finish = plan.promised_finish or plan.worst_makespan or plan.makespan
    if plan.minimize != "movement" and plan.objective != (plan.cost if plan.minimize == "cost" else finish):
        facts["Objective"] = f"{shown(plan.objective or 0)} ({plan.minimize} with protection and penalties)"
    facts["Status"] = status_text(plan)
    return facts


def costs_text(costs: Costs) -> str:
    """The three measures in words."""
    return f"{shown(costs.reference)} if every critical task overspends, and {shown(costs.worst_case)} if all do"


def protection_facts(project: Project, plan: Plan) -> dict[str, str]:
    """What the plan promises under bad luck."""
    facts = {"Cost risk": costs_text(plan.costs)} if plan.costs else {}
    if plan.worst_makespan is not None:
        cause = (
            f", if {listed(plan.worst_overruns)} overrun{'s' * (len(plan.worst_overruns) == 1)}"
            if plan.worst_overruns
            else ""
        )
        facts["Worst case"] = (day(project, plan.worst_makespan) or shown(plan.worst_makespan)) + cause
    if plan.promised_finish is not None:
        finish = day(project, plan.promised_finish) or shown(plan.promised_finish)
        facts["Promise"] = f"{finish}, met in {plan.on_time:.1%} of fresh runs"
        facts["Stability"] = f"{plan.starts_on_time:.1%} of starts keep their planned time"
    if plan.order:
        facts["Order"] = few([f"{before} before {after}" for before, after in plan.order])
    return facts


def status_text(plan: Plan) -> str:
    """The status and the gap in words."""
    if plan.status == "optimal":
        worst = plan.minimize == "makespan" and plan.worst_makespan is not None
        return f"optimal: least {'worst-case ' * worst}{plan.minimize} proved, gap 0%"
    if plan.promised_finish is not None or (plan.options or {}).get("step_confidence") or plan.method in BUFFERING:
        return "feasible: a plan by chances is not proved best"
    stopped = f", stopped by the {plan.stopped}" if plan.stopped else ""
    gap = "" if plan.gap is None else f": gap {plan.gap:.2%} to the bound of {shown(plan.bound or 0)}"
    return f"feasible{gap}{stopped}"
