"""Slices of a search. With one worker they are counted in work, so that a run can be repeated exactly."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from controller.engines.incumbent import Incumbent
from controller.engines.run import Interrupt, Outcome, Run

# Estimates of work are rough, and the clock must not be what ends a repeatable run.
_SAFE_SHARE = 0.6
_POLL_SECONDS = 0.002


class Budget:
    """Some seconds of a run, which end early once the incumbent is settled."""

    def __init__(self, incumbent: Incumbent, run: Run, seconds: float) -> None:
        self.incumbent, self.seconds = incumbent, min(seconds, run.nominal)
        self.repeatable = incumbent.run.workers == 1
        self.run = run.part(run.nominal if self.repeatable else seconds)
        self.work = self.seconds * _SAFE_SHARE

    @property
    def left(self) -> float:
        """The seconds that remain, by the clock or by the estimates."""
        if self.incumbent.settled or not self.run.remaining:
            return 0.0
        return max(self.work, 0.0) if self.repeatable else self.run.remaining

    def wait(self) -> None:
        """Let the time pass."""
        while self.left:
            time.sleep(_POLL_SECONDS)

    def spend(self, estimate: float) -> None:
        """Count work that should have taken about that many seconds."""
        self.work -= estimate


def together(incumbent: Incumbent, lanes: Sequence[Callable[[Run], object]]) -> None:
    """Run each lane in a thread, and stop them all once the incumbent is settled or the time is up."""
    outer, errors = incumbent.run, []
    run = replace(outer, workers=1, interrupt=Interrupt())

    def guarded(lane: Callable[[Run], object], index: int) -> None:
        try:
            lane(replace(run, seed=(run.seed + index) % 2**31))
        except BaseException as error:
            errors.append(error)

    threads = [threading.Thread(target=guarded, args=(lane, index), daemon=True) for index, lane in enumerate(lanes)]
    for thread in threads:
        thread.start()
    for thread in threads:
        while thread.is_alive():
            thread.join(_POLL_SECONDS)
            if incumbent.settled or errors or not outer.remaining:
                run.interrupt.request()
    if errors:
        raise errors[0]


def finished(incumbent: Incumbent) -> Outcome:
    """The result, with a warning if the clock spoiled a run that should be repeatable."""
    run = incumbent.run
    spoiled = run.workers == 1 and not incumbent.settled and not run.remaining and not run.interrupt.requested
    return incumbent.outcome(
        "the clock ended the search before its planned work, so a repeat may differ" if spoiled else None
    )
