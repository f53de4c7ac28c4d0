"""A long search at the command line: it shows how far it has got, and Ctrl-C ends it with the best so far."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from cdsma.cli.output import remark
from cdsma.model.names import count
from cdsma.output.progress import SearchWatch, Standing, search_watch

SECONDS_BETWEEN_LINES = 1.5
INTERRUPTED = 130


@contextmanager
def watched_search() -> Iterator[SearchWatch]:
    watch, has_ended = SearchWatch(), threading.Event()

    def stop(*_: object) -> None:
        if watch.standing is None or watch.is_stopped:
            raise KeyboardInterrupt
        watch.is_stopped = True

    def show() -> None:
        shown = ""
        while not has_ended.wait(SECONDS_BETWEEN_LINES):
            if watch.standing and shown != (shown := _in_words(watch.standing)):
                remark(shown)

    is_ours = threading.current_thread() is threading.main_thread() and callable(signal.getsignal(signal.SIGINT))
    handler, token = signal.signal(signal.SIGINT, stop) if is_ours else None, search_watch.set(watch)
    threading.Thread(target=show, daemon=True).start()
    try:
        yield watch
    finally:
        has_ended.set()
        search_watch.reset(token)
        if is_ours:
            signal.signal(signal.SIGINT, handler)


def exit_if_stopped(watch: SearchWatch) -> None:
    if watch.is_stopped:
        remark("Interrupted. That is the best that was found so far.")
        raise typer.Exit(INTERRUPTED)


def _in_words(standing: Standing) -> str:
    searching = f"Searching for {count(standing.sites, 'site')}."
    if standing.value is None:
        return f"{searching} Nothing fits so far."
    value = standing.objective.phrase(standing.value, standing.measure)
    is_bounded = standing.bound != standing.objective.value(0.0)
    bound = standing.objective.gap(standing.value, standing.bound) if is_bounded else "there is no bound yet"
    return f"{searching} Best so far: {value}, and {bound}."
