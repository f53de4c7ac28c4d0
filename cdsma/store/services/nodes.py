"""`Service` nodes and their properties, which plain Cypher may have made invalid.

A property such as `goal_sites` stands for the `sites` of the service's `goal`.
"""

import shlex
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields, replace
from functools import cached_property
from typing import Any

from cdsma.model.addresses import is_address
from cdsma.model.column_types import to_text
from cdsma.model.errors import CdsmaError, ConflictError
from cdsma.model.keywords import as_flags, complete, declared, is_repeated
from cdsma.model.names import not_found, some
from cdsma.model.options import ServiceGoal, goal_of
from cdsma.model.reports import Problem
from cdsma.model.service import Move, Origin, Service
from cdsma.output.notes import note
from cdsma.store.database import Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.tables import Values
from cdsma.store.node_properties import from_node, usable, wrong_properties, wrong_value

GOAL = declared(ServiceGoal)
GOAL_KEYS = ["metric", *(f"goal_{name}" for name in GOAL)]


@dataclass(frozen=True)
class ServiceNode:
    element: str
    properties: Values

    @property
    def name(self) -> str:
        return to_text(self.properties.get("name", "unnamed"))

    @cached_property
    def problems(self) -> list[Problem]:
        network, cure = (
            self.properties["network"],
            "`cdsma service set` repairs it, and `cdsma service remove` removes it.",
        )
        return [
            Problem(
                "service", network, self.name, f"The service {self.name} on {network} is invalid: {text} {cure}", key
            )
            for key, text in wrong(self.properties).items()
        ]

    @property
    def service(self) -> Service:
        if self.problems:
            raise ConflictError(self.problems[0].message)
        return from_properties(self.properties)

    def repair(self, transaction: Transaction, header: catalog.Header) -> None:
        """Put each wrong property right from the service's history, or else to what a new service has."""
        if not (invalid := wrong(self.properties)):
            return
        traces = transaction.one("service/traces", element=self.element)
        moves, hosted = usable_moves(traces["moves"], self.name), sorted(map(to_text, traces["hosts"]))
        listed = [] if "hosts" in invalid else self.properties.get("hosts", [])
        if len(listed) > 1 or len(hosted) > 1:
            path, hosts = [], listed or hosted
        else:
            path = [router for router in (moves[0].source, *(move.target for move in moves)) if router] if moves else []
            hosts = [to_text([self.properties.get("host", ""), *listed, *path, *hosted][-1])]
        host = hosts[0] if "host" in invalid else self.properties["host"]
        own = f"demand_{self.name}"
        has_own = own in transaction.one("network/keys", network=header.name)["routers"]
        valid = {
            "name": self.name,
            "host": host,
            "hosts": hosts,
            "status": "placed",
            "hops": moves[-1].hop if moves else 0,
            "path": path or [host],
            "metric": header.default_metric,
            "demand_property": own if has_own else "demand",
            "automatic": False,
            "revision": header.revision,
        }
        repaired = {key: valid.get(key) for key in invalid}
        transaction.run("edit/update_nodes", rows=[(self.element, repaired)])
        note("service_repaired", f"The service {self.name} is repaired: {some(repaired)}.")


def all_of(transaction: Transaction, network: str) -> list[ServiceNode]:
    nodes = []
    for row in transaction.run("service/all", network=network):
        # A host that was typed as a number can only mean the router with that id.
        host = {"host": str(row["service"]["host"])} if type(row["service"].get("host")) is int else {}
        nodes.append(ServiceNode(row["element"], row["service"] | host))
    return nodes


def find(transaction: Transaction, network: str, name: str) -> ServiceNode:
    catalog.find(transaction, network)
    known = {node.name: node for node in all_of(transaction, network)}
    if name not in known:
        hint = f"There is {some(known)}." if known else "`cdsma service add` adds one."
        raise not_found("service", name, list(known), hint)
    return known[name]


def usable_moves(found: Iterable[Values], service: str) -> list[Move]:
    """A move that adds a site lacks a source, and one that retires a site a target. One by hand may do either."""
    moves = []
    for move in usable(Move, found, f"A move of {service}"):
        lacks = move.source is None, move.target is None
        if lacks == (move.reason == "add", move.reason == "retire") or (move.reason == "manual" and not all(lacks)):
            moves.append(move)
        else:
            note(
                "invalid_record",
                f"A move of {service} is left out: its source and target do not go with its reason, {move.reason}.",
            )
    return moves


def to_properties(service: Service) -> Values:
    """What is absent is None, which removes a property."""
    properties = asdict(service)
    # Only a move sets `moved_at`, so that nothing else can restart the cool-down.
    del properties["moved_at"]
    goal, origin = properties.pop("goal"), properties.pop("origin") or {}
    if "among" in goal:
        goal["among"] = [f"{key}={value}" for key, values in goal["among"].items() for value in values]
    properties |= {f"goal_{name}": goal.get(name) for name in GOAL}
    properties |= {f"origin_{field.name}": origin.get(field.name) for field in fields(Origin)}
    return properties | {"lost": service.lost or None}


def goal_text(properties: Values) -> str:
    """Return the flags that would set a node's metric and goal."""
    goal = {name: value for name, value in _starting("goal_", properties).items() if value is not None}
    return shlex.join(["--metric", to_text(properties["metric"]), *as_flags(ServiceGoal, goal)])


def from_properties(properties: Values) -> Service:
    """For a node of which nothing is `wrong`."""
    origin = _starting("origin_", properties)
    return replace(
        from_node(Service, properties),
        goal=goal_of(complete(ServiceGoal, _starting("goal_", properties))),
        origin=None if wrong_properties(Origin, origin) or not origin["hosts"] else from_node(Origin, origin),
    )


def wrong(properties: Values) -> dict[str, str]:
    """Say what is wrong with each property that a service cannot do without, or that must not be ignored."""
    found: dict[str, str | None] = {"hosts": wrong_value("hosts", properties.get("hosts"), list[str] | None)}
    if (address := properties.get("address")) is not None and not (isinstance(address, str) and is_address(address)):
        found["address"] = f"its address is {address!r}. It must be an IP address."
    found |= {f"goal_{name}": _wrong_option(name, value) for name, value in _starting("goal_", properties).items()}
    return wrong_properties(Service, properties) | {key: text for key, text in found.items() if text}


def _starting(prefix: str, properties: Values) -> Values:
    return {key.removeprefix(prefix): value for key, value in properties.items() if key.startswith(prefix)}


def _wrong_option(name: str, value: Any) -> str | None:
    if name not in GOAL:  # It is the user's own.
        return None
    is_list = is_repeated(GOAL[name])
    if problem := wrong_value(f"goal_{name}", value, list[str] | str if is_list else GOAL[name].type):
        return problem
    try:
        complete(ServiceGoal, {name: value})
    except CdsmaError as error:
        return f"its goal_{name} cannot be used. {error}"
    return None
