"""Supervision and reconfiguration of Petri nets."""

from controller.linear import Constraint, Expression, total
from controller.parser import parse_constraint
from controller.synthesis import ControlPlace, SupervisedNet, supervise
from controller.terms import count, firing, tokens

__all__ = [
    "Constraint",
    "ControlPlace",
    "Expression",
    "SupervisedNet",
    "count",
    "firing",
    "parse_constraint",
    "supervise",
    "tokens",
    "total",
]
