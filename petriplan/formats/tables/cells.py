"""The lists that people write into one cell: predecessors and resources."""

import re
from collections.abc import Callable, Mapping, Sequence

from controller.workflow.tasks import LINK_TYPES
from petri.errors import InputError, suggestion
from petri.numbers import Number, exact, ratio
from petriplan.formats.outline import Dependency
from petriplan.formats.times import UNITS, Span

NOTHING = ("", "-", "--", "\u2013", "\u2014", "none", "n/a", "na", "null", "nan", "[]", "{}")
# As English, German, French and Spanish editions of Microsoft Project write them.
_EDITIONS = ("FS SS FF SF", "EA AA EE AE", "FD DD FF DF", "FC CC FF CF")
_TYPES = {word: kind for words in _EDITIONS for word, kind in zip(words.split(), LINK_TYPES, strict=True)}
_TYPED = re.compile(rf"(.+?)[ :(]*((?i:FS|SS|FF|SF)|(?<=\d)(?:{'|'.join(_TYPES)}))\)?")
_LONGEST_NAME = 8


def as_number(key: str) -> str:
    """What a spreadsheet makes of an id that looks like a number: 007 becomes 7, and 3.0 becomes 3."""
    parts = re.fullmatch(r"0*(\d+?)(?:[.,]0+)?", key, re.ASCII) if len(key) < 40 else None
    return parts[1] if parts else key


class References:
    """The ways in which a cell may name a task, most trusted first. A name that fits several tasks maps to None."""

    def __init__(self, schemes: Sequence[Mapping[str, str | None]], lag: Callable[[str], Span]) -> None:
        self.schemes, self.lag = schemes, lag

    def _find(self, name: str) -> str | None:
        for scheme in self.schemes:
            for spelling in (name, as_number(name), " ".join(name.casefold().split())):
                if spelling in scheme:
                    if scheme[spelling] is None:
                        raise InputError(f"{name!r} fits several tasks; refer to them by an id column")
                    return scheme[spelling]
        return None

    def _one(self, text: str) -> Dependency | None:
        text = text.strip().strip("'\"") if self._find(text.strip()) is None else text.strip()
        signs = [found.start() for found in re.finditer(r"[+-](?= *[\d.,])", text[:300])]
        for split in (len(text), *signs[::-1]):
            head, tail = text[:split].strip(), text[split:].rstrip(") ")
            typed = None if self._find(head) is not None else _TYPED.fullmatch(head[:300])
            if (task := self._find(typed[1].strip() if typed else head)) is not None:
                kind, percent = _TYPES[typed[2].upper()] if typed else "FS", tail.endswith("%")
                lag = Span(exact(tail[:-1].replace(" ", "").replace(",", "."))) if percent else self.lag(tail or "0")
                if not typed and re.fullmatch(r"-\d+", tail) and self._find(tail[1:]) is not None:
                    raise InputError(f"{text!r} could be a range or a lead; list the tasks, or write {head}FS{tail}")
                return Dependency(task, kind, lag, percent)
        return None

    def _pieces(self, cell: str) -> list[str]:
        """The cell split at its separators, which are kept. A comma within a lag is a decimal one."""

        def decimal(found: re.Match[str]) -> str:
            in_lag = found[3].lower().removeprefix("e") in UNITS or found[3] == "%" or (";" in cell and not found[3])
            return f"{found[1]}.{found[2]}{found[3]}" if in_lag else found[0]

        cell = re.sub(r"(?<=\d),0+(?![\d.])", "", cell) if self._find("0") is None else cell
        return re.split(
            r"([,;\n])", re.sub(r"([A-Za-z ][+-] ?\d{1,9}|\+ ?\d{1,9}),(\d{1,9} ?)(%|[^\W\d_]*)", decimal, cell)
        )

    def parse(self, cell: str) -> list[Dependency]:
        """The links that a cell such as "27FF+1d,28" lists."""
        cell = cell.strip().replace("\u2212", "-")
        if self._find(cell) is None and (cell.lower() in NOTHING or as_number(cell) == "0"):
            return []
        pieces, links, at = self._pieces(cell[1:-1] if cell[:1] + cell[-1:] == "[]" else cell), [], 0
        while at < len(pieces):
            ends = range(min(len(pieces), at + 2 * _LONGEST_NAME - 1), at + 1, -2)
            joined = next((end for end in ends if self._named("".join(pieces[at:end]))), at + 1)
            text, at = "".join(pieces[at:joined]).strip(), joined + 1
            links += self._several(text) if text else []
        return links

    def _named(self, text: str) -> bool:
        """Whether text with a separator in it is one task's name. "1,0" is not the id 1."""
        head = re.sub(r"(FS|SS|FF|SF)([+-][^,;]*)?$", "", text.strip()).strip()
        return as_number(head) == head and self._find(head) is not None

    def _several(self, text: str) -> list[Dependency]:
        if link := self._one(text):
            return [link]
        words = [word for word in re.split(r"[\s&/|]+", text) if word.lower() not in ("and", "")]
        if re.fullmatch(r"\d+\.\d+", text) and self._find(text.split(".")[1] + "0") is None:
            words = text.split(".")  # A spreadsheet with decimal commas took the list for a number.
        links = [self._one(word) for word in words] if len(words) > 1 else [None]
        if None in links:
            known = [name for scheme in self.schemes for name in scheme][:2000]
            raise InputError(f"no task is called {text[:60]!r}{suggestion(text, known)}")
        return [link for link in links if link]


def parse_resources(cell: str, number: Callable[[str], Number]) -> dict[str, Number]:
    """The units in a cell such as "Nurse[200%], Crane", "crew: 2" or "{'crew': 2}"."""
    cell, uses = cell.strip(), dict[str, Number]()
    listed = cell[1:-1] if cell[:1] + cell[-1:] == "{}" else cell
    for part in re.findall(r"(?:[^,;\n\[(]|\[[^\]\[]*\]|\([^)(]*\)|[\[(])+", "" if cell.lower() in NOTHING else listed):
        name, amount = part.strip(), "1"
        if parts := re.fullmatch(r"(.+?)(?:\[([^\]\[]*)\]|\(([\d.,% ]+)\)|[:=*]([\d.% ]+)| x ?([\d.]+))", name[:500]):
            name, amount = parts[1], next(filter(None, parts.groups()[1:]), "1").strip()
        elif parts := re.fullmatch(r"([\d.]+)(?: ?[x*] | )(.+)", name[:500]):
            amount, name = parts[1], parts[2]
        if name := name.strip().strip("'\""):
            units = (
                ratio(number(amount[:-1]), 100) if amount.endswith("%") else number(amount.split()[0] if amount else "")
            )
            uses[name] = uses.get(name, 0) + units
    return uses
