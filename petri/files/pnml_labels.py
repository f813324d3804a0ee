"""The labels of PNML nodes and arcs, in the spellings of the common editors."""

import math
import re

from petri.elements import Position
from petri.errors import InputError, UnsupportedError
from petri.xml import Element

TOOL = "petriplan"
_COLOUR_TAGS = {"hlinitialMarking", "hlinscription", "condition", "guard", "multiset", "variable", "expression"}
_COLOURED_TYPES = re.compile(r"symmetric|highlevel|hlpng|hlnet|hlcore|colou?red", re.IGNORECASE)


def label(element: Element, *tags: str) -> str | None:
    """A label's text, whether it is an attribute, a `<text>`, a `<value>` or bare."""
    found = element.first(*tags)
    if found is None:
        return next((element.attributes[tag].strip() for tag in tags if tag in element.attributes), None)
    inner = found.first("text", "value")
    return (inner.text if inner else found.attributes.get("value", found.text)).strip() or None


def own_data(element: Element) -> Element:
    """What this product stored on an element, beyond standard PNML."""
    ours = (each for each in element.all("toolspecific") if each.attributes.get("tool") == TOOL)
    return next(ours, Element("toolspecific", {}, element.line))


def amount(text: str | None, default: int, what: str, colours: set[str]) -> int:
    """A count of tokens. PIPE writes `Default,1`; the colours that it really uses are added to `colours`."""
    if text is None:
        return default
    parts = [part.strip() for part in text.split(",")]
    named = len(parts) % 2 == 0 and not parts[0].isdigit()
    pairs = list(zip(parts[::2], parts[1::2], strict=True)) if named else [("Default", text)]
    if not all(re.fullmatch(r"\+?[0-9]{1,18}", number) for _, number in pairs):
        raise InputError(f"{what} must be a whole number of at least 0, not {text[:40]!r}")
    colours.update(colour for colour, number in pairs if int(number))
    if len(colours) > 1:
        raise UnsupportedError(f"this is a coloured net, with tokens {' and '.join(sorted(colours))}")
    return sum(int(number) for _, number in pairs)


def positions(element: Element) -> list[Position]:
    """A node's position, or an arc's bends. PIPE's path also lists both ends."""
    graphics = element.first("graphics")
    points = (graphics.all("position") if graphics else []) or element.all("arcpath")[1:-1]
    pairs = [(point.attributes.get("x", ""), point.attributes.get("y", "")) for point in points]
    if "positionX" in element.attributes:
        pairs.append((element.attributes["positionX"], element.attributes.get("positionY", "")))
    try:
        found = [(float(x.replace(",", ".")), float(y.replace(",", "."))) for x, y in pairs]
    except ValueError:
        found = [(math.nan, math.nan)]
    if not all(math.isfinite(x + y) for x, y in found):
        raise InputError(f"a position must be two numbers, not {pairs}")
    return found


def refuse_colours(net: Element, parts: list[Element]) -> None:
    """Raise if the net's type or any of its parts is that of a high-level net."""
    kind = net.attributes.get("type", "")
    if _COLOURED_TYPES.search(kind):
        raise UnsupportedError(f"this is a coloured net, of type {kind.rpartition('/')[2]}", line=net.line)
    for part in parts:
        labels = (child for child in part.children if child.tag != "toolspecific")
        for element in (each for child in labels for each in child.walk() if each.tag in _COLOUR_TAGS):
            cause = f"this is a coloured net: {part.tag} {part.attributes.get('id')!r} has a <{element.tag}>"
            raise UnsupportedError(cause, line=element.line)
