"""`Service` nodes as they are found, which may be as plain Cypher has spoilt them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from cdsma.model.column_types import to_text
from cdsma.model.errors import ConflictError
from cdsma.model.names import not_found, some
from cdsma.model.problem import Problem
from cdsma.model.service import Move, Service
from cdsma.output.notes import note
from cdsma.store.database import Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.tables import Values
from cdsma.store.node_properties import usable
from cdsma.store.services.properties import from_properties, wrong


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
            "`cdsma service set` mends it, and `cdsma service remove` removes it.",
        )
        return [
            Problem(
                "service", network, self.name, f"The service {self.name} on {network} is spoilt: {text} {cure}", key
            )
            for key, text in wrong(self.properties).items()
        ]

    @property
    def service(self) -> Service:
        if self.problems:
            raise ConflictError(self.problems[0].message)
        return from_properties(self.properties)

    def mend(self, transaction: Transaction, header: catalog.Header) -> None:
        """Put each wrong property right from the service's history, or else to what a new service has."""
        if not (spoilt := wrong(self.properties)):
            return
        traces = transaction.one("service/traces", element=self.element)
        moves, hosted = usable_moves(traces["moves"], self.name), sorted(map(to_text, traces["hosts"]))
        listed = [] if "hosts" in spoilt else self.properties.get("hosts", [])
        if len(listed) > 1 or len(hosted) > 1:
            path, hosts = [], listed or hosted
        else:
            path = [router for router in (moves[0].source, *(move.target for move in moves)) if router] if moves else []
            hosts = [to_text([self.properties.get("host", ""), *listed, *path, *hosted][-1])]
        host = hosts[0] if "host" in spoilt else self.properties["host"]
        own = f"demand_{self.name}"
        has_own = own in transaction.one("network/keys", network=header.name)["routers"]
        sound = {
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
        mended = {key: sound.get(key) for key in spoilt}
        transaction.run("edit/update_nodes", rows=[(self.element, mended)])
        note(f"The service {self.name} is mended: {some(mended)}.")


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
    """Only a move that adds a site lacks a source, and only one that retires a site a target."""
    moves = []
    for move in usable(Move, found, f"A move of {service}"):
        if (move.source is None, move.target is None) == (move.reason == "add", move.reason == "retire"):
            moves.append(move)
        else:
            note(f"A move of {service} is left out: its source and target do not go with its reason, {move.reason}.")
    return moves
