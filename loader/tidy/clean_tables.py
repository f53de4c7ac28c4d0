"""Give a dataset's tables our column names and real values, and check each row."""

from dataclasses import replace
from typing import Any

import pandas as pd

from cdsma.loader.tidy.column_names import renaming, snake_case, squeeze
from cdsma.loader.tidy.dataset import Dataset
from cdsma.loader.tidy.directions import pair_arcs
from cdsma.loader.tidy.numbers import parse_flags, parse_numbers, parse_unknown, trimmed
from cdsma.loader.tidy.status import with_links_down, without_foreign_hosts
from cdsma.model import limits
from cdsma.model.column_types import CellError, to_text
from cdsma.model.errors import RowError
from cdsma.model.names import count
from cdsma.model.network import DEFAULTS, as_demand, check_links, check_routers
from cdsma.model.options.reading import Reading
from cdsma.output.notes import note

TEXT = {"routers": ["id", "name"], "links": ["id", "source", "target"]}
NUMBERS = {"routers": ["demand", "latitude", "longitude"], "links": ["metric", "metric_back", "km", "km_back"]}
FLAGS = {"routers": ["can_host", "drained"], "links": ["oneway", "down"]}


def tidy(dataset: Dataset, reading: Reading) -> Dataset:
    routers, links, traffic = dataset.routers, dataset.links, dataset.traffic
    headers = frozenset(
        squeeze(str(name)) for found in (routers, links, traffic) if found is not None for name in found
    )
    if routers is not None:
        with dataset.locating(routers):
            limits.check_size(routers=len(routers))
            routers = check_routers(_understood(routers, "routers", dataset, reading)).set_axis(routers.index)
    if links is not None:
        with dataset.locating(links):
            links = check_links(_understood(links, "links", dataset, reading)).set_axis(links.index)
        if dataset.directed or reading["directed"]:
            links = pair_arcs(links)
            if len(links) > 1 and links["oneway"].all():
                note(f"{dataset.origin} is directed and no link has an opposite, so every link is one-way.")
    if traffic is not None:
        with dataset.locating(traffic):
            traffic = _checked_traffic(traffic.reset_index(drop=True), dataset, reading).set_axis(traffic.index)
    return replace(dataset, routers=routers, links=links, traffic=traffic, headers=dataset.headers | headers)


def _understood(rows: pd.DataFrame, kind: str, dataset: Dataset, reading: Reading) -> pd.DataFrame:
    rows = rows.reset_index(drop=True).rename(columns=str)
    if dataset.verbatim or rows.columns.has_duplicates:
        return rows
    renamed = renaming(list(rows.columns), kind, reading["columns"])
    if not dataset.typed:
        renamed = {header: snake_case(header) or header for header in rows.columns} | renamed
    rows = rows.rename(columns=renamed)
    if rows.columns.has_duplicates:
        return rows
    if kind == "routers" and "id" not in rows and "name" in rows:
        rows = rows.rename(columns={"name": "id"})
    rows = pd.DataFrame({name: _parsed(rows, name, kind, dataset, reading) for name in rows.columns})
    if kind == "routers" and "demand" in rows and rows["demand"].dropna().ne(0).any() and rows["demand"].hasnans:
        blank = count(rows["demand"].isna().sum(), "router")
        note(f"{dataset.origin} gives no demand for {blank}, and the default is 1. Write 0 for none.")
    if not dataset.typed:
        rows = _with_blanks_filled(rows, dataset)
    return without_foreign_hosts(rows) if kind == "routers" else with_links_down(rows, dataset.origin)


def _parsed(rows: pd.DataFrame, name: str, kind: str, dataset: Dataset, reading: Reading) -> "pd.Series[Any]":
    column, notation = rows[name], replace(dataset.notation, mark=reading["decimal"])
    has_text = pd.api.types.infer_dtype(column) in ("string", "mixed", "mixed-integer")
    try:
        if name in TEXT[kind]:
            return trimmed(column)
        if has_text and name in NUMBERS[kind]:
            return parse_numbers(trimmed(column), notation)
        if has_text and name in FLAGS[kind]:
            return parse_flags(trimmed(column))
        return column if dataset.typed else parse_unknown(trimmed(column), notation)
    except CellError as error:
        row = rows.iloc[error.position]
        owner = f"router {row.get('id')}" if kind == "routers" else f"{row.get('source')} - {row.get('target')}"
        message = f'The {name} of {owner} is "{to_text(row[name])[:80]}". {error.problem}.'
        raise RowError(message, kind, error.position) from None


def _checked_traffic(traffic: pd.DataFrame, dataset: Dataset, reading: Reading) -> pd.DataFrame:
    ends = check_links(_understood(traffic[["source", "target"]], "links", dataset, reading | {"columns": {}}))
    flows = traffic[["demand"]].assign(id=ends["source"] + " to " + ends["target"])
    demand = _parsed(flows, "demand", "routers", dataset, reading)
    try:
        return ends.assign(demand=as_demand(demand).fillna(0.0))
    except CellError as error:
        message = f'The demand from {flows["id"][error.position]} is "{demand[error.position]}". {error.problem}.'
        raise RowError(message, "traffic", error.position) from None


def _with_blanks_filled(rows: pd.DataFrame, dataset: Dataset) -> pd.DataFrame:
    """In a table, a blank flag is the ordinary case: clearing a cell brings a link back up."""
    if "can_host" in rows and rows["can_host"].hasnans and rows["can_host"].all():
        note(f"{dataset.origin}: a blank can_host counts as yes. Write no to bar a router.")
    flags = [name for name in rows if isinstance(rows[name].dtype, pd.BooleanDtype)]
    return rows.fillna({name: default for name, default in DEFAULTS.items() if name in flags})
