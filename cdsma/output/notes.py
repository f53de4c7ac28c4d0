"""Notes on work in progress. They go to the `cdsma` logger, unless a caller collects them for its result."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from cdsma.model.messages import Message, Remedy

log = logging.getLogger("cdsma")
_collected: ContextVar[list[Message] | None] = ContextVar("notes", default=None)


def note(code: str, text: str, *remedies: Remedy) -> None:
    note_all([Message(code, text, list(remedies))])


def warn(code: str, text: str, *remedies: Remedy) -> None:
    note_all([Message(code, text, list(remedies), "warning")])


def note_all(messages: Iterable[Message]) -> None:
    collected = _collected.get()
    for message in messages:
        if collected is None:
            log.warning("%s", message.text, extra={"code": message.code, "kind": message.level})
        elif message not in collected:
            collected.append(message)


@contextmanager
def collecting_notes() -> Iterator[list[Message]]:
    """Gather this thread's notes in place of logging them, so that a reply can carry them."""
    collected: list[Message] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


@contextmanager
def keeping_notes() -> Iterator[list[Message]]:
    """Gather this thread's notes for a result, and pass them on as well."""
    kept: list[Message] = []
    try:
        with collecting_notes() as kept:
            yield kept
    finally:
        note_all(kept)
