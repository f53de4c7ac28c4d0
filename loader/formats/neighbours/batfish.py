"""Batfish's layer1_topology.json. An edge is one direction of a cable, and the other need not be given."""

from collections import defaultdict
from typing import Any

from cdsma.loader.formats.neighbours.topology import NeighbourTables
from cdsma.loader.text.document import Document
from cdsma.loader.text.shapes import require

END = {"hostname": str, "interfaceName": str}


def recognises(data: Any) -> bool:
    edges = data.get("edges") if isinstance(data, dict) and "nodes" not in data else None
    return isinstance(edges, list) and any(isinstance(edge, dict) and "node1" in edge for edge in edges[:1])


def read(document: Document, data: Any) -> NeighbourTables:
    """Batfish ignores the case of names."""
    require(data, {"edges": [{"node1": END, "node2": END}]})
    tables, spellings = defaultdict(set), dict[str, str]()

    def name(end: dict[str, str]) -> str:
        return spellings.setdefault(end["hostname"].casefold(), end["hostname"])

    for edge in data["edges"]:
        for near, far in ((edge["node1"], edge["node2"]), (edge["node2"], edge["node1"])):
            tables[name(near)].add((near["interfaceName"].casefold(), name(far)))
    return NeighbourTables(document.name, list(tables.items()))
