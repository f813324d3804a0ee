"""The objective and the limits of recovery (Zhu 2005, sections 5.2.4 and 5.2.5), as specifications."""

from collections.abc import Mapping
from dataclasses import dataclass

from controller.linear import total
from controller.program.formulation import Formulation
from controller.workflow.plan import Slot
from petri.numbers import Number, shown


def _open(model: Formulation, old: Mapping[str, Slot]) -> dict[str, Slot]:
    """The old slots of the tasks that can still move."""
    return {key: slot for key, slot in old.items() if key in model.lengths and key not in model.net.state.begun}


@dataclass(frozen=True)
class Deviations:
    """Adds `early * max(0, old - finish) + late * max(0, finish - old)` for each task of the old plan."""

    old: Mapping[str, Slot]
    early: Mapping[str, Number]
    late: Mapping[str, Number]

    def apply(self, model: Formulation) -> None:
        for key, slot in self.old.items():
            if key in model.lengths:
                model.penalize(model.deviation(model.finish(key) - slot.finish, self.early[key], self.late[key]))

    def __str__(self) -> str:
        return "the weights on moving tasks"


@dataclass(frozen=True)
class LeastChange:
    """Among the best plans, moves the starts least in sum, and then changes the fewest modes.

    With `first`, that sum is the objective itself.
    """

    old: Mapping[str, Slot]
    first: bool = False

    def apply(self, model: Formulation) -> None:
        slots = _open(model, self.old)
        moves = total(model.deviation(model.start(key) - slot.start, 1, 1) for key, slot in slots.items())
        (model.penalize if self.first else model.break_ties)(moves)
        kept = (model.mode(key, slot.mode) for key, slot in slots.items() if slot.mode in model.lengths[key])
        model.break_ties(-total(kept))
        model.suggestion = {**self.old, **model.net.state.begun}

    def __str__(self) -> str:
        return "the least change"


@dataclass(frozen=True)
class RecoveryWindow:
    """A task that was to finish outside `[start, end]` keeps its mode and its finish."""

    old: Mapping[str, Slot]
    start: Number
    end: Number

    def apply(self, model: Formulation) -> None:
        for key, slot in _open(model, self.old).items():
            if not self.start <= slot.finish <= self.end:
                model.require(model.finish(key) == slot.finish)
                if slot.mode in model.lengths[key]:
                    model.require(model.mode(key, slot.mode) >= 1)

    def __str__(self) -> str:
        return f"the recovery window from {shown(self.start)} to {shown(self.end)}"


@dataclass(frozen=True)
class FinishLimit:
    """A task finishes within `[earliest, latest]`; either may be absent."""

    task: str
    earliest: Number | None
    latest: Number | None

    def apply(self, model: Formulation) -> None:
        if self.earliest is not None:
            model.require(model.finish(self.task) >= self.earliest)
        if self.latest is not None:
            model.require(model.finish(self.task) <= self.latest)

    def __str__(self) -> str:
        return f"the limits on the finish of {self.task}"


@dataclass(frozen=True)
class Unchanged:
    """Every task keeps its mode and its start, and nothing more is hired or bought."""

    old: Mapping[str, Slot]

    def apply(self, model: Formulation) -> None:
        for key, slot in _open(model, self.old).items():
            model.require(model.start(key) == slot.start)
            model.require(model.mode(key, slot.mode) >= 1)
        for variable in model.extras:
            variable.high = variable.low

    def __str__(self) -> str:
        return "the old plan"
