"""A net as Graphviz source."""

from collections.abc import Mapping

from petri.elements import Place, Transition
from petri.net import Net
from petri.rendering import literal, new_graph, render

_CONTROL_LINE, _CONTROL_FILL = "#c2410c", "#ffedd5"
_ARROWS = {"normal": "normal", "inhibitor": "odot", "read": "none", "reset": "normalnormal"}
_MOST_NODES_IN_A_NOTEBOOK = 400


def net_to_dot(net: Net, marking: Mapping[str, int] | None = None, *, direction: str = "right") -> str:
    """Graphviz source for a net at a marking. Control places are orange, with a double ring and dashed arcs."""
    graph = new_graph(net.name, direction)
    tokens = net.marking(marking)
    keys = {node: f"n{index}" for index, node in enumerate([*net.places, *net.transitions])}
    for place in net.places.values():
        graph.node(keys[place.id], **_place_style(place, tokens[place.id]))
    for transition in net.transitions.values():
        graph.node(keys[transition.id], **_transition_style(transition))
    for arc in net.arcs:
        style = {"label": f" {arc.weight} "} if arc.weight != 1 else {}
        if arc.kind != "normal":
            style["arrowhead"] = _ARROWS[arc.kind]
        if (net.places.get(arc.source) or net.places[arc.target]).control:
            style |= {"color": _CONTROL_LINE, "fontcolor": _CONTROL_LINE, "style": "dashed"}
            # Control arcs form cycles, which would fold the plant's own flow back on itself.
            if net.transitions.get(arc.source) and not net.transitions[arc.source].control:
                style["constraint"] = "false"
        graph.edge(keys[arc.source], keys[arc.target], **style)
    return str(graph.source)


def _place_style(place: Place, tokens: int) -> dict[str, str]:
    lines = [place.name or place.id, "●" * tokens if 0 <= tokens <= 3 else f"{tokens} ●"]
    if place.capacity is not None:
        lines.append(f"max {place.capacity}")
    style = {"label": literal(*filter(None, lines)), "shape": "ellipse", "margin": "0.03", "width": "0.55"}
    if place.control:
        style |= {"peripheries": "2", "color": _CONTROL_LINE, "style": "filled", "fillcolor": _CONTROL_FILL}
    return style


def _transition_style(transition: Transition) -> dict[str, str]:
    lines = [transition.name or transition.id]
    lines += ["uncontrollable"] * (not transition.controllable) + ["unobservable"] * (not transition.observable)
    style = {"label": literal(*lines), "shape": "box", "height": "0.3", "width": "0.3", "style": "filled"}
    if transition.control:
        return style | {"color": _CONTROL_LINE, "fillcolor": _CONTROL_LINE, "fontcolor": "white"}
    if len(lines) > 1:
        return style | {"fillcolor": "#e5e7eb"}
    return style | {"fillcolor": "#1f2937", "fontcolor": "white"}


def notebook_svg(net: Net) -> str | None:
    """The net as SVG, or None where it is too large to read."""
    if len(net.places) + len(net.transitions) > _MOST_NODES_IN_A_NOTEBOOK:
        return None
    return render(net_to_dot(net), "svg").decode()
