"""The product's own CSV: the network, its routers and its links in one table, told apart by the first column."""

import csv
import io
from dataclasses import replace
from typing import Any

import pandas as pd

from cdsma.loader.text.sheets import PADDING, Sheet
from cdsma.loader.tidy.column_values import TEXT
from cdsma.loader.tidy.dataset import Dataset
from cdsma.loader.tidy.numbers import Notation, parse_unknown
from cdsma.model.column_types import to_records, to_text
from cdsma.model.limits import MAX_COLUMNS
from cdsma.model.network import Network
from cdsma.output.spreadsheet import GUARD, guarded

KINDS = ("network", "router", "link")


def write(network: Network) -> str:
    about = pd.DataFrame([{"name": network.name, "default_metric": network.default_metric}], dtype="str")
    if network.routing != "flat":
        about["routing"] = network.routing
    tables = dict(zip(KINDS, [about, network.routers, network.links], strict=True))
    names = list(dict.fromkeys(["id", "source", "target", *network.routers, *network.links, *about]))
    # The mark makes Excel read it as UTF-8.
    output = io.StringIO("\ufeff", newline="")
    output.seek(1)
    writer = csv.writer(output)
    writer.writerow(["record", *map(guarded, names)])
    for kind, rows in tables.items():
        rows = rows.apply(lambda column, kind=kind: _guard_text(column, kind)) if len(rows) else rows
        writer.writerows([kind, *(_cell(row.get(name, "")) for name in names)] for row in to_records(rows))
    return output.getvalue()


def read(sheet: Sheet) -> Dataset | None:
    if [cell.strip(PADDING).lower() for cell in sheet.rows[0][:4]] != ["record", "id", "source", "target"]:
        return None
    cells = sheet.below(0, most_columns=2 * MAX_COLUMNS + 2)
    kinds = cells.iloc[:, 0].str.strip(PADDING).str.lower()
    cells = cells.iloc[:, 1:].set_axis([name.removeprefix(GUARD) for name in cells.columns[1:]], axis="columns")
    if not kinds.isin(KINDS).all():
        line = kinds.index[~kinds.isin(KINDS)][0]
        raise sheet.error("a record is a network, a router or a link.", sheet.lines.index(line))
    about, routers, links = (_typed(cells[kinds == kind], kind, sheet) for kind in KINDS)
    first = to_records(about)[0] if about.size else {}
    return Dataset.from_sheet(
        sheet,
        routers=routers,
        links=links,
        verbatim=True,
        name=first.get("name"),
        default_metric=first.get("default_metric"),
        routing=first.get("routing"),
    )


def _is_always_text(name: object, kind: str) -> bool:
    return kind == "network" or name in TEXT[f"{kind}s"]


def _guard_text(column: "pd.Series[Any]", kind: str) -> "pd.Series[Any]":
    if not isinstance(column.dtype, pd.StringDtype):
        return column
    if _is_always_text(column.name, kind) or not _could_be_typed(column):
        return column.map(guarded, na_action="ignore")
    return GUARD + column


def _could_be_typed(text: "pd.Series[Any]") -> bool:
    return not isinstance(parse_unknown(text, Notation("our export")).dtype, pd.StringDtype)


def _cell(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else to_text(value)


def _typed(cells: pd.DataFrame, kind: str, sheet: Sheet) -> pd.DataFrame:
    columns, notation = {}, Notation.of(sheet)
    if sheet.separator != ";":  # With semicolons, it has been through a spreadsheet.
        notation = replace(notation, written_as="our export")
    for name, column in cells.items():
        is_guarded = column.str.startswith(GUARD)
        text = column.str.strip(PADDING).mask(is_guarded, column.str[1:]).replace("", None)
        if _is_always_text(name, kind) or is_guarded.any():
            columns[name] = text
        else:
            columns[name] = parse_unknown(text, notation)
    return pd.DataFrame(columns).dropna(axis="columns", how="all")
