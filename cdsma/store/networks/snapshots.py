"""A network as it was at one moment, although Neo4j lets a reader see other commits land halfway through."""

import hashlib
import random
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from cdsma.graph.arrays import Graph
from cdsma.model.errors import CdsmaError, ConflictError
from cdsma.model.network import HOPS, LINK_DEFAULTS, RESERVED, Network, back, with_demand_from
from cdsma.store.database import Database, Result, StatementError, Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.provenance import MARKS, about_default_demand
from cdsma.store.networks.tables import StoredTable, read_links, read_routers

KEPT = 8
UNLOCKED_READS, READS = 3, 30


@dataclass(frozen=True)
class View:
    """What to read: the properties that routing by one metric and one demand needs, or else `everything`."""

    network: str
    metric: str | None = None
    demand: str = "demand"
    everything: bool = False


@dataclass(frozen=True, eq=False)
class Snapshot:
    view: View
    header: catalog.Header
    routers: StoredTable
    links: StoredTable

    @classmethod
    def read(cls, transaction: Transaction, view: View, link_elements: bool = False) -> "Snapshot":
        header = catalog.find(transaction, view.network)
        metric = view.metric or header.default_metric
        router_keys = ["name", view.demand, "can_host", "drained"]
        router_keys += [MARKS["demand"]] if view.demand == "demand" else []
        link_keys = [*LINK_DEFAULTS, *([] if metric == HOPS else [metric, back(metric)])]
        if view.everything:
            keys = transaction.one("network/keys", network=view.network)
            router_keys = [key for key in keys["routers"] if key not in (*RESERVED, *MARKS.values())]
            link_keys = [key for key in keys["links"] if key not in MARKS.values()]
        # Elements count as content: a projection is of no use once a router has been deleted and made again.
        routers = read_routers(transaction, view.network, router_keys, elements=True)
        return cls(view, header, routers, read_links(transaction, view.network, link_keys, link_elements))

    def lock_if_current(self, transaction: Transaction) -> bool:
        """Lock the network for a write that is based on this snapshot, and say whether it is still the same."""
        catalog.lock(transaction, self.view.network)
        return Snapshot.read(transaction, self.view).digest == self.digest

    @cached_property
    def digest(self) -> bytes:
        """Equal digests mean equal content, whether the product or plain Cypher did the last edit."""
        return hashlib.sha256(repr((self.header, self.routers, self.links)).encode()).digest()

    @cached_property
    def network(self) -> Network:
        routers = with_demand_from(self.routers.frame(), self.view.demand)
        name = self.header.name
        try:
            return Network(
                routers, self.links.frame(), name=name, source=name, default_metric=self.header.default_metric
            )
        except CdsmaError as error:
            raise CdsmaError(f'The stored network "{name}" needs mending. {error}') from None

    @cached_property
    def graph(self) -> Graph:
        _check_types(self.routers, ["id"], ["can_host", "drained"], [self.view.demand])
        _check_types(self.links, ["source", "target"], list(LINK_DEFAULTS), ["metric", "metric_back", "km", "km_back"])
        graph = Graph.of(self.network, self.view.metric)
        return replace(graph, notes=[*graph.notes, *about_default_demand(self.routers)])


class Snapshots:
    """Keeps the latest snapshots for as long as nothing at all is committed to the database."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._kept: OrderedDict[View, tuple[str, Snapshot]] = OrderedDict()
        self._guard = threading.Lock()
        self._reading = [threading.Lock() for _ in range(KEPT)]

    def read(self, view: View) -> Snapshot:
        # Threads that want one view take turns, and so share one read.
        with self._reading[hash(view) % KEPT]:
            bookmark, kept = self._kept.get(view, ("", None))
            if kept and bookmark == self._database.bookmark():
                return kept
            found, bookmark = read_steadily(
                self._database,
                view.network,
                lambda transaction: Snapshot.read(transaction, view),
                lambda read: read.digest,
            )
            found = kept if kept and kept.digest == found.digest else found
            with self._guard:
                self._kept[view] = bookmark, found
                self._kept.move_to_end(view)
                if len(self._kept) > KEPT:
                    self._kept.popitem(last=False)
            return found

    def is_current(self, snapshot: Snapshot) -> bool:
        return self.read(snapshot.view).digest == snapshot.digest


def read_steadily(
    database: Database, network: str, read: Callable[[Transaction], Result], digest: Callable[[Result], object] = repr
) -> tuple[Result, str]:
    """Return what `read` gives when no commit cuts across it, and a bookmark that it is at least as new as.

    That is so if nothing was committed meanwhile, if it read the same twice, or if it held the network's lock.
    """

    def read_locked(transaction: Transaction) -> Result:
        catalog.lock(transaction, network)
        return read(transaction)

    previous, may_lock = None, True
    for attempt in range(READS):
        before = database.bookmark()
        if attempt >= UNLOCKED_READS and may_lock:
            try:
                return database.transact_after(before, read_locked)[0], before
            except StatementError:  # A read-only user cannot lock.
                may_lock = False
        try:
            result, after = database.transact_after(before, read)
        except CdsmaError:
            # What looks broken may be half of a commit.
            if database.bookmark() == before:
                raise
            continue
        if after == before or digest(result) == previous:
            return result, before
        previous = digest(result)
        time.sleep(random.uniform(0, 0.02 * attempt))
    raise ConflictError(f'The network "{network}" keeps changing faster than it can be read. Try again.')


def _check_types(stored: StoredTable, naming: list[str], flags: list[str], numbers: list[str]) -> None:
    """A table would take "5" for 5, and 1 for true. Cypher does not, and the two engines have to agree."""
    for name in stored.columns.keys() & {*flags, *numbers}:
        values = stored.columns[name]
        allowed, wanted = ({bool}, "true or false") if name in flags else ({int, float}, "a number")
        for row, value in enumerate(values):
            if value is not None and (type(value) not in allowed or value != value):
                owner = " - ".join(stored.columns[key][row] for key in naming)
                raise CdsmaError(f"The stored {name} of {owner} is {value!r}. It must be {wanted}.")
