"""A project from a table with a row for each task, or for each mode."""

import logging
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any

from controller.workflow.calendar import OFFICE_HOURS, Calendar
from controller.workflow.project import Project
from controller.workflow.validation import check_size
from petri.errors import InputError, few, warn
from petri.numbers import exact
from petri.storage import FilePath
from petriplan.formats.dating import calendar_from_dict, calendar_to_dict
from petriplan.formats.document import Document
from petriplan.formats.outline import Item, Outline, without
from petriplan.formats.project_file import project_from_dict
from petriplan.formats.reading import Reading
from petriplan.formats.tables.cells import References
from petriplan.formats.tables.columns import TIMED, header_score
from petriplan.formats.tables.grid import Row, read_sheets
from petriplan.formats.tables.modes import read_modes
from petriplan.formats.tables.records import Records
from petriplan.formats.tables.sections import find_sections, read_resources, read_settings
from petriplan.formats.tables.structure import Structure
from petriplan.formats.times import Span, Units, parse_date, parse_duration

log = logging.getLogger("petriplan")


def read_table(path: FilePath, reading: Reading) -> Project:
    """Read CSV, TSV or XLSX, and say how it was understood."""
    source = str(path)
    sections = find_sections(read_sheets(path, lambda cells: header_score(cells, reading.columns)), reading, source)
    check_size(len(sections.tasks.rows) // 5)
    resources = read_resources(sections.resources, sections.tasks.separator, source)
    content = read_settings(sections.settings, sections.tasks.separator, source)
    table = _Table(Records(sections.tasks, reading, list(resources), source), content, reading)
    tasks = table.tasks()
    demands: Counter[str] = Counter()
    for task in tasks.values():
        uses = [_demands(mode) for mode in task.get("modes", [task])]
        demands.update({key: max(own.get(key, 0) for own in uses) for own in uses for key in own})
    if open_ended := [key for key in demands if key not in resources and not {key, "*"} & reading.capacity.keys()]:
        warn(f"{source}: no capacity is given for {few(open_ended)}, so nothing is limited by them; see --capacity")
    content |= {"resources": resources | {key: {"capacity": n} for key, n in demands.items() if key not in resources}}
    with Document(path, None, {("tasks", item.key): item.line for item in table.items}).locating():
        return project_from_dict(content | {"tasks": tasks})


def _demands(mode: Any) -> dict[str, Any]:
    """What "Other keys" holds is still text, and may be anything; the project's own checks judge it later."""
    with suppress(InputError, AttributeError):
        return {key: exact(units) for key, units in mode.get("uses", {}).items()}
    return {}


class _Table:
    def __init__(self, records: Records, content: dict[str, Any], reading: Reading) -> None:
        self.records, self.fields, self.source, self.said = records, records.fields, records.source, list[str]()
        if not self.fields.keys() & {"duration", "likely"} and not {"start", "finish"} <= self.fields.keys():
            known = ", ".join(filter(None, records.headers))
            raise InputError(f"no column holds a duration, or a start and a finish; use --column on one of: {known}")
        self.calendar = self._calendar(content, reading.start)
        unit = next((self.fields[name].unit for name in TIMED if name in self.fields), None)
        if self.calendar:
            records.units = Units(self.calendar.hours_per_day, sum(map(bool, self.calendar.week)))
            content["calendar"] = calendar_to_dict(self.calendar)
        elif unit and unit not in ("days", "edays"):
            records.units = Units(own=unit)
            self.said.append(f"times are in {unit}")
        self.lag_unit, self.moved = unit and unit.removeprefix("e"), reading.start is not None
        self.structure = Structure(records, self.said)
        self.items, self.rows = self.structure.items, self.structure.rows

    def _calendar(self, content: dict[str, Any], start: date | None) -> Calendar | None:
        records = self.records
        if "calendar" in content:
            stated = calendar_from_dict(content["calendar"])
            return replace(stated, start=start or stated.start)
        starts = [day for row in records.rows if (day := records.date(row, "start"))]
        if not starts and not start:
            return None
        calendar = Calendar(start or date.fromordinal(min(day.toordinal() for day in starts)))
        ends = (day for row in records.rows if (day := records.date(row, "finish")))
        if not self.fields.keys() & {"duration", "likely"} and any(day.weekday() > 4 for day in (*starts, *ends)):
            self.said.append("some dates fall on weekends, so all seven days are worked")
            return replace(calendar, week=[OFFICE_HOURS] * 7)
        self.said.append(f"work runs Monday to Friday from {str(calendar.start)[:10]}")
        return calendar

    def tasks(self) -> dict[str, Any]:
        records, by_key = self.records, {item.key: item for item in self.items}
        references, idle = References(self.structure.schemes(), self._lag), []
        for item in self.items:
            row = self.rows[item.key][0]
            self._fill(item, row)
            for each in self.rows[item.key]:
                for column in records.columns.predecessors:
                    links = records.read(each, column, references.parse, blank=True) or []
                    item.links += [link for link in links if link not in item.links[:50]]
                for link in records.read(each, "successors", references.parse, blank=True) or []:
                    by_key[link.task].links.append(replace(link, task=item.key))
            if records.text(row, "active").lower() in ("no", "false", "0", "n"):
                idle.append(item)
        for item in self.items:
            start = item.stored[0]
            free = not item.children and not any(each.links for each in (item, *item.above()))
            if self.calendar and start and free and (time := self.calendar.time(start)) > 0:
                item.content.setdefault("release", time)
                self.said.append("a task without predecessors waits for its start date")
        self._report([item.key for item in idle])
        return Outline(without(self.items, idle), self.calendar, self.source, compare=not self.moved).tasks()

    def _lag(self, text: str) -> Span:
        return parse_duration(text.replace(",", "."), self.records.units, self.lag_unit)

    def _fill(self, item: Item, row: Row) -> None:
        records, content = self.records, item.content
        if (name := records.text(row, "name")) and (name != item.key or "id" in self.fields):
            content["name"] = name
        item.stored = records.date(row, "start"), records.date(row, "finish")
        for field in ("release", "deadline"):
            if (time := records.read(row, field, self._moment)) is not None:
                content[field] = time
        if item.children:
            if records.text(row, "resources"):
                warn(f"{self.source}, line {row.line}: the resources of the summary {item.key} were not used")
            length, cost = (
                records.span(row, "duration") or records.span(row, "likely"),
                records.read(row, "cost", records.number),
            )
            item.summed = length.amount if length and not length.elapsed else None, cost
            return
        modes = [mode for each in self.rows[item.key] for mode in read_modes(records, self.calendar, item, each)]
        content |= modes[0] if len(modes) == 1 and "name" not in modes[0] else {"modes": modes}

    def _moment(self, cell: str) -> Any:
        if re.fullmatch(r"\s*\d{1,4}([.,]\d+)?\s*|\s*\d+/\d+\s*", cell) or (
            cell.strip().isdigit() and not self.calendar
        ):
            return self.records.number(cell)
        day = parse_date(cell.strip(), self.records.day_first)
        if not self.calendar:
            raise InputError("a date needs the start of the project; add a Start column, or give --start")
        return str(day)

    def _report(self, idle: list[str]) -> None:
        records, columns = self.records, self.records.columns
        used = [
            *((column, field) for field, column in self.fields.items()),
            *((c, "resource") for c in columns.resources),
            *((c, "predecessors") for c in columns.predecessors[1:]),
        ]
        read = ", ".join(f"{column.header} as {field.replace('_', ' ')}" for column, field in sorted(used))
        log.info("; ".join([f"{self.source}: read {read}", *dict.fromkeys(self.said)]))
        filled = (
            each for each in sorted(columns.unused) if any(records.raw(row, each).strip() for row in records.rows)
        )
        if unused := [each.header or f"number {each.position + 1}" for each in filled]:
            warn(f"{self.source}: these columns were not used: {few(unused)}; see --column")
        if idle:
            warn(f"{self.source}: these tasks are not active, and were left out with their links: {few(idle)}")
