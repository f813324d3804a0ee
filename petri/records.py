"""Results as JSON."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any

from petri.numbers import plain


def jsonable(value: Any) -> Any:
    """Records as dictionaries without their empty fields, and fractions as floats."""
    if is_dataclass(value):
        content = ((each.name, getattr(value, each.name)) for each in fields(value) if each.repr)
        return {name: jsonable(item) for name, item in content if item is not None}
    if isinstance(value, Mapping):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    return plain(value) if isinstance(value, Fraction | float) else value
