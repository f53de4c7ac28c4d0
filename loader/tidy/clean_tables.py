"""Give a dataset's tables our column names and real values, and check each row."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from cdsma.loader.tidy.column_names import renaming, snake_case, squeeze, stands_for
from cdsma.loader.tidy.column_values import parse_column
from cdsma.loader.tidy.dataset import Dataset
from cdsma.loader.tidy.latency import with_ms
from cdsma.loader.tidy.numbers import FLAGS, trimmed
from cdsma.model import limits
from cdsma.model.column_types import CellError, to_text
from cdsma.model.errors import RowError
from cdsma.model.names import count, some
from cdsma.model.network import DEFAULTS, as_demand, check_links, check_routers
from cdsma.model.reading import Reading
from cdsma.model.router_ids import ADDRESS_NAMES
from cdsma.output.notes import note

UP = r"up|active|ok|live|connected|enabled|online|in.?service|in.?use|operational|production|installed"
DOWN = (
    r"down|planned|disabled|shut|offline|fail|inactive|decom|out.?of.?service|cancel|ordered|maintenance|retired|discon"
)


def tidy(dataset: Dataset, reading: Reading) -> Dataset:
    given = [found for found in (dataset.routers, dataset.links, dataset.traffic) if found is not None]
    with dataset.locating():
        _check_limits(dataset, is_directed=dataset.directed or reading["directed"])
    dataset = replace(
        dataset,
        notation=replace(dataset.notation, mark=reading["decimal"]),
        headers=dataset.headers | {squeeze(str(name)) for found in given for name in found},
    )
    return _tidy_traffic(_tidy_links(_tidy_routers(dataset, reading), reading))


def _check_limits(dataset: Dataset, is_directed: bool) -> None:
    for kind, rows in (("routers", dataset.routers), ("links", dataset.links)):
        if rows is not None:
            limits.check_size(**{kind: len(rows) // 2 if kind == "links" and is_directed else len(rows)})
            limits.check_columns(len(rows.columns))


def _tidy_routers(dataset: Dataset, reading: Reading) -> Dataset:
    if dataset.routers is None:
        return dataset
    with dataset.locating(dataset.routers):
        rows, headers = _with_our_columns(dataset.routers, "routers", dataset, reading["columns"])
        if headers:
            _point_out_blank_demand(rows, dataset)
            rows = without_foreign_hosts(rows)
        routers = check_routers(rows).set_axis(dataset.routers.index)
    return replace(dataset, routers=routers, meanings=_meaning("demand", headers, dataset))


def _tidy_links(dataset: Dataset, reading: Reading) -> Dataset:
    if dataset.links is None:
        return dataset
    with dataset.locating(dataset.links):
        rows, headers = _with_our_columns(dataset.links, "links", dataset, reading["columns"])
        if headers:
            rows = with_links_down(rows, dataset.origin)
        links = check_links(rows).set_axis(dataset.links.index)
    return replace(dataset, links=links, meanings=_meaning("metric", headers, dataset))


def _tidy_traffic(dataset: Dataset) -> Dataset:
    if dataset.traffic is None:
        return dataset
    with dataset.locating(dataset.traffic):
        ends = check_links(_with_our_columns(dataset.traffic[["source", "target"]], "links", dataset, {})[0])
        flows = dataset.traffic[["demand"]].reset_index(drop=True).assign(id=ends["source"] + " to " + ends["target"])
        demand = _parsed(flows, "demand", dataset.meanings.get("demand", ""), "routers", dataset)
        try:
            traffic = ends.assign(demand=as_demand(demand).fillna(0.0))
        except CellError as error:
            message = f'The demand from {flows["id"][error.position]} is "{demand[error.position]}". {error.problem}.'
            raise RowError(message, "traffic", error.position) from None
    return replace(dataset, traffic=traffic.set_axis(dataset.traffic.index))


def _with_our_columns(
    rows: pd.DataFrame, kind: str, dataset: Dataset, chosen: Mapping[str, str]
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return the table with our names and real values, and the header that each column had."""
    rows = rows.reset_index(drop=True).rename(columns=str)
    if dataset.verbatim or rows.columns.has_duplicates:
        return rows, {}
    names = {header: header if dataset.typed else snake_case(header) or header for header in rows.columns}
    names |= renaming(list(rows.columns), kind, chosen)
    if kind == "routers" and "id" not in names.values():
        keys = [header for header, name in names.items() if name == "name"]
        keys += [header for header in names if squeeze(header) in ADDRESS_NAMES]
        names |= dict.fromkeys(keys[:1], "id")
    rows = rows.rename(columns=names)
    if rows.columns.has_duplicates:  # The check of the table says which.
        return rows, {}
    headers = {name: header for header, name in names.items()}
    ours = "demand" if kind == "routers" else "metric"
    if ours not in rows and (name := _in_other_words(ours, rows, headers)):
        # It keeps its own name too, which programs may use.
        rows[ours], headers[ours] = rows[name], headers[name]
    columns = {name: _parsed(rows, name, headers[name], kind, dataset) for name in rows.columns}
    values = pd.DataFrame(columns, index=rows.index)
    if kind == "links":
        values = with_ms(values, rows, headers, dataset)
    return values if dataset.typed else _with_blanks_filled(values, dataset), headers


def _in_other_words(ours: str, rows: pd.DataFrame, headers: dict[str, str]) -> str | None:
    """Find the one column that is the metric or the demand with a unit after its name, or a cost named `value`."""
    headers = {name: header for name, header in headers.items() if name in (header, snake_case(header))}
    found = [name for name, header in headers.items() if stands_for(header, ours)]
    if not found and ours == "metric":
        values = (name for name, header in headers.items() if squeeze(header) == "value")
        found = [
            name for name in values if trimmed(rows[name]).str.fullmatch(r"[.,]?[0-9][0-9.,]{0,17}", na=False).all()
        ]
    return found[0] if len(found) == 1 else None


def _parsed(rows: pd.DataFrame, name: str, header: str, kind: str, dataset: Dataset) -> "pd.Series[Any]":
    try:
        return parse_column(rows[name], name, header, kind, dataset.notation, dataset.typed)
    except CellError as error:
        row = rows.iloc[error.position]
        owner = f"router {row.get('id')}" if kind == "routers" else f"{row.get('source')} - {row.get('target')}"
        message = f'The {name} of {owner} is "{to_text(row[name])[:80]}". {error.problem}.'
        raise RowError(message, kind, error.position, error.remedies) from None


def _meaning(ours: str, headers: dict[str, str], dataset: Dataset) -> dict[str, str]:
    return {**({ours: headers[ours]} if ours in headers else {}), **dataset.meanings}


def _point_out_blank_demand(rows: pd.DataFrame, dataset: Dataset) -> None:
    if "demand" in rows and rows["demand"].dropna().ne(0).any() and rows["demand"].hasnans:
        blank = count(rows["demand"].isna().sum(), "router")
        note("blank_demand", f"{dataset.origin} gives no demand for {blank}, and the default is 1. Write 0 for none.")


def _with_blanks_filled(rows: pd.DataFrame, dataset: Dataset) -> pd.DataFrame:
    """In a table, a blank flag is the ordinary case: clearing a cell brings a link back up."""
    if "can_host" in rows and rows["can_host"].hasnans and rows["can_host"].all():
        note(
            "blank_can_host",
            f"{dataset.origin}: a blank can_host counts as yes. Write no for a router that may not host.",
        )
    flags = [name for name in rows if isinstance(rows[name].dtype, pd.BooleanDtype)]
    return rows.fillna({name: default for name, default in DEFAULTS.items() if name in flags})


def with_links_down(links: pd.DataFrame, origin: str) -> pd.DataFrame:
    column = next(
        (name for name in links.columns if squeeze(name) in ("status", "state", "enabled", "active", "up")), None
    )
    if column is None or "down" in links:
        return links
    words = trimmed(links[column]).str.lower()
    flags = words.map(FLAGS)
    is_down = words.str.contains(DOWN) | flags.eq(False)
    if is_down.any():
        note(
            "links_down_by_status",
            f"{origin}: by the column {column}, no traffic crosses {count(is_down.sum(), 'link')}.",
        )
    if len(unknown := words[~is_down & flags.isna() & ~words.str.fullmatch(UP)].dropna().unique()):
        note(
            "unknown_status",
            f"{origin}: a link whose {column} is {some(unknown)} is taken as up. A column named down overrules that.",
        )
    return links.assign(down=is_down)


def without_foreign_hosts(routers: pd.DataFrame) -> pd.DataFrame:
    """The Topology Zoo marks junctions and other operators' nodes. They carry traffic, but neither ask nor host."""
    if "Internal" not in routers and "hyperedge" not in routers:
        return routers
    marks = routers.reindex(columns=["Internal", "hyperedge"]).map(to_text)
    is_foreign = (marks["Internal"] == "0") | (marks["hyperedge"] == "1")
    given = routers.reindex(columns=["demand", "can_host"]).astype(object)
    return routers.assign(
        demand=given["demand"].mask(is_foreign, 0.0), can_host=given["can_host"].mask(is_foreign, False)
    )
