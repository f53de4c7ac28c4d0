"""Tables of links, of routers and of traffic, told apart by their headers."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

from cdsma.loader.formats.clients import tables as client_tables
from cdsma.loader.formats.clients.owners import Prefixes
from cdsma.loader.formats.clients.records import Clients
from cdsma.loader.formats.igp.model import Dump
from cdsma.loader.formats.neighbours.topology import NeighbourTables
from cdsma.loader.formats.netbox import csv_exports
from cdsma.loader.formats.netbox.model import Export
from cdsma.loader.formats.tables import matrix, networkx_edges, own_export
from cdsma.loader.formats.tables.traffic import as_demand
from cdsma.loader.text.document import Document
from cdsma.loader.text.line_count import LineCount
from cdsma.loader.text.sheets import PADDING, Sheet, split_text
from cdsma.loader.tidy.column_names import ROUTER_NAMES, candidates, squeeze
from cdsma.loader.tidy.dataset import Dataset
from cdsma.loader.tidy.numbers import is_number
from cdsma.loader.tidy.units import is_quantity
from cdsma.model.addresses import address_in, without_addresses
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Remedy, option_name
from cdsma.model.names import some
from cdsma.model.router_ids import ADDRESS_NAMES
from cdsma.output.notes import note

# NetBox's lists become a dataset only once all of them have been read, and so do routers' output and clients.
Parsed = Dataset | Export | Dump | NeighbourTables | Clients | Prefixes
# Past these rows, a second table is looked for only after a blank line or a title, which keeps large files quick.
ROWS_CHECKED_IN_FULL = 2000
FIRST_HEADERS = {"source", "from", "src", "id", "name", *ROUTER_NAMES["id"]}


def read_sheets(sheets: Sequence[Sheet], read_sheet: Callable[[Sheet], list[Parsed]]) -> list[Parsed]:
    """A workbook may hold links on one sheet and routers on another."""
    sheets = [sheet for sheet in sheets if sheet.rows] or sheets[:1]
    found = [read_sheet(sheet) if sheet.rows else [] for sheet in sheets]
    if not any(found):
        if not sheets[0].rows:
            raise CdsmaError(f"{sheets[0].origin}: it is empty, so it holds no links.")
        _refuse_unnamed_routers(sheets[0])
        start = some(without_addresses(cell)[:30] for cell in sheets[0].rows[0])
        raise sheets[0].error(
            f'no known format or header starts with "{start}". '
            "A link table needs columns such as source and target, and a router table one such as id. "
            f"Name others with {option_name('columns', {'source': 'NAME'})}, "
            f"or use {option_name('format', 'edgelist')} if there is no header.",
            0,
            "unknown_header",
            [Remedy("columns"), Remedy("format", "edgelist")],
        )
    for sheet, parsed in zip(sheets, found, strict=True):
        if not parsed:
            note("sheet_left_out", f"{sheet.origin} has no known header, and is left out.")
    return [table for parsed in found for table in parsed]


def read_table(sheet: Sheet) -> list[Parsed]:
    if _counts_addresses(sheet):
        sheet = client_tables.with_header(sheet) or sheet
    if special := own_export.read(sheet) or matrix.read(sheet) or client_tables.read_sheet(sheet):
        return [special]
    if export := csv_exports.read(sheet):
        is_plain_too = export.kind in ("sites", "circuits", "wireless links", "interfaces")
        return [replace(export, otherwise=lambda: _plain_table(sheet)) if is_plain_too else export]
    return [*_plain_table(sheet)]


def _counts_addresses(sheet: Sheet) -> bool:
    """Two columns with no header are links, unless one of them has another address in each row."""
    rows = [row for row in sheet.rows[: client_tables.SAMPLE] if len(row) == 2]
    return any(len(set(column)) == len(rows) and all(map(address_in, column)) for column in zip(*rows, strict=True))


def _plain_table(sheet: Sheet) -> list[Dataset]:
    if (header := sheet.find_header(lambda cells: _is_link_header(cells, sheet))) is not None:
        return [Dataset.from_sheet(sheet, links=_only_table(sheet, header))]
    if (header := _router_header(sheet)) is not None:
        return [Dataset.from_sheet(sheet, routers=_only_table(sheet, header))]
    return [_edge_list(sheet)] if _is_edge_list(sheet) else []


def read_demand_table(sheet: Sheet, are_clients: Callable[[list[str]], bool]) -> list[Parsed]:
    """Here two columns with no header are a router and its demand, and three are traffic.

    Routers are often known by an address. So `are_clients` says whether the keys of such a table are something else.
    """
    if (named := client_tables.with_header(sheet)) and are_clients([cells[0] for cells in sheet.rows]):
        return read_table(named)
    if len(sheet.rows[0]) == 2 and is_quantity(sheet.rows[0][1]) and _router_header(sheet) is None:
        return [Dataset.from_sheet(sheet, routers=sheet.under(["id", "demand"]).below(0))]
    return [
        as_demand(found, sheet.document.reading, not _is_edge_list(sheet)) if isinstance(found, Dataset) else found
        for found in without_stray_exports(read_table(sheet))
        if isinstance(found, Dataset | Clients)
    ]


def without_stray_exports(parsed: list[Parsed]) -> list[Parsed]:
    """With no cables beside them, NetBox's sites and circuits are tables of routers and links like any other."""
    if any(isinstance(found, Export) and found.kind in ("cables", "devices") for found in parsed):
        return parsed
    tables: list[Parsed] = []
    for found in parsed:
        plain = found.otherwise() if isinstance(found, Export) and found.otherwise else []
        tables += [replace(table, name=found.name) for table in plain] or [found]
    return tables


def read_edge_list(document: Document) -> Dataset:
    return networkx_edges.read(document) or _edge_list(split_text(document))


def _refuse_unnamed_routers(sheet: Sheet) -> None:
    """Such as City,Users,Lat,Long: all is known but the column of ids."""
    known = {header for headers in candidates(sheet.rows[0], "routers", {}).values() for header in headers}
    others = [header for header in sheet.rows[0] if header and header not in known]
    if known and others and not any(is_number(cell) or without_addresses(cell) != cell for cell in others):
        first = others[0][:30]
        remedy = Remedy("columns", {"id": first})
        problem = f'no column says which router a row is about. If "{first}" does, add {remedy}.'
        raise sheet.error(problem, 0, "no_router_column", [remedy])


def _is_link_header(cells: list[str], sheet: Sheet) -> bool:
    found = candidates(cells, "links", sheet.document.reading["columns"])
    if "source" not in found or "target" not in found:
        return False
    ends = {found["source"][0], found["target"][0]}
    if any(len(end.strip()) > 1 for end in ends):
        return True
    # Routers are often called a and b. As a header they come first, stand beside no number, and do not come again.
    is_first = cells is next(row for row in sheet.rows if sum(map(bool, row)) > 1)
    recurs = any(ends & set(row) for row in sheet.rows[:1000] if row is not cells)
    return is_first and not recurs and not any(map(is_number, cells))


def _only_table(sheet: Sheet, header: int) -> pd.DataFrame:
    """What stands above the header is taken for titles. If it names what the table does, it may be rows."""
    _refuse_second_table(sheet, header)
    table = sheet.below(header)
    below = (
        {cell for cells in sheet.rows[header + 1 : ROWS_CHECKED_IN_FULL] for cell in cells if cell} if header else set()
    )
    if rows := sum(len(cells) == len(sheet.rows[header]) and cells[0] in below for cells in sheet.rows[:header]):
        lines = LineCount(len(table), header, rows)
        lines.report(sheet.origin)
        lines.warn_of_any(sheet.origin)
    return table


def _refuse_second_table(sheet: Sheet, header: int) -> None:
    """Above the header, it would pass for a title. Below, its rows would pass for links."""
    rows, lines = sheet.rows, sheet.lines
    if any(_is_another_header(rows[row], rows[header]) and any(map(is_number, rows[row + 1])) for row in range(header)):
        raise sheet.error("a second table starts here. Give it a sheet or a file of its own.", header)
    for row in range(header + 1, len(rows)):
        is_set_off = row < ROWS_CHECKED_IN_FULL or lines[row] > lines[row - 1] + 1 or len(rows[row - 1]) == 1
        if is_set_off and _is_another_header(rows[row], rows[header]):
            raise sheet.error("a second table starts here. Give it a sheet or a file of its own.", row)


def _is_another_header(cells: list[str], header: list[str]) -> bool:
    """Routers may be called a, b, local or peer, so their names alone make no header."""
    first = squeeze(cells[0])
    if first not in FIRST_HEADERS or cells == header or any(map(is_number, cells)):
        return False
    if first in ("source", "from", "src"):
        return "target" in candidates(cells, "links", {})
    return bool(candidates(cells, "routers", {}).keys() - {"id", "name"})


def _router_header(sheet: Sheet) -> int | None:
    def is_header(cells: list[str]) -> bool:
        found = candidates(cells, "routers", sheet.document.reading["columns"])
        is_title = sum(map(bool, cells)) < 2 and sum(map(bool, sheet.rows[-1])) > 1
        has_key = "id" in found or "name" in found or (bool(found) and any(squeeze(c) in ADDRESS_NAMES for c in cells))
        return has_key and not is_title and not any(map(is_number, cells))

    return sheet.find_header(is_header)


def _is_edge_list(sheet: Sheet) -> bool:
    """With no known header, the first row is a link if it has a number or names a router that comes again."""
    first = [cell.strip(PADDING) for cell in sheet.rows[0]]
    if len(first) != 2:
        return len(first) == 3 and is_quantity(first[2])
    return all(map(is_number, first)) or any(cell.strip(PADDING) in first for row in sheet.rows[1:] for cell in row)


def _edge_list(sheet: Sheet) -> Dataset:
    has_metric = any(len(cells) > 2 and cells[2] for cells in sheet.rows)
    return Dataset.from_sheet(sheet, links=sheet.under(["source", "target", "metric"][: 2 + has_metric]).below(0))
