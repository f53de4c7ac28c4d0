"""What is valid in a source, but more likely a mistake. It is pointed out or refused, never corrected in silence."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from cdsma.loader.tidy.column_names import is_total, stands_for
from cdsma.loader.tidy.dataset import Dataset
from cdsma.model.column_types import is_among
from cdsma.model.errors import CdsmaError, RowError
from cdsma.model.messages import Remedy
from cdsma.model.names import count, some
from cdsma.model.network import Network, with_default
from cdsma.model.router_ids import MAYBE_DAMAGED, short_names, undamaged
from cdsma.output.notes import note

PLACEHOLDERS = "(?i)[-?\u2013\u2014]+|tb[acd]|n/a|none|unknown|total"
ALIKE_UP_TO = 20_000


def refuse_totals(dataset: Dataset, is_linked: np.ndarray) -> None:
    """A row of totals has no links and the most demand, so it would win as an island."""
    routers = dataset.routers
    assert routers is not None
    demand = routers.reindex(columns=["demand"])["demand"].fillna(0).to_numpy()
    is_sum = np.isclose(2 * demand, demand.sum()) & (demand > 0) & (np.count_nonzero(demand) > 2)
    for row in np.flatnonzero(~is_linked).tolist():
        if is_sum[row] or is_total(routers["id"].iat[row]):
            with dataset.locating(routers):
                raise RowError("This looks like a row of totals. Take it out.", "routers", row)


def check(network: Network, datasets: Sequence[Dataset]) -> None:
    routers, links = network.routers, network.links
    main = next(dataset for dataset in datasets if dataset.links is not None)
    _refuse_no_usable_link(network)
    _refuse_rounded_ids(routers["id"], network.source)
    _refuse_strangers(main, datasets)
    _note_alike_ids(routers["id"], network.source)
    if any(dataset.is_free_table for dataset in datasets):
        _note_odd_routers(routers, links, network.source)
        _note_columns(routers, links, network.source)
    if main.is_free_table or main.routers is None:
        _note_directions(links, network.source)


def point_out_unused_costs(network: Network, datasets: Sequence[Dataset]) -> None:
    is_open = "metric" not in network.links and any(dataset.is_free_table for dataset in datasets)
    if is_open and (unused := _numeric(network.links, but=["km", "km_back", "ms", "ms_back"])):
        _note_unused(network.source, "cost", "metric", unused)


def _refuse_no_usable_link(network: Network) -> None:
    links = network.links
    is_loop, is_down = (links["source"] == links["target"]).to_numpy(), with_default(links, "down")
    if len(network.routers) > 1 and (is_loop | is_down).all():
        cause = "" if links.empty else ": every link is down" if is_down.all() else ": each is down, or a loop"
        raise CdsmaError(f"{network.source} has {count(len(network.routers), 'router')} but no usable link{cause}.")


def _refuse_rounded_ids(ids: "pd.Series[Any]", origin: str) -> None:
    """Several addresses may have become this one number, so they cannot be told apart again."""
    if len(rounded := ids[ids.str.fullmatch(r"[0-9][.,][0-9]+E\+[0-9]{2}")]):
        raise CdsmaError(
            f'{origin}: the router "{rounded.iloc[0]}" looks like an address or a long number that a spreadsheet '
            "has rounded. Format its column as text, and fill it in again."
        )


def _refuse_strangers(main: Dataset, datasets: Sequence[Dataset]) -> None:
    """A table beside a graph file adds to its routers. One that has none of them would double their number."""
    for table in datasets:
        if main.routers is None or table.routers is None or table.routers.empty or table is main:
            continue
        if not is_among(table.routers["id"], main.routers["id"]).any():
            raise CdsmaError(
                f"{table.origin} names none of the routers of {main.origin}. It has {some(table.routers['id'], 3)}, "
                f"where that has {some(main.routers['id'], 3)}."
            )


def _note_alike_ids(ids: "pd.Series[Any]", origin: str) -> None:
    plain = ids.mask(is_odd := ids.str.contains(MAYBE_DAMAGED), ids[is_odd].map(undamaged))
    folded = plain.map(_without_accents) if len(ids) <= ALIKE_UP_TO else plain.str.lower()
    alike = sorted(ids[folded.duplicated(keep=False)], key=lambda text: _without_accents(undamaged(text)))
    if not alike and len(dotted := folded[folded.str.contains(r"\.[a-z]+$")]):
        original = dict(zip(folded, ids, strict=True))
        pairs = ((short, name) for name in dotted for short in short_names(name) if short in original)
        alike = [original[name] for name in next(pairs, ())]
    if alike:
        note("alike_ids", f"{origin}: {some(alike, 4)} are spelt almost alike, and count as different routers.")


def _note_odd_routers(routers: pd.DataFrame, links: pd.DataFrame, origin: str) -> None:
    ids = routers["id"]
    if len(odd := ids[ids.str.fullmatch(PLACEHOLDERS)]):
        note(
            "placeholder_router",
            f"{origin}: there is a router called {some(odd)}. If that is a placeholder, take its row out.",
        )
    if len(alone := ids[~is_among(ids, links["source"], links["target"])]):
        note("routers_without_links", f"{origin}: no link leads to {some(alone)}.")
    numbers = ids[ids.str.fullmatch("[0-9]{11,12}")]
    if len(numbers) and ids.str.fullmatch(r"([0-9]+\.){3}[0-9]+").any():
        note(
            "address_as_number",
            f"{origin}: the router {numbers.iloc[0]} looks like an address that a spreadsheet stored as a number.",
        )


def _note_columns(routers: pd.DataFrame, links: pd.DataFrame, origin: str) -> None:
    if "demand" not in routers:
        if unused := _numeric(routers, but=["latitude", "longitude", "x", "y"]):
            _note_unused(origin, "demand", "demand", unused)
        elif stray := [name for name in _numeric(links, but=[]) if stands_for(name, "demand")]:
            note(
                "demand_on_links",
                f"{origin}: {stray[0]} is kept as a property of links. Demand goes in a table of its own.",
            )
    if "status" in routers and routers["status"].nunique() > 1:
        note(
            "router_status_ignored",
            f"{origin}: a router's status is not acted on. Use the columns can_host and drained.",
        )


def _note_unused(origin: str, meaning: str, ours: str, columns: list[str]) -> None:
    remedy = Remedy("columns", {ours: columns[0]})
    note(
        "unused_column", f"{origin}: no column is taken as the {meaning}. If {some(columns)} is, add {remedy}.", remedy
    )


def _note_directions(links: pd.DataFrame, origin: str) -> None:
    if "metric" not in links or "oneway" in links or "metric_back" in links:
        return
    source, target = np.split(pd.factorize(pd.concat([links["source"], links["target"]]))[0], 2)
    pair = np.minimum(source, target) * 2 * len(links) + np.maximum(source, target)
    forth, returning = (links["metric"][way].groupby(pair[way]).min() for way in (source < target, source > target))
    if differing := ((forth - returning).abs() > 0).sum():
        remedy = Remedy("directed", True)
        note(
            "rows_each_way",
            f"{origin}: there is a row each way, with different metrics, for {count(differing, 'pair')} of routers. "
            f"These are parallel two-way links, so the cheaper is used. If a row is one direction, add {remedy}.",
            remedy,
        )


def _numeric(table: pd.DataFrame, but: list[str]) -> list[str]:
    return [name for name in table.select_dtypes("number").columns if name not in but and table[name].notna().any()]


def _without_accents(text: str) -> str:
    return re.sub(r"[\u0300-\u036f\s]", "", unicodedata.normalize("NFKD", text).casefold())
