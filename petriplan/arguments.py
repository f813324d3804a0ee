"""Readers of single arguments, which may come as text from the command line."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date

from controller.workflow.project import Project
from petri.errors import InputError, unknown
from petri.numbers import Number, not_negative, ratio
from robust.risk.beliefs import RULES

PerTask = Number | Mapping[str, Number]


def amounts_by_task(given: PerTask, name: str) -> PerTask:
    """One amount, or amounts by task id."""
    if not isinstance(given, Mapping):
        return not_negative(given, name)
    amounts = {key: not_negative(value, name) for key, value in given.items()}
    return amounts["*"] if list(amounts) == ["*"] else amounts


def chance(given: Number | str, name: str, certain: bool = False) -> Number:
    """A probability, perhaps written as "90%". Only with `certain` may it be 0 or 1."""
    percent = isinstance(given, str) and given.strip().endswith("%")
    value = ratio(not_negative(str(given).strip()[:-1] if percent else given, name), 100 if percent else 1)
    if value > 1 or (value in (0, 1) and not certain):
        raise InputError(f"must lie between 0 and 1, such as 0.9 or 90%, not {given}", (name,))
    return value


def time_in(project: Project, given: Number | str | date, name: str, finish: bool) -> Number:
    """An option's time, which may be a date of the project's calendar."""
    from petriplan.formats.dating import time_from

    try:
        return not_negative(time_from(given, project.calendar, finish), name)
    except InputError as error:
        raise InputError(error.cause, (name,)) from None


def rule_named(name: str) -> str:
    """A priority rule, in any case."""
    spellings = {rule.lower().replace("*", sign): rule for rule in RULES for sign in ("*", "")}
    if name.lower() not in spellings:
        raise unknown("rule", name, RULES)
    return spellings[name.lower()]


def per_task(given: PerTask | None, project: Project, name: str) -> dict[str, Number]:
    """An amount for each task, from one number or from numbers by id with "*" for the rest. The default is 0."""
    amounts = amounts_by_task(given or 0, name)
    named = amounts if isinstance(amounts, Mapping) else {"*": amounts}
    for key in named.keys() - project.tasks.keys() - {"*"}:
        raise unknown("task", key, project.tasks, (name,))
    return {key: named.get(key, named.get("*", 0)) for key in project.tasks}
