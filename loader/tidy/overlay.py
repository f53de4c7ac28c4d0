"""Beside a link-state database, other sources only add: to the routers that it has, and to its links."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from cdsma.loader.tidy.dataset import Dataset
from cdsma.loader.tidy.directions import with_directions
from cdsma.loader.tidy.identity import ends_of
from cdsma.model.addresses import LISTS, is_address, listed
from cdsma.model.column_types import to_values
from cdsma.model.errors import CdsmaError
from cdsma.model.igp import AREA_PROPERTY
from cdsma.model.names import count, some
from cdsma.model.network import ROUTER_DEFAULTS, back, link_label, with_default
from cdsma.model.router_ids import routers_meant, rows_meant
from cdsma.output.notes import note


def laid_over(igp: Dataset, others: Sequence[Dataset], directed: bool) -> list[Dataset]:
    """Return the database with all that the others add, and then what is left of each: its traffic or its clients."""
    assert igp.routers is not None
    assert igp.links is not None
    routers, links, meanings = igp.routers, igp.links, dict(igp.meanings)
    ids: list[dict[str, str]] = [{} for _ in others]
    # Routers come first, since a table of links may use the names that another source gives.
    for other, meant in zip(others, ids, strict=True):
        if other.routers is not None:
            meant |= _same_routers(other.routers, routers, other.origin, igp.origin)
            routers = _with_properties(routers, other.routers, meant)
            meanings = {**other.meanings, **meanings}
    for other, meant in zip(others, ids, strict=True):
        if (given := with_directions(other, directed).links) is not None:
            meant = meant or routers_meant(to_values(ends_of(given)), routers)
            links = _with_measures(links, given, meant, other)
    rest = [
        replace(other, routers=None, links=None, meanings={k: v for k, v in other.meanings.items() if k != "metric"})
        for other in others
    ]
    return [replace(igp, routers=routers, links=links, meanings=meanings), *rest]


def _same_routers(given: pd.DataFrame, routers: pd.DataFrame, origin: str, igp: str) -> dict[str, str]:
    meant = rows_meant(given, routers, origin)
    if not meant:
        raise CdsmaError(
            f"{origin} names none of the routers of {igp}, by id, name or address. "
            f"It has {some(given['id'], 3) or 'none'}, where that has {some(routers['id'], 3)}."
        )
    if strangers := [row for row in given["id"] if row not in meant]:
        note(
            "routers_not_in_database",
            f"{origin}: left out {count(len(strangers), 'router')} that {igp} lacks: {some(strangers)}.",
        )
    return meant


def _with_properties(routers: pd.DataFrame, given: pd.DataFrame, meant: dict[str, str]) -> pd.DataFrame:
    given = given[given["id"].isin(meant)]
    given = given.set_axis(given["id"].map(meant)).reindex(routers["id"]).set_axis(routers.index)
    # OSPF knows a router only by a number, so what the other source calls it is its name.
    called = given["id"].mask(given["id"].map(is_address, na_action="ignore").ne(False))
    called = called.where(routers["id"].map(is_address))
    names = routers.reindex(columns=["name"])["name"].astype("str").fillna(called)
    merged = routers.assign(name=names) if names.notna().any() else routers.copy()
    for name in given.columns.drop("id"):
        merged[name] = _merged(name, merged[name], given[name]) if name in merged else given[name]
    return merged


def _merged(name: str, ours: "pd.Series[Any]", theirs: "pd.Series[Any]") -> "pd.Series[Any]":
    if name in LISTS:
        joined = [[*listed(one), *filter(is_address, listed(other))] for one, other in zip(ours, theirs, strict=True)]
        return pd.Series(joined, ours.index, dtype=object)
    if name in ("drained", "can_host"):  # Either source can take a router out, and neither can put it back.
        return theirs.fillna(ours).mask(ours.ne(ROUTER_DEFAULTS[name]).fillna(False), ours)
    return theirs.astype(object).where(theirs.notna(), ours.astype(object))


def _with_measures(links: pd.DataFrame, given: pd.DataFrame, meant: dict[str, str], other: Dataset) -> pd.DataFrame:
    """Add the numbers, such as ms and km. A link's metric, area and state are the routers' to say."""
    numbers = [name for name in given.select_dtypes("number").columns if given[name].notna().any()]
    names = [
        name for name in numbers if name not in ("metric", *AREA_PROPERTY.values()) and not name.endswith(back(""))
    ]
    ends = given[["source", "target"]].apply(lambda end: end.map(meant).fillna("").astype("str"))
    forth, reverse = _pairs(links, "source", "target"), _pairs(links, "target", "source")
    there, home = _pairs(ends, "source", "target"), _pairs(ends, "target", "source")
    is_link = there.isin(forth) | there.isin(reverse)
    if other.routers is None and not (names and is_link.any()):
        lack = "has none of its links" if names else "has no latency or length to add to its links"
        raise CdsmaError(f"{other.origin} {lack}. Beside a link-state database, a table cannot make a link.")
    if strangers := [link_label(given, row) for row in (~is_link).nonzero()[0].tolist()]:
        note(
            "links_not_in_database",
            f"{other.origin}: left out {count(len(strangers), 'link')} that no router lists: {some(strangers, 3)}.",
        )
    links, is_two_way = links.copy(), ~with_default(given, "oneway")
    for name in names:
        returning = given.get(back(name), given[name]).fillna(given[name])
        ways = pd.concat([given[name].set_axis(there), returning.set_axis(home)[is_two_way]]).groupby(level=[0, 1])
        if (ways.nunique() > 1).any():
            note(
                "parallel_links_ambiguous",
                f"{other.origin}: parallel links cannot be told apart, so each gets the largest {name} of them.",
            )
        one, two = (ways.max().reindex(pairs).set_axis(links.index).astype(float) for pairs in (forth, reverse))
        before = links.reindex(columns=[name, back(name)]).astype(float)
        is_given = (one := one.fillna(two)).notna()
        links[name] = one.fillna(before[name])
        if (differing := two.where(two != one).where(is_given, before[back(name)])).notna().any() or back(
            name
        ) in links:
            links[back(name)] = differing
    return links


def _pairs(links: pd.DataFrame, *ends: str) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(links[list(ends)], names=["from", "to"])
