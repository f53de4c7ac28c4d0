"""FRR's traffic engineering database for OSPF or IS-IS, as JSON. An edge is one direction of a link."""

from collections import defaultdict
from ipaddress import ip_interface
from typing import Any

from cdsma.loader.text.document import Document
from cdsma.loader.tidy.dataset import Dataset, table
from cdsma.loader.tidy.directions import lan_pairs
from cdsma.loader.tidy.latency import US_A_MS
from cdsma.model.names import count
from cdsma.output.notes import note

COSTS = {"te-metric": "te_metric", "delay": "delay"}


def read(document: Document, data: Any) -> Dataset:
    ted = data["ted"]
    routers = {
        vertex["vertex-id"]: _router(vertex) for vertex in ted["vertices"] if vertex.get("vertex-type") != "Pseudo"
    }
    pseudonodes = {vertex["vertex-id"] for vertex in ted["vertices"]} - routers.keys()
    subnets = {ip_interface(subnet["subnet-id"]).network for subnet in ted.get("subnets") or []}
    lengths = sorted({subnet.prefixlen for subnet in subnets if subnet.num_addresses > 1}, reverse=True)
    arcs = []
    lans: dict[object, list[dict[str, Any]]] = defaultdict(list)
    for edge in ted.get("edges") or []:
        if edge.get("local-vertex-id") not in routers:
            continue
        attributes, remote = edge.get("edge-attributes") or {}, edge.get("remote-vertex-id")
        arc = {"source": routers[edge["local-vertex-id"]]["id"], "metric": edge.get("metric")}
        arc |= {ours: attributes[theirs] for theirs, ours in COSTS.items() if theirs in attributes}
        arc |= {"ms": attributes["delay"] / US_A_MS} if "delay" in attributes else {}
        if remote in routers:
            arcs.append(arc | {"target": routers[remote]["id"]})
        elif remote in pseudonodes:
            lans[remote].append(arc)
        else:
            lans[_subnet_of(attributes, subnets, lengths) or attributes.get("remote-address") or object()].append(arc)

    for members in lans.values():
        # Crossing a LAN costs what the sender's interface does.
        for one, other in lan_pairs(members, len(arcs) // 2):
            arcs += [one | {"target": other["source"]}, other | {"target": one["source"]}]
    if loose := sum(len(members) == 1 for members in lans.values()):
        note(f"{document.name}: no router is known at the far end of {count(loose, 'edge')}.")
    links = table(arcs)
    # A cost that only some edges announce cannot serve as a metric.
    partial = [name for name in (*COSTS.values(), "ms") if name in links and links[name].isna().any()]
    return Dataset(document.name, table(routers.values()), links.drop(columns=partial), unit="entry", directed=True)


def _router(vertex: dict[str, Any]) -> dict[str, Any]:
    router = {
        "id": vertex.get("name") or vertex.get("router-id") or vertex["vertex-id"],
        "address": vertex.get("router-id"),
    }
    return router | ({"demand": 0, "can_host": False} if vertex.get("vertex-type") == "Remote ASBR" else {})


def _subnet_of(attributes: dict[str, Any], subnets: set[Any], lengths: list[int]) -> object:
    address = attributes.get("local-address") or attributes.get("local-address-v6")
    for length in lengths:
        if (
            address
            and (length <= 32 or ":" in address)
            and (subnet := ip_interface(f"{address}/{length}").network) in subnets
        ):
            return subnet
    return None
