"""What all charts share."""

import io
import warnings
from typing import Literal

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from controller.workflow.calendar import Calendar
from controller.workflow.project import Project
from petri.numbers import exact
from petri.storage import printable
from petriplan.text.tables import shortened

WIDTH = 9.6
WORK, LIGHT, ALARM, PROMISE, GREY = "#2f6db3", "#b9d3ee", "#c2410c", "#15803d", "#6b7280"


def label(text: str, most: int = 44) -> str:
    """Text that Matplotlib shows as typed: it would read dollar signs as mathematics."""
    return shortened(" ".join(printable(text).split()), most).replace("$", r"\$")


def task_label(project: Project, key: str) -> str:
    """A task's name. A number that is its id goes before it, as planners refer to tasks by those."""
    name = project.tasks[key].name
    return label(key if not name else f"{key} {name}" if any(letter.isdigit() for letter in key) else name)


def new_chart(height: float, rows: int = 1, columns: int = 1) -> tuple[Figure, list[Axes]]:
    """A figure that needs no screen, and its axes."""
    figure = Figure((WIDTH, height), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, sharex=rows > 1).flat)
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
        each.tick_params(labelsize=9)
        each.set_axisbelow(True)
    return figure, axes


def time_axis(axes: Axes, calendar: Calendar | None, finish: bool = False) -> None:
    """Label the horizontal axis with dates, if there is a calendar. Days off take no room."""
    axes.grid(axis="x", color="#e5e7eb")
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10], integer=high - low > 4))
    if calendar:
        form = "%d %b %Y" if high - low > 4 else "%d %b %H:%M"
        axes.xaxis.set_major_formatter(
            FuncFormatter(lambda x, _: calendar.moment(exact(max(float(x), 0)), finish).strftime(form).lstrip("0"))
        )


def legend(figure: Figure) -> None:
    """One row above the chart, with each label once."""
    entries = {
        name: handle for axes in figure.axes for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        figure.legend(entries.values(), entries, loc="outside upper right", ncols=6, frameon=False, fontsize=9)


def picture(figure: Figure, format: Literal["svg", "png", "pdf"]) -> bytes:
    """The figure as a file's content. In SVG, text stays text."""
    content = io.BytesIO()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "petriplan"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")  # A browser has its own fonts.
        blank = dict.fromkeys(("Date", "Creator", "Format", "Type")) if format == "svg" else None
        figure.savefig(content, format=format, dpi=150, metadata=blank)
    return content.getvalue()
