"""Signs of life during long work. Progress bars go to standard error, and only when it is a terminal."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from cdsma.output.notes import log

Item = TypeVar("Item")


def with_progress(items: Iterable[Item], total: int, label: str) -> Iterator[Item]:
    console = Console(stderr=True)
    columns = [*Progress.get_default_columns(), MofNCompleteColumn()]
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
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
