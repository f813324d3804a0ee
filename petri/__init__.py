"""Place/transition nets. The public names are those of `petriplan`."""

from petri.elements import Arc, Place, Transition
from petri.errors import InputError, UnsupportedError
from petri.marking import Marking
from petri.net import Net

__all__ = ["Arc", "InputError", "Marking", "Net", "Place", "Transition", "UnsupportedError"]
