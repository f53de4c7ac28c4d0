"""NetJSON's NetworkGraph."""

from typing import Any

from cdsma.loader.text.document import Document
from cdsma.loader.text.shapes import SCALAR, require
from cdsma.loader.tidy.column_names import squeeze
from cdsma.loader.tidy.dataset import Dataset, table
from cdsma.model import limits

GRAPH = {
    "nodes": [{"id": SCALAR, "local_addresses?": [SCALAR], "properties?": dict}],
    "links": [{"source": SCALAR, "target": SCALAR, "properties?": dict}],
}


def recognises(data: Any) -> bool:
    return isinstance(data, dict) and squeeze(str(data.get("type"))) in ("networkgraph", "networkcollection")


def read(document: Document, data: Any) -> Dataset:
    require(data, dict)
    if data.get("type") == "NetworkCollection":
        require(data, {"collection": [dict]})
        graphs = [member for member in data["collection"] if member.get("type") == "NetworkGraph"]
        if len(graphs) != 1:
            raise document.error(f"it holds {len(graphs)} graphs, where one is needed.")
        data = graphs[0]
    require(data, GRAPH)
    nodes = data["nodes"]
    limits.check_size(len(nodes), len(data["links"]) // 2)
    # A link may end at any of a node's addresses.
    owner = {address: node["id"] for node in nodes for address in node.get("local_addresses") or []}
    owner |= {node["id"]: node["id"] for node in nodes}
    routers = table({**(node.get("properties") or {}), "id": node["id"], "name": node.get("label")} for node in nodes)
    links = [
        {
            **(link.get("properties") or {}),
            "source": owner.get(link["source"], link["source"]),
            "target": owner.get(link["target"], link["target"]),
            "metric": link.get("cost"),
        }
        for link in data["links"]
    ]
    # A link is two-way, unless its reverse is listed too: then each has the cost of its own direction.
    listed = {(link["source"], link["target"]) for link in links}
    reverses = [
        (position, link | {"source": link["target"], "target": link["source"]})
        for position, link in enumerate(links, 1)
        if (link["target"], link["source"]) not in listed
    ]
    arcs = [*enumerate(links, 1), *reverses]
    rows = table([link for _, link in arcs], [position for position, _ in arcs])
    return Dataset(document.name, routers.dropna(axis="columns", how="all"), rows, unit="entry", directed=True)
