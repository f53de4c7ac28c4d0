"""Writes `Service` and `Move` nodes, with their histories and events. The caller holds the network's lock."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from cdsma.evaluation.room import Room
from cdsma.graph.arrays import Graph
from cdsma.migration.plan import Hop
from cdsma.model.errors import ConflictError
from cdsma.model.names import count, letters
from cdsma.model.network import Network
from cdsma.model.service import OwnDemand, Service
from cdsma.store import outbox
from cdsma.store.database import Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.shares import OWN_DEMAND, read_room_taken
from cdsma.store.networks.tables import Values, read_routers
from cdsma.store.node_properties import native
from cdsma.store.services import events, nodes
from cdsma.store.services.nodes import ADVICE_KEYS, GOAL_KEYS, ServiceNode, goal_text, to_properties

# A change to any of these may be a new point of a history.
IN_HISTORY = {"cost", "value", "hosts_unserved_share", "metric", "goal_measure", "goal_objective"}


def save(transaction: Transaction, service: Service) -> Service:
    return save_all(transaction, [service], nodes.named(transaction, service.network, [service.name]))[0]


def save_all(
    transaction: Transaction,
    services: list[Service],
    stored: Mapping[str, ServiceNode],
    own_demand: Mapping[str, OwnDemand] | None = None,
) -> list[Service]:
    """Every change of a service passes here, and so do the events that it causes. All are of one network.

    Only what differs from the `stored` node is written. A service that has none is new, and may have its `own_demand`.
    """
    if not services:
        return []
    network = services[0].network
    catalog.upgrade(transaction, network)
    saved = [
        replace(found, origin=None) if found.origin and found.status != "migrating" else found for found in services
    ]
    writes = _Writes()
    for service, given in zip(saved, services, strict=True):
        if node := stored.get(service.name):
            writes.update(service, node)
        else:
            writes.create(service, (own_demand or {}).get(service.name))
        was = node.properties if node else {}
        writes.events += events.about_change(service, was, ended=None if service.origin else given.origin)
    writes.run(transaction, network)
    return saved


@dataclass
class _Writes:
    """The rows of each statement. `arrivals` has, by room, the hosts at which a service takes more than it did."""

    created: list[Values] = field(default_factory=list)
    updated: list[tuple[str, Values]] = field(default_factory=list)
    histories: list[tuple[str, Values]] = field(default_factory=list)
    marks: list[tuple[str, Values]] = field(default_factory=list)
    events: list[outbox.NewEvent] = field(default_factory=list)
    arrivals: dict[str, set[str]] = field(default_factory=dict)

    def create(self, service: Service, own: OwnDemand | None) -> None:
        row = {key: value for key, value in to_properties(service).items() if value is not None}
        for figure, notes in _history_notes(service).items():
            if figure in row:
                row[f"{figure}_history"] = [float(row[figure])]
                row |= {f"{figure}_history_{key}": [value] for key, value in notes.items()}
        self.created.append(row | (dict(zip(OWN_DEMAND, own, strict=True)) if own else {}))
        self._arrive(service, service.hosts)

    def update(self, service: Service, node: ServiceNode) -> None:
        was, wanted = node.properties, to_properties(service)
        changed = {key: value for key, value in wanted.items() if value != native(was.get(key))}
        # The watch loop's advice was for the service as it was.
        self.updated.append((node.element, changed | {key: None for key in ADVICE_KEYS if key in was}))
        if changed.keys() & IN_HISTORY:
            self.histories.append((node.element, _history_notes(service)))
        if changed.keys() & GOAL_KEYS and (before := goal_text(was)) != (after := goal_text(wanted)):
            self.marks.append((node.element, {"hops": was["hops"], "before": before, "after": after}))
        if changed.keys() & {"hosts", "goal_room", "goal_size"}:
            old = node.service
            has_grown = service.size > old.size or letters(service.room or "") != letters(old.room or "")
            self._arrive(service, [host for host in service.hosts if has_grown or host not in old.hosts])

    def run(self, transaction: Transaction, network: str) -> None:
        transaction.batched("service/create", self.created, network=network)
        transaction.batched("service/update", self.updated, network=network)
        for room, hosts in self.arrivals.items():
            _check_room(transaction, network, room, hosts)
        transaction.batched("service/extend_history", self.histories)
        transaction.batched("service/mark_goal", self.marks)
        outbox.add(transaction, self.events)

    def _arrive(self, service: Service, hosts: list[str]) -> None:
        if service.room and hosts:
            self.arrivals.setdefault(service.room, set()).update(hosts)


def _check_room(transaction: Transaction, network: str, name: str, hosts: set[str]) -> None:
    """It looks at what has been written, so no way of writing can overfill a host. The links do not matter here."""
    keys = transaction.one("network/keys", network=network)["routers"]
    routers = read_routers(transaction, network, ["name", *(key for key in keys if letters(key) == letters(name))])
    table = routers.frame().assign(id=routers.ids).drop_duplicates("id")
    graph = Graph.of(Network(table, pd.DataFrame({"source": [], "target": []})))
    room = Room.of(replace(graph, room_taken=read_room_taken(transaction, network).get(letters(name), {})), name)
    if overfull := [site for site in np.flatnonzero(room.free < 0).tolist() if graph.ids[site] in hosts]:
        others = f" It would overfill {count(len(overfull) - 1, 'other host')} too." * (len(overfull) > 1)
        text = f"That would overfill a host: {room.shortage(graph, overfull[0])}.{others} Nothing was changed."
        raise ConflictError(text, code="no_room")


def _history_notes(service: Service) -> dict[str, Values]:
    """What each history keeps beside its figure."""
    question = service.question
    of_cost = {"measure": question.measure or service.metric}
    of_value = {"objective": question.objective.name, "unserved_share": service.hosts_unserved_share or 0.0}
    return {"cost": of_cost, "value": of_cost | of_value}


def record_hops(transaction: Transaction, hops: list[Hop]) -> list[Hop]:
    """They are one service's, in turn. Return them as they were stored, with their time."""
    network, name = hops[0].service.network, hops[0].service.name
    return [record_together(transaction, [hop], nodes.named(transaction, network, [name]))[0] for hop in hops]


def record_together(transaction: Transaction, hops: list[Hop], stored: Mapping[str, ServiceNode]) -> list[Hop]:
    """Each is another service's, and all are made at once."""
    services = save_all(transaction, [hop.service for hop in hops], stored)
    rows = [(stored[hop.service.name].element, list(map(vars, hop.moves))) for hop in hops if hop.moves]
    at = native(transaction.one("service/add_moves", rows=rows)["at"])
    return [
        Hop([replace(move, at=at) for move in hop.moves], replace(service, moved_at=at) if hop.moves else service)
        for hop, service in zip(hops, services, strict=True)
    ]
