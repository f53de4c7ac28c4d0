"""`Service` and `Move` nodes. Whoever writes them holds the network's lock."""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cache, partial

from cdsma.migration.plan import Hop
from cdsma.migration.state import State
from cdsma.model.errors import CdsmaError, NotFoundError
from cdsma.model.reports import Problem
from cdsma.model.service import Move, Service
from cdsma.output.notes import note
from cdsma.store.database import Database, Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.snapshots import Snapshot, View
from cdsma.store.node_properties import native
from cdsma.store.services import events, nodes
from cdsma.store.services.nodes import to_properties


def view_of(service: Service, metric: str | None = None) -> View:
    return View.of(service.network, replace(service.question, metric=metric or service.metric), service.demand_property)


def read_all(transaction: Transaction, network: str) -> list[Service]:
    """One that is invalid is left out, with a note."""
    found = nodes.all_of(transaction, network)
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


def last_move(transaction: Transaction, service: Service) -> tuple[Move | None, bool]:
    """Also say whether a source has been synced since."""
    rows = transaction.run("service/last_move", network=service.network, name=service.name, hop=service.hops)
    moves = nodes.usable_moves((row["move"] for row in rows), service.name)
    return (moves[0], rows[0]["synced"]) if moves else (None, False)


def save(transaction: Transaction, service: Service) -> Service:
    """Every change of a service passes here, and so do the events that it causes."""
    if not service.is_plain:
        catalog.upgrade(transaction, service.network)
    ended = None if service.status == "migrating" else service.origin
    service = replace(service, origin=None) if ended else service
    node = {"network": service.network, "name": service.name, "unit": [service.measure, service.objective]}
    was = transaction.one("service/save", properties=to_properties(service), **node)["was"]
    if ended:
        events.announce_migration(transaction, service, ended)
    events.announce_loss(transaction, service, was)
    return service


def record_hop(transaction: Transaction, hop: Hop) -> Hop:
    """Return it as it was stored, with its time."""
    service, moves = save(transaction, hop.service), [asdict(move) for move in hop.moves]
    at = native(transaction.one("service/add_moves", network=service.network, name=service.name, moves=moves)["at"])
    return Hop([replace(move, at=at) for move in hop.moves], replace(service, moved_at=at))


def refresh(transaction: Transaction, network: str) -> list[Service]:
    """Store each service's status and cost as the network now leaves them."""
    read = cache(partial(Snapshot.read, transaction))
    stored = read_all(transaction, network)
    current = [as_of_now(service, read) for service in stored]
    return [new if new == old else save(transaction, new) for old, new in zip(stored, current, strict=True)]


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
    why = snapshot.why_unusable
    try:
        if not why:
            return State.of(service, snapshot.graph), None
    except CdsmaError as error:
        why = str(error)
    return State.of(service, snapshot.recovered.graph, only=["pin", "serve_all"]), why


def evaluation_problem(service: Service, why: str) -> Problem:
    return Problem("pricing", service.network, service.name, f"The service {service.name} cannot be evaluated. {why}")


def service_problems(database: Database, read: Callable[[View], Snapshot], network: str) -> list[Problem]:
    found = []
    for node in database.transact(lambda transaction: nodes.all_of(transaction, network)):
        found += node.problems
        if not node.problems and (why := state_in(read(view_of(node.service)), node.service)[1]):
            found.append(evaluation_problem(node.service, why))
    return found


def all_problems(database: Database, read: Callable[[View], Snapshot], network: str) -> list[Problem]:
    snapshot = read(View(network))
    own = database.transact(lambda transaction: catalog.problems(transaction, snapshot.header))
    return [*own, *snapshot.problems, *service_problems(database, read, network)]
