"""`Service` and `Move` nodes. Whoever writes them holds the network's lock."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from cdsma.evaluation.room import Room
from cdsma.graph.arrays import Graph
from cdsma.migration.plan import Hop
from cdsma.migration.state import State
from cdsma.model.errors import CdsmaError, ConflictError, NotFoundError
from cdsma.model.names import count, letters
from cdsma.model.network import Network
from cdsma.model.reports import Problem
from cdsma.model.service import GoalChange, Move, OwnDemand, Service
from cdsma.output.notes import note
from cdsma.store import outbox
from cdsma.store.database import Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.shares import OWN_DEMAND, read_room_taken
from cdsma.store.networks.snapshots import Snapshot, View
from cdsma.store.networks.tables import Values, node_properties, read_routers
from cdsma.store.node_properties import native, usable
from cdsma.store.services import events, nodes
from cdsma.store.services.nodes import ADVICE_KEYS, GOAL_KEYS, ServiceNode, goal_text, to_properties

# How many of the newest moves tell which hosts a service has lately left.
RECENT_MOVES = 200
# A change to any of these may be a new point of a history.
IN_HISTORY = {"cost", "value", "hosts_unserved_share", "metric", "goal_measure", "goal_objective"}


class RecentPast(NamedTuple):
    """A service's last `move`, what has happened to the network since, and when it left each of its former hosts."""

    move: Move
    is_synced: bool
    has_new_links: bool
    left_at: dict[str, datetime]


def view_of(service: Service, metric: str | None = None) -> View:
    view = View.of(service.network, replace(service.question, metric=metric or service.metric)).of_service(service)
    return replace(view, prefixes=True) if service.address else view


def usable_services(found: list[ServiceNode]) -> list[Service]:
    """One that is invalid is left out, with a note."""
    for node in found:
        if node.problems:
            note("invalid_service", node.problems[0].message)
    return [node.service for node in found if not node.problems]


def find(transaction: Transaction, network: str, name: str) -> Service:
    return nodes.find(transaction, network, name).service


def history(transaction: Transaction, network: str, name: str) -> list[Move]:
    nodes.find(transaction, network, name)
    moves = (row["move"] for row in transaction.run("service/moves", network=network, name=name))
    return nodes.usable_moves(moves, name)


def goal_changes(transaction: Transaction, network: str, name: str) -> list[GoalChange]:
    element = nodes.find(transaction, network, name).element
    properties = node_properties(transaction, [element])[element]
    keys = [field.name for field in fields(GoalChange)]
    columns = [column if isinstance(column := properties.get(f"changes_{key}"), list) else [] for key in keys]
    rows = (dict(zip(keys, row, strict=True)) for row in zip(*columns, strict=False))
    return usable(GoalChange, rows, f"A change of the goal of {name}")


def recent_past(transaction: Transaction, service: Service) -> RecentPast | None:
    asked = {"network": service.network, "name": service.name, "hop": service.hops, "most": RECENT_MOVES}
    rows = transaction.run("service/recent_past", **asked)
    if not (moves := nodes.usable_moves((row["move"] for row in rows), service.name)):
        return None
    return RecentPast(
        moves[0], rows[0]["synced"], rows[0]["new_links"], {host: native(at) for host, at in rows[0]["left"]}
    )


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
    """It looks at what has been written, so no way of writing can overfill a host."""
    routers = read_routers(transaction, network, ["name", *_spellings(transaction, network, name)])
    table = routers.frame().assign(id=routers.ids).drop_duplicates("id")
    table = table[table["id"].isin(hosts) | table.iloc[:, 2:].notna().any(axis="columns")]
    graph = Graph.of(Network(table, pd.DataFrame({"source": [], "target": []})))
    room = Room.of(replace(graph, room_taken=read_room_taken(transaction, network).get(letters(name), {})), name)
    if overfull := [site for site in np.flatnonzero(room.free < 0).tolist() if graph.ids[site] in hosts]:
        others = f" So would {count(len(overfull) - 1, 'other host')}." * (len(overfull) > 1)
        text = f"That would overfill a host: {room.shortage(graph, overfull[0])}.{others} Nothing was changed."
        raise ConflictError(text, code="no_room")


def _spellings(transaction: Transaction, network: str, name: str) -> list[str]:
    return [key for key in transaction.one("network/keys", network=network)["routers"] if letters(key) == letters(name)]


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


def as_of_now(service: Service, read: Callable[[View], Snapshot]) -> Service:
    """In a network that cannot be evaluated, a service has no cost. Whether its sites are there is still known."""
    try:
        snapshot = read(view_of(service))
    except NotFoundError:  # Its network has just been dropped.
        return service
    state, why = state_in(snapshot, service)
    if why:
        note("service_not_evaluated", evaluation_problem(service, why).message)
    return state.assessed(snapshot.header.revision, is_evaluated=not why)


def state_in(snapshot: Snapshot, service: Service) -> tuple[State, str | None]:
    """Where the network or the goal cannot be used, also say why. The state then only tells which sites are lost."""
    why, rollout_time = snapshot.why_unusable, snapshot.header.rollout_time
    try:
        if not why:
            return State.of(service, snapshot.graph, rollout_time=rollout_time), None
    except CdsmaError as error:
        why = str(error)
    return State.of(service, snapshot.recovered.graph, ["pin", "serve_all"], rollout_time), why


def evaluation_problem(service: Service, why: str) -> Problem:
    return Problem("pricing", service.network, service.name, f"The service {service.name} cannot be evaluated. {why}")
