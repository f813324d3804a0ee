"""What every method is given beside the problem, and what it returns."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from controller.program.problem import Problem, Values
from petri.numbers import Number


class Outcome(NamedTuple):
    """A method's best solution, if any, and a proved lower bound in the problem's units.

    `proved` says that the solution is optimal or, with no solution, that there is none. `compact` says that no task
    can start earlier on its own, which spares the retiming.
    """

    values: Values | None = None
    bound: int | None = None
    proved: bool = False
    compact: bool = False
    note: str | None = None


def usable_cores() -> int:
    """The cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Interrupt:
    """A request to stop, which reaches solvers that are in the middle of a search."""

    def __init__(self) -> None:
        self.requested = False
        self._stoppers: list[Callable[[], object]] = []
        self._lock = threading.Lock()

    def request(self) -> None:
        """Stop now. A solver that was only about to start can miss this, so repeat it while waiting."""
        self.requested = True
        with self._lock:
            for stop in self._stoppers:
                stop()

    @contextmanager
    def calling(self, stop: Callable[[], object]) -> Iterator[None]:
        """Pass requests on to `stop` while the block runs."""
        with self._lock:
            self._stoppers.append(stop)
        try:
            yield
        finally:
            with self._lock:
                self._stoppers.remove(stop)


def _ignore(value: Number | None, bound: Number | None) -> None:
    """Listen to no progress."""


@dataclass(frozen=True)
class Run:
    """The time, randomness and settings of one search. `report` takes a new objective value, bound, or both.

    `tell` takes the same in the user's units.
    A `hint` is a solution. `granted` is the time that was asked for, before the clock cut it to `seconds`.
    """

    seconds: float
    seed: int = 0
    workers: int = field(default_factory=usable_cores)
    options: Mapping[str, Any] = field(default_factory=dict)
    hint: Values | None = None
    report: Callable[[int | None, int | None], None] = _ignore
    tell: Callable[[Number | None, Number | None], None] = _ignore
    interrupt: Interrupt = field(default_factory=Interrupt)
    began: float = field(default_factory=time.monotonic)
    granted: float | None = None

    @property
    def elapsed(self) -> float:
        """Seconds since the search began."""
        return time.monotonic() - self.began

    @property
    def remaining(self) -> float:
        """Seconds left; none after an interrupt."""
        return 0.0 if self.interrupt.requested else max(0.0, self.seconds - self.elapsed)

    def part(self, seconds: float, hint: Values | None = None) -> Run:
        """A quiet search that starts now and takes at most that long, within this one's time."""
        times: dict[str, Any] = {"seconds": min(seconds, self.remaining), "granted": min(seconds, self.nominal)}
        return replace(self, hint=hint, report=_ignore, tell=_ignore, began=time.monotonic(), **times)

    def stage(self, seconds: float) -> Run:
        """A part of this search whose objective and bound are those of the whole."""
        return replace(self.part(seconds), tell=self.tell)

    @property
    def nominal(self) -> float:
        """The length of the search, in a form that does not depend on the clock."""
        return self.seconds if self.granted is None else self.granted

    def uses(self, technique: str) -> bool:
        """Whether the user left the technique switched on."""
        return technique not in self.options.get("without", ())


Solve = Callable[[Problem, Run], Outcome]
