"""Rows of text from CSV, TSV and XLSX files, and back."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from petri.errors import InputError, warn
from petri.storage import LARGEST_FILE, FilePath, decode, printable, read_bytes

MOST_CELLS = 20_000_000
_SEPARATORS = ",;\t|"
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_NUMBER = re.compile(r"\d[\d.,]*\d|[.,]\d+", re.ASCII)


class Exact(str):
    """A cell that a workbook holds as a number, so its point is surely a decimal one."""


class Row(NamedTuple):
    """The cells of one line, with their spaces kept."""

    line: int
    cells: list[str]


class Sheet(NamedTuple):
    """Rows that are not empty. `separator` is empty for a workbook's sheet."""

    name: str
    rows: list[Row]
    separator: str = ""


def read_sheets(path: FilePath, score: Callable[[Sequence[str]], int]) -> list[Sheet]:
    """A file's sheets. The separator is the one under which some early row gets the highest `score` as a header."""
    content = read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content)
    if content.startswith(b"\xd0\xcf\x11\xe0") or Path(path).suffix.lower() == ".xlsx":
        raise InputError("this is not an .xlsx workbook, or it has a password; save it as .xlsx without one")
    text = re.sub(r"\r+\n?", "\n", decode(content, str(path))).lstrip("\ufeff").rstrip("\x1a")
    if stated := re.match(r'"?sep=(.)"?[^\n]*', text, re.IGNORECASE):
        return [Sheet("", _rows(text[stated.end() :], stated[1]), stated[1])]

    def merit(separator: str) -> tuple[int, int]:
        early = [next(csv.reader([line[:20_000]], delimiter=separator), []) for line in text.split("\n", 200)[:200]]
        return max((score(cells), len(cells)) for cells in early)

    separator = max(_SEPARATORS, key=merit)
    return [Sheet("", _rows(text, separator), separator)]


def unescaped(cell: str) -> str:
    """The cell without the apostrophe that kept it from acting as a formula."""
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell


def _rows(text: str, separator: str) -> list[Row]:
    if text.count(separator) + text.count("\n") > MOST_CELLS:
        raise InputError(f"the table has more than {MOST_CELLS:,} cells")
    # Spaces after a separator would hide an opening quote from the reader.
    padded = re.escape(separator)
    text = re.sub(rf'(^|{padded}) +(?="[^"\n]*" *(?:{padded}|$))', r"\1", text, flags=re.MULTILINE)
    csv.field_size_limit(LARGEST_FILE)
    reader, rows, line = csv.reader(io.StringIO(text + "\n\0"), delimiter=separator), [], 1
    for cells in reader:
        if cells and cells[-1].endswith("\n\0"):
            raise InputError("a quote is opened here and never closed", line=line)
        if cells != ["\0"] and any(cell.strip() for cell in cells):
            rows.append(Row(line, list(map(unescaped, cells))))
        line = reader.line_num + 1
    return rows


def _workbook(content: bytes) -> list[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(each.file_size for each in archive.infolist()) > LARGEST_FILE:
                raise InputError(f"the workbook unpacks to more than {LARGEST_FILE // 10**6} MB")
            for part in (archive.read(name) for name in archive.namelist() if name.endswith((".xml", ".rels"))):
                if b"<!ENTITY" in part.replace(b"\0", b""):
                    raise InputError("the workbook declares XML entities, which are not expanded")
                if empty := re.search(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^<]*</f>(<v ?/>|<v></v>)?</c>', part):
                    raise InputError(f"the formula in {empty[1].decode()} has no saved result; open and save the file")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and extensions, which hold no data.
            book, cells = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True), 0
            sheets = [Sheet(sheet.title, []) for sheet in book.worksheets]
            for sheet, (_, rows, _) in zip(book.worksheets, sheets, strict=True):
                sheet.reset_dimensions()  # type: ignore[attr-defined, union-attr, unused-ignore]
                for line, row in enumerate(sheet.iter_rows(), 1):
                    if (cells := cells + len(row) + 1) > MOST_CELLS:
                        raise InputError(f"the workbook has more than {MOST_CELLS:,} cells")
                    if any(texts := [_text(cell) for cell in row]) and "".join(texts).strip():
                        rows.append(Row(line, texts))
    except InputError:
        raise
    except Exception as error:  # A damaged archive fails in many ways.
        raise InputError(f"the workbook is damaged: {str(error)[:100]}") from None
    return [sheet for sheet in sheets if sheet.rows]


def _text(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, bool | date):
        return "" if value is None else str(value)[:19]
    if isinstance(value, time | timedelta):
        return Exact(f"{value.total_seconds() / 3600:.15g}h" if isinstance(value, timedelta) else value)
    if isinstance(value, str):
        return "  " * int(cell.alignment.indent if cell.has_style else 0) + value
    return Exact(f"{value * 100:.15g}%" if "%" in (cell.number_format or "") else f"{value:.15g}")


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
