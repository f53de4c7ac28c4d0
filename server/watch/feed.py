"""A scheduled source: fetched in the background so that a slow one holds up nothing else, and then applied.

Of several that carry one demand, a single one has its say on each router.
"""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from cdsma.loader.formats.recognise import is_log
from cdsma.loader.text.document import opened
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords import complete
from cdsma.model.messages import Message, naming_options
from cdsma.model.names import some
from cdsma.model.network import Network
from cdsma.model.options import DemandOptions
from cdsma.model.reports import Changes
from cdsma.model.router_ids import routers_meant
from cdsma.output.notes import collecting_notes, note, note_all
from cdsma.placement.service_table import ServiceTable
from cdsma.server.background import in_background
from cdsma.server.inventory import ServerInventory
from cdsma.server.watch.sources_file import ScheduledSource, as_toml
from cdsma.store.writes.demand import DemandUpdate

Content: TypeAlias = "Network | pd.Series[float]"
Stamps = list[tuple[float, int, int]]
TRIES = 5
# A router that is no longer listed is forgotten once its share is below this.
FADED = 1e-6


class Feed:
    """`latest` is what the last good fetch gave. `stored` reads a network, to whose routers clients are matched."""

    def __init__(self, number: int, source: ScheduledSource, stored: Callable[[str], Network]) -> None:
        self.name, self.source, self._stored = f"Source {number}", source, partial(stored, source.network)
        self._average: tuple[pd.Series[float], float] | None = None
        self.latest: Content | None = None
        self._due = 0.0
        self._fetching: Future[tuple[Content, list[Message]]] | None = None
        self._settled: Stamps = []

    def has_fetched(self) -> bool:
        """Start a fetch if one is due, and say whether one has ended."""
        if self._fetching is None and time.monotonic() >= self._due:
            self._due, self._fetching = time.monotonic() + self.source.every, in_background(self._fetch)
        return self._fetching is not None and self._fetching.done()

    def take(self) -> None:
        """Make the fetch that has ended the `latest`, or raise what it raised."""
        ended, self._fetching = self._fetching, None
        assert ended is not None
        self.latest, notes = ended.result()
        if isinstance(self.latest, pd.Series) and self._average and self.source.half_life:
            old, since = self._average
            self.latest = self._smoothed(self.latest, old, 0.5 ** ((time.monotonic() - since) / self.source.half_life))
        note_all(notes)

    def accept(self) -> None:
        """Only demand that could be stored enters the average."""
        if self.source.half_life and isinstance(self.latest, pd.Series):
            self._average = self.latest, time.monotonic()

    def hurry(self) -> None:
        self._due = 0.0

    def _smoothed(self, new: "pd.Series[float]", old: "pd.Series[float]", kept: float) -> "pd.Series[float]":
        if self.source.keep:
            old, new = old.combine_first(new), new.combine_first(old)
        average: pd.Series[float] = (kept * old).add((1 - kept) * new, fill_value=0)
        return average[average.index.isin(new.index) | (average > FADED * average.sum())]

    def _fetch(self) -> tuple[Content, list[Message]]:
        """A file is read once it has stopped changing, and counts only if it did not change while it was read."""
        for _ in range(TRIES):
            stamps = self._stamps()
            if stamps and stamps != self._settled:
                age = max(time.time() - max(stamps)[0], 0.0)
                time.sleep(max(self.source.settle - age, 0.0))
            if self._stamps() == stamps:
                with naming_options(as_toml), collecting_notes() as notes:
                    content = self.source.read(self._stored)
                if self._stamps() == stamps:
                    self._settled = stamps
                    return content, notes
        raise CdsmaError(
            f"{some(self.source.names)} keeps changing. It is read once it has stayed the same for "
            f"{self.source.settle:g} seconds, which `settle` sets."
        )

    def _stamps(self) -> Stamps:
        stamps = []
        for name in self.source.names:
            with suppress(OSError, ValueError, CdsmaError):  # It need not be a file.
                found = Path(name).stat()
                if not self._is_log(Path(name)):
                    stamps.append((max(found.st_mtime, found.st_ctime), found.st_size, found.st_ino))
        return stamps

    def _is_log(self, path: Path) -> bool:
        """A log never stops changing, and is whole at any time."""
        if not path.is_file():
            return False
        with opened(path) as stream:
            return is_log(stream, self.source.reading)


def sync(inventory: ServerInventory, feed: Feed, feeds: Sequence[Feed]) -> Changes | None:
    """Return None where other feeds overrule all of this one."""
    source, latest, winners = feed.source, feed.latest, _overruling(feed, feeds)
    for winner in winners:
        note(
            "demand_overruled",
            f"{feed.name} and {winner.name} both carry the demand of {source.network}. {winner.name} wins.",
        )
    is_overruled = any(not winner.source.keep for winner in winners)
    listed = [winner.latest for winner in winners if isinstance(winner.latest, pd.Series)]
    with naming_options(as_toml):
        if isinstance(latest, Network):
            return inventory.load_watched(source.network, _without_demand(latest, None if is_overruled else listed))
        if latest is None or is_overruled:
            return None
        for better in listed:
            latest = better.combine_first(latest)
        options = complete(DemandOptions, vars(source))
        demand = ServiceTable.of(latest.rename("demand").reset_index()) if source.is_of_each else latest
        return inventory.set_watched_demand(DemandUpdate(source.network, demand, options, source.names[0]))


def _overruling(feed: Feed, feeds: Sequence[Feed]) -> list[Feed]:
    """A demand source beats a snapshot. Otherwise the later in the file wins."""
    rivals = [other for other in feeds if _target(other) == _target(feed) and _carries_demand(other)]
    rivals.sort(key=lambda other: other.source.demand is not None)
    return rivals[rivals.index(feed) + 1 :] if feed in rivals else []


def _target(feed: Feed) -> object:
    """Tables of many services do not overrule each other, since each may have other services."""
    if feed.source.is_of_each:
        return feed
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
