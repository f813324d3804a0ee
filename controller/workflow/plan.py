"""The answer to a planning question."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from controller.workflow.resources import Offer
from petri.numbers import Number, exact, magnitude
from petri.records import jsonable

PLAN_FORMAT = 1
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Pair = tuple[str, str]
Bought = Mapping[str, Sequence[Offer]]


@dataclass(frozen=True)
class Slot:
    """When a task runs, and in which mode. `buffer` is the part of the slot beyond the mode's duration."""

    mode: str
    start: Number
    finish: Number
    buffer: Number | None = None
    start_date: str | None = None
    finish_date: str | None = None

    @property
    def work_ends(self) -> Number:
        """The finish without the buffer."""
        return exact(self.finish) - exact(self.buffer or 0)


@dataclass(frozen=True)
class Repair:
    """How a plan differs from the one before it. `moved` holds shifts of starts, and `modes` the old and the new."""

    moved: Mapping[str, Number]
    modes: Mapping[str, tuple[str, str]]
    added: tuple[str, ...]
    removed: tuple[str, ...]
    hired: Mapping[str, int]
    extra_cost: Number
    extra_time: Number


@dataclass(frozen=True)
class Costs:
    """A plan's cost if none, all, or only the critical ones of its tasks overspend in full."""

    expected: Number
    worst_case: Number
    reference: Number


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
    cause: str | None = None
    bought: Bought | None = None
    options: Mapping[str, Any] | None = None
    now: Number | None = None
    begun: tuple[str, ...] | None = None
    changes: tuple[Mapping[str, Any], ...] | None = None
    repair: Repair | None = None
    costs: Costs | None = None
    order: tuple[Pair, ...] | None = None
    worst_makespan: Number | None = None
    worst_overruns: tuple[str, ...] | None = None
    promised_finish: Number | None = None
    on_time: float | None = None
    starts_on_time: float | None = None
    finish_date: str | None = None
    reading: Mapping[str, Any] | None = None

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

    def exact_slots(self) -> dict[str, Slot]:
        """The slots with exact times."""
        return {key: Slot(s.mode, exact(s.start), exact(s.finish), s.buffer) for key, s in self.tasks.items()}

    def to_dict(self) -> dict[str, Any]:
        """The plan as it is printed and saved in JSON."""
        content = {"format": PLAN_FORMAT, **jsonable(self)}
        for offer in (offer for offers in content.get("bought", {}).values() for offer in offers):
            offer |= {new: offer.pop(old) for old, new in (("start", "from"), ("end", "to")) if old in offer}
        return content if self.gap is None else {**content, "gap": self.gap}


class NoPlanError(RuntimeError):
    """An analysis needs a plan, and there is none. `plan` says why."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan.reason)
        self.plan = plan

    def __reduce__(self) -> tuple[type, tuple[Plan]]:
        return NoPlanError, (self.plan,)
