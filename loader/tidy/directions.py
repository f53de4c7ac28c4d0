"""Sources that list each direction of a link, or the routers on a LAN, as the links that we store."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any, TypeVar

import pandas as pd

from cdsma.loader.tidy.column_names import squeeze
from cdsma.loader.tidy.dataset import Dataset
from cdsma.loader.tidy.numbers import FLAGS, trimmed
from cdsma.model import limits
from cdsma.model.network import back, ordered_ends, with_default
from cdsma.output.notes import note

Member = TypeVar("Member")

IS_ARC = dict.fromkeys(["directed", "oneway", "unidirectional"], True)
IS_ARC |= dict.fromkeys(["undirected", "mutual", "twoway", "bidirectional", "both"], False)
DIRECTION_COLUMNS = {"type": IS_ARC, "edgetype": IS_ARC, "direction": IS_ARC, "directed": IS_ARC | FLAGS}
DIRECTION_COLUMNS |= {name: {word: not flag for word, flag in FLAGS.items()} for name in ("bidirectional", "twoway")}


def pair_arcs(arcs: pd.DataFrame) -> pd.DataFrame:
    """Join opposite arcs into one link, with an `x_back` where they differ. An arc with no partner is one-way."""
    values = [name for name in arcs.columns if name not in ("source", "target", "oneway", "down")]
    if any(back(name) in arcs for name in values):
        return arcs.assign(oneway=True)
    lines = arcs.index
    costs = [name for name in values if pd.api.types.is_any_real_numeric_dtype(arcs[name])]
    # Sorted, so that the file's order does not decide which parallel arcs are partners.
    arcs = arcs.reset_index(drop=True).sort_values(["source", "target", *costs], kind="stable")
    is_forward = arcs["source"] < arcs["target"]
    low, high = ordered_ends(arcs)
    key = pd.DataFrame(
        {
            "low": low,
            "high": high,
            "down": with_default(arcs, "down"),
            # A missing `x_back` would mean "the same", so partners must lack the same costs.
            **{f"lacks {name}": arcs[name].isna() for name in costs},
        }
    )
    key["copy"] = key.assign(is_forward=is_forward).groupby([*key, "is_forward"]).cumcount()
    pairs = key[is_forward].reset_index().merge(key[~is_forward].reset_index(), on=list(key), suffixes=("", "_back"))
    forth, reverse = pairs["index"], pairs["index_back"]

    links: pd.DataFrame = arcs.drop(index=pd.Index(reverse)).sort_index()
    links["oneway"] = ~links.index.isin(forth)
    for name in values:
        returning = arcs[name][reverse].set_axis(forth)
        differs = returning.notna() & (returning != arcs[name][forth]).fillna(True)
        if differs.any():
            links[back(name)] = returning[differs]
    return links.set_axis(lines[links.index])


def lan_pairs(members: Collection[Member], links_so_far: int) -> Iterator[tuple[Member, Member]]:
    limits.check_size(links=links_so_far + len(members) * (len(members) - 1) // 2)
    return combinations(members, 2)


def of_edges(dataset: Dataset, is_arc: list[bool]) -> Dataset:
    """For a graph file that says of each edge whether it is one direction."""
    assert dataset.links is not None
    if any(is_arc) and not all(is_arc):
        return replace(dataset, links=dataset.links.assign(oneway=is_arc))
    return replace(dataset, directed=any(is_arc))


def with_directions(dataset: Dataset, directed: bool) -> Dataset:
    """Make links of a dataset's rows. `directed` is the user's word that each row is one direction."""
    links = dataset.links
    if links is None:
        return dataset
    is_arc = pd.Series(dataset.directed or directed, links.index)
    if not dataset.verbatim and (stated := _stated_directions(links)) is not None:
        is_arc = stated.fillna(dataset.directed or directed).astype(bool)
    if links.empty or not is_arc.all():
        is_oneway = is_arc.to_numpy() | with_default(links, "oneway")
        return replace(dataset, links=links.assign(oneway=is_oneway)) if is_arc.any() else dataset
    links = pair_arcs(links)
    if len(links) > 1 and links["oneway"].all():
        note("all_one_way", f"{dataset.origin} is directed and no link has an opposite, so every link is one-way.")
    return replace(dataset, links=links)


def _stated_directions(links: pd.DataFrame) -> "pd.Series[Any] | None":
    """Find a column that says of each row whether it is one direction, as Gephi's Type does."""
    for name in links.columns:
        if (meanings := DIRECTION_COLUMNS.get(squeeze(name))) is not None:
            words = trimmed(links[name]).str.lower().str.replace(r"[\s_-]", "", regex=True)
            stated = words.map(meanings)
            if stated.notna().any() and stated.count() == words.count():
                return stated.astype("boolean")
    return None
