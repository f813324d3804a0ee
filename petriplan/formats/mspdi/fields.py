"""The values of Microsoft Project's XML elements."""

import re
from datetime import datetime

from petri.errors import InputError
from petri.numbers import Number, exact, ratio
from petri.xml import Element

LINK_TYPES = ("FF", "FS", "SF", "SS")
# The custom field Text30 carries our ids.
ID_FIELD, ID_ALIAS = "188744016", "petriplan id"
_DURATION = re.compile(r"(-?)P(?:([\d.]+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?", re.ASCII)


def entries(parent: Element | None, *path: str) -> list[Element]:
    """The elements at the end of a path. Some tools wrap each list once more in its own name."""
    found = [] if parent is None else [parent]
    for tag in path:
        found = [inner for each in found for child in each.all(tag) for inner in child.all(tag) or [child]]
    return found


def text(parent: Element, tag: str) -> str:
    """A child's text, or nothing."""
    child = parent.first(tag)
    return "" if child is None else child.text.strip()


def fault(parent: Element, tag: str, cause: str) -> InputError:
    """An error at a child."""
    return InputError(cause, (tag,), line=(parent.first(tag) or parent).line)


def number(parent: Element, tag: str, default: Number = 0) -> Number:
    """A child's number. A flag is 0 or 1."""
    value = text(parent, tag).lower()
    try:
        return (
            exact({"true": "1", "false": "0"}.get(value, re.sub(r"(\.\d{20})\d+", r"\1", value))) if value else default
        )
    except InputError as error:
        raise fault(parent, tag, error.cause) from None


def moment(parent: Element, tag: str) -> datetime | None:
    """A child's date and time."""
    value = text(parent, tag)
    try:
        return None if value in ("", "NA") else datetime.fromisoformat(value).replace(tzinfo=None, microsecond=0)
    except ValueError:
        raise fault(parent, tag, f"expected a date, not {value[:60]!r}") from None


def minutes(parent: Element, tag: str) -> Number | None:
    """A child's duration."""
    if not (value := text(parent, tag)):
        return None
    if not (parts := _DURATION.fullmatch(value)) or parts[1]:
        raise fault(parent, tag, f"expected a duration such as PT8H0M0S, not {value[:60]!r}")
    sizes = (86400, 3600, 60, 1)
    return ratio(sum(exact(part or 0) * size for part, size in zip(parts.groups()[1:], sizes, strict=True)), 60)


def is_elapsed(parent: Element, tag: str) -> bool:
    """Whether a duration format is one of clock time."""
    return number(parent, tag) % 32 in (4, 6, 8, 10, 12, 20)
