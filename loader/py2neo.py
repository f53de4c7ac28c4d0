"""py2neo subgraphs, in both directions. py2neo is at its end of life, so nothing else depends on it."""

from typing import Any, Unpack

from cdsma.loader.objects import from_dataset
from cdsma.loader.tidy.dataset import Dataset, table
from cdsma.model.column_types import to_records
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords.declaration import keywords
from cdsma.model.network import Network
from cdsma.model.options.reading import Reading


@keywords
def from_py2neo(subgraph: Any, key: str = "id", **reading: Unpack[Reading]) -> Network:
    """Each node is a router, named by its property `key`. Each relationship is a link."""
    # py2neo takes the node whose identity is 0 for an unbound one, and so may list it twice.
    nodes = {(node.identity, id(node) if node.identity is None else 0): node for node in subgraph.nodes}.values()
    routers = table({**node, "id": node.get(key)} for node in nodes).drop(columns="network", errors="ignore")
    links = table(
        {**link, "source": link.start_node.get(key), "target": link.end_node.get(key)}
        for link in subgraph.relationships
    )
    return from_dataset(Dataset("py2neo subgraph", routers, links, unit="entry"), reading)


@keywords
def to_py2neo(network: Network, label: str = "Router", link_type: str = "LINK") -> Any:
    """Return an unbound Subgraph. py2neo takes parallel links of one type for one, and stores only one of them."""
    try:
        from py2neo import Node, Relationship, Subgraph
    except ImportError:
        raise CdsmaError("py2neo is not installed. The `py2neo` extra of cdsma brings it.") from None
    nodes = {}
    for router in to_records(network.routers):
        nodes[router["id"]] = Node(label)
        nodes[router["id"]].update(router)
    relationships = []
    for link in to_records(network.links):
        relationships.append(Relationship(nodes[link.pop("source")], link_type, nodes[link.pop("target")]))
        relationships[-1].update(link)
    return Subgraph(nodes.values(), relationships)
