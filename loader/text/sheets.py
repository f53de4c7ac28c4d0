"""Split CSV, TSV, space-separated text and xlsx into rows of cells, and find the header among them."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

import pandas as pd

from cdsma.loader.text.decoding import check_bytes
from cdsma.loader.text.document import MAX_RECORDS, Document
from cdsma.model.columns import to_text
from cdsma.model.errors import CdsmaError, TooLargeError
from cdsma.model.limits import MAX_LINKS
from cdsma.output.notes import note

PADDING = " \t\r\n\f\v\0\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
HEADER_WITHIN = 30
MAX_CELLS = 50_000_000
END = "\ufffe"
# "#1,#2" is a link between two routers, and "# a,b" is a comment.
COMMENT = re.compile(r"[#%]+(\s|$)|#[^,;\t|]*$|```")

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank, and the line of each."""

    document: Document
    origin: str
    lines: list[int]
    rows: list[list[str]]
    separator: str = ""

    @property
    def usual_decimal(self) -> str:
        return "," if self.separator == ";" else "."

    def error(self, problem: str, row: int) -> CdsmaError:
        return CdsmaError(f"{self.origin}, line {self.lines[row]}: {problem}")

    def find_header(self, is_header: Callable[[list[str]], bool]) -> int | None:
        """Titles may stand above it."""
        return next((row for row, cells in enumerate(self.rows[:HEADER_WITHIN]) if is_header(cells)), None)

    def below(self, header: int, ragged: bool = False) -> pd.DataFrame:
        """Return the table under a header row. A `ragged` one may have cells that no header names."""
        names = [name.strip(PADDING) for name in self.rows[header]]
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
        cells = pd.DataFrame(rows, index=[self.lines[row] for row in kept], columns=range(len(names)), dtype="str")
        for column, name in enumerate(names):
            if not name and cells[column].str.strip(PADDING).ne("").any():
                note(f"{self.origin}: column {column + 1} has no name, and is left out.")
        named = [column for column, name in enumerate(names) if name]
        return cells[named].set_axis([names[column] for column in named], axis="columns")


def split_text(document: Document) -> Sheet:
    separator = _separator(document)
    if max(document.text.count("\n"), document.text.count("\r")) > MAX_LINKS:
        _check_row_count(document, separator)
    return _sheet(document, document.name, _split(document, separator), separator)


def split_xlsx(document: Document) -> list[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(document.content)) as archive, warnings.catch_warnings(action="ignore"):
            check_bytes(document.name, sum(member.file_size for member in archive.infolist()), len(document.content))
            for member in archive.infolist():
                if b"<!DOCTYPE" in archive.open(member).read(2**16).replace(b"\0", b""):
                    raise document.error("it declares XML entities, which are not read.")
            book = openpyxl.load_workbook(io.BytesIO(document.content), read_only=True, data_only=True)
            tabs = [tab for tab in book.worksheets if tab.sheet_state == "visible"]
            return [_sheet(document, f"{document.name} [{tab.title}]", _tab_rows(document, tab)) for tab in tabs]
    except CdsmaError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file.
        raise document.error(f"this is not an xlsx workbook that can be read ({str(error)[:200]}).") from None


def _sheet(document: Document, origin: str, rows: Iterable[Row], separator: str = "") -> Sheet:
    sheet, widest = Sheet(document, origin, [], [], separator), 0
    for line, cells in rows:
        if "".join(cells).strip(PADDING):
            sheet.lines.append(line)
            sheet.rows.append(cells)
            widest = max(widest, len(cells))
            if widest * len(sheet.rows) > MAX_CELLS:
                raise TooLargeError(f"{origin} has more than {MAX_CELLS:,} cells, the limit.")
    return sheet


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
    except csv.Error as error:
        raise document.error(f"{error}. Is a quote left open?", line) from None


def _check_row_count(document: Document, separator: str) -> None:
    """Count a long file's rows before keeping any, so that refusing it takes little memory."""
    is_export = "record" in document.text[:10]
    most = MAX_RECORDS if document.reading.directed or is_export else MAX_LINKS + HEADER_WITHIN
    if sum(1 for _, cells in _split(document, separator) if any(cells)) > most:
        raise document.too_large()


def _tab_rows(document: Document, tab: Any) -> Iterator[Row]:
    tab.reset_dimensions()
    for line, values in enumerate(tab.iter_rows(values_only=True), 1):
        if line > MAX_RECORDS:
            raise document.too_large()
        cells = ["" if value is None else to_text(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        yield line, cells
