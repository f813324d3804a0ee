"""Running a search so that Ctrl-C ends it gracefully and its progress can be shown."""

import threading
from collections.abc import Callable
from typing import TypeVar

from controller.engines.run import Interrupt

T = TypeVar("T")
_TICK = 0.1


def watched(work: Callable[[], T], interrupt: Interrupt, tick: Callable[[], None] = lambda: None) -> T:
    """Do the work in a thread, because Python handles Ctrl-C only while the main thread is outside a solver.

    The first Ctrl-C asks the work to stop and waits for its result. A second one gives up on it.
    """
    results: list[T] = []
    errors: list[BaseException] = []
    finished = threading.Event()

    def target() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)
        finally:
            finished.set()

    threading.Thread(target=target, daemon=True).start()
    while not finished.is_set():
        try:
            if not finished.wait(_TICK):
                interrupt.request() if interrupt.requested else tick()
        except KeyboardInterrupt:
            if interrupt.requested:
                raise
            interrupt.request()
        except BaseException:
            interrupt.request()
            raise
    if errors:
        raise errors[0]
    return results[0]
