"""Writing standard PNML. What the standard lacks goes where editors look for it, or under `<toolspecific>`."""

import re
from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from petri.elements import Position
from petri.errors import UnsupportedError
from petri.files.pnml_labels import TOOL
from petri.net import Net
from petri.numbers import plain
from petri.storage import printable

_GRAMMAR = "http://www.pnml.org/version-2009/grammar"
_XML_ID = re.compile(r"[^\W\d][\w.-]*")


def to_pnml(net: Net) -> str:
    """The net as a PNML document."""
    used = {*net.places, *net.transitions}
    for node in (node for node in used if printable(node) != node):
        raise UnsupportedError(f"XML cannot hold the control character in the id {node!r}")

    def fresh(wanted: str | None, stem: str) -> str:
        candidate = wanted if wanted and _XML_ID.fullmatch(wanted) else stem
        while candidate in used:
            candidate = f"{stem}_{len(used)}" if candidate == wanted else f"{candidate}_"
        used.add(candidate)
        return candidate

    root = Element("pnml", xmlns=f"{_GRAMMAR}/pnml")
    body = SubElement(root, "net", id=fresh(net.name, "net"), type=f"{_GRAMMAR}/ptnet")
    _label(body, "name", net.name)
    page = SubElement(body, "page", id=fresh(None, "page"))
    for place in net.places.values():
        element = _node(page, "place", place.id, place.name, place.position)
        _label(element, "initialMarking", place.tokens or None)
        _label(element, "capacity", place.capacity or None)
        _own_data(element, control=place.control, capacity=place.capacity == 0 and "0")
    for each in net.transitions.values():
        element = _node(page, "transition", each.id, each.name, each.position)
        flags = {"uncontrollable": not each.controllable, "unobservable": not each.observable, "control": each.control}
        _own_data(element, net.superiors(each.id), interval=each.interval, **flags)
    for number, arc in enumerate(net.arcs, 1):
        element = SubElement(page, "arc", id=fresh(arc.id, f"arc{number}"), source=arc.source, target=arc.target)
        _label(element, "inscription", arc.weight if arc.weight != 1 else None)
        if arc.kind != "normal":
            SubElement(element, "type", value=arc.kind)
        _graphics(element, arc.bends)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _node(page: Element, tag: str, key: str, name: str | None, position: Position | None) -> Element:
    element = SubElement(page, tag, id=key)
    _label(element, "name", name)
    _graphics(element, (position,) if position else ())
    return element


def _label(element: Element, tag: str, value: str | int | None) -> None:
    if value is not None:
        SubElement(SubElement(element, tag), "text").text = printable(str(value))


def _graphics(element: Element, points: tuple[Position, ...]) -> None:
    if points:
        graphics = SubElement(element, "graphics")
        for x, y in points:
            SubElement(graphics, "position", x=str(plain(x)), y=str(plain(y)))


def _own_data(element: Element, superiors: Iterable[str] = (), **values: bool | str | None) -> None:
    attributes = {name: "true" if value is True else value for name, value in values.items() if value}
    if attributes or superiors:
        data = SubElement(element, "toolspecific", {"tool": TOOL, "version": "1", **attributes})
        for higher in superiors:
            SubElement(data, "yieldsTo", transition=higher)
