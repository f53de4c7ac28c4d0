"""Put the parts of a snapshot together, and point out what looks like a slip."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from cdsma.loader.headers import squeeze
from cdsma.loader.part import Part
from cdsma.loader.reading import Reading
from cdsma.model import limits
from cdsma.model.errors import CdsmaError, RowError
from cdsma.model.network import Network, link_ends
from cdsma.model.notes import count, note, some

TOTALS = ["total", "totals", "sum", "grandtotal", "summe", "gesamt", "totaal"]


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
    if not main.typed and not main.verbatim:
        _point_out_slips(network, main.origin)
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
        last = part.routers["id"].tail(1)
        if not part.typed and not part.verbatim and last.map(squeeze).isin(TOTALS).any() and not last.isin(ends).any():
            with part.locating(part.routers):
                raise RowError("This looks like a row of totals. Take it out.", "routers", -1)
        given = part.routers.set_index("id")
        routers = given if routers is None else given.combine_first(routers)
    return ends.to_frame("id") if routers is None else routers.reset_index()


def _point_out_slips(network: Network, origin: str) -> None:
    ids, links = network.routers["id"], network.links
    alike = ids[ids.str.lower().duplicated(keep=False)]
    if len(alike):
        note(f"{origin}: {some(sorted(alike, key=str.lower), 4)} differ only in case, and count as different routers.")
    if "metric" not in links or "oneway" in links or "metric_back" in links:
        return
    cheapest = links.groupby(["source", "target"])["metric"].min()
    differing = ((cheapest - cheapest.swaplevel().rename_axis(cheapest.index.names)).abs() > 0).sum() // 2
    if differing:
        note(
            f"{origin}: {count(differing, 'pair')} of routers have a row each way, with different metrics. These are "
            "parallel two-way links, so the cheaper is used. If a row is one direction, add --directed."
        )
