"""Sources that list each direction of a link, or the routers on a LAN, as the links that we store."""

from collections.abc import Collection, Iterator
from itertools import combinations
from typing import TypeVar

import pandas as pd

from cdsma.model import limits
from cdsma.model.network import back, ordered_ends, with_default

Member = TypeVar("Member")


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
