"""The answer to a planning question."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from petri.numbers import Number, magnitude
from petri.records import jsonable

PLAN_FORMAT = 1
Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class Slot:
    """When a task runs, and in which mode. `buffer` is the part of the slot beyond the mode's duration."""

    mode: str
    start: Number
    finish: Number
    buffer: Number | None = None


@dataclass(frozen=True)
class Plan:
    """A schedule with what it costs and how good it is, or the reason why there is none.

    `optimal` and `infeasible` are proved. `bound` is a proved lower bound on `objective`. `cost` is nominal, and
    `objective` adds any protection or penalty. `stopped` is "time limit" or "interrupt" if one ended the search.
    """

    status: Status
    objective: Number | None = None
    bound: Number | None = None
    cost: Number | None = None
    makespan: Number | None = None
    hired: Mapping[str, int] = field(default_factory=dict)
    tasks: Mapping[str, Slot] = field(default_factory=dict)
    minimize: str | None = None
    method: str | None = None
    deadline: Number | None = None
    stopped: str | None = None
    reason: str | None = None
    earliest_finish: Number | None = None
    conflict: tuple[str, ...] | None = None
    notes: tuple[str, ...] | None = None

    @property
    def found(self) -> bool:
        """Whether there is a schedule."""
        return self.status in ("optimal", "feasible")

    @property
    def gap(self) -> float | None:
        """The share of the objective by which a better plan might still undercut this one."""
        if self.objective is None or self.bound is None:
            return None
        return float((self.objective - self.bound) / (max(magnitude(self.objective), magnitude(self.bound)) or 1))

    def to_dict(self) -> dict[str, Any]:
        """The plan as it is printed and saved in JSON."""
        content = {"format": PLAN_FORMAT, **jsonable(self)}
        return content if self.gap is None else {**content, "gap": self.gap}
