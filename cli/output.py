"""Results on standard output, remarks on standard error. Users' text stays text on both."""

import json
import logging
import sys
from collections.abc import Iterable, Sequence
from dataclasses import asdict, is_dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len

if TYPE_CHECKING:
    import pandas as pd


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


class Remarks(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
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
