"""The mrinfo ISP maps, as NetDice's JSON."""

from typing import Any

from cdsma.loader.text.document import Document
from cdsma.loader.text.shapes import SCALAR, require
from cdsma.loader.tidy.dataset import Dataset, table

SHAPE = {"topology": {"nodes": [SCALAR], "links": [{"u": SCALAR, "v": SCALAR, "w_uv?": SCALAR, "w_vu?": SCALAR}]}}


def read(document: Document, data: Any) -> Dataset:
    require(data, SHAPE)
    links: dict[tuple[Any, ...], int] = {}
    for position, link in enumerate(data["topology"]["links"], 1):
        ends, weights = (link["u"], link["v"]), (link.get("w_uv", 1), link.get("w_vu", 1))
        # Each link is listed from both of its ends.
        if (*ends[::-1], *weights[::-1]) not in links:
            links.setdefault((*ends, *weights), position)
    rows = table(
        (dict(zip(("source", "target", "metric", "metric_back"), link, strict=True)) for link in links), links.values()
    )
    if all(link[2:] == (1, 1) for link in links):
        rows = rows.drop(columns=["metric", "metric_back"], errors="ignore")
    return Dataset(document.name, table({"id": node} for node in data["topology"]["nodes"]), rows, unit="entry")
