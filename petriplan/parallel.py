"""Running independent jobs here, in local processes, or on a cluster."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import ExitStack
from typing import Any, TypeVar

from controller.engines.run import usable_cores
from petri.errors import InputError, UnsupportedError

J = TypeVar("J")
R = TypeVar("R")
ExecutorLike = Executor | str | None
# Starting a process takes about this long, so shorter work is not worth sending away.
PATIENCE = 1.5
_CONNECT_SECONDS = 10
_MOST_PENDING = 256


class Jobs(ExitStack):
    """A context in which to run jobs.

    `executor` is an executor, a Dask client, or the address of a Dask scheduler. Without one, jobs run in this process
    until they have used up `patience` seconds, and then in `workers` local processes.
    """

    def __init__(self, executor: ExecutorLike = None, workers: int | None = None, patience: float = PATIENCE) -> None:
        super().__init__()
        self.width, self._patience, self._own = workers or usable_cores(), patience, executor is None
        given: Any = self._connect(executor) if isinstance(executor, str) else executor
        if hasattr(given, "get_executor"):
            self.width = max(self.width, sum(given.nthreads().values()))
            given = given.get_executor(pure=False)
        if given is not None and not hasattr(given, "submit"):
            raise InputError("expected an executor or the address of a Dask scheduler", ("executor",))
        self._executor: Executor | None = given

    def _connect(self, address: str) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise UnsupportedError("a cluster needs Dask: install petriplan[dask]", ("executor",)) from None
        try:
            return self.enter_context(Client(address, timeout=_CONNECT_SECONDS, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}", ("executor",)) from None

    def _start_processes(self) -> Executor:
        from loky import ProcessPoolExecutor

        pool = ProcessPoolExecutor(self.width)
        self.callback(pool.shutdown, wait=False, kill_workers=True)
        return pool  # type: ignore[no-any-return]

    def outcomes(self, function: Callable[[J], R], jobs: Sequence[J]) -> Iterator[tuple[int, R | Exception]]:
        """Each job's position, with its result or its error, as they arrive."""
        waiting = list(range(len(jobs)))[::-1]
        while waiting and self._executor is None and (self._patience > 0 or self.width == 1 or len(waiting) == 1):
            began, index = time.monotonic(), waiting.pop()
            try:
                outcome: R | Exception = function(jobs[index])
            except Exception as error:
                outcome = error
            self._patience -= time.monotonic() - began
            yield index, outcome
        suspects: list[int] = []
        for index, outcome in self._sent(function, jobs, waiting, self.width if self._own else _MOST_PENDING):
            if self._own and isinstance(outcome, BrokenExecutor):
                suspects.append(index)
            else:
                yield index, outcome
        # A process that dies takes its neighbours' jobs with it, so those are tried again, one at a time.
        yield from self._sent(function, jobs, suspects, 1)

    def _sent(
        self, function: Callable[[J], R], jobs: Sequence[J], waiting: list[int], most: int
    ) -> Iterator[tuple[int, R | Exception]]:
        pending: dict[Future[R], int] = {}
        try:
            while waiting or pending:
                while waiting and len(pending) < most:
                    self._executor = self._executor or self._start_processes()
                    try:
                        pending[self._executor.submit(function, jobs[waiting[-1]])] = waiting[-1]
                        waiting.pop()
                    except BrokenExecutor:
                        if not self._own:
                            raise
                        self._executor = None
                for future in wait(pending, return_when=FIRST_COMPLETED).done:
                    error = future.exception()
                    yield pending.pop(future), error if isinstance(error, Exception) else future.result()
        finally:
            for future in pending:
                future.cancel()

    def results(self, function: Callable[[J], R], jobs: Sequence[J]) -> Iterator[R]:
        """The results in the order of the jobs. The first error is raised."""
        arrived, position = {}, 0
        for index, outcome in self.outcomes(function, jobs):
            if isinstance(outcome, Exception):
                raise outcome
            arrived[index] = outcome
            while position in arrived:
                yield arrived.pop(position)
                position += 1
