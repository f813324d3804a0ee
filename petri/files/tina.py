"""TINA's `.net` format. It has no layout or control flags, so those travel in comments that TINA skips."""

import json
import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, NoReturn, TypeVar

from petri.elements import Arc, ArcKind, Place, Transition
from petri.errors import InputError, UnsupportedError, warn
from petri.net import Net
from petri.storage import FilePath, read_text

_COMMENT = "# petriplan "
_PLAIN_NAME = r"[A-Za-z0-9_']+"
_TOKEN = re.compile(
    r"""(?P<comment>\#[^\n]*) | (?P<space>\s+) | (?P<word>[\w']+) | (?P<braced>\{(?:[^{}\\]|\\.)*\})
    | (?P<interval>[\[\]]\s*[0-9]+\s*,\s*(?:[0-9]+|w)\s*[\[\]]) | (?P<sign>->|\?-|!-|[*?!:()<>]) | (?P<other>.)""",
    re.VERBOSE | re.DOTALL,
)
_KEYWORDS = ("net", "tr", "pl", "lb", "pr", "nt")
_KINDS: dict[str, ArcKind] = {"*": "normal", "?": "read", "?-": "inhibitor"}
_MULTIPLIERS = {"": 1, "K": 10**3, "M": 10**6, "G": 10**9}
Node = TypeVar("Node", Place, Transition)


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def read_tina(path: FilePath) -> Net:
    """Read a net. Labels become names."""
    reader = _Reader(read_text(path), Path(path).stem)
    try:
        net = reader.read()
    except InputError as error:
        error.line = error.line or reader.line
        raise
    if any(transition.interval for transition in net.transitions.values()):
        warn(f"{path} has time intervals, which are kept but not used: every answer is about the untimed net")
    return net


class _Reader:
    def __init__(self, text: str, name: str) -> None:
        self.net, self.line = Net(name), 1
        self.places: dict[str, Place] = {}
        self.transitions: dict[str, Transition] = {}
        self.arcs: list[tuple[Arc, int]] = []
        self.priorities: list[tuple[str, str, int]] = []
        self.labels: dict[str, str] = {}
        tokens, line = [], 1
        for found in _TOKEN.finditer(text):
            keyword = found.lastgroup == "word" and found[0] in _KEYWORDS
            tokens.append(_Token("keyword" if keyword else found.lastgroup or "", found[0], line))
            line += found[0].count("\n")
        self.comments = [token for token in tokens if token.text.startswith(_COMMENT)]
        self.tokens = [token for token in reversed(tokens) if token.kind not in ("space", "comment")]

    def read(self) -> Net:
        while self.tokens:
            getattr(self, f"read_{self.take('keyword') or self.fail(' or '.join(_KEYWORDS))}")()
        if not self.places and not self.transitions:
            raise InputError("the net has no places and no transitions")
        extras = self.extras()
        # TINA lets a place and a transition share a name; PNML and constraints do not.
        renamed = {key: f"{key}_transition" for key in self.transitions if key in self.places}
        for key in renamed:
            warn(f"a place and a transition are both called {key!r}; the transition becomes {renamed[key]!r}")
        for key, place in self.places.items():
            self.net.add(self.dressed(place, extras.get((key,), {})))
        for key, transition in self.transitions.items():
            self.net.add(replace(self.dressed(transition, extras.get((key,), {})), id=renamed.get(key, key)))
        for arc, line in self.arcs:
            self.line = line
            ends = [renamed.get(end[1:], end[1:]) if end[0] == "t" else end[1:] for end in (arc.source, arc.target)]
            self.net.add(Arc(ends[0], ends[1], arc.weight, arc.kind, **extras.get((*ends, arc.kind), {})))
        for higher, lower, line in self.priorities:
            self.line = line
            self.net.add_priority(renamed.get(higher, higher), renamed.get(lower, lower))
        return self.net

    def dressed(self, node: Node, extras: dict[str, Any]) -> Node:
        known = {name: value for name, value in extras.items() if hasattr(node, name)}
        return replace(node, name=self.labels.get(node.id) or None, **known)

    def extras(self) -> dict[tuple[str, ...], dict[str, Any]]:
        found = {}
        for _, text, line in self.comments:
            self.line = line
            try:
                *key, data = json.loads(text.removeprefix(_COMMENT))
                points = tuple((float(x), float(y)) for x, y in data.get("points", ()))
                flags = {name: bool(data[name]) for name in ("control", "controllable", "observable") if name in data}
                if not all(math.isfinite(x + y) for x, y in points):
                    raise ValueError
                found[tuple(key)] = {"bends": points} if key[1:] else {"position": next(iter(points), None), **flags}
            except (ValueError, TypeError, AttributeError, RecursionError, OverflowError):
                raise InputError("this layout comment is damaged; mend it or delete it") from None
        return found

    def read_net(self) -> None:
        self.net.name = self.name() or self.net.name

    def read_nt(self) -> None:
        for _ in range(3):
            self.name(may_be_empty=True)
        self.net.unread.add("notes")

    def read_lb(self) -> None:
        key = self.name()
        self.labels[key] = self.name(may_be_empty=True)

    def read_pr(self) -> None:
        left = self.names()
        sign = self.take("sign", "<", ">") or self.fail("< or >")
        right = self.names()
        higher, lower = (left, right) if sign == ">" else (right, left)
        self.transitions |= {key: Transition(key) for key in left + right if key not in self.transitions}
        self.priorities += [(high, low, self.line) for high in higher for low in lower]

    def read_tr(self) -> None:
        key = self.labelled()
        transition = self.transitions.setdefault(key, Transition(key))
        if interval := self.take("interval"):
            interval = "".join(interval.split())
            self.transitions[key] = replace(transition, interval=None if interval == "[0,w[" else interval)
        self.read_arcs(f"t{key}", "p")

    def read_pl(self) -> None:
        key = self.labelled()
        place = self.places.setdefault(key, Place(key))
        if self.take("sign", "("):
            self.places[key] = replace(place, tokens=place.tokens + self.number())
            if not self.take("sign", ")"):
                self.fail(")")
        self.read_arcs(f"p{key}", "t")

    def read_arcs(self, node: str, other_kind: str) -> None:
        """Ends carry a "p" or a "t" in front, until places and transitions have different ids."""
        inputs = self.neighbours(other_kind)
        if not self.take("sign", "->"):
            return self.fail("->") if inputs else None
        self.arcs += [(Arc(other, node, weight, kind), self.line) for other, weight, kind in inputs]
        outputs = self.neighbours(other_kind)
        self.arcs += [(Arc(node, other, weight, kind), self.line) for other, weight, kind in outputs]
        return None

    def neighbours(self, kind: str) -> list[tuple[str, int, ArcKind]]:
        found = []
        while self.at_name():
            key = self.name()
            self.places.setdefault(key, Place(key)) if kind == "p" else self.transitions.setdefault(
                key, Transition(key)
            )
            if self.take("sign", "!", "!-"):
                raise UnsupportedError(f"the stopwatch arc of {key!r} is not supported")
            sign = self.take("sign", *_KINDS)
            found.append((kind + key, self.number() if sign else 1, _KINDS[sign or "*"]))
        return found

    def labelled(self) -> str:
        key = self.name()
        if self.take("sign", ":"):
            self.labels[key] = self.name(may_be_empty=True)
        return key

    def at_name(self) -> bool:
        return bool(self.tokens) and self.tokens[-1].kind in ("word", "braced")

    def names(self) -> list[str]:
        found = [self.name()]
        while self.at_name():
            found.append(self.name())
        return found

    def name(self, may_be_empty: bool = False) -> str:
        text = self.take("word") or self.take("braced") or self.fail("a name")
        if text == "{}" and not may_be_empty:
            raise InputError("a name must not be empty")
        return re.sub(r"\\([{}\\])", r"\1", text[1:-1]) if text[0] == "{" else text

    def number(self) -> int:
        found = re.fullmatch(r"([0-9]{1,18})([KMG]?)", self.tokens[-1].text if self.tokens else "")
        if not found:
            self.fail("a whole number")
        self.take("word")
        return int(found[1]) * _MULTIPLIERS[found[2]]

    def take(self, kind: str, *texts: str) -> str | None:
        if not self.tokens or self.tokens[-1].kind != kind or (texts and self.tokens[-1].text not in texts):
            return None
        _, text, self.line = self.tokens.pop()
        return text

    def fail(self, wanted: str) -> NoReturn:
        if not self.tokens:
            raise InputError(f"expected {wanted}, but the file is cut off")
        _, text, line = self.tokens[-1]
        raise InputError(f"expected {wanted}, not {text[:40]!r}", line=self.line if text in _KEYWORDS else line)


def to_tina(net: Net) -> str:
    """The net in TINA's format."""
    net.refuse("TINA's format", "reset", "capacity")
    signs = {kind: sign for sign, kind in _KINDS.items()}
    sides: dict[str, tuple[list[str], list[str]]] = {key: ([], []) for key in net.transitions}
    for arc in net.arcs:
        weight = "" if (arc.kind, arc.weight) == ("normal", 1) else f"{signs[arc.kind]}{arc.weight}"
        into = arc.target in sides
        sides[arc.target if into else arc.source][not into].append(
            _written(arc.source if into else arc.target) + weight
        )
    lines = [["net", _written(net.name)]]
    lines += [["pl", _heading(place), f"({place.tokens})" * bool(place.tokens)] for place in net.places.values()]
    for key, (inputs, outputs) in sides.items():
        lines.append(
            ["tr", _heading(net.transitions[key]), net.transitions[key].interval or "", *inputs, "->", *outputs]
        )
    lines += [["pr", *map(_written, net.superiors(key)), ">", _written(key)] for key in sides if net.superiors(key)]
    return "\n".join([*(" ".join(filter(None, words)) for words in lines), *_comments(net)]) + "\n"


def _comments(net: Net) -> list[str]:
    entries: list[list[Any]] = []
    nodes: list[Place | Transition] = [*net.places.values(), *net.transitions.values()]
    for node in nodes:
        data: dict[str, Any] = {"points": [node.position]} if node.position else {}
        usual = {"control": False, "controllable": True, "observable": True}
        data |= {flag: not value for flag, value in usual.items() if getattr(node, flag, value) != value}
        entries += [[node.id, data]] if data else []
    entries += [[arc.source, arc.target, arc.kind, {"points": arc.bends}] for arc in net.arcs if arc.bends]
    return [_COMMENT + json.dumps(entry) for entry in entries]


def _heading(node: Place | Transition) -> str:
    return f"{_written(node.id)} : {_written(node.name)}" if node.name else _written(node.id)


def _written(name: str) -> str:
    if re.fullmatch(_PLAIN_NAME, name) and name not in _KEYWORDS:
        return name
    return "{" + re.sub(r"([{}\\])", r"\\\1", name) + "}"
