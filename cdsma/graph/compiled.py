"""Kernels: loops over arrays that numba compiles, but only once that pays.

Plain Python answers a small question in less time than numba takes to load (about a second), let alone to compile
(many). So a process goes through three stages:

    1. Kernels are interpreted.
    2. Once that has taken `LOAD_AFTER`, those that an earlier run has compiled are loaded from numba's cache.
    3. Once it meets a large array, or has interpreted for `COMPILE_AFTER` at a stretch, all are compiled.

A stretch ends with any pause, so small questions never add up to a wait for the compiler.
"""

import threading
import time
from collections.abc import Callable
from functools import cache, cached_property, update_wrapper
from typing import Any, TypeVar, cast

import numpy as np

from cdsma.output.notes import log

Function = TypeVar("Function", bound=Callable[..., Any])

# In seconds.
LOAD_AFTER = 0.4
COMPILE_AFTER = 5.0
PAUSE = 0.5
# The most items of a small array.
SMALL_ARRAY = 2000
# And of a small table: that of all distances among 100 routers.
SMALL_TABLE = 10_000


def kernel(function: Function) -> Function:
    """Once compiled it releases the GIL, so threads run kernels side by side."""
    return cast(Function, update_wrapper(_Kernel(function, set()), function))


def summing_kernel(function: Function) -> Function:
    """A kernel whose sums may be added up in any order, which lets the processor add several numbers at once."""
    return cast(Function, update_wrapper(_Kernel(function, {"reassoc", "nnan", "nsz"}), function))


def constant(number: int) -> int:
    """For a number that kernels pass to each other. numba would compile a copy of a function for each literal."""
    return cast(int, np.int64(number))


def is_compiling() -> bool:
    """Whether kernels are sure to run compiled, so that a caller can give each more work."""
    return _process.is_compiling


def clock() -> float:
    """Seconds that stand still while numba loads and compiles, and while Python stands in for it.

    So a first run proves as much within a time limit as any later one.
    """
    return (_process.compiling_since if _process.depth else time.monotonic()) - _process.off_the_clock


class _NotCachedError(Exception):
    """numba was about to compile a kernel that was only to be loaded."""


class _Process:
    """How this process has spent its time on kernels."""

    def __init__(self) -> None:
        self.is_compiling = False
        self.interpreted = self.stretch = self.last_interpreted = self.off_the_clock = 0.0
        # numba compiles under one lock, and a kernel's callees within it. `depth` counts those that are under way.
        self.depth, self.compiling_since = 0, 0.0
        self.is_announced = False

    def count_interpreted(self, start: float) -> None:
        now = time.monotonic()
        if start - self.last_interpreted > PAUSE:
            self.stretch = 0.0
        self.last_interpreted = now
        self.stretch += now - start
        self.interpreted += now - start
        self.off_the_clock += now - start
        self.is_compiling |= self.stretch > COMPILE_AFTER

    def begin_compiling(self) -> None:
        if not self.depth:
            self.compiling_since = time.monotonic()
        self.depth += 1

    def end_compiling(self) -> None:
        self.depth -= 1
        if not self.depth:
            self.off_the_clock += time.monotonic() - self.compiling_since


class _Thread(threading.local):
    is_interpreting = False
    may_compile = True


_process, _thread = _Process(), _Thread()


class _Kernel:
    def __init__(self, function: Callable[..., Any], fastmath: set[str]) -> None:
        self.function = function
        self.settings = {"nogil": True, "error_model": "numpy", "fastmath": fastmath}
        self.may_be_cached = True

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if _thread.is_interpreting:
            return self.function(*arguments, **named)
        if _process.is_compiling or _is_large(arguments):
            _process.is_compiling = True
            return self.compiled(*arguments, **named)
        if self.may_be_cached and _process.interpreted > LOAD_AFTER:
            try:
                return self._run_cached(arguments, named)
            except _NotCachedError:
                self.may_be_cached = False
        return self._interpret(arguments, named)

    def _run_cached(self, arguments: tuple[Any, ...], named: dict[str, Any]) -> Any:
        _thread.may_compile = False
        try:
            return self.compiled(*arguments, **named)
        finally:
            _thread.may_compile = True

    def _interpret(self, arguments: tuple[Any, ...], named: dict[str, Any]) -> Any:
        start = time.monotonic()
        _thread.is_interpreting = True
        try:
            with np.errstate(all="ignore"):
                return self.function(*arguments, **named)
        finally:
            _thread.is_interpreting = False
            _process.count_interpreted(start)

    @cached_property
    def compiled(self) -> Any:
        try:
            return _numba().njit(cache=True, **self.settings)(self.function)
        except RuntimeError:  # No folder can be written, so each process compiles for itself.
            return _numba().njit(**self.settings)(self.function)

    @property
    def _numba_type_(self) -> Any:
        """This is how numba sees through a kernel that another one calls."""
        return self.compiled._numba_type_


def _is_large(value: object) -> bool:
    if isinstance(value, tuple):
        return any(map(_is_large, value))
    return isinstance(value, np.ndarray) and value.size > (SMALL_ARRAY if value.ndim == 1 else SMALL_TABLE)


@cache
def _numba() -> Any:
    start = time.monotonic()
    import numba
    from numba.core import event

    class CompileListener(event.Listener):  # type: ignore[misc]
        """numba tells it of each function that is not in its cache, before any work is done on that."""

        def on_start(self, compiling: Any) -> None:
            _process.begin_compiling()
            if not _thread.may_compile:
                raise _NotCachedError
            if not _process.is_announced and compiling.data["dispatcher"].py_func.__module__.startswith("cdsma."):
                _process.is_announced = True
                log.info("Compiling the search for this processor. Later runs skip this.")

        def on_end(self, compiling: Any) -> None:
            _process.end_compiling()

    event.register("numba:compile", CompileListener())
    _process.off_the_clock += time.monotonic() - start
    return numba
