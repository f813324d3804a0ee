"""The errors that a user can cause, and help with wording them."""

import warnings
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

KeyPath = tuple[str | int, ...]


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place and the cause, as far as each is known."""

    def __init__(self, cause: str, path: KeyPath = (), *, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.path = path
        self.file = file
        self.line = line

    def __str__(self) -> str:
        source = ", ".join(part for part in (self.file, f"line {self.line}" if self.line else None) if part)
        keys = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in self.path).removeprefix(".")
        return ": ".join(part for part in (source, keys, self.cause) if part)


class UnsupportedError(InputError):
    """Valid input that the chosen operation or method cannot honour."""


class InputWarning(UserWarning):
    """Part of an input that is not used or not kept, or that was read in one of several possible ways."""


def warn(message: str) -> None:
    """Tell the user, without stopping."""
    warnings.warn(message, InputWarning, stacklevel=3)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A clause that offers the nearest known word, or nothing when none is near.

    >>> suggestion("aftr", ["after", "name"])
    "; did you mean 'after'?"
    """
    by_lower_case = {name.lower(): name for name in known}
    near = get_close_matches(word.lower(), by_lower_case, n=1)
    return f"; did you mean {by_lower_case[near[0]]!r}?" if near else ""


def unknown(kind: str, word: str, known: Iterable[str], path: KeyPath = ()) -> InputError:
    """The error for a name that does not exist, with a near miss or a short list of the choices."""
    names = list(known)
    hint = suggestion(word, names)
    if not hint and 0 < len(names) <= 16:
        hint = f"; choose from {', '.join(names)}"
    return InputError(f"unknown {kind} {word!r}{hint}", path)


def few(names: Sequence[str], most: int = 10) -> str:
    """The first names, and how many more there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
