"""The one place that configures numba, and keeps its compile time off the user's clock."""

import os
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from cdsma.output.notes import log

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a loop over arrays. It releases the GIL, so threads run kernels side by side."""
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # No folder can be written, so each process compiles for itself.
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))


def available_cores() -> int:
    """NUMBA_NUM_THREADS caps it, as it does for other numba programs."""
    chosen = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(int(chosen), 1) if chosen.isdecimal() else int(numba.config.NUMBA_DEFAULT_NUM_THREADS)


class Deadline:
    """A time limit that does not run while kernels compile, so that a first run proves as much as any other."""

    def __init__(self, seconds: float) -> None:
        self._end = _compiler.clock() + seconds

    def has_passed(self) -> bool:
        return _compiler.clock() >= self._end


class _CompileWatch(event.Listener):  # type: ignore[misc]
    # numba compiles under one lock, so these never run in two threads at once.
    depth, since, spent, announced = 0, 0.0, 0.0, False

    def clock(self) -> float:
        return (self.since if self.depth else time.monotonic()) - self.spent

    def on_start(self, compiling: Any) -> None:
        if not self.depth:
            self.since = time.monotonic()
        self.depth += 1
        if not self.announced and compiling.data["dispatcher"].py_func.__module__.startswith("cdsma."):
            self.announced = True
            log.info("Compiling the search for this processor. Later runs skip this.")

    def on_end(self, compiling: Any) -> None:
        self.depth -= 1
        if not self.depth:
            self.spent += time.monotonic() - self.since


_compiler = _CompileWatch()
event.register("numba:compile", _compiler)
