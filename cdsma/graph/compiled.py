"""Kernels: loops over arrays that numba compiles, but only once that pays. Its time is kept off the user's clock.

Loading numba takes about a second, and a first compile several. Plain Python answers a small network sooner.
"""

import threading
import time
from collections.abc import Callable
from functools import cache, cached_property, update_wrapper
from typing import Any, TypeVar, cast

import numpy as np

from cdsma.output.notes import log

Function = TypeVar("Function", bound=Callable[..., Any])

# A process compiles from its first array of more items than this, or once its plain Python has taken so long.
SMALL, PLAIN_SECONDS = 2000, 0.4


def kernel(function: Function) -> Function:
    """Once compiled it releases the GIL, so threads run kernels side by side."""
    return cast(Function, update_wrapper(_Kernel(function), function))


def start_compiling() -> None:
    """For work that loops by the million, however small its arrays are."""
    _Kernel.plain_seconds_left = 0.0


def clock() -> float:
    """Seconds that stand still while numba loads and compiles."""
    return (_compiling.since if _compiling.depth else time.monotonic()) - _compiling.spent


class _Kernel:
    plain_seconds_left = PLAIN_SECONDS
    # It marks a thread that is inside a plain kernel, whose own calls stay plain.
    thread = threading.local()

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if getattr(self.thread, "is_plain", False):
            return self.function(*arguments, **named)
        if _Kernel.plain_seconds_left <= 0 or _largest(arguments) > SMALL:
            start_compiling()
            return self.compiled(*arguments, **named)
        start, self.thread.is_plain = time.monotonic(), True
        try:
            with np.errstate(all="ignore"):
                return self.function(*arguments, **named)
        finally:
            self.thread.is_plain = False
            _Kernel.plain_seconds_left -= time.monotonic() - start

    @cached_property
    def compiled(self) -> Any:
        try:
            return _numba().njit(cache=True, nogil=True, error_model="numpy")(self.function)
        except RuntimeError:  # No folder can be written, so each process compiles for itself.
            return _numba().njit(nogil=True, error_model="numpy")(self.function)

    @property
    def _numba_type_(self) -> Any:
        """This is how numba sees through a kernel that another one calls."""
        return self.compiled._numba_type_


def _largest(value: object) -> int:
    return max(map(_largest, value), default=0) if isinstance(value, tuple) else getattr(value, "size", 0)


class _Compiling:
    # numba loads and compiles under one lock, so these never run in two threads at once.
    depth, since, spent, is_announced = 0, 0.0, 0.0, False

    def begin(self) -> None:
        self.since = self.since if self.depth else time.monotonic()
        self.depth += 1

    def end(self) -> None:
        self.depth -= 1
        self.spent += 0.0 if self.depth else time.monotonic() - self.since


_compiling = _Compiling()


@cache
def _numba() -> Any:
    start = time.monotonic()
    import numba
    from numba.core import event

    class Watch(event.Listener):  # type: ignore[misc]
        def on_start(self, compiling: Any) -> None:
            _compiling.begin()
            if not _compiling.is_announced and compiling.data["dispatcher"].py_func.__module__.startswith("cdsma."):
                _compiling.is_announced = True
                log.info("Compiling the search for this processor. Later runs skip this.")

        def on_end(self, compiling: Any) -> None:
            _compiling.end()

    event.register("numba:compile", Watch())
    _compiling.spent += time.monotonic() - start
    return numba
