"""All services of a network, read at once. The network is read once for each view of it that their goals need."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from cdsma.migration.groups import ServiceGroup
from cdsma.model.names import count, some
from cdsma.model.reports import Problem
from cdsma.model.service import OwnDemand, Service
from cdsma.output.notes import note
from cdsma.store.database import Database, Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.shares import RoomTaken, read_room_taken, with_changes
from cdsma.store.networks.snapshots import Snapshot, View, read_steadily
from cdsma.store.services import nodes, records, saving
from cdsma.store.services.nodes import ServiceNode

Read = Callable[[View], Snapshot]
# No router has this property. Services that have only a demand of their own share the view of it.
NO_DEMAND = "cdsma_no_demand"
NOBODY = OwnDemand([], [])


@dataclass(frozen=True, eq=False)
class Grouping:
    """It puts services into groups, whether they are stored yet or not, and keeps the `snapshots` that this took."""

    read: Read
    router_keys: frozenset[str]
    snapshots: dict[View, Snapshot] = field(default_factory=dict)
    snapshot_of: dict[ServiceGroup, Snapshot] = field(default_factory=dict)

    def groups(
        self, services: Sequence[Service], own_demand: Mapping[str, OwnDemand], taken: RoomTaken
    ) -> list[ServiceGroup]:
        alike: dict[object, list[Service]] = {}
        for service in services:
            goal = [item for item in service.goal.items() if item[0] != "size"]
            demand = self._demand_of(service, own_demand)
            alike.setdefault(
                (repr(goal), service.metric, len(service.hosts), demand, bool(service.address)), []
            ).append(service)
        return [self._group(members, own_demand, taken) for members in alike.values()]

    def _demand_of(self, service: Service, own_demand: Mapping[str, OwnDemand]) -> tuple[str, tuple[str, ...]]:
        """Return the `demand` and the `services` of its view."""
        key = service.demand_property
        if key != "demand" and key not in self.router_keys:
            return NO_DEMAND, ()
        return key, (service.name,) if key != "demand" and service.name in own_demand else ()

    def _group(self, services: list[Service], own_demand: Mapping[str, OwnDemand], taken: RoomTaken) -> ServiceGroup:
        demand, about = self._demand_of(first := services[0], own_demand)
        view = replace(records.view_of(first), demand=demand, services=about, room=None)
        snapshot = self.snapshots[view] = self.snapshots.get(view) or self.read(view)
        like, why = records.state_in(snapshot, first)
        if room := like.instance.room:
            room = replace(room, taken=like.graph.by_router(taken.get(room.key, {}).items()))
            like = replace(like, instance=replace(like.instance, room=room))
        own = [own_demand.get(service.name, NOBODY) for service in services] if demand == NO_DEMAND else None
        group = ServiceGroup(like, why, snapshot.header.revision, services, own)
        self.snapshot_of[group] = snapshot
        return group


@dataclass(frozen=True, eq=False)
class AllServices:
    """`nodes` has the invalid ones too. Its `grouping` can read more only while the transaction lasts."""

    network: str
    nodes: list[ServiceNode]
    taken: RoomTaken
    grouping: Grouping
    groups: list[ServiceGroup]

    @classmethod
    def read(
        cls, transaction: Transaction, network: str, read: Read | None = None, earlier: "AllServices | None" = None
    ) -> "AllServices":
        """A node that is as it was `earlier` is not parsed again."""
        known = {node.element: node for node in earlier.nodes} if earlier else {}
        found = [
            old if (old := known.get(node.element)) and old == node else node
            for node in nodes.all_of(transaction, network)
        ]
        services = records.usable_services(found)
        has_own = any(service.demand_property != "demand" for service in services)
        keys = transaction.one("network/keys", network=network)["routers"] if has_own else []
        taken = read_room_taken(transaction, network) if any("goal_room" in node.properties for node in found) else {}
        grouping = Grouping(read or partial(Snapshot.read, transaction), frozenset(keys))
        return cls(network, found, taken, grouping, grouping.groups(services, _own_demands(found), taken))

    @cached_property
    def by_name(self) -> dict[str, ServiceNode]:
        return {node.name: node for node in self.nodes}

    @property
    def own_demand(self) -> dict[str, OwnDemand]:
        return _own_demands(self.nodes)

    @property
    def content(self) -> object:
        """It is equal where nothing has changed that a service depends on."""
        return self.nodes, self.taken, [snapshot.digest for snapshot in self.grouping.snapshots.values()]

    @cached_property
    def current(self) -> list[Service]:
        """Each valid one as the network now leaves it."""
        return assessed(self.groups)

    @property
    def problems(self) -> list[Problem]:
        found = [problem for node in self.nodes for problem in node.problems]
        for group in self.groups:
            found += [records.evaluation_problem(service, group.why) for service in group.services if group.why]
        return sorted(found, key=lambda problem: str(problem.name))

    def respelt(self, ids: Mapping[str, str]) -> list[Service]:
        """Return each as it would stand with these new ids for old ones."""
        if not ids:
            return self.current
        old = [service for group in self.groups for service in group.services]
        new = [service.respelt(ids) for service in old]
        own_demand = {
            name: own._replace(routers=[ids.get(router, router) for router in own.routers])
            for name, own in self.own_demand.items()
        }
        return assessed(self.grouping.groups(new, own_demand, with_changes(self.taken, old, new)))

    def has_same_network(self, transaction: Transaction) -> bool:
        snapshots = self.grouping.snapshots.values()
        return all(Snapshot.read(transaction, snapshot.view).digest == snapshot.digest for snapshot in snapshots)

    def store_current(self, transaction: Transaction) -> dict[str, Service]:
        """Store each service's status and figures where they have changed, and return those services."""
        changed = [service for service in self.current if service != self.by_name[service.name].service]
        return {service.name: service for service in saving.save_all(transaction, changed, self.by_name)}


def assessed(groups: Sequence[ServiceGroup]) -> list[Service]:
    for group in groups:
        if group.why and len(group.services) == 1:
            note("service_not_evaluated", records.evaluation_problem(group.services[0], group.why).message)
        elif group.why:
            names = (
                f"{count(len(group.services), 'service')} cannot be evaluated: {some(s.name for s in group.services)}."
            )
            note("service_not_evaluated", f"{names} {group.why}")
    return sorted((service for group in groups for service in group.assessed), key=lambda service: service.name)


def read_all_steadily(database: Database, network: str, earlier: AllServices | None = None) -> tuple[AllServices, str]:
    """Also return a bookmark. While that is the newest, nothing has changed since."""
    read = partial(AllServices.read, network=network, earlier=earlier)
    return read_steadily(database, network, read, lambda found: found.content)


def refresh(transaction: Transaction, network: str) -> list[Service]:
    """Store each service's status and figures as the locked network now leaves them."""
    found = AllServices.read(transaction, network)
    saved = found.store_current(transaction)
    return [saved.get(service.name, service) for service in found.current]


def refresh_if_overfull(transaction: Transaction, service: Service) -> None:
    """A service that leaves an overfull host may end the alarms of the others there."""
    if service.room and "capacity" in service.alarms:
        catalog.lock(transaction, service.network)
        refresh(transaction, service.network)


def _own_demands(found: list[ServiceNode]) -> dict[str, OwnDemand]:
    return {node.name: node.own_demand for node in found if node.own_demand}
