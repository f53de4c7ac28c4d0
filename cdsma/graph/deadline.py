"""How long a search may go on, and on how many cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from cdsma.graph.compiled import clock
from cdsma.output.progress import search_watch

Item = TypeVar("Item")
Result = TypeVar("Result")


class Deadline:
    """A time limit that does not run while kernels compile, so that a first run proves as much as any other."""

    def __init__(self, seconds: float) -> None:
        self._end = clock() + seconds
        self._watch = search_watch.get()

    @property
    def remaining(self) -> float:
        return 0.0 if self._watch and self._watch.is_stopped else max(self._end - clock(), 0.0)

    def has_passed(self) -> bool:
        return not self.remaining

    def share(self, share: float) -> "Deadline":
        """For one stage of a search, which leaves time for the next."""
        return Deadline(self.remaining * share)


def available_cores() -> int:
    """NUMBA_NUM_THREADS caps it, as it does for other numba programs."""
    chosen = os.environ.get("NUMBA_NUM_THREADS", "")
    if chosen.isdecimal():
        return max(int(chosen), 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_threads(work: Callable[[Item], Result], items: Sequence[Item], deadline: Deadline, least: int) -> list[Result]:
    """Work through the items until the deadline, and in any case through the first `least`."""
    results: list[Result] = []
    with ThreadPoolExecutor(cores := available_cores()) as pool:
        while len(results) < len(items) and (len(results) < least or not deadline.has_passed()):
            results += pool.map(work, items[len(results) : len(results) + cores])
    return results
