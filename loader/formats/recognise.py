"""The file formats. Each is one row of a table here: its name, how it is recognised, and its reader.

A file is of the first format that recognises its content, or else of the one that has its suffix, or else CSV.
"""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from cdsma.loader.formats import containerlab
from cdsma.loader.formats.clients import json_records, logs, tables
from cdsma.loader.formats.clients.records import Blocks, Clients
from cdsma.loader.formats.graphs import gml, graphml, netjson, nodelink
from cdsma.loader.formats.igp import dumps, frr_ted
from cdsma.loader.formats.neighbours import batfish
from cdsma.loader.formats.neighbours import printed as neighbours
from cdsma.loader.formats.netbox import api_replies
from cdsma.loader.formats.research import asrel, mrinfo, orlib, repetita, rocketfuel, sndlib
from cdsma.loader.formats.tables import networkx_edges, plain
from cdsma.loader.formats.tables.plain import Parsed
from cdsma.loader.text.document import STANDARD_INPUT, Document, Stream
from cdsma.loader.text.json_xml_yaml import parse_json
from cdsma.loader.text.shapes import ShapeError
from cdsma.loader.text.sheets import Sheet, split_text
from cdsma.loader.text.workbooks import split_workbook, workbook_format
from cdsma.model.errors import CdsmaError, TooLargeError
from cdsma.model.messages import Remedy
from cdsma.model.reading import Reading
from cdsma.output.progress import reading_progress

# Only this many characters are looked at to recognise a format.
HEAD = 2**16


@dataclass(frozen=True)
class RecordFormat:
    """Records of clients. They are read a block at a time, so only they have no limit on their size.

    Both functions take the start of the text. It is tried before any other format, also under the names in `aliases`.
    """

    name: str
    recognises: Callable[[str, Reading], bool]
    read: Callable[[str, str, Blocks, Reading], Clients]
    aliases: Sequence[str] = ()


@dataclass(frozen=True)
class JsonFormat:
    """`layout` says in words what its reader requires of the parsed JSON."""

    name: str
    recognises: Callable[[Any], bool]
    read: Callable[[Document, Any], Parsed]
    layout: str


@dataclass(frozen=True)
class Format:
    """`recognises` also takes the start of the text, without its comments and blank lines.

    A reader may return sheets of cells, whose headers then tell what they are.
    """

    name: str
    recognises: Callable[[Document, str], bool]
    read: Callable[[Document], Parsed | Sequence[Parsed] | list[Sheet]]
    suffixes: Sequence[str] = ()
    layout: str = ""


def _starts(pattern: str) -> Callable[[Document, str], bool]:
    return lambda _, head: bool(re.match(pattern, head))


def _has_key(key: str) -> Callable[[Any], bool]:
    return lambda data: isinstance(data, dict) and key in data


def _only_by_name(_: Document, __: str) -> bool:
    return False


def _read_json(document: Document) -> Parsed:
    data = parse_json(document)
    for found in JSON_FORMATS:
        if found.recognises(data):
            with _explaining_layout(document, found):
                return found.read(document, data)
    raise document.error(
        f"this JSON is no topology: it has none of the keys nodes, edges, topology, ted or results. {LISTED}"
    )


def _read_text_table(document: Document) -> list[Sheet]:
    return [split_text(document)]


RECORD_FORMATS = [
    *(
        RecordFormat(name, partial(logs.recognises, name), partial(logs.read, name), ["flows"] * log.of_packets)
        for name, log in logs.LOGS.items()
    ),
    RecordFormat("flows", json_records.recognises, json_records.read, aliases=["json", "access-log"]),
]
JSON_FORMATS = [
    JsonFormat(
        "netbox",
        lambda data: isinstance(data, list) or _has_key("results")(data),
        api_replies.read,
        'It is a reply of the REST API, whole or as its list of "results", and not in the brief form.',
    ),
    JsonFormat(
        "netjson",
        netjson.recognises,
        netjson.read,
        'It has lists of "nodes", each with an "id", and of "links", each with a "source" and a "target".',
    ),
    JsonFormat(
        "frr", _has_key("ted"), frr_ted.read, 'Its "ted" has lists of "vertices" and of "edges", each an object.'
    ),
    JsonFormat(
        "batfish",
        batfish.recognises,
        batfish.read,
        'Each of its "edges" has a "node1" and a "node2", with a "hostname" and an "interfaceName".',
    ),
    JsonFormat(
        "mrinfo",
        _has_key("topology"),
        mrinfo.read,
        'Its "topology" has a list of "nodes", and one of "links", each with "u" and "v".',
    ),
    JsonFormat(
        "node-link",
        _has_key("nodes"),
        nodelink.read,
        'It has "nodes", each with an "id", and "links" or "edges", each with a "source" and a "target".',
    ),
]
DOCUMENT_FORMATS = [
    Format(
        "lsdb",
        lambda document, _: dumps.recognises(document.text[:HEAD]),
        dumps.read,
        layout="Save a router's output as it is printed.",
    ),
    Format("neighbours", lambda document, _: neighbours.recognises(document.text[:HEAD]), neighbours.read),
    Format("json", _starts(r"[{]|\[\s*[{\]]"), _read_json, [".json"]),
    Format("graphml", _starts(r"(?s)<.*<(\w+:)?graphml\b|<(\w+:)?graphml\b"), graphml.read, [".graphml"]),
    Format("sndlib-xml", _starts(r"(?s)<.*<networkStructure\b"), sndlib.read_xml),
    Format(
        "gml",
        _starts(r"(?i)((creator|version)\b.*\n\s*){0,2}graph\s*\["),
        gml.read,
        [".gml"],
        "Its graph, and each node and edge, is a list in brackets.",
    ),
    Format("sndlib", _starts(r"\?SNDlib|(META|NODES)\s*\("), sndlib.read_native),
    Format("repetita", _starts(r"(NODES|DEMANDS) +\d+\s*\n\s*label\b"), repetita.read),
    Format(
        "containerlab",
        _starts(r"(?ms).*?^[ \t]*[\"']?topology[\"']?[ \t]*:"),
        containerlab.read,
        [".yml", ".yaml"],
        'Its "topology" has "nodes" by name, and a list of "links", each with two "endpoints".',
    ),
    Format("cch", _starts(r"(-\d+[ \t]+=.*\n)*[ \t]*\d+\s+@\S"), rocketfuel.read_cch, [".cch"]),
    Format("as-rel", _starts(r"\d+\|\d+\|-?[01]\b"), asrel.read),
    Format("edgelist", _starts(networkx_edges.LINE + r"(\n|$)"), plain.read_edge_list, [".edges", ".edgelist"]),
    Format(
        "orlib",
        orlib.recognises,
        orlib.read,
        layout="Its first line has three whole numbers: routers, links and sites.",
    ),
    Format("intra", rocketfuel.recognises_intra, rocketfuel.read_intra),
    *(Format(name, _only_by_name, _read_text_table) for name in ("csv", "tsv")),
]
# These are no text, and `workbook_format` tells them by their first bytes.
WORKBOOK_FORMATS = [Format(name, _only_by_name, split_workbook) for name in ("ods", "xls", "xlsx")]
# These come both as tables and as JSON, so naming one still leaves the file to be recognised.
IN_SEVERAL_FORMS = ("netbox", "flows")
# What a program that is read can also write.
OTHER_OUTPUT = {
    rb"(?m)^\W*(Date first seen|Event time) \s": "nfdump's text for people, which rounds its numbers. Use `-o csv`.",
    rb'"export_sysid" : \d+,\s*"label"': "nfdump's JSON of flows that -A added up, which has no address. Use `-o csv`.",
    rb"\A\x0c\xa5[\x01\x02]": "a file of nfcapd. Print it with `nfdump -r FILE -o csv`.",
    rb"(?s)\A.{0,9}protobuf:dnstap": "dnstap's own file. Print it with `dnstap -r FILE -q`, or `dnstap-read FILE`.",
    rb"(?m)^type: MESSAGE\s": "dnstap's YAML. Print a line for each message, with `dnstap -q` or plain `dnstap-read`.",
    rb'[<"](isis|ospf3?)-database-information\b': "Junos's JSON or XML, which is not read. Save "
    "`show isis database extensive` or `show ospf database extensive`, without `| display`.",
}

BY_NAME: dict[str, Format | JsonFormat] = {found.name: found for found in [*DOCUMENT_FORMATS, *WORKBOOK_FORMATS]}
BY_NAME |= {found.name: found for found in JSON_FORMATS}
FORMATS = sorted([*BY_NAME, *(found.name for found in RECORD_FORMATS)])
LISTED = f"The formats that work are {', '.join(FORMATS)}."


def parse(stream: Stream, reading: Reading, read_sheet: Callable[[Sheet], list[Parsed]]) -> list[Parsed]:
    _refuse_other_output(stream)
    if stream.is_long and (clients := _read_long(stream, reading)):
        return [clients]
    document = Document(stream.name, stream.whole(), reading)
    try:
        parsed = _read_whole(document, read_sheet)
    except TooLargeError as error:
        raise error if document.name in str(error) else error.reworded(f"{document.name}: {error}") from None
    name = None if stream.name == STANDARD_INPUT else document.path.stem.removesuffix(".clab")
    return [replace(found, name=found.name or name) for found in parsed]


def _refuse_other_output(stream: Stream) -> None:
    """Without its zero bytes, the start of a file is searched alike in any encoding, or in none."""
    head = stream.head[:HEAD].replace(b"\0", b"")
    for sign, problem in OTHER_OUTPUT.items():
        if re.search(sign, head):
            raise CdsmaError(f"{stream.name}: this is {problem}")


def is_log(stream: Stream, reading: Reading) -> bool:
    """Whether it is of a kind that grows while it is read. A JSON array has an end, and so is not."""
    head = stream.head[:HEAD].decode(errors="replace")
    found = _record_format(head, reading)
    return found is not None and not re.match(r"\W*\[\s*\{", head)


def _record_format(head: str, reading: Reading) -> RecordFormat | None:
    """A log that is named may have no request among its first lines."""
    name = _named(reading)
    possible = [found for found in RECORD_FORMATS if name in ("", found.name, *found.aliases)]
    named_log = next((found for found in possible if found.name == name and name in logs.LOGS), None)
    return next((found for found in possible if found.recognises(head, reading)), named_log)


def _read_long(stream: Stream, reading: Reading) -> Clients | None:
    def blocks(end: bytes) -> Iterator[bytes]:
        with reading_progress(stream.size, f"Reading {stream.name}") as show:
            for block in stream.blocks(end):
                show(stream.position)
                yield block

    head = stream.head[:HEAD].decode("utf-8-sig", errors="replace")
    found = _record_format(head, reading)
    return (found.read if found else tables.read_long)(stream.name, head, blocks, reading)


def _read_whole(document: Document, read_sheet: Callable[[Sheet], list[Parsed]]) -> list[Parsed]:
    def blocks(end: bytes) -> Iterator[bytes]:
        return Stream(document.name, io.BytesIO(document.text.encode(errors="replace"))).blocks(end)

    name, reading = _named(document.reading), document.reading
    is_text = not workbook_format(document.content) and all(name != found.name for found in WORKBOOK_FORMATS)
    if is_text and (records := _record_format(document.text[:HEAD], reading)):
        return [records.read(document.name, document.text[:HEAD], blocks, reading)]
    found = _recognise(document) if name in ("", *IN_SEVERAL_FORMS) else BY_NAME.get(name)
    if found is None:
        raise CdsmaError(f'There is no format "{name}". {LISTED}', code="unknown_format", remedies=[Remedy("format")])
    with _explaining_layout(document, found):
        read = found.read(document, parse_json(document)) if isinstance(found, JsonFormat) else found.read(document)
    parts = list(read) if isinstance(read, Sequence) else [read]
    sheets = [part for part in parts if isinstance(part, Sheet)]
    return [part for part in parts if not isinstance(part, Sheet)] or plain.read_sheets(sheets, read_sheet)


def _named(reading: Reading) -> str:
    return (reading["format"] or "").lower()


def _recognise(document: Document) -> Format | JsonFormat:
    if workbook := workbook_format(document.content):
        return BY_NAME[workbook]
    if not document.text.strip():
        raise document.error("it is empty, so it holds no links.")
    lines = document.text[:HEAD].lstrip().splitlines()
    head = "\n".join(line.rstrip() for line in lines if line.strip() and not line.lstrip().startswith("#"))
    for found in DOCUMENT_FORMATS:
        if found.recognises(document, head):
            return found
    if head.startswith("<"):
        raise document.error(f"this XML or HTML is neither GraphML nor SNDlib. {LISTED}")
    suffix = document.path.suffix.lower()
    return next((found for found in DOCUMENT_FORMATS if suffix in found.suffixes), BY_NAME["csv"])


@contextmanager
def _explaining_layout(document: Document, found: Format | JsonFormat) -> Iterator[None]:
    try:
        yield
    except ShapeError as error:
        text = f"{document.name}: it is not laid out as {found.name} is. {found.layout} In this file, {error}."
        raise CdsmaError(text, code=error.code) from None
