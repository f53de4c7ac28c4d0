"""`Service` and `Move` nodes. Whoever writes them holds the network's lock."""

from collections.abc import Callable
from dataclasses import asdict, fields, replace
from datetime import datetime
from functools import cache, partial
from typing import NamedTuple

from cdsma.migration.plan import Hop
from cdsma.migration.state import State
from cdsma.model.errors import CdsmaError, NotFoundError
from cdsma.model.reports import Problem
from cdsma.model.service import GoalChange, Move, Service
from cdsma.output.notes import note
from cdsma.store import outbox
from cdsma.store.database import Database, Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.snapshots import Snapshot, View
from cdsma.store.networks.tables import Values
from cdsma.store.node_properties import native, usable
from cdsma.store.services import events, nodes
from cdsma.store.services.nodes import GOAL_KEYS, goal_text, to_properties

# How many of the newest moves tell which hosts a service has lately left.
RECENT_MOVES = 200


class RecentPast(NamedTuple):
    """A service's last `move`, what has happened to the network since, and when it left each of its former hosts."""

    move: Move
    is_synced: bool
    has_new_links: bool
    left_at: dict[str, datetime]


def view_of(service: Service, metric: str | None = None) -> View:
    view = View.of(service.network, replace(service.question, metric=metric or service.metric), service.demand_property)
    return replace(view, prefixes=True) if service.address else view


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


def goal_changes(transaction: Transaction, network: str, name: str) -> list[GoalChange]:
    properties = nodes.find(transaction, network, name).properties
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
    return save_all(transaction, [service])[0]


def save_all(transaction: Transaction, services: list[Service]) -> list[Service]:
    """Every change of a service passes here, and so do the events that it causes. All are of one network."""
    if not services:
        return []
    network = services[0].network
    catalog.upgrade(transaction, network)
    saved = [service if service.status == "migrating" else replace(service, origin=None) for service in services]
    rows = [{"properties": to_properties(service), "history": _history_notes(service)} for service in saved]
    before = transaction.batched("service/save", rows, network=network, keys=[*events.TOLD_APART_BY, *GOAL_KEYS])
    news, marks = list[outbox.NewEvent](), []
    for service, given, row, found in zip(saved, services, rows, before, strict=True):
        was = dict(zip([*events.TOLD_APART_BY, *GOAL_KEYS], found["was"], strict=True))
        news += events.about_change(service, was, ended=None if service.origin else given.origin)
        if was["metric"] is not None and any(was[key] != row["properties"][key] for key in GOAL_KEYS):
            change = {"hops": was["hops"], "before": goal_text(was), "after": goal_text(row["properties"])}
            marks += [{"name": service.name, "change": change}] * (change["before"] != change["after"])
    outbox.add(transaction, news)
    transaction.batched("service/mark_goal", marks, network=network)
    return saved


def _history_notes(service: Service) -> dict[str, Values]:
    """What each history keeps beside its figure."""
    of_value = {"objective": service.objective, "unserved_share": service.hosts_unserved_share or 0.0}
    return {"cost": {"measure": service.measure}, "value": {"measure": service.measure, **of_value}}


def record_hops(transaction: Transaction, hops: list[Hop]) -> list[Hop]:
    """Return them as they were stored, with their time."""
    stored = []
    for hop in hops:
        service, moves = save(transaction, hop.service), [asdict(move) for move in hop.moves]
        row = transaction.one("service/add_moves", network=service.network, name=service.name, moves=moves)
        at = native(row["at"])
        stored.append(Hop([replace(move, at=at) for move in hop.moves], replace(service, moved_at=at)))
    return stored


def refresh(transaction: Transaction, network: str) -> list[Service]:
    """Store each service's status and cost as the network now leaves them."""
    read = cache(partial(Snapshot.read, transaction))
    stored = read_all(transaction, network)
    current = [as_of_now(service, read) for service in stored]
    saved = iter(save_all(transaction, [new for old, new in zip(stored, current, strict=True) if new != old]))
    return [new if new == old else next(saved) for old, new in zip(stored, current, strict=True)]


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
