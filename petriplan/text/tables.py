"""Tables in which every cell is plain text, never markup."""

import shutil
import sys
from collections.abc import Collection, Mapping, Sequence

from rich.cells import cell_len

from petri.storage import printable

_GAP = "  "


def screen_width() -> int:
    """The terminal's width, or a usual one when the output is not a terminal."""
    return shutil.get_terminal_size((100, 24)).columns


def can_show(letters: str) -> bool:
    """Whether standard output's encoding has these letters."""
    try:
        letters.encode(sys.stdout.encoding or "ascii")
    except UnicodeEncodeError:
        return False
    return True


def table_lines(header: Sequence[str], rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> list[str]:
    """A header and rows as lines of equal width. The columns in `right` are aligned to the right."""
    cells = [[printable(cell).replace("\n", " ") for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    def padded(index: int, cell: str) -> str:
        space = " " * (widths[index] - cell_len(cell))
        return space + cell if index in right else cell + space

    return [_GAP.join(padded(index, cell) for index, cell in enumerate(row)) for row in cells]


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> None:
    """Print a table."""
    print("\n".join(line.rstrip() for line in table_lines(header, rows, right)))


def shortened(text: str, most: int = 40) -> str:
    """The text, cut to a length that suits a column."""
    return text if len(text) <= most else f"{text[: most - 3]}..."


def fact_lines(facts: Mapping[str, str]) -> list[str]:
    """Names and values in two columns."""
    width = max(10, *map(len, facts))
    return [f"{name:<{width}} {text}" for name, text in facts.items()]


def sentence(clause: str | None) -> str:
    """A clause with a capital and a full stop."""
    return f"{clause[0].upper()}{clause[1:]}." if clause else ""
