"""The one place that configures numba, and keeps its compile time off the user's clock."""

import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from cdsma.output.notes import log
from cdsma.output.search_watch import search_watch

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")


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
        self._watch = search_watch.get()

    @property
    def remaining(self) -> float:
        return 0.0 if self._watch and self._watch.is_stopped else max(self._end - _compiler.clock(), 0.0)

    def has_passed(self) -> bool:
        return not self.remaining

    def share(self, share: float) -> "Deadline":
        """For one stage of a search, which leaves time for the next."""
        return Deadline(self.remaining * share)


def in_threads(work: Callable[[Item], Result], items: Sequence[Item], deadline: Deadline, least: int) -> list[Result]:
    """Work through the items until the deadline, and in any case through the first `least`."""
    results: list[Result] = []
    with ThreadPoolExecutor(cores := available_cores()) as pool:
        while len(results) < len(items) and (len(results) < least or not deadline.has_passed()):
            results += pool.map(work, items[len(results) : len(results) + cores])
    return results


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
