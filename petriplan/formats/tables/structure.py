"""Which rows of a table are tasks, which are summaries, and by what names they refer to each other."""

import re
from collections.abc import Iterable, Mapping
from itertools import pairwise

from controller.workflow.validation import check_size
from petri.errors import InputError, few, warn
from petriplan.formats.outline import Item, nest
from petriplan.formats.tables.cells import as_number
from petriplan.formats.tables.grid import Row
from petriplan.formats.tables.records import Records

Scheme = Mapping[str, str | None]
_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt")


def _unique(pairs: Iterable[tuple[str, str]]) -> dict[str, str | None]:
    found: dict[str, str | None] = {}
    for name, key in pairs:
        if name:
            found[name] = key if found.get(name, key) == key else None
    return found


class Structure:
    """`rows` holds each item's rows, one for each mode. `said` gathers how the table was understood."""

    def __init__(self, records: Records, said: list[str]) -> None:
        self.records, self.said, self.keyed = records, said, self._key_field(records)
        self.rows: dict[str, list[Row]] = {}
        self.positions: dict[str, str] = {}
        items, skipped = self._listed()
        check_size(len(items))
        levels, how = self._levels(items)
        for item, level in zip(items, levels, strict=True):
            item.level = level
        nest(items)
        if summaries := [item.key for item in items if item.children]:
            said.append(f"by their {how}, these are summaries: {few(summaries, 5)}")
        bare = {item.key for item in items if not item.children and _is_heading(records, self.rows[item.key][0])}
        if skipped := sorted([*skipped, *(self.rows[key][0].line for key in bare)]):
            warn(f"{records.source}: these lines hold no task, and were skipped: {few(list(map(str, skipped)))}")
        for item in items:
            item.children = [child for child in item.children if child.key not in bare]
        self.items = [item for item in items if item.key not in bare]

    @staticmethod
    def _key_field(records: Records) -> str | None:
        if "id" in records.fields:
            return "id"
        for field in ("outline", "name"):
            values = [records.text(row, field) for row in records.rows if not _is_heading(records, row)]
            if field in records.fields and all(values) and (len({*values}) == len(values) or "mode" in records.fields):
                return field
        return None

    def _listed(self) -> tuple[list[Item], list[int]]:
        records, items, skipped = self.records, list[Item](), []
        for position, row in enumerate(records.rows, 1):
            key = records.text(row, self.keyed) if self.keyed else str(position)
            key = as_number(key) if self.keyed == "id" and re.fullmatch(r"([1-9]\d*|0)[.,]0+", key) else key
            first = next(cell for cell in row.cells if cell.strip()).strip(" :").lower()
            if first in _TOTALS or (not key and _is_heading(records, row)):
                skipped.append(row.line)
            elif records.text(row, "mode") and items and (key in self.rows or not key):
                self.rows[key or items[-1].key].append(row)
            elif not key or key in self.rows:
                cause = f"the id {key!r} is also on line {self.rows[key][0].line}" if key else "this row has no id"
                raise InputError(cause, line=row.line)
            else:
                self.rows[key], self.positions[str(position)] = [row], key
                items.append(Item(key, row.line))
        return items, skipped

    def _levels(self, items: list[Item]) -> tuple[list[int], str]:
        records, rows = self.records, [self.rows[item.key][0] for item in items]
        if "level" in records.fields:
            stated = (records.read(row, "level", records.number) for row in rows)
            return [1 if level is None else int(level) for level in stated], "outline level"
        written = (records.text(row, "outline") or item.key for row, item in zip(rows, items, strict=True))
        codes = [code.removesuffix(".0").rstrip(".") for code in written]
        # A code that several rows share names their folder, not a row.
        if len(known := set(codes)) == len(codes) and any(b.startswith(f"{a}.") for a, b in pairwise(codes)):
            parts = [code.split(".")[:200] for code in codes]
            return [sum(".".join(own[:n]) in known for n in range(len(own))) for own in parts], "outline code"
        names = (records.raw(row, records.fields.get("name")).replace("\t", "  ") for row in rows)
        return [(len(name) - len(name.lstrip())) // 2 for name in names], "indent"

    def schemes(self) -> list[Scheme]:
        """The names by which a cell may refer to a task, most trusted first."""
        records, firsts = self.records, [(item.key, self.rows[item.key][0]) for item in self.items]
        ids = _unique((as_number(key), key) for key, _ in firsts) | {key: key for key, _ in firsts}
        codes = _unique((records.text(row, "outline"), key) for key, row in firsts)
        names = _unique((" ".join(records.text(row, "name").casefold().split()), key) for key, row in firsts)
        schemes: list[Scheme] = [ids, codes, _unique((key.casefold(), key) for key, _ in firsts), names]
        cells = (records.text(row, "predecessors") for _, row in firsts)
        numbers = {word for cell in cells for word in re.findall(r"(?<![\w.+-])\d+(?:\.\d+)*", cell)}
        by_code = any("." in word and word in codes for word in numbers)
        places = {number: key for number, key in self.positions.items() if key in ids}
        if by_code:
            self.said.append("predecessors are outline codes")
            return [codes, *schemes]
        if self.keyed == "id" and any(key.isdigit() for key in ids):
            if any(codes.get(word, ids.get(word)) != ids.get(word) for word in numbers):
                self.said.append("predecessors are ids; if they are outline codes, map that column to id")
            return schemes
        if numbers & places.keys():
            self.said.append("numbers among the predecessors count the rows below the header")
            if records.has_gaps:
                warn(f"{records.source}: empty rows are not counted in row numbers; add an id column to be sure")
        return [places, *schemes] if self.keyed == "outline" else [*schemes, places]


def _is_heading(records: Records, row: Row) -> bool:
    return sum(bool(cell.strip()) for cell in row.cells) == 1 and not records.text(row, "duration")
