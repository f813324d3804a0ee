"""The rows of a task table, with each cell read as what its column holds."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from typing import TypeVar

from petri.errors import InputError, warn
from petri.numbers import Number, exact
from petriplan.formats.reading import Reading
from petriplan.formats.tables.cells import NOTHING
from petriplan.formats.tables.columns import TIMED, Column, Columns
from petriplan.formats.tables.decimals import Decimals
from petriplan.formats.tables.grid import Row, Sheet
from petriplan.formats.times import Span, Units, day_comes_first, parse_date, parse_duration

T = TypeVar("T")
_MONEY = ("cost", "worst_cost", "crash_cost", "crash_rate", "cost_deviation")
_DATED = ("start", "finish", "release", "deadline")
_CURRENCY = re.compile(r"^[^\d.+(-]{1,4}(?=[\d.-])|(?<=\d)\s*(?:[$€£¥₹₽]|[A-Z]{3}|kr\.?|zł|Kč)$")


class Records:
    """Any error in a cell names its line and its column."""

    def __init__(self, sheet: Sheet, reading: Reading, resources: Sequence[str], source: str) -> None:
        header, self.source = sheet.rows[0], source
        self.headers = [" ".join(cell.split()) for cell in header.cells]
        self.rows = [row for row in sheet.rows[1:] if row.cells != header.cells]
        try:
            self.columns = Columns(self.headers, reading.columns, resources)
        except InputError as error:
            error.line = error.line or (None if error.path else header.line)
            raise
        self.resources, self.has_gaps = resources, sheet.rows[-1].line - header.line >= len(sheet.rows)
        self.fields, self.units = self.columns.fields, Units()
        self._check_widths(sheet.separator)
        numeric = [*(self.fields[name] for name in (*TIMED, *_MONEY) if name in self.fields), *self.columns.resources]
        self.decimals = Decimals(
            (self.raw(row, column) for row in self.rows for column in numeric), sheet.separator, source
        )
        self.day_first = self._date_order(reading.date_order)

    def _check_widths(self, separator: str) -> None:
        width = len(self.headers)
        usual = sum(len(row.cells) <= width for row in self.rows) * 2 > len(self.rows)
        for line, cells in self.rows if separator else ():
            if len(cells) > width and (usual or "".join(cells[width:]).strip()):
                cause = f"this row has {len(cells)} cells, but the header has {width}"
                raise InputError(f"{cause}; put quotes around a list or a name that holds {separator!r}", line=line)
        beyond = range(width, max((len(row.cells) for row in self.rows), default=0))
        self.columns.unused += [Column(position, "") for position in beyond]

    def _date_order(self, stated: str | None) -> bool:
        """Where durations are given, start and finish dates that cannot be read are only left out."""
        try:
            texts = [text for name in _DATED for row in self.rows if (text := self.text(row, name))]
            self.day_first = day_comes_first(texts) if stated is None else stated == "dmy"
            for row in self.rows:
                self.date(row, "start"), self.date(row, "finish")
        except InputError as error:
            if not self.fields.keys() & {"duration", "likely"} or not self.fields.keys() & {"start", "finish"}:
                raise
            warn(f"{self.source}: the start and finish dates were not used: {error}")
            for name in ("start", "finish"):
                self.fields.pop(name, None)
            return self._date_order(stated)
        return self.day_first

    def raw(self, row: Row, column: Column | None) -> str:
        """The cell as it stands."""
        return row.cells[column.position] if column and column.position < len(row.cells) else ""

    def text(self, row: Row, field: str) -> str:
        """The cell without the spaces around it."""
        return self.raw(row, self.fields.get(field)).strip()

    def read(self, row: Row, field: str | Column, reader: Callable[[str], T], blank: bool = False) -> T | None:
        """What the reader makes of the cell; None if that is empty or, unless `blank`, a mark for nothing."""
        column = self.fields.get(field) if isinstance(field, str) else field
        cell = self.raw(row, column)
        if column is None or not cell.strip() or (not blank and cell.strip().lower() in NOTHING):
            return None
        try:
            return reader(cell)
        except InputError as error:
            raise InputError(error.cause, (column.header,), line=row.line) from None

    def number(self, cell: str) -> Number:
        """A number, perhaps with a currency."""
        return exact(_CURRENCY.sub("", self.decimals.plain(cell).strip()))

    def span(self, row: Row, field: str) -> Span | None:
        """A duration."""
        return self.read(
            row, field, lambda c: parse_duration(self.decimals.plain(c), self.units, self.fields[field].unit)
        )

    def date(self, row: Row, field: str) -> date | None:
        """A date."""
        return self.read(row, field, lambda cell: parse_date(cell.strip(), self.day_first))
