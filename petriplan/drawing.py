"""Pictures of projects and nets."""

from controller.synthesis import SupervisedNet
from controller.workflow.network import network_to_dot
from controller.workflow.supervision import supervise_project
from petri import Net
from petri.drawing import net_to_dot
from petri.errors import unknown
from petri.rendering import save_picture
from petri.storage import FilePath
from petriplan.files import ProjectSource, load
from petriplan.planning import about

PROJECT_VIEWS = ("network", "plant", "supervised")


def draw(
    subject: ProjectSource | Net | SupervisedNet,
    output: FilePath | None = None,
    *,
    view: str | None = None,
    direction: str = "right",
) -> str:
    """Graphviz source for a project or a net. With `output`, also write it as `.dot`, `.svg`, `.png` or `.pdf`.

    A project's `view` is "network" (the default), "plant" or "supervised". `direction` is "right" or "down".
    """
    if isinstance(subject, Net | SupervisedNet):
        source = net_to_dot(subject if isinstance(subject, Net) else subject.net, direction=direction)
    else:
        source = _project_source(subject, view or "network", direction)
    if output is not None:
        save_picture(source, output)
    return source


def _project_source(subject: ProjectSource, view: str, direction: str) -> str:
    if view not in PROJECT_VIEWS:
        raise unknown("view of a project,", view, PROJECT_VIEWS)
    project = load(subject)
    if view == "network":
        return network_to_dot(project, direction=direction)
    with about(subject):
        net = supervise_project(project)
    return net_to_dot(net.plant.net if view == "plant" else net.with_hiring(), direction=direction)
