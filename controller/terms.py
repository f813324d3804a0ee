"""What a constraint can count in a net."""

import json
import re
from typing import NamedTuple

from controller.linear import Expression

BARE_NAME = re.compile(r"[^\W\d][\w.]*")


class Term(NamedTuple):
    """A counted thing, such as the tokens of a place or whether a task runs in some mode."""

    kind: str
    name: str
    mode: str | None = None

    def __str__(self) -> str:
        if self.kind == "tokens" and BARE_NAME.fullmatch(self.name):
            return self.name
        names = (name for name in (self.name, self.mode) if name is not None)
        quoted = (name if re.fullmatch(r"[\w.]+", name) else json.dumps(name, ensure_ascii=False) for name in names)
        return f"{self.kind}({', '.join(quoted)})"


def tokens(place: str) -> Expression[Term]:
    """The number of tokens in a place.

    >>> tokens("p1") + 2 * tokens("p2") <= 3
    p1 + 2*p2 <= 3
    """
    return Expression({Term("tokens", place): 1})


def count(transition: str) -> Expression[Term]:
    """How often a transition has fired since the initial marking."""
    return Expression({Term("count", transition): 1})


def firing(transition: str) -> Expression[Term]:
    """1 at the moment when a transition is about to fire, and 0 otherwise."""
    return Expression({Term("firing", transition): 1})
