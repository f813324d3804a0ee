"""How far a project has come."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from controller.workflow.plan import Plan, Slot
from controller.workflow.resources import Offer
from petri.numbers import Number, exact


@dataclass(frozen=True)
class State:
    """The firings up to `now`, and what has been paid for. A running task's slot ends at its expected finish."""

    now: Number = 0
    begun: Mapping[str, Slot] = field(default_factory=dict)
    hired: Mapping[str, int] = field(default_factory=dict)
    bought: Mapping[str, Sequence[Offer]] = field(default_factory=dict)

    def is_done(self, task: str) -> bool:
        """Whether the task has finished."""
        return task in self.begun and self.begun[task].finish <= self.now

    @staticmethod
    def of(plan: Plan) -> "State":
        """The state in which a plan was made."""
        slots = {key: plan.tasks[key] for key in plan.begun or () if key in plan.tasks}
        begun = {key: Slot(slot.mode, exact(slot.start), slot.work_ends) for key, slot in slots.items()}
        return State(exact(plan.now or 0), begun, plan.hired, plan.bought or {})
