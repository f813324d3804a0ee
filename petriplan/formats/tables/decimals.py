"""Numbers in cells, whose decimal mark may be a point or a comma."""

import re
from collections.abc import Iterable

from petri.errors import warn

_NUMBER = re.compile(r"\d[\d.,]*\d|[.,]\d+", re.ASCII)


class Exact(str):
    """A cell that a workbook holds as a number, so its point is surely a decimal one."""


class Decimals:
    """Which of point and comma is the decimal mark, as shown by the numbers in which only one reading fits."""

    def __init__(self, cells: Iterable[str], separator: str, source: str) -> None:
        marks, doubtful = set(), None
        for number in (n for cell in cells if not isinstance(cell, Exact) for n in _NUMBER.findall(cell)):
            if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", number):
                doubtful = number if doubtful is None or "," in number else doubtful
            elif signs := re.findall(r"[.,]", number):
                marks.add(signs[-1] if signs.count(signs[-1]) == 1 else ".,"[signs[-1] == "."])
        self.mark = min(marks) if len(marks) == 1 else "," if separator == ";" else "."
        if doubtful and len(marks) != 1 and (self.mark == "," or "," in doubtful):
            warn(f"{source}: {doubtful} could be a decimal or thousands, and was read as {self.plain(doubtful)}")

    def plain(self, cell: str) -> str:
        """The cell with its numbers written with a point and no grouping."""

        def rewritten(found: re.Match[str]) -> str:
            number = found[0]
            for group in (mark for mark in ".," if mark != self.mark or number.count(mark) > 1 or {*".,"} <= {*number}):
                if re.fullmatch(rf"[1-9]\d{{0,2}}(\{group}\d\d\d?)*\{group}\d{{3}}([^\d{group}]\d+)?", number):
                    return number.replace(group, "").replace(",", ".")
            return number.replace(",", ".")

        if isinstance(cell, Exact):
            return cell
        return _NUMBER.sub(rewritten, re.sub(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))", "", cell.replace("\u2212", "-")))
