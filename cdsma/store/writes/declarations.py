"""Makes a network's services what they are declared to be: by `service add`, by its table, or by `cdsma apply`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np
import pandas as pd

from cdsma.graph.arrays import Graph
from cdsma.migration.groups import ServiceGroup
from cdsma.migration.state import State
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords import complete
from cdsma.model.limits import check_services
from cdsma.model.names import check_name, count
from cdsma.model.options import DemandOptions, NewServiceOptions, goal_of
from cdsma.model.question import Question
from cdsma.model.search_settings import DEFAULT_SEARCH
from cdsma.model.service import OwnDemand, Service, ServiceChanges
from cdsma.output.notes import note, note_all
from cdsma.placement.joint import demands_in, place_batches
from cdsma.placement.pools import Batch
from cdsma.placement.service_table import ServiceTable
from cdsma.store.database import Transaction
from cdsma.store.networks import catalog, departed
from cdsma.store.networks.shares import RoomTaken, read_room_taken, with_changes
from cdsma.store.networks.snapshots import Snapshot, View
from cdsma.store.networks.tables import StoredTable
from cdsma.store.services import edits, nodes, records, saving
from cdsma.store.services.all_services import Grouping, assessed, refresh
from cdsma.store.services.nodes import ServiceNode, own_demand_property
from cdsma.store.writes.demand import DemandUpdate

# The host of a service that is still to be placed. No router has this id.
NOWHERE = ""


@dataclass(frozen=True)
class Declaration:
    """One service by its name, or each of a table. `at` only says where one begins. `where` is its place in a file."""

    services: str | ServiceTable
    options: NewServiceOptions
    at: Sequence[str] = ()
    where: str = ""

    @property
    def names(self) -> list[str]:
        return [self.services] if isinstance(self.services, str) else self.services.names


@dataclass(frozen=True)
class ServicesUpdate:
    """Those that are new are added. Stored ones are changed only if `changes_stored`, and removed only to `prune`."""

    network: str
    declarations: Sequence[Declaration]
    changes_stored: bool = False
    prune: bool = False

    def apply(self, transaction: Transaction) -> ServiceChanges:
        header, names = catalog.lock(transaction, self.network), self._names()
        catalog.upgrade(transaction, self.network)
        is_few = len(names) == 1 and not self.prune
        stored = nodes.named(transaction, self.network, names) if is_few else _by_name(transaction, self.network)
        removed = sorted(stored.keys() - set(names)) if self.prune else []
        edits.remove_all(transaction, self.network, [stored.pop(name) for name in removed])
        check_services(transaction.one("network/counts", network=self.network)["services"] + len({*names} - {*stored}))
        if self.changes_stored:
            stored |= _repaired(transaction, header, [stored[name] for name in names if name in stored])

        keys = frozenset(transaction.one("network/keys", network=self.network)["routers"])
        away = departed.with_departed(transaction, self.network, departed.ROUTERS, StoredTable({"id": []}, [])).ids
        grouping = Grouping(cache(partial(Snapshot.read, transaction)), keys)
        draft = _Draft(header, grouping, stored, set(away), self.changes_stored)
        for declaration in self.declarations:
            try:
                draft.add(declaration)
            except CdsmaError as error:
                raise error.reworded(f"{declaration.where}{error}") from None
        services = draft.completed(read_room_taken(transaction, self.network))
        saving.save_all(transaction, services, stored, draft.own_demand)
        for table in draft.new_demand:
            DemandUpdate(self.network, table, complete(DemandOptions, {}), table.origin).apply(transaction)
        if removed or draft.changed:  # That may have made room on an overfull host.
            refresh(transaction, self.network)
        added = sorted(name for name in names if name not in stored)
        return ServiceChanges(self.network, added, draft.changed, removed, len(names) - len(added) - len(draft.changed))

    def _names(self) -> list[str]:
        names = [name for declaration in self.declarations for name in declaration.names]
        if twice := [name for name, times in Counter(names).items() if times > 1]:
            where = [declaration.where for declaration in self.declarations if twice[0] in declaration.names][-1]
            raise CdsmaError(f"{where}The service {twice[0]} of {self.network} is declared twice.")
        return names


@dataclass
class _Draft:
    """The `services` that are new or differ. `changed` names what differs, and `new_demand` has such tables."""

    header: catalog.Header
    grouping: Grouping
    stored: dict[str, ServiceNode]
    departed: set[str]
    changes_stored: bool
    services: list[Service] = field(default_factory=list)
    own_demand: dict[str, OwnDemand] = field(default_factory=dict)
    changed: dict[str, list[str]] = field(default_factory=dict)
    new_demand: list[ServiceTable] = field(default_factory=list)
    checked: set[str] = field(default_factory=set)

    def add(self, declaration: Declaration) -> None:
        for wanted, own in self._declared(declaration):
            if (node := self.stored.get(wanted.name)) is None:
                self.services.append(wanted)
                self.own_demand |= {wanted.name: own} if own else {}
            elif self.changes_stored:
                self._change(node, wanted)
                if own and isinstance(table := declaration.services, ServiceTable) and self._differs(own, node):
                    self.changed.setdefault(wanted.name, []).append("demand")
                    self.new_demand += [] if table in self.new_demand else [table]

    def completed(self, taken: RoomTaken) -> list[Service]:
        """Place those that have no sites yet, in the room that all others leave, and work out everyone's figures."""
        given = [service for service in self.services if service.host != NOWHERE]
        replaced = [self.stored[service.name].service for service in given if service.name in self.stored]
        taken = with_changes(taken, replaced, given)
        placed = self._placed([service for service in self.services if service.host == NOWHERE], taken)
        return assessed(self._groups([*given, *placed], with_changes(taken, [], placed)))

    def _declared(self, declaration: Declaration) -> Iterator[tuple[Service, OwnDemand | None]]:
        options, table = declaration.options, declaration.services
        view = View.of(self.header.name, Question.of({**options, "sites": 1}))
        is_table = isinstance(table, ServiceTable)
        graph = self.grouping.read(replace(view, room=None, prefixes=is_table or bool(options["address"]))).graph
        service = self._service(declaration, graph)
        if (goal := repr((service.goal, service.metric, is_table))) not in self.checked:
            edits.check_goal(State.of(service, graph))
            self.checked.add(goal)
        if isinstance(table, str):
            yield service, None
            return
        sizes = table.sizes_or(service.size).tolist()
        for name, size, own in zip(table.names, sizes, demands_in(graph, table, self.departed), strict=True):
            key = own_demand_property(name, self.grouping.router_keys)
            its_goal = service.goal if size == service.size else service.goal | {"size": size}
            yield replace(service, name=name, demand_property=key, goal=its_goal), own

    def _service(self, declaration: Declaration, graph: Graph) -> Service:
        """A stored service has begun already, so its `at` may name a router that has gone since."""
        options, node = declaration.options, self.stored.get(declaration.names[0])
        hosts = list(dict.fromkeys(declaration.at)) if node else edits.host_ids(graph, declaration.at)
        service = Service(
            network=self.header.name,
            name=check_name("service", declaration.names[0]),
            host=NOWHERE,
            status="placed",
            hops=0,
            path=[],
            metric=graph.metric,
            demand_property="demand",
            automatic=options["automatic"],
            revision=self.header.revision,
            goal=edits.by_ids(goal_of(options), graph, node.service.goal if node and not node.problems else None),
            address=options["address"],
        )
        return _starting_at(service, hosts) if hosts else service

    def _change(self, node: ServiceNode, wanted: Service) -> None:
        old = node.service
        sites = old.sites if _wants_fewest_sites(wanted) else wanted.sites
        before, after = _settings(old), _settings(wanted) | {"sites": sites}
        if not (differing := [key for key in before | after if before.get(key) != after.get(key)]):
            return
        self.changed[old.name] = differing
        has_ended = old.status == "migrating" and not {"automatic", "address"}.issuperset(differing)
        self.services.append(
            replace(
                old,
                goal=wanted.goal | ({"sites": sites} if max(sites, len(old.hosts)) > 1 else {}),
                metric=wanted.metric,
                automatic=wanted.automatic,
                address=wanted.address,
                running=None if "address" in differing else old.running,
                status="placed" if has_ended else old.status,
            )
        )
        self.own_demand |= {old.name: node.own_demand} if node.own_demand else {}

    def _differs(self, own: OwnDemand, node: ServiceNode) -> bool:
        """Departed routers do not count. A service that has no lists reads a property of the routers."""
        if node.own_demand is None:
            graph = self.grouping.read(records.view_of(node.service)).graph
            is_shared = node.service.demand_property == "demand"
            return is_shared or not np.array_equal(graph.demand, graph.by_router(own.by_id().items()))
        wanted, stored = (
            {router: value for router, value in found.by_id().items() if value and router not in self.departed}
            for found in (own, node.own_demand)
        )
        return wanted != stored

    def _placed(self, services: list[Service], taken: RoomTaken) -> list[Service]:
        if not services:
            return []
        answer = place_batches(list(map(_batch, self._groups(services, taken))), DEFAULT_SEARCH)
        note_all(answer.messages)
        if not answer.optimal:
            note("not_proved", f"The sites of {count(len(services), 'new service')} are not proved to be the best.")
        hosts = {row.name: row.hosts for row in answer.services}
        return [_starting_at(service, hosts[service.name]) for service in services]

    def _groups(self, services: list[Service], taken: RoomTaken) -> list[ServiceGroup]:
        return self.grouping.groups(services, self.own_demand, taken)


def with_demand_of(transaction: Transaction, network: str, other: str | None, declaration: Declaration) -> Declaration:
    """Where that service has the network's demand, so has the new one."""
    if other is None:
        return declaration
    catalog.lock(transaction, network)
    service = records.find(transaction, network, other)
    if service.demand_property == "demand":
        return declaration
    graph, name = (
        Snapshot.read(transaction, records.view_of(service)).graph,
        check_name("service", declaration.names[0]),
    )
    rows = pd.DataFrame({"service": name, "router": graph.ids, "demand": graph.demand})
    return replace(declaration, services=ServiceTable.of(rows[graph.demand > 0] if graph.demand.any() else rows[:1]))


def _starting_at(service: Service, hosts: list[str]) -> Service:
    goal = {"sites": len(hosts)} | service.goal if len(hosts) > 1 else service.goal
    return replace(service, host=hosts[0], hosts=hosts, path=hosts[:1], goal=goal)


def _batch(group: ServiceGroup) -> Batch:
    if group.why:
        raise CdsmaError(group.why)
    instance = group.batch.instance
    question = replace(instance.question, wants_fewest_sites=_wants_fewest_sites(group.services[0]))
    return replace(group.batch, instance=replace(instance, question=question))


def _wants_fewest_sites(service: Service) -> bool:
    return service.host == NOWHERE and "target" in service.goal and "sites" not in service.goal


def _settings(service: Service) -> dict[str, object]:
    own = {name: getattr(service, name) for name in ("metric", "automatic", "address", "sites", "size")}
    return service.goal | own


def _by_name(transaction: Transaction, network: str) -> dict[str, ServiceNode]:
    return {node.name: node for node in nodes.all_of(transaction, network)}


def _repaired(transaction: Transaction, header: catalog.Header, found: list[ServiceNode]) -> dict[str, ServiceNode]:
    invalid = [node for node in found if node.problems]
    for node in invalid:
        node.repair(transaction, header)
    return nodes.named(transaction, header.name, [node.name for node in invalid])
