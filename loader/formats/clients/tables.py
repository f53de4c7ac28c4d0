"""Tables of clients: a collector's CSV of any length, or a sheet of addresses and counts as people save it."""

import codecs
import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from cdsma.loader.formats.clients.records import (
    ADDRESSES,
    AMOUNTS,
    FIELDS,
    Blocks,
    Clients,
    Headers,
    as_batch,
    fields_among,
    needed,
)
from cdsma.loader.text.line_count import LineCount
from cdsma.loader.text.sheets import PADDING, Sheet
from cdsma.loader.tidy.column_names import candidates, is_total, squeeze, stands_for
from cdsma.loader.tidy.numbers import Notation, trimmed
from cdsma.loader.tidy.units import is_quantity, parse_quantities, split_header
from cdsma.model.addresses import address_in, without_addresses
from cdsma.model.column_types import CellError
from cdsma.model.errors import CdsmaError
from cdsma.model.reading import Reading

# nfdump ends its table with one of these.
SUMMARY, NO_FLOWS = "Summary", "No matching flows"
TRAILER = re.compile(rf"^({SUMMARY}\r?\n.*\n.*|{NO_FLOWS}.*)$".encode(), re.MULTILINE)
SAMPLE = 20
# What `nfdump -q` leaves out: the header of its flows up to 1.7.4 and since, that of its statistics, and that
# which a warning of ours recommends. Only the columns that are read have a name.
NFDUMP_HEADERS = [
    ["ts", "", "", "sa", "da", *[""] * 6, "ipkt", "ibyt", *[""] * 31, "ra", "", "", ""],
    ["ts", "", "", "srcAddr", "", "dstAddr", "", "packets", "bytes", "flows"],
    ["ts", "", "", "", "val", "fl", "", "pkt", "", "byt", *[""] * 4],
    ["ts", "sa", "da", "pkt", "byt", "ra"],
]


def read_sheet(sheet: Sheet) -> Clients | None:
    """Return nothing if the sheet is not of clients."""
    reading, rows = sheet.document.reading, sum(map(bool, sheet.lines))
    if names := _nfdump_header(sheet.rows[0]):
        sheet = sheet.under(names)
    header = sheet.find_header(lambda cells: "client" in fields_among(cells, reading["columns"]))
    if header is None or not (fields := _fields(sheet.rows[header : header + SAMPLE], reading)):
        return None
    counted, columns = needed(fields, sheet.origin, reading)
    cells = _without_footers(sheet, header).below(header)
    cells, values = cells.loc[:, ~cells.columns.duplicated()], {}
    for ours, headers in columns.items():
        for theirs in headers:
            text = trimmed(cells[theirs])
            values[theirs] = pa.array(text, pa.string()) if ours in ADDRESSES else _quantities(sheet, text, theirs)

    def batches(lines: LineCount) -> Iterator[pa.Table]:
        lines.add(used=len(cells), left=rows - len(cells) - (sheet.lines[header] > 0))
        yield as_batch(pa.table(values), columns)

    return Clients(sheet.origin, counted, batches, frozenset(map(squeeze, cells.columns)))


def _nfdump_header(first: list[str]) -> list[str] | None:
    for names in NFDUMP_HEADERS:
        if len(first) == len(names) and re.match(r"\s*\d+[-./]\d+[-./]\d+.\d+:", first[0]):
            (client, *_) = fields_among(names, {})["client"]
            if address_in(first[names.index(client)]):
                return [name or f"column {number}" for number, name in enumerate(names, 1)]
    return None


def _without_footers(sheet: Sheet, header: int) -> Sheet:
    ends = [row for row, cells in enumerate(sheet.rows) if cells[0].strip() == SUMMARY]
    trailer = {row + step for row in ends for step in range(3)}
    kept = [
        row
        for row, cells in enumerate(sheet.rows)
        if row <= header or (row not in trailer and not _is_footer(cells[0]))
    ]
    return replace(sheet, rows=[sheet.rows[row] for row in kept], lines=[sheet.lines[row] for row in kept])


def _quantities(sheet: Sheet, text: "pd.Series[Any]", header: str) -> pa.Array:
    notation = replace(Notation.of(sheet), mark=sheet.document.reading["decimal"])
    try:
        values = parse_quantities(text.reset_index(drop=True), notation, split_header(header)[1], True)
    except CellError as error:
        problem = f'the "{header}" cannot be used. {without_addresses(error.problem)}.'
        raise CdsmaError(f"{sheet.origin}, line {text.index[error.position]}: {problem}") from None
    return pa.array(values, pa.float64(), from_pandas=True)


def _is_footer(first_cell: str) -> bool:
    return first_cell == NO_FLOWS or is_total(first_cell.strip(PADDING))


def with_header(sheet: Sheet) -> Sheet | None:
    """Name a bare column of addresses, and one of counts on either side of it, as `uniq -c` has them."""
    names = ["address" if address_in(cell) else "count" if is_quantity(cell) else "" for cell in sheet.rows[0]]
    return sheet.under(names) if sorted(names) in (["address"], ["address", "count"]) else None


def read_long(origin: str, head: str, blocks: Blocks, reading: Reading) -> Clients | None:
    """Here the header is the first line, and numbers are plain."""
    lines = head.splitlines()[:SAMPLE]
    separator = max(",;\t|", key=lines[0].count)
    rows = [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=separator)]
    if names := _nfdump_header(rows[0]):
        rows.insert(0, names)
    if not (fields := _fields(rows, reading)):
        return None
    header = b"" if names else lines[0].encode()
    counted, columns = needed(fields, origin, reading)
    types = {theirs: pa.string() if ours in ADDRESSES else pa.float64() for ours in columns for theirs in columns[ours]}

    def batches(read: LineCount) -> Iterator[pa.Table]:
        def skip(_: object) -> str:
            read.add(left=1, unknown=1)
            return "skip"

        options = (
            pyarrow.csv.ReadOptions(column_names=rows[0], use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, invalid_row_handler=skip),
            pyarrow.csv.ConvertOptions(column_types=types, include_columns=list(types)),
        )
        for block in blocks(b"\n"):
            if body := _without_framing(block, header):
                try:
                    table = pyarrow.csv.read_csv(pa.BufferReader(body), *options)
                except pa.ArrowInvalid:  # Its message may quote an address.
                    raise CdsmaError(f"{origin}: a table this long must be UTF-8, with plain numbers.") from None
                read.add(used=len(table))
                yield as_batch(table, columns)

    return Clients(origin, counted, batches, frozenset(map(squeeze, rows[0])))


def _without_framing(block: bytes, header: bytes) -> bytes:
    """Files that were joined have their headers and summaries in between."""
    # A search for one byte is many times quicker than for a word, and most blocks have no "y" or "w".
    if b"y" in block or b"w" in block:
        block = TRAILER.sub(b"", block) if SUMMARY.encode() in block or NO_FLOWS.encode() in block else block
    return block.removeprefix(codecs.BOM_UTF8).replace(header, b"")


def _fields(rows: list[list[str]], reading: Reading) -> Headers:
    """Return nothing unless these are a header and rows of clients. A table that says more is one of routers."""
    header, chosen = [cell.strip(PADDING) for cell in rows[0]], reading["columns"]
    fields = fields_among(header, chosen)
    if "client" not in fields:
        return {}
    if "client" not in chosen:
        if {"source", "target"} <= candidates(header, "links", chosen).keys():
            return {}
        of_routers, column = (
            candidates(header, "routers", chosen).keys() - {"demand"},
            header.index(fields["client"][-1]),
        )
        is_flows = {"server", "bytes"} <= fields.keys() or (
            {"bytes", "packets"} <= fields.keys() and "id" not in of_routers
        )
        if not is_flows and (of_routers or not any(address_in(row[column]) for row in rows[1:] if len(row) > column)):
            return {}
    return _with_amount(fields, rows, header)


def _with_amount(fields: Headers, rows: list[list[str]], header: list[str]) -> Headers:
    """A count may have a unit after its name. Beside nothing but the addresses, it may have any name."""
    if fields.keys() & {"demand", *AMOUNTS}:
        return fields
    others = [name for name in header if name and name not in fields["client"]]
    found = [
        name for name in others if stands_for(name, "demand") or squeeze(split_header(name)[0]) in FIELDS["records"]
    ]
    is_pair = len(header) == 2 and all(
        is_quantity(row[1 - header.index(fields["client"][0])]) for row in rows[1:] if row[1:]
    )
    if not found and is_pair:
        found = [name for name in others if not re.search(r"(?i)time|date|port|^ts$", name)]
    return fields | ({"records": found[:1]} if found else {})
