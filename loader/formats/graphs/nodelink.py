"""NetworkX's node-link JSON, read and written."""

import json
from typing import Any

from cdsma.loader.text.document import Document
from cdsma.loader.text.shapes import Scalar, require
from cdsma.loader.tidy.column_names import candidates
from cdsma.loader.tidy.dataset import EXPORT_MARK, EXPORTED_ROUTING, Dataset, table
from cdsma.loader.tidy.numbers import FLAGS
from cdsma.model import limits
from cdsma.model.column_types import to_records, to_text
from cdsma.model.network import Network
from cdsma.output.notes import note

NESTED = ("attributes", "data", "metadata", "properties")
ENTRIES = (list, {"*": (dict, Scalar("null", lambda value: value is None))})
Entry = dict[str, Any]


def read(document: Document, data: Any) -> Dataset:
    require(data, {"nodes": ENTRIES})
    key = "edges" if "edges" in data else "links"
    require(data, {key: ENTRIES})
    nodes, edges = data["nodes"], data[key]
    limits.check_size(len(nodes), len(edges) // 2)
    about = data.get("graph")
    if isinstance(about, dict) and EXPORT_MARK in about:
        require(data, {"nodes": [dict], key: [dict]})
        name, metric = str(about["name"]) if about.get("name") else None, str(about[EXPORT_MARK])
        return Dataset(
            document.name,
            table(nodes),
            table(edges),
            unit="entry",
            verbatim=True,
            name=name,
            default_metric=metric,
            routing=about.get(EXPORTED_ROUTING),
        )
    if (is_directed := FLAGS.get(str(data.get("directed") or False).strip().lower())) is None:
        raise document.error('its "directed" must be true or false.')
    routers, links = _entries(nodes), _entries(edges)
    # NetworkX wrote "graph" as a list only in the days when it named nodes by position.
    _resolve_positions(document, routers, links, is_certain=isinstance(data.get("graph"), list))
    return Dataset(document.name, table(routers), table(links), unit="entry", directed=is_directed)


def _entries(listed: Any) -> list[Entry]:
    """They are a list, or an object by id. Some writers keep an entry's values one level down."""
    if isinstance(listed, dict):
        listed = [{"id": key, **({} if values is None else values)} for key, values in listed.items()]
    entries = [entry if isinstance(entry, dict) else {"id": entry} for entry in listed]
    for entry in entries:
        for key in NESTED:
            if isinstance(entry.get(key), dict):
                entry |= entry[key] | entry
    return entries


def _resolve_positions(document: Document, nodes: list[Entry], edges: list[Entry], is_certain: bool) -> None:
    """D3 and igraph name a node by its position in the list."""
    found = candidates(edges[0] if edges else [], "links", document.reading["columns"])
    keys = [found[end][0] for end in ("source", "target") if end in found]
    ends = [edge.get(key) for edge in edges for key in keys]
    if not all(type(end) is int for end in ends):
        return
    if not any("id" in node for node in nodes):
        for position, node in enumerate(nodes):
            node["id"] = position
        return
    are_ids = set(map(to_text, ends)) <= {to_text(node.get("id")) for node in nodes}
    if (is_certain or not are_ids) and set(ends) <= set(range(len(nodes))):
        for edge in edges:
            edge |= {key: nodes[edge[key]].get("id") for key in keys}
        note(
            "nodes_by_position",
            f"{document.name}: its links are taken to name nodes by their position in the list, from 0.",
        )


def write(network: Network) -> str:
    about = {"name": network.name, EXPORT_MARK: network.default_metric}
    if network.routing != "flat":
        about[EXPORTED_ROUTING] = network.routing
    nodes, edges = (
        ",\n".join(json.dumps(row, ensure_ascii=False) for row in to_records(rows))
        for rows in (network.routers, network.links)
    )
    return (
        f'{{"directed": false, "multigraph": true, "graph": {json.dumps(about)},\n'
        f'"nodes": [\n{nodes}\n],\n"edges": [\n{edges}\n]}}\n'
    )
