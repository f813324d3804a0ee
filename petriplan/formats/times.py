"""Dates and durations as people write them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from petri.errors import InputError
from petri.numbers import Number, exact, ratio

_UNIT_WORDS = {
    "minutes": "m min mins minute minutes minuten minutos",
    "hours": "h hr hrs hour hours std stunde stunden heure heures hora horas",
    "days": "d dy dys day days wd workday workdays t tag tage j jour jours dia dias día días",
    "weeks": "w wk wks week weeks woche wochen sem semaine semaines semana semanas",
    "months": "mo mon mons mth mths month months monat monate mois mes meses",
    "years": "y yr yrs year years jahr jahre",
}
UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_CLOCK_DAYS = {"minutes": ratio(1, 1440), "hours": ratio(1, 24), "days": 1, "weeks": 7, "months": 30, "years": 365}
_PART = r"([0-9.][0-9./]{0,40}(?:e[+-]?[0-9]{1,2})?) ?([^\W\d_]*)\.?"
_ISO = re.compile(r"\s*\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?\s*", re.ASCII)
_SHORT_DATE = re.compile(r"(?<![\d./-])(\d{1,2})([./-])(\d{1,2})\2(\d{4}|\d\d)(?!\d)", re.ASCII)
DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


class Units(NamedTuple):
    """How long days, weeks and months of work are, and the unit in which a project counts."""

    hours_per_day: Number = 8
    days_per_week: Number = 5
    days_per_month: Number = 20
    own: str = "days"

    def size(self, unit: str) -> Number:
        """One of a unit, in the project's own."""
        hour = ratio(1, self.hours_per_day)
        days = {"minutes": ratio(hour, 60), "hours": hour, "days": 1, "weeks": self.days_per_week}
        days |= {"months": self.days_per_month, "years": 52 * self.days_per_week}
        return ratio(days[unit], days[self.own])


class Span(NamedTuple):
    """An amount of working time, or if `elapsed` of days on the clock."""

    amount: Number
    elapsed: bool = False


def parse_duration(text: str, units: Units, bare: str | None = None) -> Span:
    """A duration such as "2 wks", "5 days?", "1d 4h" or "3 edays". A plain number is in the unit `bare`.

    >>> parse_duration("1 wk 4h", Units()).amount
    Fraction(11, 2)
    """
    words = " ".join(text.lower().replace("working ", "").replace("calendar ", "e").split()).rstrip("?* ")
    sign, words = (-1, words[1:].strip()) if words.startswith("-") else (1, words.removeprefix("+").strip())
    if clock := re.fullmatch(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?", words):
        words = f"{clock[1]}h {int(clock[2]) * 60 + int(clock[3] or 0)}/60m"
    parts = re.findall(_PART, words) if len(words) < 100 and not re.sub(_PART, "", words).strip() else []
    amount: Number = 0
    kinds: set[bool] = set()
    for number, word in parts:
        word = word or (bare or units.own) * (len(parts) == 1)
        elapsed = word not in UNITS and word[:1] == "e" and word[1:] in UNITS
        unit = UNITS.get(word[elapsed:])
        if unit is None:
            kinds.clear()
            break
        amount += exact(number) * (_CLOCK_DAYS[unit] if elapsed else units.size(unit))
        kinds.add(elapsed)
    if len(kinds) != 1:
        raise InputError(f"expected a number or a duration such as 2.5, 4h, 3 days or 2 wks, not {text[:60]!r}")
    return Span(exact(sign * amount), kinds.pop())


def iso_date(text: object) -> date | None:
    """The date or moment that is written as 2026-01-31 or 2026-01-31 14:00; None for anything else."""
    if isinstance(text, date):
        return text
    if not isinstance(text, str) or not (parts := _ISO.fullmatch(text)):
        return None
    try:
        return (datetime if parts[1] else date).fromisoformat(text.strip())
    except ValueError as error:
        raise InputError(f"{text.strip()} is not a date: {error}") from None


def day_comes_first(texts: Iterable[str]) -> bool:
    """Whether dates like 3/4/26 have the day first, as shown by one that only fits one way, or by its weekday."""
    possible, example = {True, False}, None
    for text in dict.fromkeys(texts):
        if parts := _SHORT_DATE.search(text):
            first, second, year = int(parts[1]), int(parts[3]), int(parts[4])
            named = [index for index, name in enumerate(DAYS) if name in text.lower()]
            fits = set()
            for day_first, (day, month) in ((True, (first, second)), (False, (second, first))):
                try:
                    weekday = date(year + (0 if year > 99 else 2000 if year < 70 else 1900), month, day).weekday()
                except ValueError:
                    continue
                fits |= {day_first} if weekday in (named or [weekday]) else set()
            if fits and not possible & fits:
                raise InputError(f"the dates mix both orders of day and month, as {text.strip()!r} shows")
            possible &= fits or possible
            example = example or (text.strip() if first != second and parts[2] != "." else None)
    if example and len(possible) == 2:
        raise InputError(f"{example!r} could have the day or the month first; give --date-order dmy or mdy")
    return True in possible


@lru_cache(maxsize=4096)
def parse_date(text: str, day_first: bool) -> date:
    """A date in any usual spelling, or a spreadsheet's serial number. It is a moment only if it has a time."""
    from dateutil import parser

    # A weekday in any language adds nothing, and neither do Primavera's marks for actual and constrained dates.
    text = re.sub(r"^[^\W\d]{2,3}\.?,? (?=\d+[./-])| ?\*$| A$", "", text)
    if known := iso_date(text):
        return known.date() if isinstance(known, datetime) and known.time() == datetime.min.time() else known
    if re.fullmatch(r"[2-7][0-9]{4}([.,][0-9]{1,20})?", text):
        moment = datetime(1899, 12, 30) + timedelta(minutes=round(float(text.replace(",", ".")) * 1440))
    else:
        order = day_first and not re.match(r"\D*\d{4}", text)
        try:
            moment, other = (
                parser.parse(text[:100], default=datetime(year, year % 10, year % 10), dayfirst=order, ignoretz=True)
                for year in (2001, 2003)
            )
        except (ValueError, OverflowError, ArithmeticError):
            moment, other = datetime.min, datetime.max
        if moment != other:
            raise InputError(f"expected a date with day, month and year, such as 2026-01-31, not {text[:60]!r}")
    return moment.date() if moment.time() == datetime.min.time() else moment


def any_date(value: object) -> date | None:
    """A date in any spelling that can be read only one way; None for what does not look like a date."""
    if not isinstance(value, str) or not re.search(r"\d[./-]\d+[./-]\d|(?i:[a-z]{3}.*\d{4})", value[:60]):
        return iso_date(value)
    try:
        return iso_date(value) or parse_date(value.strip(), day_comes_first([value]))
    except InputError as error:
        raise InputError(error.cause.replace("give --date-order dmy or mdy", "write it like 2027-03-31")) from None
