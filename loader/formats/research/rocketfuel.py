"""Rocketfuel's router maps (.cch), and its inferred weights and latencies (.intra)."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from cdsma.loader.text.document import Document
from cdsma.loader.tidy.dataset import Dataset, table
from cdsma.loader.tidy.numbers import Notation, parse_unknown
from cdsma.model import limits
from cdsma.model.errors import CdsmaError
from cdsma.model.names import count
from cdsma.output.notes import note

ROUTER = re.compile(r"(?P<id>\d+)\s+@(?P<location>\S*+)(?P<marks>[^>]*)->(?P<neighbours>[^=]*)=(?P<name>\S*)\s+r\d+")


def read_cch(document: Document) -> Dataset:
    routers: list[dict[str, Any]] = []
    lines: list[int] = []
    links: dict[tuple[str, ...], int] = {}
    for number, line in document.lines():
        if line.startswith("-"):  # An address in another network.
            continue
        found = ROUTER.fullmatch(line)
        if not found or re.search(r"[^\s\d<>{}-]", found["neighbours"]):
            raise document.error("a router's line should be like `7 @Paris (1) -> <8> =name r0`.", number)
        location, name = found["location"].replace("+", " "), found["name"].rstrip("!")
        routers.append(
            {"id": found["id"], "name": name, "location": location, "backbone": "bb" in found["marks"].split()}
        )
        lines.append(number)
        for neighbour in re.findall(r"<(\d+)>", found["neighbours"]):
            links.setdefault(tuple(sorted([found["id"], neighbour])), number)
        limits.check_size(len(routers), len(links))

    listed = {router["id"] for router in routers}
    unlisted = {end: number for ends, number in links.items() for end in ends if end not in listed}
    if unlisted:
        note(
            "unlisted_neighbours",
            f"{document.name}: kept {count(len(unlisted), 'neighbour')} with no line of their own. Is it cut short?",
        )
    return Dataset(
        document.name,
        table([*routers, *({"id": end} for end in unlisted)], [*lines, *unlisted.values()]),
        table(({"source": source, "target": target} for source, target in links), links.values()),
    )


def recognises_intra(document: Document, head: str) -> bool:
    """By its name, or by routers that are named like `Paris,+France123`."""
    return document.path.suffix.lower() == ".intra" or bool(re.match(r"(\S+,\+\S+\d[ \t]+){2}[\d.]+(\n|$)", head[:500]))


def read_intra(document: Document) -> Dataset:
    arcs = {}
    for number, line in document.lines():
        if len(cells := line.split()) != 3:
            raise document.error(
                f"there are {count(len(cells), 'value')}, where a source, a target and a cost are needed.", number
            )
        arcs[number] = dict(zip(("source", "target", "metric"), cells, strict=True))
    links = table(arcs.values(), arcs)
    if "latenc" in document.path.name.lower():
        links["ms"] = parse_unknown(links["metric"].astype("str"), Notation(mark="."))
    return Dataset(document.name, links=links, directed=True, format="intra")


def join_latencies(datasets: list[Dataset]) -> list[Dataset]:
    """Weights and latencies are two files on the same links."""
    both = [(found, found.links) for found in datasets if found.format == "intra" and found.links is not None]
    both.sort(key=lambda pair: "ms" in pair[1])
    if ["ms" in links for _, links in both] != [False, True]:
        return datasets
    (weights, links), (latencies, delays) = both
    ms = delays.drop_duplicates(["source", "target"]).set_index(["source", "target"])["ms"]
    arcs = pd.MultiIndex.from_frame(links[["source", "target"]])
    if len(strangers := ms.index.difference(arcs)):
        raise CdsmaError(
            f"{latencies.origin} has the link {' - '.join(strangers[0])}, which {weights.origin} lacks. "
            "Are they of the same network?"
        )
    joined = replace(weights, links=links.assign(ms=ms.reindex(arcs).to_numpy()))
    return [joined if found is weights else found for found in datasets if found is not latencies]
