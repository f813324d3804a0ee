"""The parts of a net."""

from dataclasses import dataclass
from typing import Literal

Position = tuple[float, float]
ArcKind = Literal["normal", "inhibitor", "read", "reset"]


@dataclass(frozen=True, slots=True)
class Place:
    """A place with its initial tokens. `control` marks one that a supervisor added."""

    id: str
    tokens: int = 0
    name: str | None = None
    capacity: int | None = None
    position: Position | None = None
    control: bool = False


@dataclass(frozen=True, slots=True)
class Transition:
    """A transition. `control` marks one that only adds tokens to a control place.

    `interval` is a firing interval in TINA's notation. It is kept for files, and no analysis uses it.
    """

    id: str
    name: str | None = None
    controllable: bool = True
    observable: bool = True
    position: Position | None = None
    control: bool = False
    interval: str | None = None


@dataclass(frozen=True, slots=True)
class Arc:
    """An arc. Those that are not `normal` always lead from a place to a transition.

    An inhibitor arc disables its transition while the place holds `weight` tokens or more, a read arc needs `weight`
    tokens and leaves them there, and a reset arc empties the place.
    """

    source: str
    target: str
    weight: int = 1
    kind: ArcKind = "normal"
    id: str | None = None
    bends: tuple[Position, ...] = ()
