"""A project's network of tasks and links as Graphviz source."""

from controller.workflow.plant import link_suffix
from controller.workflow.project import Project
from controller.workflow.tasks import Mode
from petri.numbers import shown
from petri.rendering import literal, new_graph


def network_to_dot(project: Project, *, direction: str = "right") -> str:
    """A box for each task, listing its modes, and an arrow for each link."""
    graph = new_graph(project.name or "project", direction)
    keys = {key: f"n{index}" for index, key in enumerate(project.tasks)}
    for key, task in project.tasks.items():
        lines = [f"{key}: {task.name}" if task.name else key]
        lines += [_summary(mode, named=len(task.modes) > 1) for mode in task.modes]
        if task.release:
            lines.append(f"from {shown(task.release)}")
        if task.deadline is not None:
            lines.append(f"by {shown(task.deadline)}")
        fill = "#dbeafe" if any(mode.duration for mode in task.modes) else "#fef9c3"
        graph.node(keys[key], literal(*lines), shape="box", style="rounded,filled", fillcolor=fill)
    for key, task in project.tasks.items():
        for link in task.after:
            most = "" if link.max_lag is None else f" at most {shown(link.max_lag)}"
            graph.edge(keys[link.task], keys[key], label=link_suffix(link) + most)
    return str(graph.source)


def _summary(mode: Mode, named: bool) -> str:
    parts = [f"takes {shown(mode.duration)}"]
    if mode.cost:
        parts.append(f"costs {shown(mode.cost)}")
    parts += [f"{shown(units)} {resource}" for resource, units in mode.uses.items() if units]
    return (f"{mode.name}: " if named else "") + ", ".join(parts)
