"""The file formats, and how a file is recognised as one of them."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from cdsma.loader.formats import containerlab
from cdsma.loader.formats.clients import json_flows, logs, tables
from cdsma.loader.formats.clients.records import Blocks, Clients
from cdsma.loader.formats.graphs import gml, graphml, netjson, nodelink
from cdsma.loader.formats.igp import dumps, frr_ted
from cdsma.loader.formats.netbox import api_replies
from cdsma.loader.formats.research import asrel, mrinfo, orlib, repetita, rocketfuel, sndlib
from cdsma.loader.formats.tables import networkx_edges, plain
from cdsma.loader.formats.tables.plain import Parsed
from cdsma.loader.text.document import STANDARD_INPUT, Document, Stream
from cdsma.loader.text.json_xml_yaml import parse_json
from cdsma.loader.text.sheets import Sheet, split_text
from cdsma.loader.text.workbooks import split_workbook, workbook_format
from cdsma.loader.tidy.column_names import squeeze
from cdsma.loader.tidy.dataset import Dataset
from cdsma.model.errors import CdsmaError, TooLargeError
from cdsma.model.reading import Reading
from cdsma.output.progress import reading_progress

TEXT_FORMATS: dict[str, Callable[[Document], Dataset]] = {
    "as-rel": asrel.read,
    "cch": rocketfuel.read_cch,
    "containerlab": containerlab.read,
    "edgelist": plain.read_edge_list,
    "gml": gml.read,
    "graphml": graphml.read,
    "intra": rocketfuel.read_intra,
    "orlib": orlib.read,
    "repetita": repetita.read,
    "sndlib": sndlib.read_native,
    "sndlib-xml": sndlib.read_xml,
}
JSON_FORMATS: dict[str, Callable[[Document, Any], Parsed]] = {
    "frr": frr_ted.read,
    "mrinfo": mrinfo.read,
    "netbox": api_replies.read,
    "netjson": netjson.read,
    "node-link": nodelink.read,
}
HEAD = 2**16
WORKBOOKS = ("ods", "xls", "xlsx")
FORMATS = sorted([*TEXT_FORMATS, *JSON_FORMATS, *WORKBOOKS, *logs.PATTERNS, "csv", "flows", "json", "lsdb", "tsv"])
LISTED = f"The formats that work are {', '.join(FORMATS)}."
LAYOUTS = {
    "containerlab": 'Its "topology" has "nodes" by name, and a list of "links", each with two "endpoints".',
    "frr": 'Its "ted" has lists of "vertices" and of "edges", each an object.',
    "gml": "Its graph, and each node and edge, is a list in brackets.",
    "lsdb": "Save a router's output as it is printed.",
    "mrinfo": 'Its "topology" has a list of "nodes", and one of "links", each with "u" and "v".',
    "netbox": 'It is a reply of the REST API, whole or as its list of "results", and not in the brief form.',
    "netjson": 'It has lists of "nodes", each with an "id", and of "links", each with a "source" and a "target".',
    "node-link": 'It has "nodes", each with an "id", and "links" or "edges", each with a "source" and a "target".',
    "orlib": "Its first line has three whole numbers: routers, links and sites.",
}

# Each is matched at the start of the text, once its opening comments are gone.
SIGNS = {
    "json": r"[{]|\[\s*[{\]]",
    "graphml": r"(?s)<.*<(\w+:)?graphml\b|<(\w+:)?graphml\b",
    "sndlib-xml": r"(?s)<.*<networkStructure\b",
    "gml": r"(?i)((creator|version)\b.*\n\s*){0,2}graph\s*\[",
    "sndlib": r"\?SNDlib|(META|NODES)\s*\(",
    "repetita": r"(NODES|DEMANDS) +\d+\s*\n\s*label\b",
    "containerlab": r"(?ms).*?^[ \t]*[\"']?topology[\"']?[ \t]*:",
    "cch": r"(-\d+[ \t]+=.*\n)*[ \t]*\d+\s+@\S",
    "as-rel": r"\d+\|\d+\|-?[01]\b",
    "edgelist": networkx_edges.LINE + r"(\n|$)",
}


def parse(stream: Stream, reading: Reading, read_sheet: Callable[[Sheet], list[Parsed]]) -> list[Parsed]:
    """Only records of clients are read a block at a time, so only they have no limit on their size."""
    if stream.is_long:
        head = stream.head[:HEAD].decode("utf-8-sig", errors="replace")
        blocks = partial(_blocks_with_progress, stream)
        if found := _streamed(stream.name, head, blocks, reading) or tables.read_long(
            stream.name, head, blocks, reading
        ):
            return [found]
    document = Document(stream.name, stream.whole(), reading)
    parsed = _parse(document, read_sheet)
    name = None if stream.name == STANDARD_INPUT else document.path.stem.removesuffix(".clab")
    return [replace(found, name=found.name or name) for found in parsed]


def is_log(stream: Stream, reading: Reading) -> bool:
    """Whether it is of a kind that grows while it is read."""
    head = stream.head[:HEAD].decode(errors="replace")
    is_json_lines = head.startswith("{") and json_flows.recognises(head, reading)
    return is_json_lines or reading["format"] in logs.PATTERNS or logs.recognise(head) is not None


def _streamed(origin: str, head: str, blocks: Blocks, reading: Reading) -> Clients | None:
    name = (reading["format"] or "").lower()
    if name in ("", "flows", "json") and json_flows.recognises(head, reading):
        return json_flows.read(origin, head, blocks, reading)
    name = name or logs.recognise(head) or ""
    return logs.read(origin, name, head, blocks, reading) if name in logs.PATTERNS else None


def _blocks_with_progress(stream: Stream, end: bytes) -> Iterator[bytes]:
    with reading_progress(stream.size, f"Reading {stream.name}") as show:
        for block in stream.blocks(end):
            show(stream.position)
            yield block


def _parse(document: Document, read_sheet: Callable[[Sheet], list[Parsed]]) -> list[Parsed]:
    name = (document.reading["format"] or "").lower()
    if name not in WORKBOOKS and not workbook_format(document.content):

        def blocks(end: bytes) -> Iterator[bytes]:
            records, last, rest = document.text.encode(errors="replace").rpartition(end)
            return iter([records + last, rest])

        if clients := _streamed(document.name, document.text[:HEAD], blocks, document.reading):
            return [clients]
    if name in ("", "netbox", "flows"):  # These come both as tables and as JSON.
        name = _recognise(document)
    if name not in FORMATS:
        raise CdsmaError(f'There is no format "{name}". {LISTED}')
    try:
        if name == "lsdb":
            return [*dumps.read(document)]
        if name in TEXT_FORMATS:
            return [TEXT_FORMATS[name](document)]
        if name == "json" or name in JSON_FORMATS:
            data = parse_json(document)
            name = _recognise_json(document, data) if name == "json" else name
            return [JSON_FORMATS[name](document, data)]
        sheets = split_workbook(document) if name in WORKBOOKS else [split_text(document)]
        return plain.read_sheets(sheets, read_sheet)
    except TooLargeError as error:
        raise error if document.name in str(error) else TooLargeError(f"{document.name}: {error}") from None
    # A reader states the shape that it expects by using it. Any other shape ends here.
    except (AttributeError, LookupError, OverflowError, RecursionError, TypeError, ValueError) as error:
        key = error.args[0] if isinstance(error, KeyError) else None
        problem = (
            f'it lacks "{key[:80]}", which {name} needs' if isinstance(key, str) else f"it is not laid out as {name} is"
        )
        raise document.error(f"{problem}. {LAYOUTS.get(name, '')}".strip()) from None


def _recognise(document: Document) -> str:
    if workbook := workbook_format(document.content):
        return workbook
    lines = document.text[:HEAD].lstrip().splitlines()
    head = "\n".join(line.rstrip() for line in lines if line.strip() and not line.lstrip().startswith("#"))
    if not document.text.strip():
        raise document.error("it is empty, so it holds no links.")
    if dumps.recognises(document.text[:HEAD]):
        return "lsdb"
    for name, sign in SIGNS.items():
        if re.match(sign, head):
            return name
    if head.startswith("Date first seen"):
        raise document.error("this is nfdump's text for people, which rounds its numbers. Run nfdump with `-o csv`.")
    if head.startswith("<"):
        raise document.error(f"this XML or HTML is neither GraphML nor SNDlib. {LISTED}")
    if orlib.recognises(document, head):
        return "orlib"
    if rocketfuel.recognises_intra(document, head):
        return "intra"
    by_suffix = {".gml": "gml", ".cch": "cch", ".yml": "containerlab", ".yaml": "containerlab", ".json": "json"}
    by_suffix |= {".graphml": "graphml", ".edges": "edgelist", ".edgelist": "edgelist"}
    return by_suffix.get(document.path.suffix.lower(), "csv")


def _recognise_json(document: Document, data: Any) -> str:
    if isinstance(data, list) or (isinstance(data, dict) and "results" in data):
        return "netbox"
    keys = data if isinstance(data, dict) else {}
    if squeeze(str(keys.get("type"))) in ("networkgraph", "networkcollection"):
        return "netjson"
    for key, name in {"ted": "frr", "topology": "mrinfo", "nodes": "node-link"}.items():
        if key in keys:
            return name
    raise document.error(f"this JSON is no topology: it has none of the keys nodes, topology, ted or results. {LISTED}")
