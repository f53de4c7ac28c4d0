"""Applies what a feed has fetched. Of several that carry one demand, a single one has its say on each router."""

from collections.abc import Sequence

import pandas as pd

from cdsma.model.keywords.declaration import complete
from cdsma.model.keywords.spelling import spelling
from cdsma.model.network import Network
from cdsma.model.options.writes import DemandOptions
from cdsma.model.reports import Changes
from cdsma.model.router_ids import routers_meant
from cdsma.output.notes import note
from cdsma.server.inventory import ServerInventory
from cdsma.server.watch.feed import Feed
from cdsma.server.watch.sources_file import as_toml
from cdsma.store.writes.demand import DemandUpdate


def sync(inventory: ServerInventory, feed: Feed, feeds: Sequence[Feed]) -> Changes | None:
    """Return None where other feeds overrule all of this one."""
    source, latest, winners = feed.source, feed.latest, _overruling(feed, feeds)
    for winner in winners:
        note(f"{feed.name} and {winner.name} both carry the demand of {source.network}. {winner.name} wins.")
    is_overruled = any(not winner.source.keep for winner in winners)
    listed = [winner.latest for winner in winners if isinstance(winner.latest, pd.Series)]
    with spelling(as_toml):
        if isinstance(latest, Network):
            return inventory.load_watched(source.network, _without_demand(latest, None if is_overruled else listed))
        if latest is None or is_overruled:
            return None
        for better in listed:
            latest = better.combine_first(latest)
        options = complete(DemandOptions, vars(source))
        return inventory.set_watched_demand(DemandUpdate(source.network, latest, options, source.names[0]))


def _overruling(feed: Feed, feeds: Sequence[Feed]) -> list[Feed]:
    """A demand source beats a snapshot. Otherwise the later in the file wins."""
    rivals = [other for other in feeds if _target(other) == _target(feed) and _carries_demand(other)]
    rivals.sort(key=lambda other: other.source.demand is not None)
    return rivals[rivals.index(feed) + 1 :] if feed in rivals else []


def _target(feed: Feed) -> tuple[str, str | None]:
    return feed.source.network, feed.source.service if feed.source.demand else None


def _carries_demand(feed: Feed) -> bool:
    if isinstance(feed.latest, Network):
        return "demand" in feed.latest.routers and bool(feed.latest.routers["demand"].notna().any())
    return feed.source.demand is not None


def _without_demand(network: Network, listed: "list[pd.Series[float]] | None") -> Network:
    """Blank the demand of the routers that are listed, or of all."""
    copy = network.rechecked()
    routers = copy.routers
    if listed is None:
        copy.routers = routers.drop(columns="demand")
    elif listed:
        keys = [str(key) for demand in listed for key in demand.index]
        meant = routers_meant(keys, routers).values()
        copy.routers = routers.assign(demand=routers["demand"].mask(routers["id"].isin(list(meant))))
    return copy
