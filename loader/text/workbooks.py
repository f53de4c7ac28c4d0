"""Spreadsheet workbooks: a sheet of cells for each visible tab."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from cdsma.loader.text.decoding import check_bytes
from cdsma.loader.text.document import MAX_RECORDS, Document
from cdsma.loader.text.sheets import Row, Sheet, collect_rows
from cdsma.model.column_types import to_text
from cdsma.model.errors import CdsmaError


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
            return [collect_rows(document, f"{document.name} [{tab.title}]", _tab_rows(document, tab)) for tab in tabs]
    except CdsmaError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file.
        raise document.error(f"this is not an xlsx workbook that can be read ({str(error)[:200]}).") from None


def _tab_rows(document: Document, tab: Any) -> Iterator[Row]:
    tab.reset_dimensions()
    for line, values in enumerate(tab.iter_rows(values_only=True), 1):
        if line > MAX_RECORDS:
            raise document.too_large()
        cells = ["" if value is None else to_text(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        yield line, cells
