"""The latest snapshots, kept for as long as nothing at all is committed to the database."""

import threading
import time
from collections import OrderedDict
from functools import partial
from typing import NamedTuple

from cdsma.store.database import Database
from cdsma.store.networks.snapshots import Snapshot, View, read_steadily

# In routers and links. That is room for the largest network, or for many small ones.
KEPT_ROWS, LEAST_ROWS = 1_500_000, 500
READERS = 8


class _Kept(NamedTuple):
    """The snapshot was still right at the moment `checked`, or later."""

    snapshot: Snapshot
    bookmark: str
    checked: float


class Snapshots:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._kept: OrderedDict[View, _Kept] = OrderedDict()
        self._guard = threading.Lock()
        self._reading = [threading.Lock() for _ in range(READERS)]

    def read(self, view: View, since: float | None = None) -> Snapshot:
        """It holds all that was committed before now, or before the moment `since` of `time.monotonic`."""
        since = time.monotonic() if since is None else since
        if (kept := self._kept.get(view)) and kept.checked > since:
            return kept.snapshot
        # Threads that want one view take turns, and so share one read.
        with self._reading[hash(view) % READERS]:
            kept = self._kept.get(view)
            if kept is None or kept.checked <= since:
                self._keep(kept := self._refreshed(view, kept))
            return kept.snapshot

    def is_current(self, snapshot: Snapshot) -> bool:
        return self.read(snapshot.view).digest == snapshot.digest

    def _refreshed(self, view: View, kept: _Kept | None) -> _Kept:
        now = time.monotonic()
        if kept and kept.bookmark == self._database.bookmark():
            return kept._replace(checked=now)
        found, bookmark = read_steadily(
            self._database, view.network, partial(Snapshot.read, view=view), lambda read: read.digest
        )
        return _Kept(kept.snapshot if kept and kept.snapshot.digest == found.digest else found, bookmark, now)

    def _keep(self, kept: _Kept) -> None:
        with self._guard:
            self._kept[kept.snapshot.view] = kept
            self._kept.move_to_end(kept.snapshot.view)
            rows = sum(_rows(held.snapshot) for held in self._kept.values())
            while rows > KEPT_ROWS and len(self._kept) > 1:
                rows -= _rows(self._kept.popitem(last=False)[1].snapshot)


def _rows(snapshot: Snapshot) -> int:
    return max(len(snapshot.routers.elements) + len(snapshot.links.columns["source"]), LEAST_ROWS)
