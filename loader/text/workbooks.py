"""Spreadsheet workbooks, as xlsx, xls or ods: a sheet of cells for each visible tab."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

from cdsma.loader.text.decoding import check_bytes
from cdsma.loader.text.document import MAX_RECORDS, Document
from cdsma.loader.text.sheets import Row, Sheet, check_shape, collect_rows, split_text
from cdsma.model.column_types import to_text
from cdsma.model.errors import CdsmaError

Item = TypeVar("Item")
Tab = tuple[str, Iterable[Iterable[Any]]]


ZIP = b"PK\x03\x04"
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def workbook_format(content: bytes) -> str | None:
    if content.startswith(ZIP):
        return "ods" if b"opendocument.spreadsheet" in content[:200] else "xlsx"
    return "xls" if content.startswith(COMPOUND_FILE) else None


def split_any(document: Document) -> list[Sheet]:
    return split_workbook(document) if workbook_format(document.content) else [split_text(document)]


def split_workbook(document: Document) -> list[Sheet]:
    with warnings.catch_warnings(action="ignore"):
        tabs = _guarded(document, _tabs(document))
        sheets = [_sheet(document, title, _guarded(document, rows)) for title, rows in tabs]
    if not sheets:
        raise document.error("it has no visible sheet.")
    return sheets


def _guarded(document: Document, items: Iterable[Item]) -> Iterator[Item]:
    """Yield what a library reads. None has an error of its own for a damaged file, and calamine may panic."""
    try:
        yield from items
    except (CdsmaError, GeneratorExit, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:
        raise document.error(
            "this is not a workbook that can be read. Is it damaged, cut short or locked with a password?"
        ) from None


def _tabs(document: Document) -> Iterator[Tab]:
    if document.content.startswith(ZIP):
        _check_archive(document)
        with zipfile.ZipFile(io.BytesIO(document.content)) as archive:
            if "content.xml" not in archive.namelist():
                yield from _xlsx_tabs(document)
                return
            _check_repeats(document, archive.read("content.xml"))
    yield from _xls_or_ods_tabs(document)


def _xls_or_ods_tabs(document: Document) -> Iterator[Tab]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(document.content))
    for tab in book.sheets_metadata:
        if tab.visible == SheetVisibleEnum.Visible and tab.typ == SheetTypeEnum.WorkSheet:
            yield tab.name, book.get_sheet_by_name(tab.name).to_python(skip_empty_area=False)


def _check_repeats(document: Document, content: bytes) -> None:
    """An ods file can repeat a row or a cell a billion times in a few bytes, and calamine would write them all out."""

    def times(xml: bytes, what: bytes) -> int:
        found = re.search(rb"number-" + what + rb"-repeated=.(\d{1,18})", xml.partition(b">")[0])
        return int(found[1]) if found else 1

    for tab in re.split(rb"<(?:\w+:)?table[ >]", content)[1:]:
        line = most_columns = 0
        for row in re.split(rb"<(?:\w+:)?table-row\b", tab)[1:]:
            line += times(row, b"rows")
            cells = re.split(rb"<(?:\w+:)?(?:covered-)?table-cell\b", row[: row.rfind(b"value-type") + 1])[1:]
            most_columns = max(most_columns, sum(times(cell, b"columns") for cell in cells))
            if cells:
                check_shape(document.name, line, most_columns)


def _xlsx_tabs(document: Document) -> Iterator[Tab]:
    import openpyxl

    for tab in openpyxl.load_workbook(io.BytesIO(document.content), read_only=True, data_only=True).worksheets:
        if tab.sheet_state == "visible":
            tab.reset_dimensions()
            yield tab.title, tab.iter_rows(values_only=True)


def _check_archive(document: Document) -> None:
    with zipfile.ZipFile(io.BytesIO(document.content)) as archive:
        check_bytes(document.name, sum(member.file_size for member in archive.infolist()), len(document.content))
        for member in archive.infolist():
            if b"<!DOCTYPE" in archive.open(member).read(2**16).replace(b"\0", b""):
                raise document.error("it declares XML entities, which are not read.")


def _sheet(document: Document, title: str, rows: Iterable[Iterable[Any]]) -> Sheet:
    exact: set[str] = set()

    def text(value: Any) -> str:
        if isinstance(value, float) and not value.is_integer():
            exact.add(to_text(value))
        return "" if value is None else to_text(value)

    def numbered() -> Iterator[Row]:
        for line, values in enumerate(rows, 1):
            if line > MAX_RECORDS:
                raise document.too_large()
            yield line, list(map(text, values))

    sheet = collect_rows(document, f"{document.name} [{title}]", numbered())
    return replace(sheet, exact=frozenset(exact))
