"""A small reachability graph as Graphviz source."""

from petri.analysis.state_space import StateSpace
from petri.errors import UnsupportedError
from petri.net import Net
from petri.rendering import literal, new_graph

MOST_MARKINGS = 500


def reachability_to_dot(net: Net, *, direction: str = "right") -> str:
    """The initial marking is bold, dead ones are red, and others that cannot return to the initial one are amber."""
    space = StateSpace(net, MOST_MARKINGS)
    if not space.complete:
        size = "is unbounded" if space.pump else f"has more than {MOST_MARKINGS} markings"
        raise UnsupportedError(f"the net {size}, so its reachability graph is too large to draw")
    graph, dead = new_graph(net.name, direction), set(space.dead_markings().tolist())
    for state in range(space.size):
        returns = space.component[state] == space.component[0]
        fill = "#fecaca" if state in dead else "#dbeafe" if returns else "#fde68a"
        style = {"shape": "box", "style": "rounded,filled", "fillcolor": fill, "penwidth": "1" if state else "3"}
        graph.node(f"m{state}", literal(str(space.marking(state))), **style)
    for source, target, label in zip(space.sources(), space.targets, space.labels, strict=True):
        transition = net.transitions[space.transitions[label]]
        line = "solid" if transition.controllable else "dashed"
        graph.edge(f"m{source}", f"m{target}", label=literal(f" {transition.id} "), style=line)
    return str(graph.source)
