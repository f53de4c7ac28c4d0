"""NetworkX's node-link JSON, read and written."""

import json
from typing import Any

from cdsma.loader.text.document import Document
from cdsma.loader.tidy.dataset import EXPORT_MARK, Dataset, table
from cdsma.loader.tidy.numbers import FLAGS
from cdsma.model import limits
from cdsma.model.column_types import to_records
from cdsma.model.network import Network


def read(document: Document, data: Any) -> Dataset:
    edges = data["edges"] if "edges" in data else data["links"]
    limits.check_size(len(data["nodes"]), len(edges) // 2)
    routers = table(node if isinstance(node, dict) else {"id": node} for node in data["nodes"])
    if len(routers) and "id" not in routers and all(type(edge["source"]) is int for edge in edges):
        routers["id"] = range(len(routers))  # D3 names a node by its position.
    about = dict(data.get("graph") or {})
    if EXPORT_MARK in about:
        name = str(about["name"]) if about.get("name") else None
        return Dataset(
            document.name,
            routers,
            table(edges),
            unit="entry",
            verbatim=True,
            name=name,
            default_metric=str(about[EXPORT_MARK]),
        )
    is_directed = FLAGS[str(data.get("directed") or False).strip().lower()]
    return Dataset(document.name, routers, table(edges), unit="entry", directed=is_directed)


def write(network: Network) -> str:
    about = {"name": network.name, EXPORT_MARK: network.default_metric}
    nodes, edges = (
        ",\n".join(json.dumps(row, ensure_ascii=False) for row in to_records(rows))
        for rows in (network.routers, network.links)
    )
    return (
        f'{{"directed": false, "multigraph": true, "graph": {json.dumps(about)},\n'
        f'"nodes": [\n{nodes}\n],\n"edges": [\n{edges}\n]}}\n'
    )
