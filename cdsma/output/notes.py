"""Remarks that are neither results nor errors. They go to the `cdsma` logger."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

log = logging.getLogger("cdsma")
_collected: ContextVar[list[str] | None] = ContextVar("notes", default=None)


def note(message: str) -> None:
    collected = _collected.get()
    if collected is None:
        log.warning("%s", message)
    elif message not in collected:
        collected.append(message)


@contextmanager
def collecting_notes() -> Iterator[list[str]]:
    """Gather this thread's notes in place of logging them, so that a reply can carry them."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


@contextmanager
def keeping_notes() -> Iterator[list[str]]:
    """Gather this thread's notes for a result, and pass them on as well."""
    kept: list[str] = []
    try:
        with collecting_notes() as kept:
            yield kept
    finally:
        for message in kept:
            note(message)
