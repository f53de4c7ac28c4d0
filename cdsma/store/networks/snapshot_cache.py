"""The latest snapshots, kept for as long as nothing at all is committed to the database."""

import threading
from collections import OrderedDict

from cdsma.store.database import Database
from cdsma.store.networks.snapshots import Snapshot, View, read_steadily

# In routers and links. That is room for the largest network, or for many small ones.
KEPT_ROWS, LEAST_ROWS = 1_500_000, 500
READERS = 8


class Snapshots:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._kept: OrderedDict[View, tuple[str, Snapshot]] = OrderedDict()
        self._guard = threading.Lock()
        self._reading = [threading.Lock() for _ in range(READERS)]

    def read(self, view: View) -> Snapshot:
        # Threads that want one view take turns, and so share one read.
        with self._reading[hash(view) % READERS]:
            bookmark, kept = self._kept.get(view, ("", None))
            if kept is None or bookmark != self._database.bookmark():
                found, bookmark = read_steadily(
                    self._database,
                    view.network,
                    lambda transaction: Snapshot.read(transaction, view),
                    lambda read: read.digest,
                )
                kept = kept if kept and kept.digest == found.digest else found
            self._keep(bookmark, kept)
            return kept

    def is_current(self, snapshot: Snapshot) -> bool:
        return self.read(snapshot.view).digest == snapshot.digest

    def _keep(self, bookmark: str, snapshot: Snapshot) -> None:
        with self._guard:
            self._kept[snapshot.view] = bookmark, snapshot
            self._kept.move_to_end(snapshot.view)
            rows = sum(_rows(kept) for _, kept in self._kept.values())
            while rows > KEPT_ROWS and len(self._kept) > 1:
                rows -= _rows(self._kept.popitem(last=False)[1][1])


def _rows(snapshot: Snapshot) -> int:
    return max(len(snapshot.routers.elements) + len(snapshot.links.columns["source"]), LEAST_ROWS)
