"""Reading PNML: the standard, and the dialects of PIPE, WoPeD, ProM, TAPAAL, Yasper, GreatSPN, TINA and SNAKES."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import permutations

from petri.elements import Arc, ArcKind, Place, Transition
from petri.errors import InputError, UnsupportedError, unknown, warn
from petri.files.pnml_labels import TOOL, amount, label, own_data, positions, refuse_colours
from petri.net import Net
from petri.storage import FilePath, read_bytes
from petri.xml import Element, parse_xml

_ARCS = ("arc", "inputArc", "outputArc", "inhibitorArc", "transportArc")
_REFERENCES = ("referencePlace", "referenceTransition")
_ARC_KINDS: dict[str, ArcKind] = {
    **dict.fromkeys(("normal", "regular", "timed", "biflow"), "normal"),
    **dict.fromkeys(("inhibitor", "inhibit", "tapninhibitor"), "inhibitor"),
    **dict.fromkeys(("read", "test"), "read"),
    "reset": "reset",
}
_READ = {
    "name",
    "graphics",
    "initialMarking",
    "capacity",
    "inscription",
    "type",
    "arctype",
    "arcpath",
    "player",
    "priority",
}


def read_pnml(path: FilePath, wanted: str | None = None) -> Net:
    """Read one net, with its pages and subprocesses flattened."""
    root = parse_xml(read_bytes(path))
    nets = [root] if root.tag == "net" else root.all("net")
    if not nets:
        raise InputError(f"this is not PNML: there is no <net> under <{root.tag}>", line=root.line)
    ids = [each.attributes.get("id", "") for each in nets]
    if wanted is not None and wanted not in ids:
        raise unknown("net", wanted, ids)
    reader = _Reader(nets[0 if wanted is None else ids.index(wanted)])
    net = reader.read()
    if wanted is None and len(nets) > 1:
        warn(
            f"{path} holds {len(nets)} nets; {ids[0]!r} is read, and the option `net` picks one of {', '.join(ids[1:])}"
        )
    if reader.timed:
        warn(f"{path} has timing, which is not used: every answer is about the untimed net")
    return net


@contextmanager
def _at(element: Element) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.line = error.line or element.line
        raise


def _attribute(element: Element, name: str) -> str:
    if not element.attributes.get(name, "").strip():
        raise InputError(f"a <{element.tag}> has no {name}", line=element.line)
    return element.attributes[name]


class _Reader:
    def __init__(self, source: Element) -> None:
        self.source = source
        self.net = Net(label(source, "name") or source.attributes.get("id") or "net")
        self.parts: list[tuple[Element, Element]] = []
        self.refined: set[str] = set()
        self.references: dict[str, str] = {}
        self.homes: dict[str, Element] = {}
        self.colours: set[str] = set()
        self.timed = False
        self.collect(source, source)

    def collect(self, container: Element, level: Element) -> None:
        """WoPeD refines a transition by a page of the same id that holds a whole net."""
        for child in container.children:
            if child.tag == "net":
                self.refined.add(container.attributes.get("id", ""))
                self.collect(child, child)
            elif child.tag == "page":
                self.collect(child, level)
            elif child.tag in ("place", "transition", *_ARCS, *_REFERENCES):
                self.parts.append((child, level))
                for inner in child.children:
                    self.note_unread(inner, _READ)
            else:
                self.note_unread(child, {"name", "graphics", "token"})

    def note_unread(self, element: Element, read: set[str]) -> None:
        if element.tag == "toolspecific" and element.attributes.get("tool") != TOOL:
            self.net.unread.add(f"the data of {element.attributes.get('tool', 'another tool')}")
        elif element.tag != "toolspecific" and element.tag not in read:
            self.net.unread.add(f"<{element.tag}>")

    def read(self) -> Net:
        refuse_colours(self.source, [part for part, _ in self.parts])
        for part, level in self.parts:
            with _at(part):
                if part.tag == "place":
                    self.add_place(part, level)
                elif part.tag == "transition" and _attribute(part, "id") not in self.refined:
                    self.add_transition(part)
                elif part.tag in _REFERENCES:
                    self.references[_attribute(part, "id")] = _attribute(part, "ref")
        if not self.net.places and not self.net.transitions:
            raise InputError("the net has no places and no transitions", line=self.source.line)
        for part in (part for part, _ in self.parts if part.tag in _ARCS):
            with _at(part):
                self.add_arc(part)
        self.add_priorities([part for part, _ in self.parts if part.attributes.get("id") in self.net.transitions])
        return self.net

    def add_place(self, element: Element, level: Element) -> None:
        key, ours = _attribute(element, "id"), own_data(element)
        if self.homes.setdefault(key, level) is not level:
            return  # A subprocess repeats the places at its border.
        tokens = amount(label(element, "initialMarking"), 0, f"the marking of place {key!r}", self.colours)
        capacity = amount(label(element, "capacity"), 0, f"the capacity of place {key!r}", set()) or None
        if "capacity" in ours.attributes:
            capacity = amount(ours.attributes["capacity"], 0, f"the capacity of place {key!r}", set())
        self.timed |= element.attributes.get("invariant", "< inf").replace(" ", "") != "<inf"
        position = next(iter(positions(element)), None)
        self.net.add(Place(key, tokens, label(element, "name"), capacity, position, "control" in ours.attributes))

    def add_transition(self, element: Element) -> None:
        key, ours = _attribute(element, "id"), own_data(element).attributes
        if label(element, "type") not in (None, "AND"):
            raise UnsupportedError(f"transition {key!r} is of type {label(element, 'type')}, not a plain transition")
        self.timed |= label(element, "timed") == "true" or element.first("delay") is not None or "interval" in ours
        controllable = label(element, "player") != "1" and "uncontrollable" not in ours
        position = next(iter(positions(element)), None)
        name, observable = label(element, "name"), "unobservable" not in ours
        self.net.add(Transition(key, name, controllable, observable, position, "control" in ours, ours.get("interval")))

    def resolved(self, node: str) -> str:
        for _ in range(len(self.references) + 1):
            if node not in self.references:
                return node
            node = self.references[node]
        raise InputError(f"the references through {node!r} form a cycle")

    def add_arc(self, element: Element) -> None:
        source, target = (self.resolved(_attribute(element, end)) for end in ("source", "target"))
        if source in self.refined or target in self.refined:
            return
        named = {"inhibitorArc": "inhibitor", "transportArc": "transport"}.get(element.tag)
        written = (named or label(element, "type", "arctype") or "normal").lower()
        if written not in _ARC_KINDS:
            raise UnsupportedError(f"the arc from {source!r} to {target!r} is a {written} arc, which is not supported")
        text = label(element, "inscription")
        if text and text[0] in "[(":  # TAPAAL keeps an age interval here, and the weight beside it.
            self.timed |= text.replace(" ", "") != "[0,inf)"
            text = None
        weight = amount(label(element, "weight") or text, 1, f"the weight from {source!r} to {target!r}", self.colours)
        kind, bends = _ARC_KINDS[written], tuple(positions(element))
        if kind != "normal" and source in self.net.transitions:
            source, target, bends = target, source, bends[::-1]
        self.net.add(Arc(source, target, weight, kind, element.attributes.get("id"), bends))
        if written == "biflow":
            self.net.add(Arc(target, source, weight))

    def add_priorities(self, transitions: list[Element]) -> None:
        levels: dict[int, list[str]] = {}
        for element in transitions:
            key = element.attributes["id"]
            with _at(element):
                for superior in own_data(element).all("yieldsTo"):
                    self.net.add_priority(_attribute(superior, "transition"), key)
                if label(element, "timed") != "true" and (level := label(element, "priority")):
                    levels.setdefault(amount(level, 1, f"the priority of {key!r}", set()), []).append(key)
        for high, low in permutations(levels, 2):
            for higher in levels[high] if high > low else ():
                for lower in levels[low]:
                    self.net.add_priority(higher, lower)
