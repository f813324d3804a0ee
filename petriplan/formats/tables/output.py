"""Rows as CSV, TSV or XLSX, in which no cell can act as a formula."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

from petri.storage import printable

_FORMULA = re.compile(r"'*\s*[=+\-@]")


def unescaped(cell: str) -> str:
    """The cell without the apostrophe that kept it from acting as a formula."""
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell


def table_bytes(sheets: Mapping[str, Sequence[Sequence[Any]]], ending: str) -> bytes:
    """Tables, each with its header first, as a workbook or as text. No cell can act as a formula."""
    if ending == ".xlsx":
        return _workbook_bytes(sheets)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t" if ending == ".tsv" else ",")
    for index, rows in enumerate(sheets.values()):
        safe = ([f"'{c}" if isinstance(c, str) and _FORMULA.match(c) else c for c in row] for row in rows)
        writer.writerows([*[[]] * bool(index), *safe])
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig", "backslashreplace")


def _workbook_bytes(sheets: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, content = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for index, column in enumerate(zip(*rows[:200], strict=False), 1):
            sheet.column_dimensions[get_column_letter(index)].width = min(
                50, 3 + max(len(str(c or "")) for c in column)
            )
        for number, row in enumerate(rows):
            cells = [WriteOnlyCell(sheet, printable(value) if isinstance(value, str) else value) for value in row]
            for cell, value in zip(cells, row, strict=True):
                if isinstance(value, str):
                    cell.data_type = "s"
                if not number:
                    cell.font = Font(bold=True)
            sheet.append(cells)
    book.save(content)
    return content.getvalue()
