"""Results on standard output, and remarks on standard error. Users' text stays text on both."""

import json
import logging
import signal
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, is_dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

import typer
from rich.cells import cell_len

from cdsma.model.messages import Message
from cdsma.model.names import count
from cdsma.output.notes import note_all
from cdsma.output.progress import SearchWatch, Standing, search_watch

if TYPE_CHECKING:
    import pandas as pd

SECONDS_BETWEEN_LINES = 1.5
INTERRUPTED = 130


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def say(*lines: str) -> None:
    for line in lines or [""]:
        print(printable(line))


def remark(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)


def warn(line: str) -> None:
    """It comes after the result, where the eye ends up."""
    sys.stdout.flush()
    line = f"Warning: {printable(line)}"
    print(f"\033[1;33m{line}\033[0m" if sys.stderr.isatty() else line, file=sys.stderr, flush=True)


@contextmanager
def showing(messages: Sequence[Message]) -> Iterator[None]:
    """Put an answer's notes before it, and its warnings after it."""
    note_all(message for message in messages if message.level != "warning")
    yield
    for message in messages:
        if message.level == "warning":
            warn(message.text)


class Remarks(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if getattr(record, "kind", None) == "warning":
            warn(record.getMessage())
        else:
            remark(("Note: " if record.levelno == logging.WARNING else "") + record.getMessage())


def print_json(result: object) -> None:
    print(json.dumps(result, indent=2, default=_plain))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A heading that starts with > is set to the right. Nothing is cut to fit, so that an id can be copied."""
    lines = [[name.lstrip(">") for name in header], *([printable(str(cell)) for cell in row] for row in rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for number, line in enumerate(lines):
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = [
            gap + cell if name[0] == ">" else cell + gap for name, cell, gap in zip(header, line, gaps, strict=True)
        ]
        text = "  ".join(cells).rstrip()
        print(f"\033[1m{text}\033[0m" if not number and sys.stdout.isatty() else text)


def print_data(rows: "pd.DataFrame | Sequence[Any]", as_json: bool, as_csv: bool, kind: Any = None) -> bool:
    """Print a table for a program if that was asked for, and say whether it was. `kind` is the rows' dataclass."""
    if not as_json and not as_csv:
        return False
    import pandas as pd

    from cdsma.model.column_types import to_rows
    from cdsma.output.spreadsheet import to_csv

    if as_json:
        print_json(to_rows(rows) if isinstance(rows, pd.DataFrame) else rows)
    else:
        if isinstance(rows, pd.DataFrame):
            table = rows.apply(lambda column: column.map(_cell) if column.dtype == object else column)
        else:
            table = pd.DataFrame(map(_flat, rows), columns=list(kind.__annotations__))
        print(to_csv(table), end="")
    return True


def when(moment: datetime | None) -> str:
    return moment.astimezone().strftime("%Y-%m-%d %H:%M:%S") if moment else "-"


def _flat(row: Any) -> dict[str, Any]:
    return {name: _cell(value) for name, value in asdict(row).items()}


def _cell(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | dict) else value


def _plain(value: Any) -> Any:
    return asdict(value) if is_dataclass(value) and not isinstance(value, type) else value.isoformat()


@contextmanager
def watched_search() -> Iterator[SearchWatch]:
    """Show how far a long search has got, and let Ctrl-C end it with the best so far."""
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
    bound = (
        standing.objective.gap(standing.value, standing.bound, standing.measure)
        if is_bounded
        else "there is no bound yet"
    )
    return f"{searching} Best so far: {value}, and {bound}."
