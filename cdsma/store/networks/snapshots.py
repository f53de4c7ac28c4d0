"""A network as it was at one moment, although Neo4j lets a reader see other commits land halfway through.

`Snapshots` keeps the latest ones for as long as nothing at all is committed to the database.
"""

import hashlib
import random
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple

from cdsma.evaluation.changes import graph_of
from cdsma.graph.arrays import Graph
from cdsma.model.addresses import LISTS
from cdsma.model.errors import CdsmaError, ConflictError
from cdsma.model.igp import AREA_PROPERTY, CAVEAT, CONFIGURED_METRIC, TOTALLY_STUBBY, RoutingName
from cdsma.model.names import letters
from cdsma.model.network import (
    COORDINATES,
    HOPS,
    LINK_CAPACITY,
    LINK_DEFAULTS,
    PLACES,
    RESERVED,
    Network,
    back,
    with_demand_from,
)
from cdsma.model.question import Question
from cdsma.model.reports import Problem
from cdsma.model.service import OwnDemand, Service
from cdsma.store.database import Database, Result, Transaction
from cdsma.store.driver_errors import StatementError
from cdsma.store.networks import catalog
from cdsma.store.networks.invalid import Recovered, wrong_types
from cdsma.store.networks.provenance import MARKS, about_default_demand
from cdsma.store.networks.shares import read_own_demand, read_room_taken
from cdsma.store.networks.tables import StoredTable, read_links, read_routers

# A read that commits keep disturbing is tried this often, and then takes the lock where it may.
UNLOCKED_READS = 3
# It gives up after this many tries.
READS = 30
# The cache holds this many routers and links: the largest network, or many small ones.
KEPT_ROWS = 1_500_000
# A snapshot counts as at least this many, for its overhead.
LEAST_ROWS = 500
READERS = 8


@dataclass(frozen=True)
class View:
    """What to read: the properties that one metric, measure and demand need, or else `everything`.

    `router_properties` adds those that a goal may name, and `unused_numbers` the names of those that could be a
    metric, where the network counts hops. `link_details` adds what a list of the links' loads shows.
    `named` adds these properties of routers or links, however they are spelt, and `places` where the routers are.
    `prefixes` adds their addresses, and what they announce.

    It may be about some stored `services`. The `room` is then as the others leave it, and the first lends its own
    demand wherever a router lacks the property.
    """

    network: str
    metric: str | None = None
    demand: str = "demand"
    everything: bool = False
    measure: str | None = None
    estimate_km: bool = False
    router_properties: bool = False
    unused_numbers: bool = False
    routing: RoutingName | None = None
    link_details: bool = False
    named: tuple[str, ...] = ()
    places: bool = False
    prefixes: bool = False
    services: tuple[str, ...] = ()
    room: str | None = None

    @classmethod
    def of(cls, network: str, question: Question) -> "View":
        """Return the view that a question needs."""
        capacity = question.link_capacity
        return cls(
            network,
            question.metric,
            # A what-if may name any property.
            everything=bool(question.with_link or question.with_router),
            measure=question.measure,
            routing=question.routing,
            estimate_km=question.estimate_km,
            router_properties=question.needs_router_properties,
            link_details=question.link_capacity is not None,
            places=bool(question.survive),
            room=question.room,
        ).naming([*question.survive_any, *filter(None, [capacity.property if capacity else None, question.room])])

    def of_service(self, service: Service) -> "View":
        """Services that differ in neither demand nor room share a view."""
        is_its_own = service.demand_property != "demand" or self.room
        return replace(self, demand=service.demand_property, services=(service.name,) if is_its_own else ())

    def naming(self, names: Sequence[str]) -> "View":
        return replace(self, named=(*self.named, *(name for name in names if name not in ("link", "router"))))


@dataclass(frozen=True, eq=False)
class Snapshot:
    view: View
    header: catalog.Header
    routers: StoredTable
    links: StoredTable
    unused_numbers: tuple[str, ...] = ()
    room_taken: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def read(
        cls, transaction: Transaction, view: View, link_elements: bool = False, header: catalog.Header | None = None
    ) -> "Snapshot":
        """A `header` stands in for the stored one, as in a dry run."""
        header = header or catalog.find(transaction, view.network)
        router_keys, link_keys = _keys(transaction, view, header)
        # Element ids count as content: a projection is of no use once a router has been deleted and made again.
        routers = read_routers(transaction, view.network, router_keys, elements=True)
        links, numbers = read_links(transaction, view.network, link_keys, link_elements), []
        if view.unused_numbers and header.default_metric == HOPS:
            numbers = transaction.run("network/varying_numbers", network=view.network)
        if view.services and view.demand != "demand":
            routers = _with_own_demand(
                routers, view.demand, read_own_demand(transaction, view.network, view.services[0])
            )
        taken = (
            read_room_taken(transaction, view.network, view.services).get(letters(view.room), {}) if view.room else {}
        )
        return cls(view, header, routers, links, tuple(row["key"] for row in numbers), taken)

    def lock_if_current(self, transaction: Transaction) -> bool:
        """Lock the network for a write that is based on this snapshot, and say whether it is still the same."""
        catalog.lock(transaction, self.view.network)
        return Snapshot.read(transaction, self.view).digest == self.digest

    @cached_property
    def digest(self) -> bytes:
        """Equal digests mean equal content, whether the product or plain Cypher did the last edit."""
        return hashlib.sha256(repr((self.header, self.graph_digest, self.room_taken)).encode()).digest()

    @cached_property
    def graph_digest(self) -> bytes:
        """It stays the same through a revision that changes nothing in this view."""
        content = replace(self.header, revision=0), self.routers, self.links, self.unused_numbers
        return hashlib.sha256(repr(content).encode()).digest()

    @cached_property
    def problems(self) -> list[Problem]:
        return wrong_types(self.header.name, self.routers, self.links, self.view.demand)

    @cached_property
    def network(self) -> Network:
        routers = with_demand_from(self.routers.frame(), self.view.demand)
        name = self.header.name
        try:
            return Network(
                routers,
                self.links.frame(),
                name=name,
                source=name,
                default_metric=self.header.default_metric,
                routing=self.header.routing,
            )
        except CdsmaError as error:
            raise CdsmaError(f'The stored network "{name}" needs repair. {error}') from None

    @cached_property
    def graph(self) -> Graph:
        view = self.view
        return self._completed(Graph.of(self._usable, view.metric, view.measure, view.estimate_km, view.routing))

    def graph_for(self, question: Question) -> Graph:
        """The question must be one that the view was made for."""
        return self._completed(graph_of(self._usable, question)) if question.has_changes else self.graph

    @property
    def _usable(self) -> Network:
        if self.problems:
            raise CdsmaError(self.problems[0].message)
        return self.network

    def _completed(self, graph: Graph) -> Graph:
        return replace(graph, notes=[*graph.notes, *about_default_demand(self.routers)], room_taken=self.room_taken)

    @cached_property
    def why_unusable(self) -> str | None:
        """Why there is no `graph`, if there is none."""
        try:
            self.graph  # noqa: B018
        except CdsmaError as error:
            return str(error)
        return None

    @cached_property
    def recovered(self) -> Recovered:
        found = Recovered.of(self.routers, self.links, self.view.metric or self.header.default_metric, self.view.demand)
        return replace(found, graph=replace(found.graph, room_taken=self.room_taken))


def _with_own_demand(routers: StoredTable, key: str, own: OwnDemand | None) -> StoredTable:
    listed, given = own.by_id() if own else {}, routers.columns.get(key, [None] * len(routers.ids))
    demand = [listed.get(router) if value is None else value for router, value in zip(routers.ids, given, strict=True)]
    return replace(routers, columns=routers.columns | {key: demand})


def _keys(transaction: Transaction, view: View, header: catalog.Header) -> tuple[list[str], list[str]]:
    """Return the properties to read of routers, and of links."""
    of_routers = [
        "name",
        view.demand,
        "can_host",
        "drained",
        CAVEAT,
        *(COORDINATES if view.estimate_km or view.places else ()),
    ]
    of_routers += list(LISTS) if view.prefixes else []
    of_routers += [MARKS["demand"]] if view.demand == "demand" else []
    costs = [name for name in (view.metric or header.default_metric, view.measure) if name and name != HOPS]
    costs += ["km"] if "ms" in costs else []
    costs += [LINK_CAPACITY] if view.link_details else []
    of_links = [*LINK_DEFAULTS, *(["id"] if view.link_details else [])]
    if {view.routing or "flat", header.routing} & AREA_PROPERTY.keys():
        costs += ["metric", CONFIGURED_METRIC]
        of_links += [*AREA_PROPERTY.values(), TOTALLY_STUBBY]
    of_links += [*costs, *map(back, costs)]
    if view.everything or view.router_properties or view.named or view.places:
        stored = transaction.one("network/keys", network=view.network)
        others = [key for key in stored["routers"] if key not in (*RESERVED, *MARKS.values())]
        if view.everything:
            return others, [key for key in stored["links"] if key not in MARKS.values()]
        # With coordinates, links would get a `km` in memory that the database engine does not have.
        others = [key for key in others if key not in (*COORDINATES, *LISTS)]
        named = _named(view, [*others, *stored["links"]])
        of_routers += [key for key in others if view.router_properties or key in named]
        of_links += [key for key in stored["links"] if key in named and key not in MARKS.values()]
    return list(dict.fromkeys(of_routers)), list(dict.fromkeys(of_links))


def _named(view: View, stored: list[str]) -> list[str]:
    """Where one is missing all are read, so that the refusal can say what there is."""
    wanted = set(map(letters, view.named))
    if not wanted <= set(map(letters, stored)):
        return stored
    wanted |= {*map(letters, map(back, view.named)), *(PLACES if view.places else ())}
    return [key for key in stored if letters(key) in wanted]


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
