"""`Service` and `Move` nodes. Whoever writes them holds the network's lock."""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cache, partial

from cdsma.model.errors import CdsmaError, ConflictError, UnavailableError
from cdsma.model.names import check_name, not_found, some
from cdsma.model.network import HOPS
from cdsma.model.options.services import NewServiceOptions, ServiceOptions
from cdsma.model.service import Move, Service
from cdsma.output.notes import note
from cdsma.placement.migration import reassess
from cdsma.store.database import Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.snapshots import Snapshot, View
from cdsma.store.node_properties import from_node, native


def view_of(service: Service, metric: str | None = None) -> View:
    return View(service.network, metric or service.metric, service.demand_property)


def read_all(transaction: Transaction, network: str) -> list[Service]:
    found = [from_node(Service, row["service"]) for row in transaction.run("service/all", network=network)]
    return [replace(service, host=str(service.host)) for service in found]


def find(transaction: Transaction, network: str, name: str) -> Service:
    catalog.find(transaction, network)
    known = {service.name: service for service in read_all(transaction, network)}
    if name not in known:
        hint = f"There is {some(known)}." if known else "`cdsma service add` adds one."
        raise not_found("service", name, list(known), hint)
    return known[name]


def history(transaction: Transaction, network: str, name: str) -> list[Move]:
    find(transaction, network, name)
    return [from_node(Move, row["move"]) for row in transaction.run("service/moves", network=network, name=name)]


def add(transaction: Transaction, network: str, name: str, at: str, options: NewServiceOptions) -> Service:
    header = catalog.lock(transaction, network)
    if any(service.name == name for service in read_all(transaction, network)):
        raise ConflictError(f'The network "{network}" already has a service "{name}".')
    graph = Snapshot.read(transaction, View(network, options["metric"])).graph
    host = graph.ids[graph.find_host(at)]
    service = Service(
        network, check_name("service", name), host, "placed", 0, [host], graph.metric, "demand", options["automatic"], 0
    )
    return save(transaction, reassess(service, graph, header.revision))


def change(transaction: Transaction, network: str, name: str, options: ServiceOptions) -> Service:
    header = catalog.lock(transaction, network)
    service = find(transaction, network, name)
    if options["automatic"] is not None:
        service = replace(service, automatic=options["automatic"])
    if options["metric"]:
        service = replace(service, metric=options["metric"])
        service = reassess(service, Snapshot.read(transaction, view_of(service)).graph, header.revision)
    return save(transaction, service)


def remove(transaction: Transaction, network: str, name: str) -> None:
    catalog.lock(transaction, network)
    transaction.run("service/remove", network=network, name=find(transaction, network, name).name)


def save(transaction: Transaction, service: Service) -> Service:
    # Only a move sets `moved_at`, so that nothing else can restart the cool-down.
    properties = {name: value for name, value in asdict(service).items() if name != "moved_at"}
    transaction.run("service/save", network=service.network, name=service.name, properties=properties)
    return service


def record_move(transaction: Transaction, service: Service, move: Move, is_last: bool) -> tuple[Service, Move]:
    service = replace(
        service,
        host=move.target,
        status="converged" if is_last else "migrating",
        hops=move.hop,
        path=[*service.path, move.target],
        cost=move.cost_after,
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
    """A link that lacks the service's metric leaves it without a cost. Hops still tell whether it is stranded."""
    for view in (view_of(service), view_of(service, HOPS)):
        try:
            snapshot = read(view)
            return reassess(service, snapshot.graph, snapshot.header.revision)
        except UnavailableError:
            raise
        except CdsmaError as error:
            note(f"The service {service.name} cannot be priced. {error}")
    return replace(service, cost=None)
