"""What is valid in a typed table, but more likely a mistake. It is pointed out, and never corrected in silence."""

import re
import unicodedata

import numpy as np
import pandas as pd

from cdsma.loader.tidy.column_names import ROUTER_NAMES, is_total, squeeze
from cdsma.loader.tidy.dataset import Dataset
from cdsma.model.column_types import is_among
from cdsma.model.errors import RowError
from cdsma.model.keywords.spelling import spelled
from cdsma.model.names import count, some
from cdsma.model.network import Network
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


def point_out(network: Network, origin: str) -> None:
    routers, links = network.routers, network.links
    for remark in (*_about_ids(routers, links), *_about_columns(routers, links), *_about_directions(links)):
        note(f"{origin}: {remark}")


def _about_ids(routers: pd.DataFrame, links: pd.DataFrame) -> list[str]:
    ids, remarks = routers["id"], []
    folded = ids.map(_without_accents) if len(ids) <= ALIKE_UP_TO else ids.str.lower()
    if len(alike := ids[folded.duplicated(keep=False)]):
        remarks.append(
            f"{some(sorted(alike, key=_without_accents), 4)} are spelt almost alike, and count as different routers."
        )
    if len(odd := ids[ids.str.fullmatch(PLACEHOLDERS)]):
        remarks.append(f"there is a router called {some(odd)}. If that is a placeholder, take its row out.")
    if len(alone := ids[~is_among(ids, links["source"], links["target"])]):
        remarks.append(f"no link leads to {some(alone)}.")
    return remarks


def _about_columns(routers: pd.DataFrame, links: pd.DataFrame) -> list[str]:
    remarks = []
    if "metric" not in links and (unused := _numeric(links, but=["km", "km_back"])):
        remarks.append(_unused("cost", "metric", unused))
    if "demand" not in routers:
        if unused := _numeric(routers, but=["latitude", "longitude", "x", "y"]):
            remarks.append(_unused("demand", "demand", unused))
        elif stray := [
            name for name in _numeric(links, but=[]) if squeeze(name) in ["demand", *ROUTER_NAMES["demand"]]
        ]:
            remarks.append(f"{stray[0]} is kept as a property of links. Demand goes in a table of its own.")
    if "status" in routers and routers["status"].nunique() > 1:
        remarks.append("a router's status is not acted on. Use the columns can_host and drained.")
    return remarks


def _unused(meaning: str, ours: str, columns: list[str]) -> str:
    return f"no column is taken as the {meaning}. If {some(columns)} is, add {spelled('columns', {ours: columns[0]})}."


def _about_directions(links: pd.DataFrame) -> list[str]:
    if "metric" not in links or "oneway" in links or "metric_back" in links:
        return []
    source, target = np.split(pd.factorize(pd.concat([links["source"], links["target"]]))[0], 2)
    pair = np.minimum(source, target) * 2 * len(links) + np.maximum(source, target)
    forth, returning = (links["metric"][way].groupby(pair[way]).min() for way in (source < target, source > target))
    differing = ((forth - returning).abs() > 0).sum()
    remark = (
        f"there is a row each way, with different metrics, for {count(differing, 'pair')} of routers. These are "
        f"parallel two-way links, so the cheaper is used. If a row is one direction, add {spelled('directed', True)}."
    )
    return [remark] if differing else []


def _numeric(table: pd.DataFrame, but: list[str]) -> list[str]:
    return [name for name in table.select_dtypes("number").columns if name not in but and table[name].notna().any()]


def _without_accents(text: str) -> str:
    return re.sub(r"[\u0300-\u036f\s]", "", unicodedata.normalize("NFKD", text).casefold())
