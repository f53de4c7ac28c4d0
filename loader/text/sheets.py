"""Rows of cells and the header among them, and how CSV, TSV and space-separated text are split into those."""

import csv
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice

import pandas as pd

from cdsma.loader.text.document import MAX_RECORDS, Document
from cdsma.model.errors import CdsmaError, TooLargeError
from cdsma.model.limits import MAX_COLUMNS, MAX_LINKS
from cdsma.model.messages import Remedy
from cdsma.output.notes import note

PADDING = " \t\r\n\f\v\0\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
HEADER_WITHIN = 30
MAX_CELLS = 50_000_000
MAX_MATRIX_COLUMNS = math.isqrt(MAX_CELLS)

Row = tuple[int, list[str]]
END = "\ufffe"
# "#1,#2" is a link between two routers, and "# a,b" is a comment.
COMMENT = re.compile(r"[#%]+(\s|$)|#[^,;\t|]*$|```")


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

    def error(self, problem: str, row: int, code: str | None = None, remedies: Iterable[Remedy] = ()) -> CdsmaError:
        return CdsmaError(f"{self.origin}, line {self.lines[row]}: {problem}", code=code, remedies=remedies)

    def find_header(self, is_header: Callable[[list[str]], bool]) -> int | None:
        """Titles may stand above it."""
        return next((row for row, cells in enumerate(self.rows[:HEADER_WITHIN]) if is_header(cells)), None)

    def under(self, header: list[str]) -> "Sheet":
        """Give a table that has no header this one."""
        return replace(self, lines=[0, *self.lines], rows=[header, *self.rows])

    def below(self, header: int, ragged: bool = False, most_columns: int = MAX_COLUMNS) -> pd.DataFrame:
        """Return the table under a header row. A `ragged` one may have cells that no header names."""
        names = [name.strip(PADDING) for name in self.rows[header]]
        if sum(map(bool, names)) > most_columns:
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
                note("unnamed_column", f"{self.origin}: column {column + 1} has no name, and is left out.")
        named = [column for column, name in enumerate(names) if name]
        if len(named) < len(names):
            rows = [[row[column] for column in named] for row in rows]
        lines = [self.lines[row] for row in kept]
        return pd.DataFrame(rows, index=lines, columns=[names[column] for column in named], dtype="str")


def collect_rows(document: Document, origin: str, rows: Iterable[Row], separator: str = "") -> Sheet:
    sheet, most_columns = Sheet(document, origin, [], [], separator), 0
    for line, cells in rows:
        while cells and not cells[-1]:  # A spreadsheet may pad each row to its last column, of thousands.
            cells.pop()
        if "".join(cells).strip(PADDING):
            sheet.lines.append(line)
            sheet.rows.append(cells)
            most_columns = max(most_columns, len(cells))
            check_shape(origin, len(sheet.rows), most_columns)
    return sheet


def check_shape(origin: str, rows: int, columns: int) -> None:
    if columns > MAX_MATRIX_COLUMNS:
        raise _too_wide(origin, columns)
    if rows * columns > MAX_CELLS:
        raise TooLargeError(f"{origin} has more than {MAX_CELLS:,} cells, the limit.")


def _too_wide(origin: str, columns: int) -> TooLargeError:
    return TooLargeError(
        f"{origin} has {columns:,} columns. The limit is {MAX_COLUMNS} properties, "
        f"or {MAX_MATRIX_COLUMNS:,} columns in a square matrix."
    )


def split_text(document: Document) -> Sheet:
    separator = _separator(document)
    _check_row_count(document, separator)
    return collect_rows(document, document.name, _split(document, separator), separator)


def _separator(document: Document) -> str:
    """Choose the one that splits the most opening lines alike. A space stands for any run of blanks."""
    opening = [line for _, line in islice(document.lines(), 200)]
    if opening and (declared := re.fullmatch(r'(?i)"?sep=([,;|]?)"?', opening[0])):
        return declared[1] or "\t"
    unquoted = [re.sub(r'"[^"]*"', "x", line) for line in opening]

    def evenly_split(separator: str) -> int:
        widths = Counter(line.count(separator) for line in unquoted if separator in line)
        return max(widths.values(), default=0)

    # On a tie the comma loses, since it may be a decimal mark.
    best = max("\t;|,", key=evenly_split)
    return best if 2 * sum(best in line for line in unquoted) > len(unquoted) else " "


def _split(document: Document, separator: str) -> Iterator[Row]:
    lines: Iterable[str] = document.raw_lines()
    if separator == " ":
        lines = (line.strip().replace("\t", " ") + "\n" for line in lines)
    # The last line can only end up in a cell if a quote was left open.
    reader = csv.reader(chain(lines, ["\n", END]), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith(END):
                if cells != [END]:
                    raise document.error("a quote opens here and is never closed.", line)
            elif cells and not (cells[0][:1] in "#%`" and COMMENT.match(separator.join(cells))):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        problem = f"a cell has more than {csv.field_size_limit():,} characters. Is a quote left open?"
        raise document.error(problem, line) from None


def _check_row_count(document: Document, separator: str) -> None:
    """Count a long file's rows before keeping any, so that refusing it takes little memory."""
    is_export = "record" in document.text[:10]  # That is the first header of our own CSV export.
    most = MAX_RECORDS if document.reading["directed"] or is_export else MAX_LINKS + HEADER_WITHIN
    if document.line_count() > most and sum(1 for _, cells in _split(document, separator) if any(cells)) > most:
        raise document.too_large()
