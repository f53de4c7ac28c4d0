"""FRR's traffic-engineering database, for OSPF or IS-IS. It is a lossy copy of the plain one, which is better."""

from collections import defaultdict
from contextlib import suppress
from typing import Any

from cdsma.loader.formats.igp.model import Adjacency, Advertisement, Dump, Node, Protocol
from cdsma.loader.text.document import Document
from cdsma.loader.text.shapes import ADDRESS, COUNT, NUMBER, SCALAR, require
from cdsma.loader.tidy.latency import US_A_MS
from cdsma.model.addresses import BITS, is_address, plain_address, plain_prefix, prefix_range, prefix_text
from cdsma.model.errors import CdsmaError
from cdsma.output.notes import note

PLAIN = {
    "OSPF": "`show ip ospf database router json` and `show ip ospf database network json`",
    "IS-IS": "`show isis hostname` and `show isis database detail`",
}
COSTS = {"te-metric": "te_metric", "delay": "delay"}
SHAPE = {
    "ted": {
        "vertices": [{"vertex-id": SCALAR, "origin?": SCALAR, "router-id?": str}],
        "edges?": [
            {
                "local-vertex-id?": SCALAR,
                "remote-vertex-id?": SCALAR,
                "edge-attributes?": {"local-address?": ADDRESS, "local-address-v6?": ADDRESS},
            }
        ],
        "subnets?": [{"subnet-id": ADDRESS, "vertex-id?": SCALAR}],
    }
}
Edge = dict[str, Any]


def read(document: Document, data: Any) -> Dump:
    require(data, SHAPE)
    return _Reader(document, data["ted"]).dump()


class _Reader:
    def __init__(self, document: Document, ted: dict[str, Any]) -> None:
        self.document, self.edges = document, ted.get("edges") or []
        self.protocol: Protocol = "OSPF" if "OSPF" in str(ted.get("name")).upper() else "IS-IS"
        self.nodes = {vertex["vertex-id"]: _advertisement(vertex) for vertex in ted["vertices"]}
        self.levels = {vertex.get("origin") for vertex in ted["vertices"]} & {"ISIS_L1", "ISIS_L2"}
        self.subnets = set()
        for subnet in ted.get("subnets") or []:
            self.subnets.add(prefix_range(subnet["subnet-id"]))
            if subnet.get("vertex-id") in self.nodes:
                self.nodes[subnet["vertex-id"]].prefixes.append(plain_prefix(subnet["subnet-id"]))
        self.lengths = sorted({length for _, length in self.subnets if length < BITS}, reverse=True)

    def dump(self) -> Dump:
        edges = [edge for edge in self.edges if edge.get("local-vertex-id") in self.nodes]
        if not edges:
            raise self._refusal("it has routers and no links, as it does unless interfaces have `link-params`")
        if len(self.levels) > 1:
            raise self._refusal("it mixes both levels, and lacks the links that a router of both has in one of them")
        lans = self._lans(edges)
        for edge in edges:
            self._add(edge, lans.get(id(edge)))
        self._check_costs()
        limits = "the overload bit, nor any area but one"
        limits += ", and keeps OSPF costs in eight bits, so that 1000 reads as 232" if self.protocol == "OSPF" else ""
        note("lossy_database", f"{self.document.name} does not show {limits}. {PLAIN[self.protocol]} are exact.")
        found = [*self.nodes.values(), *{lan.node: lan for lan in lans.values()}.values()]
        return Dump(self.document.name, self.protocol, PLAIN[self.protocol], found, is_counted=True)

    def _lans(self, edges: list[Edge]) -> dict[int, Advertisement]:
        """It has no pseudonodes. The edges on a LAN share a subnet, and lead nowhere or to its designated router."""
        groups = defaultdict(list)
        for edge in edges:
            groups[self._subnet_of(edge), edge.get("remote-vertex-id")].append(edge)
        lans: dict[int, Advertisement] = {}
        for (subnet, far), members in groups.items():
            senders = {edge["local-vertex-id"] for edge in members}
            if subnet and (far in senders or (far not in self.nodes and len(senders) > 1)):
                attached = [Adjacency(self.nodes[sender].node, 0) for sender in senders]
                lan = Advertisement(Node(subnet, f"via {far}"), "0", adjacencies=attached)
                lans |= dict.fromkeys(map(id, members), lan)
        return lans

    def _add(self, edge: Edge, lan: Advertisement | None) -> None:
        sender, attributes = self.nodes[edge["local-vertex-id"]], edge.get("edge-attributes") or {}
        far = lan or self.nodes.get(edge.get("remote-vertex-id"))
        if far is None or far is sender:
            cause = "is on a LAN, and has no cost" if edge.get("metric") == 0 else "has no `link-params`"
            raise self._refusal(f"a link of {sender.node.name} has no far end: it {cause}")
        require(edge, {"metric": NUMBER, "edge-attributes?": {f"{name}?": NUMBER for name in COSTS}})
        costs = {
            ours: float(attributes[theirs])
            for theirs, ours in COSTS.items()
            if attributes.get(theirs) not in (None, "")
        }
        costs |= {"ms": costs["delay"] / US_A_MS} if "delay" in costs else {}
        sender.addresses += [plain_address(address)] if (address := _address(edge)) else []
        require(attributes, {"srlgs?": [{"srlg": COUNT}]})
        srlgs = tuple(int(group["srlg"]) for group in attributes.get("srlgs") or [])
        sender.adjacencies.append(Adjacency(far.node, float(edge["metric"]), address, costs=costs, srlgs=srlgs))
        if far.node.circuit and not lan:
            far.adjacencies.append(Adjacency(sender.node, 0))
        elif _is_foreign(far):  # It advertises nothing itself.
            far.adjacencies.append(Adjacency(sender.node, float("inf")))

    def _check_costs(self) -> None:
        routers = {found.node: found for found in self.nodes.values() if not found.node.circuit}
        for router in routers.values():
            inside = [link for link in router.adjacencies if not _is_foreign(routers.get(link.neighbour, router))]
            metrics = {link.metric for link in inside}
            if self.protocol == "OSPF" and (0 in metrics or metrics == {255}):
                raise self._refusal(f"the costs of {router.node.name} have been cut to eight bits")
            for link in inside:
                if link.neighbour in routers and not routers[link.neighbour].adjacencies:
                    raise self._refusal(f"it has no links from {link.neighbour.name}, which lacks `link-params`")

    def _subnet_of(self, edge: Edge) -> str | None:
        with suppress(ValueError):
            number = prefix_range(_address(edge) or "")[0]
            for length in self.lengths:
                if (subnet := (number >> (BITS - length) << (BITS - length), length)) in self.subnets:
                    return prefix_text(*subnet)
        return None

    def _refusal(self, cause: str) -> CdsmaError:
        return self.document.error(f"this would be a wrong network: {cause}. Save {PLAIN[self.protocol]}.")


def _advertisement(vertex: dict[str, Any]) -> Advertisement:
    kind, address = vertex.get("vertex-type"), vertex.get("router-id")
    name = str(vertex.get("name") or address or vertex["vertex-id"])
    found = Advertisement(Node(name, str(vertex["vertex-id"]) if kind == "Pseudo" else ""), "0")
    found.addresses = [address] if address and is_address(address) else []
    found.properties = {"address": address} | ({"demand": 0, "can_host": False} if kind == "Remote ASBR" else {})
    return found


def _is_foreign(router: Advertisement) -> bool:
    return "can_host" in (router.properties or {})


def _address(edge: Edge) -> str | None:
    attributes = edge.get("edge-attributes") or {}
    address: str | None = attributes.get("local-address") or attributes.get("local-address-v6")
    return address
