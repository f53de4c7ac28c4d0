"""Signs of life during long work: progress bars, and how a search is watched and stopped early from outside.

The bars go to standard error, and only when it is a terminal.
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

from cdsma.model.objective import Objective
from cdsma.output.notes import log

if TYPE_CHECKING:
    from rich.progress import Progress

from contextvars import ContextVar
from dataclasses import dataclass

Item = TypeVar("Item")


def with_progress(items: Iterable[Item], total: int, label: str) -> Iterator[Item]:
    with _bar(of_bytes=False) as progress:
        yield from progress.track(items, total=total, description=label)


@contextmanager
def waiting_for(what: str, seconds: float) -> Iterator[None]:
    """Say what is being waited for, once that has taken so long."""
    timer = threading.Timer(seconds, log.info, ["Waiting for %s.", what])
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


@contextmanager
def reading_progress(size: int, label: str) -> Iterator[Callable[[int], None]]:
    """Yield a function that takes how many bytes have been read. A size of 0 is one that is not known."""
    from rich.markup import escape

    with _bar(of_bytes=True) as progress:
        task = progress.add_task(escape(label), total=size or None)
        yield lambda done: progress.update(task, completed=done)


def _bar(of_bytes: bool) -> "Progress":
    from rich.console import Console
    from rich.progress import DownloadColumn, MofNCompleteColumn, Progress

    console, count = Console(stderr=True), DownloadColumn() if of_bytes else MofNCompleteColumn()
    return Progress(
        *Progress.get_default_columns(), count, console=console, transient=True, disable=not console.is_terminal
    )


@dataclass(frozen=True)
class Standing:
    """The best value so far, and the bound on it. There is no value while nothing fits."""

    sites: int
    objective: Objective
    measure: str
    value: float | None
    bound: float


@dataclass
class SearchWatch:
    """Once it `is_stopped`, every deadline has passed, and so a search ends with the best that it has."""

    standing: Standing | None = None
    is_stopped: bool = False


search_watch: ContextVar[SearchWatch | None] = ContextVar("search_watch", default=None)


def report(standing: Standing) -> None:
    if watch := search_watch.get():
        watch.standing = standing


def is_stopped() -> bool:
    return bool((watch := search_watch.get()) and watch.is_stopped)
