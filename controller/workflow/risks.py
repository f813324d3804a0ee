"""Bad luck that reaches several tasks at once."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from controller.workflow.tasks import make_exact
from petri.errors import InputError, KeyPath, unknown
from petri.numbers import Number, shown


@dataclass(frozen=True)
class Risk:
    """An event that, with some chance, delays each of its tasks and costs something once."""

    chance: Number
    tasks: Sequence[str] = ()
    delay: Number = 0
    cost: Number = 0

    def __post_init__(self) -> None:
        make_exact(self, "chance", "delay", "cost")
        object.__setattr__(self, "tasks", (self.tasks,) if isinstance(self.tasks, str) else tuple(self.tasks))


@dataclass(frozen=True)
class Correlation:
    """Any two of the tasks tend to run long together, as normal variables with this correlation do."""

    tasks: Sequence[str]
    coefficient: Number

    def __post_init__(self) -> None:
        make_exact(self, "coefficient")
        object.__setattr__(self, "tasks", tuple(self.tasks))


def _check_names(names: Sequence[str], tasks: Collection[str], path: KeyPath) -> None:
    for index, key in enumerate(names):
        if key not in tasks:
            raise unknown("task", key, tasks, (*path, "tasks", index))
    if len(set(names)) < len(names):
        raise InputError("a task is listed twice", (*path, "tasks"))


def check_risk(risk: Risk, tasks: Collection[str], path: KeyPath) -> None:
    """Raise an `InputError` unless the event can be drawn."""
    _check_names(risk.tasks, tasks, path)
    if not 0 <= risk.chance <= 1:
        raise InputError(f"must be from 0 to 1, but is {shown(risk.chance)}", (*path, "chance"))
    for name in ("delay", "cost"):
        if getattr(risk, name) < 0:
            raise InputError("must not be negative", (*path, name))
    if risk.delay and not risk.tasks:
        raise InputError("a delay needs the tasks that it hits", path)


def correlation_factor(groups: Sequence[Correlation], tasks: Collection[str]) -> tuple[list[str], Any]:
    """The correlated tasks, and a matrix that turns independent normal variables into theirs."""
    import numpy as np

    at = {key: index for index, key in enumerate(dict.fromkeys(key for group in groups for key in group.tasks))}
    matrix, stated = np.eye(len(at)), set()
    for index, group in enumerate(groups):
        path = ("correlations", index)
        _check_names(group.tasks, tasks, path)
        if len(group.tasks) < 2 or not -1 <= group.coefficient <= 1:
            raise InputError("needs at least two tasks, and a coefficient from -1 to 1", path)
        for first, second in combinations(sorted(group.tasks), 2):
            if (first, second) in stated and matrix[at[first], at[second]] != float(group.coefficient):
                raise InputError(f"an earlier group gives {first} and {second} another coefficient", path)
            matrix[at[first], at[second]] = matrix[at[second], at[first]] = group.coefficient
            stated.add((first, second))
    values, vectors = np.linalg.eigh(matrix)
    if len(at) and values[0] < -1e-9:
        names = ", ".join([key for key in at if abs(vectors[at[key], 0]) > 1e-6][:8])
        cause = f"no durations of {names} can have these correlations at once; pairs in no group count as 0"
        raise InputError(cause, ("correlations",))
    # The symmetric root is unique, so a seed gives the same samples with every linear algebra library.
    return list(at), vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
