"""Pictures of projects and nets."""

from os import PathLike

from controller.synthesis import SupervisedNet
from controller.workflow.network import network_to_dot
from controller.workflow.supervision import supervise_project
from petri import Net
from petri.drawing import net_to_dot
from petri.errors import InputError, unknown
from petri.files import load_net
from petri.rendering import save_picture
from petri.storage import FilePath
from petriplan.context import about, following
from petriplan.files import PlanSource, ProjectSource, is_net_file

PROJECT_VIEWS = ("network", "plant", "supervised")
NET_VIEWS = ("net", "reachability")


def draw(
    subject: ProjectSource | Net | SupervisedNet,
    output: FilePath | None = None,
    *,
    view: str | None = None,
    direction: str = "right",
    plan: PlanSource | None = None,
) -> str:
    """Graphviz source for a project or a net. With `output`, also write it as `.dot`, `.svg`, `.png` or `.pdf`.

    A project's `view` is "network" (the default), "plant" or "supervised", and a net's is "net" or "reachability".
    `direction` is "right" or "down". With a `plan`, the supervised net enforces that plan's modes and order.
    """
    if plan is not None and (isinstance(subject, Net | SupervisedNet) or is_net_file(subject)):
        raise InputError("belongs to a project, not to a net", ("plan",))
    if isinstance(subject, Net | SupervisedNet):
        source = _net_source(subject if isinstance(subject, Net) else subject.net, view or "net", direction)
    elif isinstance(subject, str | PathLike) and is_net_file(subject):
        with about(subject):
            source = _net_source(load_net(subject), view or "net", direction)
    else:
        source = _project_source(subject, view or ("network" if plan is None else "supervised"), direction, plan)
    if output is not None:
        save_picture(source, output)
    return source


def _project_source(subject: ProjectSource, view: str, direction: str, plan: PlanSource | None) -> str:
    if view not in PROJECT_VIEWS:
        raise unknown("view of a project,", view, PROJECT_VIEWS)
    project = following(subject, plan)
    if view == "network":
        return network_to_dot(project, direction=direction)
    with about(subject):
        net = supervise_project(project)
    return net_to_dot(net.plant.net if view == "plant" else net.with_hiring(), direction=direction)


def _net_source(net: Net, view: str, direction: str) -> str:
    if view not in NET_VIEWS:
        raise unknown("view of a net,", view, NET_VIEWS)
    if view == "net":
        return net_to_dot(net, direction=direction)
    from petri.analysis.graph_drawing import reachability_to_dot

    return reachability_to_dot(net, direction=direction)
