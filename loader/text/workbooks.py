"""Spreadsheet workbooks, as xlsx, xls or ods: a sheet of cells for each visible tab."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from cdsma.loader.text.decoding import check_bytes
from cdsma.loader.text.document import MAX_RECORDS, Document
from cdsma.loader.text.sheets import Row, Sheet, collect_rows
from cdsma.model.column_types import to_text
from cdsma.model.errors import CdsmaError

Tab = tuple[str, Iterable[Iterable[Any]]]


def split_workbook(document: Document) -> list[Sheet]:
    try:
        with warnings.catch_warnings(action="ignore"):
            return [_sheet(document, *tab) for tab in _xlsx_tabs(document)]
    except CdsmaError:
        raise
    except Exception:  # The libraries have no error of their own for a damaged file.
        raise document.error("this is not a workbook that can be read. Is it damaged, or cut short?") from None


def _xlsx_tabs(document: Document) -> Iterator[Tab]:
    import openpyxl

    _check_archive(document)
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
