"""Networks that are already in Python: DataFrames, NetworkX graphs and py2neo subgraphs.

py2neo is at its end of life, so it is an extra, and nothing else depends on it.
"""

from typing import Any, Unpack

import pandas as pd

from cdsma.loader.tidy.assemble import assemble
from cdsma.loader.tidy.dataset import Dataset, table
from cdsma.model.column_types import to_records
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords import complete, keywords
from cdsma.model.network import Network, back
from cdsma.model.reading import Reading


@keywords
def from_frames(links: pd.DataFrame, routers: pd.DataFrame | None = None, **reading: Unpack[Reading]) -> Network:
    """Like `Network(routers, links)`, but with the column names that people use, and with the routers optional.

    >>> from_frames(pd.DataFrame({"From": ["a"], "To": ["b"], "Cost": [5]}))
    <Network: 2 routers, 1 links, by metric>
    """
    return _from_dataset(Dataset("DataFrame", routers, links, unit="row"), reading)


@keywords
def from_networkx(graph: Any, **reading: Unpack[Reading]) -> Network:
    """Nodes become ids as text. In a directed graph, an edge is one direction of a link."""
    routers = table({**values, "id": node} for node, values in graph.nodes(data=True))
    links = table({**values, "source": source, "target": target} for source, target, values in graph.edges(data=True))
    dataset = Dataset(
        "NetworkX graph", routers, links, unit="entry", directed=graph.is_directed(), name=graph.name or None
    )
    return _from_dataset(dataset, reading)


@keywords
def to_networkx(network: Network) -> Any:
    """Return a MultiDiGraph with an edge for each direction of each link."""
    import networkx

    graph = networkx.MultiDiGraph(name=network.name or "")
    graph.add_nodes_from((router.pop("id"), router) for router in to_records(network.routers))
    backs = {back(name): name for name in network.links.columns if back(name) in network.links}
    for link in to_records(network.links):
        source, target, is_oneway = link.pop("source"), link.pop("target"), link.pop("oneway", False)
        returning = {name: link.pop(name_back) for name_back, name in backs.items() if name_back in link}
        graph.add_edges_from([(source, target, None, link)])
        if not is_oneway:
            graph.add_edges_from([(target, source, None, link | returning)])
    return graph


def _from_dataset(dataset: Dataset, reading: Reading) -> Network:
    return assemble(lambda: [dataset], complete(Reading, reading))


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
    return _from_dataset(Dataset("py2neo subgraph", routers, links, unit="entry"), reading)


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
