"""Rows of text from CSV, TSV and XLSX files."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Sequence
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from petri.errors import InputError, few, warn
from petri.storage import LARGEST_FILE, FilePath, decode, read_bytes
from petriplan.formats.tables.decimals import Exact
from petriplan.formats.tables.output import unescaped
from petriplan.formats.times import UNITS

MOST_CELLS = 20_000_000
_SEPARATORS = ",;\t|"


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
        return _workbook(content, str(path))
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


def _workbook(content: bytes, source: str) -> list[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(each.file_size for each in archive.infolist()) > LARGEST_FILE:
                raise InputError(f"the workbook unpacks to more than {LARGEST_FILE // 10**6} MB")
            for part in (archive.read(name) for name in archive.namelist() if name.endswith((".xml", ".rels"))):
                if b"<!ENTITY" in part.replace(b"\0", b""):
                    raise InputError("the workbook declares XML entities, which are not expanded")
                if re.search(rb'<row [^>]*outlineLevel="[1-9]', part):
                    warn(f"{source}: grouped rows do not make summaries; only an outline column or indented names do")
                merged = re.findall(rb'<mergeCell ref="(([A-Z]+)(\d+):[A-Z]+(\d+))"', part)
                if tall := [span.decode() for span, _, top, bottom in merged if top != bottom]:
                    warn(f"{source}: a cell that is merged over rows counts only in the first: {few(tall)}")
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
    shape = cell.number_format or ""
    unit = next((word for word in re.findall(r'"\s*(\w+)\s*"', shape) if word.lower() in UNITS), "")
    return Exact(f"{value * 100:.15g}%" if "%" in shape else f"{value:.15g}{unit}")
