"""`Service` nodes and their properties, which plain Cypher may have made invalid.

A property such as `goal_sites` stands for the `sites` of the service's `goal`.
"""

import shlex
from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

from cdsma.model.addresses import is_address
from cdsma.model.column_types import to_text
from cdsma.model.errors import CdsmaError, ConflictError
from cdsma.model.keywords import as_flags, complete, declared, is_repeated
from cdsma.model.names import not_found, some
from cdsma.model.options import ServiceGoal, ServiceListing, goal_of
from cdsma.model.reports import Problem
from cdsma.model.service import Move, Origin, OwnDemand, Service
from cdsma.output.notes import note
from cdsma.store.database import Row, Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.shares import OWN_DEMAND, own_demand_in
from cdsma.store.networks.tables import Values
from cdsma.store.node_properties import from_node, usable, wrong_properties, wrong_value

GOALS_KEPT = 1000
GOAL = declared(ServiceGoal)
GOAL_KEYS = ["metric", *(f"goal_{name}" for name in GOAL)]
ADVICE_KEYS = ["best_host", "best_hosts", "best_cost", "best_value", "gain"]
ORIGIN_KEYS = [f"origin_{field.name}" for field in fields(Origin)]
# All that is read of a node. That leaves its histories out.
KEYS = [
    *(field.name for field in fields(Service) if field.name not in ("metric", "goal", "origin")),
    *(*GOAL_KEYS, *ORIGIN_KEYS, *ADVICE_KEYS, "recommended", *OWN_DEMAND),
]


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

    @cached_property
    def own_demand(self) -> OwnDemand | None:
        return own_demand_in(self.properties)

    @cached_property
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
        has_own = self.own_demand or own in transaction.one("network/keys", network=header.name)["routers"]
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
    return sorted(_nodes(transaction.one("service/all", network=network, keys=KEYS)), key=lambda node: node.name)


def named(transaction: Transaction, network: str, names: list[str]) -> dict[str, ServiceNode]:
    found = _nodes(transaction.one("service/named", network=network, names=names, keys=KEYS))
    return {node.name: node for node in found}


def page(transaction: Transaction, networks: list[str], listing: ServiceListing) -> tuple[list[ServiceNode], int]:
    """Also return how many there are on all pages."""
    row = transaction.one("service/page", networks=networks, keys=KEYS, **listing)
    return _nodes(row), row["total"]


def _nodes(row: Row) -> list[ServiceNode]:
    nodes = []
    for element, values in row["nodes"]:
        properties = {key: value for key, value in zip(KEYS, values, strict=True) if value is not None}
        if type(properties.get("host")) is int:  # It can only mean the router with that id.
            properties["host"] = str(properties["host"])
        nodes.append(ServiceNode(element, properties))
    return nodes


def find(transaction: Transaction, network: str, name: str) -> ServiceNode:
    catalog.find(transaction, network)
    # Plain Cypher may have left a name that is no text.
    known = named(transaction, network, [name]) or {node.name: node for node in all_of(transaction, network)}
    if name not in known:
        hint = f"There is {some(known)}." if known else "`cdsma service add` adds one."
        raise not_found("service", name, list(known), hint)
    return known[name]


def own_demand_property(service: str, router_keys: Collection[str]) -> str:
    """Name the property by which plain Cypher can overrule a service's own demand at a router. None has it yet."""
    key = f"demand_{service}"
    while key in router_keys:
        key += "_"
    return key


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
    properties = dict(vars(service))
    # Only a move sets `moved_at`, so that nothing else can restart the cool-down.
    del properties["moved_at"]
    goal, origin = dict(properties.pop("goal")), properties.pop("origin")
    if "among" in goal:
        goal["among"] = [f"{key}={value}" for key, values in goal["among"].items() for value in values]
    properties |= {f"goal_{name}": goal.get(name) for name in GOAL}
    properties |= {key: getattr(origin, key.removeprefix("origin_"), None) for key in ORIGIN_KEYS}
    return properties | {"lost": service.lost or None}


def goal_text(properties: Values) -> str:
    """Return the flags that would set a node's metric and goal."""
    goal = {name: value for name, value in _starting("goal_", properties).items() if value is not None}
    return shlex.join(["--metric", to_text(properties["metric"]), *as_flags(ServiceGoal, goal)])


def from_properties(properties: Values) -> Service:
    """For a node of which nothing is `wrong`."""
    found = _starting("origin_", properties) if properties.get("origin_hosts") else {}
    origin = from_node(Origin, found) if found and not wrong_properties(Origin, found) else None
    return from_node(Service, properties, goal=dict(_goal(properties).options), origin=origin)


def wrong(properties: Values) -> dict[str, str]:
    """Say what is wrong with each property that a service cannot do without, or that must not be ignored."""
    found: dict[str, str | None] = {"hosts": wrong_value("hosts", properties.get("hosts"), list[str] | None)}
    if (address := properties.get("address")) is not None and not (isinstance(address, str) and is_address(address)):
        found["address"] = f"its address is {address!r}. It must be an IP address."
    if properties.keys() & OWN_DEMAND and own_demand_in(properties) is None:
        text = "its demand_routers and demand_values must be lists of one length: of ids, and of numbers, 0 or more."
        found |= dict.fromkeys(OWN_DEMAND, text)
    found |= _goal(properties).wrong
    return wrong_properties(Service, properties) | {key: text for key, text in found.items() if text}


class _Goal(NamedTuple):
    options: dict[str, Any]
    wrong: dict[str, str]


_goals: dict[str, _Goal] = {}


def _goal(properties: Values) -> _Goal:
    """Thousands of services share a few goals, so each is parsed once."""
    given = {name: properties[key] for name, key in zip(GOAL, GOAL_KEYS[1:], strict=True) if key in properties}
    if (known := _goals.get(text := repr(given))) is None:
        wrong = {f"goal_{name}": why for name, value in given.items() if (why := _wrong_option(name, value))}
        known = _Goal({} if wrong else goal_of(complete(ServiceGoal, given)), wrong)
        if not wrong and len(_goals) < GOALS_KEPT:
            _goals[text] = known
    return known


def _starting(prefix: str, properties: Values) -> Values:
    return {key.removeprefix(prefix): value for key, value in properties.items() if key.startswith(prefix)}


def _wrong_option(name: str, value: Any) -> str | None:
    is_list = is_repeated(GOAL[name])
    if problem := wrong_value(f"goal_{name}", value, list[str] | str if is_list else GOAL[name].type):
        return problem
    try:
        complete(ServiceGoal, {name: value})
    except CdsmaError as error:
        return f"its goal_{name} cannot be used. {error}"
    return None
