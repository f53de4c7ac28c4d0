"""Rows of cells, from a text file or a workbook, and the header among them."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import pandas as pd

from cdsma.loader.text.document import Document
from cdsma.model.errors import CdsmaError, TooLargeError
from cdsma.model.limits import MAX_COLUMNS
from cdsma.output.notes import note

PADDING = " \t\r\n\f\v\0\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
HEADER_WITHIN = 30
MAX_CELLS = 50_000_000
WIDEST_MATRIX = math.isqrt(MAX_CELLS)

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank, and the line of each.

    A workbook has no `separator`, and `exact` has those of its cells that are stored as fractional numbers.
    """

    document: Document
    origin: str
    lines: list[int]
    rows: list[list[str]]
    separator: str = ""
    exact: frozenset[str] = frozenset()

    def error(self, problem: str, row: int) -> CdsmaError:
        return CdsmaError(f"{self.origin}, line {self.lines[row]}: {problem}")

    def find_header(self, is_header: Callable[[list[str]], bool]) -> int | None:
        """Titles may stand above it."""
        return next((row for row, cells in enumerate(self.rows[:HEADER_WITHIN]) if is_header(cells)), None)

    def below(self, header: int, ragged: bool = False, widest: int = MAX_COLUMNS) -> pd.DataFrame:
        """Return the table under a header row. A `ragged` one may have cells that no header names."""
        names = [name.strip(PADDING) for name in self.rows[header]]
        if sum(map(bool, names)) > widest:
            raise _too_wide(self.origin, len(names))
        kept = [row for row in range(header + 1, len(self.rows)) if self.rows[row] != self.rows[header]]
        for row in kept:
            if len(self.rows[row]) > len(names) and not ragged and "".join(self.rows[row][len(names) :]).strip(PADDING):
                raise self.error(
                    f"there are {len(self.rows[row])} cells, but the header has {len(names)}. "
                    "A value that holds the separator needs quotes.",
                    row,
                )
        blanks = [""] * len(names)
        rows = [
            row if len(row) == len(names) else (row + blanks)[: len(names)] for row in (self.rows[at] for at in kept)
        ]
        for column, name in enumerate(names):
            if not name and any(row[column].strip(PADDING) for row in rows):
                note(f"{self.origin}: column {column + 1} has no name, and is left out.")
        named = [column for column, name in enumerate(names) if name]
        if len(named) < len(names):
            rows = [[row[column] for column in named] for row in rows]
        lines = [self.lines[row] for row in kept]
        return pd.DataFrame(rows, index=lines, columns=[names[column] for column in named], dtype="str")


def collect_rows(document: Document, origin: str, rows: Iterable[Row], separator: str = "") -> Sheet:
    sheet, widest = Sheet(document, origin, [], [], separator), 0
    for line, cells in rows:
        while cells and not cells[-1]:  # A spreadsheet may pad each row to its last column, of thousands.
            cells.pop()
        if "".join(cells).strip(PADDING):
            sheet.lines.append(line)
            sheet.rows.append(cells)
            widest = max(widest, len(cells))
            check_shape(origin, len(sheet.rows), widest)
    return sheet


def check_shape(origin: str, rows: int, columns: int) -> None:
    if columns > WIDEST_MATRIX:
        raise _too_wide(origin, columns)
    if rows * columns > MAX_CELLS:
        raise TooLargeError(f"{origin} has more than {MAX_CELLS:,} cells, the limit.")


def _too_wide(origin: str, columns: int) -> TooLargeError:
    return TooLargeError(
        f"{origin} has {columns:,} columns. The limit is {MAX_COLUMNS} properties, "
        f"or {WIDEST_MATRIX:,} columns in a square matrix."
    )
