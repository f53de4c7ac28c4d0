"""REPETITA's .graph and .demands files. Both name a node by its row in the graph."""

from dataclasses import replace
from typing import Any

import pandas as pd

from cdsma.loader.text.document import Document
from cdsma.loader.text.shapes import COUNT
from cdsma.loader.tidy.dataset import Dataset, table
from cdsma.loader.tidy.latency import US_A_MS
from cdsma.loader.tidy.numbers import Notation, parse_unknown
from cdsma.model.messages import Remedy
from cdsma.output.notes import note

# The files that come from Rocketfuel hold its milliseconds.
SHORTEST_WIDE_AREA_US = 100
COLUMNS = {
    "NODES": ["name", "x", "y"],
    "EDGES": ["label", "source", "target", "metric", "bw", "delay"],
    "DEMANDS": ["label", "source", "target", "demand"],
}


def read(document: Document) -> Dataset:
    sections = _sections(document)
    dataset = Dataset(document.name, traffic=sections.get("DEMANDS"), directed=True)
    if "NODES" not in sections:
        return dataset
    if "EDGES" not in sections:
        raise document.error("it has NODES but no EDGES. Is it cut short?")
    routers, links = sections["NODES"], sections["EDGES"].drop(columns="label")
    routers["id"] = range(len(routers))
    for rows, names in ((routers, ["x", "y"]), (links, ["bw", "delay"])):
        for name in names:
            rows[name] = parse_unknown(rows[name].astype("str"), Notation(mark="."))
    if len(links) and pd.api.types.is_any_real_numeric_dtype(links["delay"]):
        links["ms"] = links["delay"] / US_A_MS
        if links["delay"].max() < SHORTEST_WIDE_AREA_US:
            remedy = Remedy("measure", "delay")
            note(
                "doubtful_delay_unit",
                f"{document.name}: ms takes the delays as microseconds, as the format says, but all are below "
                f"{SHORTEST_WIDE_AREA_US}. If they are milliseconds, use {remedy}.",
                remedy,
            )
    return replace(dataset, routers=routers, links=links)


def _sections(document: Document) -> dict[str, pd.DataFrame]:
    sections: dict[str, dict[int, dict[str, Any]]] = {}
    promised, name = {}, ""
    for number, line in document.lines():
        cells = line.split()
        if len(cells) == 2 and cells[0] in COLUMNS and COUNT.accepts(cells[1]):
            name = cells[0]
            sections[name], promised[name] = {}, int(cells[1])
        elif not name or len(cells) != len(COLUMNS[name]):
            raise document.error(
                f"this line should have {', '.join(COLUMNS.get(name, ['NODES and a count']))}.", number
            )
        elif cells[0] != "label" or sections[name]:
            sections[name][number] = dict(zip(COLUMNS[name], cells, strict=True))
    for name, rows in sections.items():
        if len(rows) != promised[name]:
            raise document.error(f"it promises {promised[name]:,} {name}, but {len(rows):,} follow.")
    return {name: table(rows.values(), rows).reindex(columns=COLUMNS[name]) for name, rows in sections.items()}
