"""To and from the nets of SNAKES, an optional dependency."""

from typing import Any

from petri.errors import UnsupportedError
from petri.net import Net


def _snakes() -> Any:
    try:
        import snakes.nets
    except ImportError:
        raise UnsupportedError("this needs SNAKES: pip install 'petriplan[snakes]'") from None
    return snakes.nets


def to_snakes(net: Net) -> Any:
    """The net as a SNAKES net of black tokens. SNAKES allows one arc from a place to a transition."""
    snakes = _snakes()
    net.refuse("SNAKES", "capacity", "priority")
    result = snakes.PetriNet(net.name)
    for place in net.places.values():
        result.add_place(snakes.Place(place.id, [snakes.dot] * place.tokens, snakes.tBlackToken))
    for transition in net.transitions:
        result.add_transition(snakes.Transition(transition))
    for number, arc in enumerate(net.arcs):
        dots = snakes.MultiArc([snakes.Value(snakes.dot)] * arc.weight) if arc.weight > 1 else snakes.Value(snakes.dot)
        if arc.source in net.transitions:
            result.add_output(arc.target, arc.source, dots)
        elif arc.source in result.pre(arc.target):
            raise UnsupportedError(f"SNAKES cannot take two kinds of arc from {arc.source!r} to {arc.target!r}")
        elif arc.kind == "reset":
            result.add_input(arc.source, arc.target, snakes.Flush(f"all{number}"))
        else:
            wrap = {"read": snakes.Test, "inhibitor": snakes.Inhibitor}.get(arc.kind)
            result.add_input(arc.source, arc.target, wrap(dots) if wrap else dots)
    return result


def from_snakes(source: Any) -> Net:
    """A SNAKES net of black tokens, at its current marking. A coloured net is refused."""
    snakes = _snakes()

    def weight(annotation: Any, where: str) -> int:
        parts = list(annotation) if type(annotation) is snakes.MultiArc else [annotation]
        if not all(type(part) is snakes.Value and part.value == snakes.dot for part in parts):
            raise UnsupportedError(f"this is a coloured net: the arc {where} carries {annotation}")
        return len(parts)

    net = Net(str(source.name))
    for place in source.place():
        if any(token != snakes.dot for token in place.tokens):
            raise UnsupportedError(f"this is a coloured net: place {place.name!r} holds {place.tokens}")
        net.add_place(place.name, len(place.tokens))
    for transition in source.transition():
        key = transition.name
        if str(transition.guard) != "True":
            raise UnsupportedError(f"this is a coloured net: transition {key!r} has the guard {transition.guard}")
        net.add_transition(key)
        for place, annotation in transition.input():
            where = f"from {place.name!r} to {key!r}"
            if isinstance(annotation, snakes.Flush):
                net.add_arc(place.name, key, kind="reset")
            elif isinstance(annotation, snakes.Inhibitor):
                conditional = str(annotation._condition) != "True"
                net.add_arc(
                    place.name,
                    key,
                    weight(annotation if conditional else annotation._annotation, where),
                    kind="inhibitor",
                )
            elif isinstance(annotation, snakes.Test):
                net.add_arc(place.name, key, weight(annotation._annotation, where), kind="read")
            else:
                net.add_arc(place.name, key, weight(annotation, where))
        for place, annotation in transition.output():
            net.add_arc(key, place.name, weight(annotation, f"from {key!r} to {place.name!r}"))
    return net
