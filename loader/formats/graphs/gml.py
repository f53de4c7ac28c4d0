"""GML, as the Topology Zoo writes it: with repeated labels and edges, which NetworkX refuses."""

import html
import re
from collections.abc import Iterator
from typing import Any

from cdsma.loader.formats.graphs import yed
from cdsma.loader.text.document import MAX_RECORDS, Document
from cdsma.loader.text.json_xml_yaml import MAX_DEPTH
from cdsma.loader.text.shapes import ShapeError
from cdsma.loader.tidy.dataset import Dataset, table
from cdsma.loader.tidy.directions import of_edges
from cdsma.loader.tidy.numbers import PLAIN
from cdsma.model import limits

TOKEN = re.compile(r'"[^"]*"|[\[\]"]|#[^\r\n]*|\r\n?|\n|[^\s\[\]"]+')
NAMING = ("id", "source", "target", "label")

# Python refuses to read a whole number of thousands of digits.
MAX_DIGITS = 300
Entry = tuple[str, Any, int]


def read(document: Document) -> Dataset:
    if document.text.count("[") > 2 * MAX_RECORDS:
        raise document.too_large()
    nodes, edges = (len(re.findall(rf"\b{kind}\s*\[", document.text)) for kind in ("node", "edge"))
    limits.check_size(nodes, edges // 2)
    entries = _entries(document, _tokens(document), [])
    graphs = [value for value, _ in _lists_under(entries, "graph")]
    if len(graphs) != 1:
        raise document.error(f"it holds {len(graphs)} graphs, where one is needed.")
    routers, links = (
        [(_flat(value), line) for value, line in _lists_under(graphs[0], kind)] for kind in ("node", "edge")
    )
    is_arc = [any(value == 1 for value, _ in _under(graphs[0], "directed"))] * len(links)
    if any(is_arc) and any(value == "yFiles" for value, _ in _under(entries, "creator")):
        for number, (edge, line) in enumerate(links):
            edge, is_arc[number] = yed.as_drawn(edge, *_arrowheads(edge))
            links[number] = edge, line
    tables = (table([row for row, _ in rows], [line for _, line in rows]) for rows in (routers, links))
    boxes = {node.get("id") for node, _ in routers if node.get("isGroup") == 1}
    return yed.without_boxes(of_edges(Dataset(document.name, next(tables), next(tables)), is_arc), boxes)


def _under(entries: list[Entry], wanted: str) -> list[tuple[Any, int]]:
    return [(value, line) for key, value, line in entries if key.lower() == wanted]


def _lists_under(entries: list[Entry], wanted: str) -> list[tuple[list[Entry], int]]:
    found = _under(entries, wanted)
    for value, line in found:
        if not isinstance(value, list):
            raise ShapeError(f"the {wanted} on line {line} is a single value")
    return found


def _arrowheads(edge: dict[str, Any]) -> tuple[object, object]:
    """Older versions of yEd say `arrow "last"`."""
    old = edge.get("graphics_arrow")
    at_source, at_target = (old if old in ("both", end) else None for end in ("first", "last"))
    return edge.get("graphics_sourceArrow", at_source), edge.get("graphics_targetArrow", at_target)


def _tokens(document: Document) -> Iterator[tuple[str, int]]:
    line = 1
    for match in TOKEN.finditer(document.text):
        token = match[0]
        if token == '"':
            raise document.error("a quote opens here and is never closed.", line)
        if token[0] not in "#\r\n":
            yield token, line
        line += token.count("\n") or token == "\r"


def _entries(document: Document, tokens: Iterator[tuple[str, int]], opened: list[int]) -> list[Entry]:
    """Read `key value` pairs up to the bracket that closes the last of the lines in `opened`."""
    entries: list[Entry] = []
    for key, line in tokens:
        if key == "]" and opened:
            return entries
        token = next(tokens, ("]", line))[0]
        if not re.match(r"[^\W\d]", key) or token == "]" or len(opened) > MAX_DEPTH:
            raise document.error(f'a key and its value should come here, not "{key[:40]}".', line)
        entries.append((key, _entries(document, tokens, [*opened, line]) if token == "[" else _value(key, token), line))
    if opened:
        raise document.error("the bracket that opens here is never closed. Is the file cut short?", opened[-1])
    return entries


def _value(key: str, token: str) -> Any:
    if token.startswith('"'):
        return re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), token[1:-1])
    if key.lower() in NAMING:
        return token
    if not re.fullmatch(PLAIN, token):
        return None if token.upper() == "NAN" else token
    return int(token) if token.lstrip("+-").isdecimal() and len(token) < MAX_DIGITS else float(token)


def _flat(entries: list[Entry]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value, _ in entries:
        flat |= (
            {f"{key}_{name}": inner for name, inner in _flat(value).items()}
            if isinstance(value, list)
            else {key: value}
        )
    return flat
