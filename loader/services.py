"""Tables of many services' demand: from a file as a spreadsheet saves it, or from Prometheus."""

from typing import Unpack

import pandas as pd

from cdsma.loader.live.command import Command
from cdsma.loader.text.document import Document, File, opened
from cdsma.loader.text.sheets import Sheet, split_text
from cdsma.loader.text.workbooks import split_workbook, workbook_format
from cdsma.loader.tidy.column_names import ROUTER_NAMES, ambiguous_column, is_total, squeeze
from cdsma.loader.tidy.dataset import located
from cdsma.loader.tidy.numbers import Notation, trimmed
from cdsma.loader.tidy.units import parse_quantities, split_header
from cdsma.model.column_types import CellError
from cdsma.model.errors import CdsmaError, TooLargeError
from cdsma.model.keywords import complete, keywords
from cdsma.model.limits import MAX_LINKS
from cdsma.model.messages import Remedy, option_name
from cdsma.model.names import some, suggestion
from cdsma.model.reading import DemandReading, Reading
from cdsma.output.notes import note
from cdsma.placement.service_table import COLUMNS, Each, ServiceTable

# Other headers for each column, compared without case, spaces or punctuation.
HEADERS = {
    "service": ["servicename", "serviceid", "tenant"],
    "router": ROUTER_NAMES["id"],
    "demand": ROUTER_NAMES["demand"],
    "size": [],
}


class _ServicesDocument(Document):
    def too_large(self) -> TooLargeError:
        return TooLargeError(f"{self.name} has more than {MAX_LINKS:,} rows, the limit for a table of services.")


@keywords
def read_services(source: File | Command, **reading: Unpack[DemandReading]) -> pd.DataFrame:
    """Read a table for `each`, with the columns service, router, demand and perhaps size. Its index has the lines."""
    how = complete(Reading, reading)
    if isinstance(source, str) and source.startswith("prometheus:"):
        from cdsma.loader.live import prometheus

        return prometheus.fetch_services(source.removeprefix("prometheus:"), how)
    with source.output() if isinstance(source, Command) else opened(source) as stream:
        document = _ServicesDocument(stream.name, stream.whole(), how)
    sheets = split_workbook(document) if workbook_format(document.content) else [split_text(document)]
    tables = [table for sheet in sheets if (table := _table(sheet)) is not None]
    if len(tables) > 1:
        raise document.error("several sheets hold a table of services. Put them on one.")
    if not tables:
        first = some(cell[:30] for sheet in sheets for cells in sheet.rows[:1] for cell in cells)
        raise CdsmaError(
            f"{document.name}: a table of services needs the columns {some(COLUMNS)}, and this one "
            + (f'starts with "{first}". ' if first else "is empty. ")
            + f"Name others with {option_name('columns', {'service': 'NAME'})}.",
            code="unknown_header",
            remedies=[Remedy("columns")],
        )
    return tables[0]


def service_table(each: Each) -> ServiceTable:
    return ServiceTable.of(each if isinstance(each, pd.DataFrame) else read_services(each))


def _table(sheet: Sheet) -> pd.DataFrame | None:
    if (row := sheet.find_header(lambda cells: all(_headers(cells, ours, sheet) for ours in COLUMNS))) is None:
        return None
    given, header_of = sheet.below(row), dict[str, str]()
    for ours in HEADERS:
        found = _headers(list(given.columns), ours, sheet)
        if len(found) > 1:
            raise located(sheet.origin, ambiguous_column(ours, *found[:2]))
        if found:
            header_of[ours] = found[0]
    _about_other_columns(
        [header for header in given.columns if header not in header_of.values()], "size" in header_of, sheet
    )

    table = pd.DataFrame({ours: trimmed(given[header]) for ours, header in header_of.items()})
    totals = [line for line, name in table["service"][table["router"].isna()].dropna().items() if is_total(name)]
    table = table.drop(index=totals).dropna(how="all")
    for ours in table.columns[2:]:
        try:
            table[ours] = parse_quantities(table[ours], Notation.of(sheet), split_header(header_of[ours])[1], True)
        except CellError as error:
            problem = f'line {table.index[error.position]}: the {ours} is "{table[ours].iat[error.position]}"'
            raise CdsmaError(
                f"{sheet.origin}, {problem}. {error.problem}.", code="invalid_row", remedies=error.remedies
            ) from None
    table.attrs |= {"origin": sheet.origin, "unit": "line"}
    return table


def _headers(headers: list[str], ours: str, sheet: Sheet) -> list[str]:
    """The user's choice comes first, then our own name. A header may end with a unit."""
    chosen = sheet.document.reading["columns"].get(ours)
    for names in [[squeeze(chosen)]] if chosen else [[ours], HEADERS[ours]]:
        if found := [text for text in headers if squeeze(text) in names or squeeze(split_header(text)[0]) in names]:
            return found
    return []


def _about_other_columns(headers: list[str], has_size: bool, sheet: Sheet) -> None:
    """To leave out a misspelt size would give every service the default."""
    chosen = sheet.document.reading["columns"].get("size")
    if chosen and not has_size:
        raise CdsmaError(f'{sheet.origin} has no column "{chosen}". {suggestion(chosen, headers)}'.strip())
    if not has_size and (near := [header for header in headers if suggestion(squeeze(header), ["size"])]):
        remedy = Remedy("columns", {"size": near[0]})
        raise CdsmaError(
            f'{sheet.origin}: is the column "{near[0]}" the size? If so, add {remedy}. If not, rename it.',
            code="ambiguous_column",
            remedies=[remedy],
        )
    if headers:
        note("column_left_out", f"{sheet.origin}: these columns are left out: {some(headers)}.")
