"""Put the parts of a snapshot together, and point out what looks like a slip."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from cdsma.loader.tidy import mistakes
from cdsma.loader.tidy.dataset import Part
from cdsma.loader.tidy.headers import squeeze
from cdsma.model import limits
from cdsma.model.columns import is_among
from cdsma.model.errors import CdsmaError
from cdsma.model.names import some
from cdsma.model.network import Network, link_ends
from cdsma.model.reading import Reading
from cdsma.output.notes import note


def assemble(parts: Sequence[Part], reading: Reading) -> Network:
    """Take tidied parts: one whole topology or any number of link tables, with routers and traffic beside them."""
    check_chosen_columns(parts, reading)
    with_links = [part for part in parts if part.links is not None]
    if not with_links:
        raise CdsmaError(
            f"{some(part.origin for part in parts)}: there are routers or demand here, but no links. "
            "Load it together with its links, or give it to `cdsma demand`."
        )
    main = with_links[0]
    if len({part.origin for part in with_links}) > 1 and any(part.typed for part in with_links):
        raise CdsmaError(f"{main.origin} and {with_links[-1].origin} are two topologies. Load them one at a time.")
    links = pd.concat([part.links for part in with_links if part.links is not None], ignore_index=True)
    with main.locating():
        limits.check_size(links=len(links))
    routers = _routers(parts, links)
    for part in with_links:
        assert part.links is not None
        with part.locating(part.links):
            link_ends(routers, part.links)
    if any(part.traffic is not None for part in parts):
        routers["demand"] = routers["id"].map(traffic_demand(parts, routers["id"])).fillna(0.0)

    source = ", ".join(dict.fromkeys(part.origin for part in parts))
    with main.locating():
        network = Network(routers, links, name=main.name, source=source, default_metric=main.default_metric)
    if len(with_links) > 1:
        note(f"The links of {some(part.origin for part in with_links)} are all taken as one network.")
    if main.is_free_table:
        mistakes.point_out(network, source)
    return network


def traffic_demand(parts: Sequence[Part], known: "pd.Series[Any] | None" = None) -> "pd.Series[Any]":
    """A router's demand is what it sends plus what it receives."""
    first, *others = [part for part in parts if part.traffic is not None]
    if others:
        raise CdsmaError(f"{first.origin} and {others[0].origin} are both traffic matrices. Give one at a time.")
    traffic = first.traffic
    assert traffic is not None
    if known is not None:
        with first.locating(traffic):
            link_ends(known.to_frame("id"), traffic)
    ends = pd.concat([traffic["source"], traffic["target"]], ignore_index=True)
    return pd.concat([traffic["demand"]] * 2, ignore_index=True).groupby(ends).sum()


def check_chosen_columns(parts: Sequence[Part], reading: Reading) -> None:
    for theirs in reading.columns.values():
        if not any(squeeze(theirs) in part.headers for part in parts):
            raise CdsmaError(f'{some(part.origin for part in parts)}: there is no column "{theirs}".')


def _routers(parts: Sequence[Part], links: pd.DataFrame) -> pd.DataFrame:
    """A later table adds to an earlier one, and overrules it."""
    ends = pd.concat([links["source"], links["target"]]).drop_duplicates()
    routers = None
    for part in parts:
        if part.routers is None:
            continue
        if part.is_free_table:
            mistakes.refuse_totals(part, is_among(part.routers["id"], ends))
        given = part.routers.set_index("id")
        routers = given if routers is None else given.combine_first(routers)
    return ends.to_frame("id") if routers is None else routers.reset_index()
