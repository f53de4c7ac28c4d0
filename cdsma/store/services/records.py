"""`Service` and `Move` nodes. Whoever writes them holds the network's lock."""

import re
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cache, partial

from cdsma.migration.plan import Plan, reassess
from cdsma.model.errors import ConflictError, NotFoundError
from cdsma.model.names import check_name
from cdsma.model.options.services import NewServiceOptions, ServiceOptions
from cdsma.model.placement import ratio
from cdsma.model.problem import Problem
from cdsma.model.service import Move, Service
from cdsma.output.notes import note
from cdsma.store.database import Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.snapshots import Snapshot, View
from cdsma.store.node_properties import native, usable
from cdsma.store.services import nodes


def view_of(service: Service, metric: str | None = None) -> View:
    return View(service.network, metric or service.metric, service.demand_property)


def read_all(transaction: Transaction, network: str) -> list[Service]:
    """One that is spoilt is left out, with a note."""
    found = nodes.all_of(transaction, network)
    for node in found:
        if node.problems:
            note(node.problems[0].message)
    return [node.service for node in found if not node.problems]


def find(transaction: Transaction, network: str, name: str) -> Service:
    return nodes.find(transaction, network, name).service


def history(transaction: Transaction, network: str, name: str) -> list[Move]:
    nodes.find(transaction, network, name)
    moves = (row["move"] for row in transaction.run("service/moves", network=network, name=name))
    return usable(Move, moves, f"A move of {name}")


def last_move(transaction: Transaction, service: Service) -> tuple[Move | None, bool]:
    """Also say whether a source has been synced since."""
    rows = transaction.run("service/last_move", network=service.network, name=service.name, hop=service.hops)
    moves = usable(Move, (row["move"] for row in rows), f"A move of {service.name}")
    return (moves[0], rows[0]["synced"]) if moves else (None, False)


def add(transaction: Transaction, network: str, name: str, at: str, options: NewServiceOptions) -> Service:
    header = catalog.lock(transaction, network)
    if any(node.name == name for node in nodes.all_of(transaction, network)):
        raise ConflictError(f'The network "{network}" already has a service "{name}".')
    graph = Snapshot.read(transaction, View(network, options["metric"])).graph
    host = graph.ids[graph.find_host(at)]
    service = Service(
        network, check_name("service", name), host, "placed", 0, [host], graph.metric, "demand", options["automatic"], 0
    )
    return save(transaction, reassess(service, graph, header.revision))


def change(transaction: Transaction, network: str, name: str, options: ServiceOptions) -> Service:
    header = catalog.lock(transaction, network)
    nodes.find(transaction, network, name).mend(transaction, header)
    service = find(transaction, network, name)
    if options["automatic"] is not None:
        service = replace(service, automatic=options["automatic"])
    if options["metric"]:
        service = replace(service, metric=options["metric"])
        service = reassess(service, Snapshot.read(transaction, view_of(service)).graph, header.revision)
    return save(transaction, service)


def remove(transaction: Transaction, network: str, name: str) -> None:
    catalog.lock(transaction, network)
    node = nodes.find(transaction, network, name)
    transaction.run("service/remove", element=node.element)
    key = node.properties.get("demand_property")
    is_shared = any(other.properties.get("demand_property") == key for other in nodes.all_of(transaction, network))
    if isinstance(key, str) and re.fullmatch(f"demand_{re.escape(name)}_*", key) and not is_shared:
        transaction.run("service/remove_demand", network=network, blank={key: None})


def save(transaction: Transaction, service: Service) -> Service:
    # Only a move sets `moved_at`, so that nothing else can restart the cool-down.
    properties = {name: value for name, value in asdict(service).items() if name != "moved_at"}
    transaction.run("service/save", network=service.network, name=service.name, properties=properties)
    return service


def record_move(transaction: Transaction, service: Service, move: Move, plan: Plan) -> tuple[Service, Move]:
    service = replace(
        service,
        host=move.target,
        status="converged" if move is plan.moves[-1] else "migrating",
        hops=move.hop,
        path=[*service.path, move.target],
        cost=move.cost_after if plan.is_priced else None,
        value=ratio(move.cost_after, plan.placement.served_demand) if plan.is_priced else None,
        revision=move.revision,
    )
    save(transaction, service)
    at = transaction.one("service/add_move", network=service.network, name=service.name, move=asdict(move))["at"]
    return replace(service, moved_at=native(at)), replace(move, at=native(at))


def refresh(transaction: Transaction, network: str) -> list[Service]:
    """Store each service's status and cost as the network now leaves them."""
    read = cache(partial(Snapshot.read, transaction))
    stored = read_all(transaction, network)
    current = [as_of_now(service, read) for service in stored]
    return [new if new == old else save(transaction, new) for old, new in zip(stored, current, strict=True)]


def as_of_now(service: Service, read: Callable[[View], Snapshot]) -> Service:
    """Where the network cannot be priced a service has no cost, but whether its host is there needs no price."""
    try:
        snapshot = read(view_of(service))
    except NotFoundError:  # Its network has just been dropped.
        return service
    if snapshot.why_unpriced is None:
        return reassess(service, snapshot.graph, snapshot.header.revision)
    note(about_pricing(service, snapshot.why_unpriced).message)
    return replace(reassess(service, snapshot.salvage.graph, snapshot.header.revision), cost=None, value=None)


def about_pricing(service: Service, why: str) -> Problem:
    return Problem("pricing", service.network, service.name, f"The service {service.name} cannot be priced. {why}")
