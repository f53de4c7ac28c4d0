"""Tables of clients: a collector's CSV of any length, or a sheet of addresses and counts as people save it."""

import codecs
import csv
import re
from collections.abc import Iterator
from dataclasses import replace

import pyarrow as pa
import pyarrow.csv

from cdsma.loader.formats.clients.records import ADDRESSES, AMOUNTS, FIELDS, Blocks, Clients, fields_among, needed
from cdsma.loader.text.sheets import PADDING, Sheet
from cdsma.loader.tidy.column_names import candidates, is_total, squeeze, stands_for
from cdsma.loader.tidy.numbers import Notation, trimmed
from cdsma.loader.tidy.units import is_quantity, parse_quantities, split_header
from cdsma.model.addresses import address_in
from cdsma.model.column_types import CellError
from cdsma.model.errors import CdsmaError
from cdsma.model.names import count
from cdsma.model.reading import Reading
from cdsma.output.notes import note

# nfdump ends its table with one of these.
SUMMARY, NO_FLOWS = "Summary", "No matching flows"
TRAILER = re.compile(rf"^({SUMMARY}\r?\n.*\n.*|{NO_FLOWS}.*)$".encode(), re.MULTILINE)
SAMPLE = 20


def read_sheet(sheet: Sheet) -> Clients | None:
    """Return nothing if the sheet is not of clients."""
    reading = sheet.document.reading
    header = sheet.find_header(lambda cells: "client" in fields_among(cells, reading["columns"]))
    if header is None or not (fields := _fields(sheet.rows[header : header + SAMPLE], reading)):
        return None
    counted, columns = needed(fields, sheet.origin, reading)
    ends = [row for row, cells in enumerate(sheet.rows) if cells[0].strip() == SUMMARY]
    trailer = {row + step for row in ends for step in range(3)}
    kept = [
        row
        for row, cells in enumerate(sheet.rows)
        if row <= header or (row not in trailer and not _is_footer(cells[0]))
    ]
    sheet = replace(sheet, rows=[sheet.rows[row] for row in kept], lines=[sheet.lines[row] for row in kept])
    cells, notation, batch = sheet.below(header), replace(Notation.of(sheet), mark=reading["decimal"]), {}
    cells = cells.loc[:, ~cells.columns.duplicated()]
    for ours, theirs in columns.items():
        text = trimmed(cells[theirs]).reset_index(drop=True)
        try:
            values = text if ours in ADDRESSES else parse_quantities(text, notation, split_header(theirs)[1], True)
        except CellError as error:
            where = f"{sheet.origin}, line {cells.index[error.position]}"
            raise CdsmaError(f'{where}: the "{theirs}" cannot be used. {error.problem}.') from None
        batch[ours] = pa.array(values, pa.string() if ours in ADDRESSES else pa.float64(), from_pandas=True)
    return Clients(sheet.origin, counted, lambda: iter([pa.table(batch)]), frozenset(map(squeeze, cells.columns)))


def _is_footer(first_cell: str) -> bool:
    return first_cell == NO_FLOWS or is_total(first_cell.strip(PADDING))


def with_header(sheet: Sheet) -> Sheet | None:
    """Name two bare columns of addresses and counts, in either order, as `uniq -c` has them."""
    first = sheet.rows[0]
    for client, amount in ((0, 1), (1, 0)):
        if len(first) == 2 and address_in(first[client]) and is_quantity(first[amount]):
            names = ["count", "address"] if client else ["address", "count"]
            return replace(sheet, rows=[names, *sheet.rows], lines=[0, *sheet.lines])
    return None


def read_long(origin: str, head: str, blocks: Blocks, reading: Reading) -> Clients | None:
    """Here the header is the first line, and numbers are plain."""
    lines = head.splitlines()[:SAMPLE]
    separator = max(",;\t|", key=lines[0].count)
    rows = [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=separator)]
    if not (fields := _fields(rows, reading)):
        return None
    counted, columns = needed(fields, origin, reading)
    types = {theirs: pa.string() if ours in ADDRESSES else pa.float64() for ours, theirs in columns.items()}

    def batches() -> Iterator[pa.Table]:
        broken = 0

        def skip(_: object) -> str:
            nonlocal broken
            broken += 1
            return "skip"

        options = (
            pyarrow.csv.ReadOptions(column_names=rows[0], use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, invalid_row_handler=skip),
            pyarrow.csv.ConvertOptions(column_types=types, include_columns=list(types)),
        )
        for block in blocks(b"\n"):
            if body := _without_framing(block, lines[0].encode()):
                try:
                    table = pyarrow.csv.read_csv(pa.BufferReader(body), *options)
                except pa.ArrowInvalid:  # Its message may quote an address.
                    raise CdsmaError(f"{origin}: a table this long must be UTF-8, with plain numbers.") from None
                yield pa.table({ours: table[theirs] for ours, theirs in columns.items()})
        if broken:
            note("broken_rows", f"{origin}: left out {count(broken, 'row')} with too few cells, or too many.")

    return Clients(origin, counted, batches, frozenset(map(squeeze, rows[0])))


def _without_framing(block: bytes, header: bytes) -> bytes:
    """Files that were joined have their headers and summaries in between."""
    # A search for one byte is many times quicker than for a word, and most blocks have no "y" or "w".
    if b"y" in block or b"w" in block:
        block = TRAILER.sub(b"", block) if SUMMARY.encode() in block or NO_FLOWS.encode() in block else block
    return block.removeprefix(codecs.BOM_UTF8).replace(header, b"")


def _fields(rows: list[list[str]], reading: Reading) -> dict[str, str]:
    """Return nothing unless these are a header and rows of clients. A table that says more is one of routers."""
    header, chosen = [cell.strip(PADDING) for cell in rows[0]], reading["columns"]
    fields = fields_among(header, chosen)
    if "client" not in fields:
        return {}
    if "client" not in chosen:
        if {"source", "target"} <= candidates(header, "links", chosen).keys():
            return {}
        of_routers, column = candidates(header, "routers", chosen).keys() - {"demand"}, header.index(fields["client"])
        is_flows = {"server", "bytes"} <= fields.keys() or (
            {"bytes", "packets"} <= fields.keys() and "id" not in of_routers
        )
        if not is_flows and (of_routers or not any(address_in(row[column]) for row in rows[1:] if len(row) > column)):
            return {}
    return _with_amount(fields, rows, header)


def _with_amount(fields: dict[str, str], rows: list[list[str]], header: list[str]) -> dict[str, str]:
    """A count may have a unit after its name. Beside nothing but the addresses, it may have any name."""
    if fields.keys() & {"demand", *AMOUNTS}:
        return fields
    others = [name for name in header if name and name != fields["client"]]
    found = [
        name for name in others if stands_for(name, "demand") or squeeze(split_header(name)[0]) in FIELDS["records"]
    ]
    is_pair = len(header) == 2 and all(
        is_quantity(row[1 - header.index(fields["client"])]) for row in rows[1:] if row[1:]
    )
    if not found and is_pair:
        found = [name for name in others if not re.search(r"(?i)time|date|port|^ts$", name)]
    return fields | ({"records": found[0]} if found else {})
