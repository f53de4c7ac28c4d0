"""What a question needs to know of the stored services: one's own demand, and the room that the others take."""

from collections.abc import Iterable, Sequence

from cdsma.graph.costs import denoised
from cdsma.model.limits import MAX_DEMAND
from cdsma.model.names import letters
from cdsma.model.service import OwnDemand, Service
from cdsma.store.database import Transaction
from cdsma.store.networks.tables import Values

OWN_DEMAND = ["demand_routers", "demand_values"]
# By the letters of a room's property, and then by host.
RoomTaken = dict[str, dict[str, float]]


def own_demand_in(properties: Values) -> OwnDemand | None:
    """It is None where the node has none, or one that is invalid."""
    routers, values = properties.get("demand_routers"), properties.get("demand_values")
    if not (isinstance(routers, list) and isinstance(values, list) and len(routers) == len(values)):
        return None
    # Neo4j keeps the items of a list to one type. A sum shows a NaN, which has no order.
    is_valid = not routers or (
        type(routers[0]) is str and type(values[0]) in (int, float) and min(values) >= 0 and sum(values) >= 0
    )
    return OwnDemand(routers, values) if is_valid and max(values, default=0) <= MAX_DEMAND else None


def read_own_demand(transaction: Transaction, network: str, service: str) -> OwnDemand | None:
    rows = transaction.run("service/own_demand", network=network, name=service)
    return own_demand_in(rows[0]["own"]) if rows else None


def read_room_taken(transaction: Transaction, network: str, besides: Sequence[str] = ()) -> RoomTaken:
    """A service that is invalid still takes its room."""
    rows = transaction.run("service/room_taken", network=network, besides=list(besides))
    return _added({}, ((row["room"], row["host"], row["taken"]) for row in rows if row["host"] is not None))


def with_changes(taken: RoomTaken, old: Iterable[Service], new: Iterable[Service]) -> RoomTaken:
    signed = [*((service, -service.size) for service in old), *((service, service.size) for service in new)]
    return _added(taken, ((found.room, host, size) for found, size in signed if found.room for host in found.hosts))


def _added(taken: RoomTaken, amounts: Iterable[tuple[str, str, float]]) -> RoomTaken:
    taken = {room: dict(by_host) for room, by_host in taken.items()}
    for room, host, amount in amounts:
        by_host = taken.setdefault(letters(room), {})
        by_host[host] = by_host.get(host, 0.0) + amount
    return {room: dict(zip(by_host, denoised(*by_host.values()), strict=True)) for room, by_host in taken.items()}
