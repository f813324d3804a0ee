"""The spread of the finish, what drives it, trade-off curves and targets."""

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from controller.workflow.project import Project
from petriplan.reports.style import ALARM, GREY, LIGHT, PROMISE, WORK, legend, new_chart, task_label, time_axis
from petriplan.text.risks import drivers
from petriplan.text.tradeoffs import axis_name
from petriplan.tradeoffs import Tradeoff
from robust.risk.results import Simulation
from robust.targets.setting import Targets

_MOST_TARGETS = 50


def finish_chart(project: Project, simulation: Simulation) -> Figure:
    """The share of runs by finish. The last bar holds the whole tail."""
    figure, (axes,) = new_chart(3.2)
    spread = simulation.makespan
    starts, ends, shares = zip(*spread.histogram, strict=True)
    width = ends[0] - starts[0]
    axes.bar(starts, shares, width, align="edge", color=LIGHT, edgecolor="white", linewidth=0.5)
    low, high = starts[0] - width, starts[-1] + 2 * width
    for name, time, colour in (("Median", spread.p50, GREY), ("80%", spread.p80, WORK), ("95%", spread.p95, PROMISE)):
        axes.axvline(time, color=colour, linewidth=1.2, label=name)
    if low - (high - low) < simulation.due < high + (high - low):
        axes.axvline(
            simulation.due, color=ALARM, linestyle="--", label="Deadline" if simulation.has_deadline else "Planned"
        )
        low, high = min(low, simulation.due - width), max(high, simulation.due + width)
    axes.set(xlim=(max(low, 0), high), xlabel="Finish", ylabel="Share of runs")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    time_axis(axes, project.calendar, finish=True)
    legend(figure)
    return figure


def driver_chart(project: Project, simulation: Simulation) -> Figure:
    """The tasks whose durations move the finish most."""
    ranked = drivers(simulation)
    figure, (left, right) = new_chart(0.9 + 0.28 * max(len(ranked), 1), columns=2)
    for axes, name, title in (
        (left, "sensitivity", "Correlation with the finish"),
        (right, "criticality", "Share of runs in which it is critical"),
    ):
        axes.barh(
            range(len(ranked)), [getattr(risk, name) for _, risk in ranked], 0.6, color=WORK if axes is left else LIGHT
        )
        axes.set(
            xlim=(min([0, *(getattr(risk, name) for _, risk in ranked)]), 1), ylim=(len(ranked) - 0.4, -0.6), yticks=[]
        )
        axes.set_title(title, loc="left", fontsize=10)
        axes.grid(axis="x", color="#e5e7eb")
    left.set_yticks(range(len(ranked)), [task_label(project, key) for key, _ in ranked])
    right.xaxis.set_major_formatter(PercentFormatter(1))
    return figure


def tradeoff_chart(project: Project, curve: Tradeoff) -> Figure:
    """Cost against the finish, or the objective against a budget."""
    figure, (axes,) = new_chart(3.8)
    points, by_finish = [point for point in curve.points if point.plan.found], curve.against == "makespan"
    places = [float((point.makespan if by_finish else point.budget) or 0) for point in points]
    values, costs = ([float(getattr(point, name)) for point in points] for name in ("objective", "cost"))
    goal = points[0].plan.minimize if points else "cost"
    axes.plot(
        places,
        values,
        color=WORK,
        drawstyle="steps-post" if by_finish else "default",
        marker="o",
        markersize=4,
        label=f"Best {goal}",
    )
    if goal == "cost" and costs != values:
        axes.plot(places, costs, color=GREY, linestyle=":", label="Nominal cost")
    if not by_finish and (
        changes := [(x, y) for x, y, point in zip(places, values, points, strict=True) if point.changed]
    ):
        axes.scatter(
            [x for x, _ in changes],
            [y for _, y in changes],
            s=90,
            facecolor="none",
            edgecolor=ALARM,
            label="The plan changes",
            zorder=3,
        )
    if lost := [float(point.budget or 0) for point in curve.points if not point.plan.found]:
        axes.axvspan(min(lost), max(lost), color="#fee2e2", label="No plan")
    if by_finish and project.deadline is not None and project.deadline <= 1.5 * max(places, default=0):
        axes.axvline(float(project.deadline), color=ALARM, linestyle="--", label="Deadline")
    axes.set(xlabel="Finish" if by_finish else axis_name(curve), ylabel=str(goal).capitalize())
    axes.grid(color="#e5e7eb")
    if by_finish:
        time_axis(axes, project.calendar, finish=True)
    legend(figure)
    return figure


def target_chart(project: Project, result: Targets) -> Figure:
    """The last targets, each with its chance."""
    ranked = sorted(result.targets.items(), key=lambda item: item[1])[-_MOST_TARGETS:]
    figure, (axes,) = new_chart(0.9 + 0.28 * len(ranked))
    times = [time for _, time in ranked]
    axes.hlines(range(len(ranked)), 0, times, color=LIGHT, linewidth=3)
    axes.scatter(times, range(len(ranked)), color=WORK, marker="D", zorder=3)
    for row, (key, time) in enumerate(ranked):
        axes.annotate(
            f"{result.on_time[key]:.0%} on time", (time, row), (8, -3), textcoords="offset points", fontsize=9
        )
    axes.set_yticks(range(len(ranked)), [task_label(project, key) for key, _ in ranked])
    axes.set(xlim=(0, 1.15 * max(times) or 1), ylim=(len(ranked) - 0.4, -0.6))
    time_axis(axes, project.calendar, finish=True)
    return figure
