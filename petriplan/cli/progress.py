"""The progress of a long search, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from controller.planning.planner import Progress
from petri.numbers import shown

_QUIET_SECONDS = 1.5
_LOG_SECONDS = 5


def _line(progress: Progress) -> str:
    best = "searching" if progress.objective is None else f"best {shown(progress.objective)}"
    bound = "" if progress.bound is None else f", bound {shown(progress.bound)}"
    return f"{progress.elapsed:.0f} s: {best}{bound}"


@contextmanager
def showing_progress() -> Iterator[Callable[[Progress], None]]:
    """A listener that keeps one live line on a terminal, and elsewhere logs a line every few seconds."""
    with ExitStack() as stack:
        status = None
        logged = 0.0

        def show(progress: Progress) -> None:
            nonlocal status, logged
            if not sys.stderr.isatty():
                if progress.elapsed >= logged + _LOG_SECONDS:
                    logged = progress.elapsed
                    print(_line(progress), file=sys.stderr)
            elif progress.elapsed >= _QUIET_SECONDS:
                from rich.console import Console

                status = status or stack.enter_context(Console(stderr=True).status(""))
                status.update(f"{_line(progress)}. Ctrl-C keeps the best so far.")

        yield show
