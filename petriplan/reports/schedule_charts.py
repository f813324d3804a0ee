"""The Gantt chart, and the use of resources."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from controller.program.profile import Profile
from controller.workflow.plan import Plan
from controller.workflow.project import Project
from petriplan.reports.style import ALARM, GREY, LIGHT, PROMISE, WORK, label, legend, new_chart, task_label, time_axis

# This many rows fill a printed page. Beyond `MOST_ROWS`, one chart without names shows the shape of the plan.
ROWS_PER_CHART, MOST_ROWS, MOST_RESOURCES = 50, 600, 24
_RESOURCES_PER_CHART, _MOST_LINKS = 6, 120


def _marks(plan: Plan) -> list[tuple[str, float, str]]:
    marks = (("Deadline", plan.deadline, ALARM), ("Promise", plan.promised_finish, PROMISE))
    return [
        (name, float(time), colour)
        for name, time, colour in (*marks, ("Worst case", plan.worst_makespan, PROMISE))
        if time
    ]


def _end(plan: Plan, old: Plan | None = None) -> float:
    """A deadline far beyond the finish would squeeze the bars."""
    finish = float(max(slot.finish for each in (plan, old or plan) for slot in each.tasks.values())) or 1
    return 1.02 * max([finish, *(time for _, time, _ in _marks(plan) if time <= 2 * finish)])


def _bars(axes: Axes, spans: Sequence[tuple[float, Any, Any]], height: float, name: str, **look: Any) -> None:
    if spans := [(row, float(start), float(end - start)) for row, start, end in spans if end > start]:
        rows, starts, lengths = zip(*spans, strict=True)
        axes.barh(rows, lengths, height, starts, label=name, **look)


def _links(axes: Axes, project: Project, plan: Plan, rows: dict[str, int], shown: range) -> None:
    pairs = [(link.task, key, link.type) for key, task in project.tasks.items() for link in task.after]
    ordered = [(before, after, "FS") for before, after in plan.order or ()]
    for name, listed, style in (("Link", pairs, "solid"), ("Order", ordered, "dotted")):
        lines = []
        for before, after, (theirs, ours) in ((a, b, tuple(kind)) for a, b, kind in listed):
            if rows[before] in shown or rows[after] in shown:
                first, second = plan.tasks[before], plan.tasks[after]
                since, until = (
                    float(s.finish if end == "F" else s.start) for s, end in ((first, theirs), (second, ours))
                )
                lines.append([(since, rows[before]), (since, rows[after]), (until, rows[after])])
        if len(lines) > _MOST_LINKS:
            name, lines = f"{name} without slack", [line for line in lines if line[0][0] >= line[2][0]]
        if lines:
            faint = 0.8 if len(lines) < 60 else 0.45
            axes.add_collection(
                LineCollection(
                    lines, colors=GREY, linewidths=0.7, linestyles=style, alpha=faint, label=name, zorder=0.8
                )
            )


def gantt_charts(project: Project, plan: Plan, old: Plan | None) -> list[Figure]:
    """The tasks in order of start, in as many charts as pages would take."""
    keys = sorted(plan.tasks, key=lambda key: (plan.tasks[key].start, plan.tasks[key].finish))
    rows, named = {key: row for row, key in enumerate(keys)}, len(keys) <= MOST_ROWS
    size, figures = -(-len(keys) // -(-len(keys) // ROWS_PER_CHART)) if named else len(keys), []
    for top in range(0, len(keys), size):
        own = [(rows[key], key, plan.tasks[key]) for key in keys[top : top + size]]
        figure, (axes,) = new_chart(1.0 + len(own) * (0.3 if len(keys) < 20 else 0.21) if named else 7)
        if named:
            was = [
                (row + 0.36, old.tasks[key].start, old.tasks[key].finish)
                for row, key, _ in own
                if old and key in old.tasks
            ]
            begun = set(plan.begun or ())
            _bars(
                axes, [(row, s.start, s.work_ends) for row, key, s in own if key not in begun], 0.5, "Work", color=WORK
            )
            _bars(
                axes,
                [(row, s.start, s.work_ends) for row, key, s in own if key in begun],
                0.5,
                "Begun",
                color="#1e293b",
            )
            _bars(
                axes,
                [(row, s.work_ends, s.finish) for row, _, s in own],
                0.5,
                "Buffer",
                color=LIGHT,
                hatch="////",
                edgecolor=WORK,
                linewidth=0,
            )
            _bars(axes, was, 0.16, "Old plan", color="#f59e0b")
            if points := [(float(s.start), row) for row, _, s in own if s.start == s.finish]:
                axes.scatter(
                    [x for x, _ in points],
                    [y for _, y in points],
                    marker="D",
                    s=24,
                    color="#1e293b",
                    label="Milestone",
                    zorder=3,
                    clip_on=False,
                )
            _links(axes, project, plan, rows, range(top, top + size))
            axes.set_yticks([row for row, _, _ in own], [task_label(project, key) for _, key, _ in own])
        else:
            axes.hlines(
                *zip(*((row, float(s.start), float(s.finish)) for row, _, s in own), strict=True),
                color=WORK,
                rasterized=True,
            )
            axes.set_ylabel("Tasks, in order of start")
        # Each of several charts shows only its own stretch of time.
        drawn = [each.tasks[key] for each in (plan, old or plan) for _, key, _ in own if key in each.tasks]
        end = _end(plan, old) if top + size >= len(keys) else float(max(slot.finish for slot in drawn))
        begin = float(min(slot.start for slot in drawn)) if top else 0
        begin, end = max(0, begin - (end - begin) / 50), end + ((end - begin) / 50 or 1)
        for name, time, colour in (*_marks(plan), *[("Now", float(plan.now or 0), "#1e293b")] * bool(plan.now)):
            if begin <= time <= end:
                axes.axvline(time, color=colour, linestyle="--", linewidth=1.2, label=name)
        axes.set(xlim=(begin, end), ylim=(top + len(own) - 0.3, top - 0.7))
        axes.tick_params(axis="y", length=0)
        time_axis(axes, project.calendar)
        legend(figure)
        figures.append(figure)
    return figures


def resource_use(project: Project, plan: Plan) -> dict[str, Profile]:
    """What the plan holds of each renewable resource that it uses."""
    spans: dict[str, list[Any]] = {key: [] for key, each in project.resources.items() if each.renewable}
    for key, slot in plan.exact_slots().items():
        for name, units in project.tasks[key].mode(slot.mode).uses.items():
            if name in spans and units and slot.finish > slot.start:
                spans[name].append((slot.start, slot.finish, units))
    return {key: Profile(own) for key, own in spans.items() if own}


def resource_charts(project: Project, plan: Plan) -> list[Figure]:
    """Use against capacity, with hires and offers."""
    used, end, figures = list(resource_use(project, plan).items())[:MOST_RESOURCES], _end(plan), []
    for top in range(0, len(used), _RESOURCES_PER_CHART):
        own = used[top : top + _RESOURCES_PER_CHART]
        figure, panels = new_chart(0.6 + 1.15 * len(own), len(own))
        for axes, (key, use) in zip(panels, own, strict=True):
            resource, hired = project.resources[key], plan.hired.get(key, 0)
            spans: Any = [(0, 2 * end, resource.capacity)]
            spans += [(each.start, each.end or 2 * end, each.capacity - resource.capacity) for each in resource.periods]
            extras: Any = [(each.start, each.end or 2 * end, each.units) for each in (plan.bought or {}).get(key, ())]
            base, full = Profile(spans), Profile([*spans, *extras, (0, 2 * end, hired)])  # type: ignore[list-item]
            drawn: Any = [
                (use, "In use", {"fill": True, "color": LIGHT}),
                (full, "Capacity", {"color": ALARM, "baseline": None}),
            ]
            drawn += [(base, "Before hiring", {"color": GREY, "linestyle": ":", "baseline": None})] * bool(
                hired or extras
            )
            for profile, name, look in drawn:
                axes.stairs(
                    list(map(float, profile.levels[:-1])),
                    list(map(float, profile.times)),
                    label=name,
                    linewidth=1.4,
                    **look,
                )
            axes.set(xlim=(0, end), ylim=(0, 1.15 * float(max(use.peak, full.peak))))
            axes.set_title(label(key), loc="left", fontsize=10)
            axes.yaxis.get_major_locator().set_params(nbins=3, integer=True)  # type: ignore[call-arg]
            time_axis(axes, project.calendar)
        legend(figure)
        figures.append(figure)
    return figures
