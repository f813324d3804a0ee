"""Hot loops that run as plain Python on small jobs, and compiled by Numba on large ones.

A kernel's module holds only functions of plain loops over NumPy arrays, and does not import Numba, which is slow to
load. Compiled code is cached on disk and releases the GIL. A module may set Numba's `fastmath` flags as `FAST_MATH`.
"""

import logging
import sys
import threading
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
Array = NDArray[Any]

# Kernels allocate nothing, so they can do without reference counts, which cost more than their loops.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
log = logging.getLogger("petriplan")
_twins: dict[str, dict[str, Any]] = {}
_lock = threading.RLock()


def compiled(kernel: F) -> F:
    """The compiled twin of a kernel. The first call with new types of arguments compiles it or loads it."""
    with _lock:
        if kernel.__module__ not in _twins:
            _twins[kernel.__module__] = _compile_module(kernel.__module__)
    return cast(F, _twins[kernel.__module__][kernel.__name__])


def is_loaded(kernel: Callable[..., Any]) -> bool:
    """Whether the kernel's compiled twin can run without a wait."""
    return kernel.__module__ in _twins and bool(_twins[kernel.__module__][kernel.__name__].signatures)


def interpreted(kernel: F) -> F:
    """The kernel in plain Python, where integers wrap around in silence as they do when compiled."""
    return np.errstate(over="ignore")(kernel)


def _compile_module(module: str) -> dict[str, Any]:
    import numba

    _announce_compiling()
    namespace = dict(vars(sys.modules[module]))
    for name, value in list(namespace.items()):
        if isinstance(value, FunctionType) and value.__module__ == module:
            twin = FunctionType(value.__code__, namespace, name)
            # Python never calls a private function, and its wrappers would take long to compile.
            options = _OPTIONS | {"no_cpython_wrapper": name.startswith("_"), "no_cfunc_wrapper": True}
            options["fastmath"] = namespace.get("FAST_MATH", False)
            try:
                namespace[name] = numba.njit(cache=not name.startswith("_"), **options)(twin)
            except RuntimeError:  # No cache folder is writable.
                namespace[name] = numba.njit(**options)(twin)
            _ignore_literals(namespace[name])
        elif isinstance(value, FunctionType) and value.__module__.endswith("_kernel"):
            namespace[name] = compiled(value)
    return namespace


def _ignore_literals(dispatcher: Any) -> None:
    """Numba would compile a function once more for each constant that it is called with."""
    from numba.core.types.misc import unliteral

    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, named: template(tuple(map(unliteral, arguments)), named)


@cache
def _announce_compiling() -> None:
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        announced = False

        def on_start(self, happening: Any) -> None:
            if not self.announced and happening.data["dispatcher"].py_func.__module__ in _twins:
                self.announced = True
                log.info("Compiling fast code for this machine. This takes a few seconds, and happens once.")

        def on_end(self, happening: Any) -> None:
            """Nothing more to say."""

    event.register("numba:compile", Announcer())
