"""Reads one service: its record, its history, and how it stands in the network now."""

from collections.abc import Callable
from dataclasses import fields, replace
from datetime import datetime
from typing import NamedTuple

from cdsma.migration.state import State
from cdsma.model.errors import CdsmaError, NotFoundError
from cdsma.model.reports import Problem
from cdsma.model.service import GoalChange, Move, Service
from cdsma.output.notes import note
from cdsma.store.database import Transaction
from cdsma.store.networks.snapshots import Snapshot, View
from cdsma.store.networks.tables import node_properties
from cdsma.store.node_properties import native, usable
from cdsma.store.services import nodes
from cdsma.store.services.nodes import ServiceNode

# How many of the newest moves tell which hosts a service has lately left.
RECENT_MOVES = 200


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
