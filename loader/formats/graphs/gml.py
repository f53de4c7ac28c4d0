"""GML, as the Topology Zoo writes it: with repeated labels and edges, which NetworkX refuses."""

import html
import re
from collections.abc import Iterator
from typing import Any

from cdsma.loader.text.document import MAX_RECORDS, Document
from cdsma.loader.text.json_xml_yaml import MAX_DEPTH
from cdsma.loader.tidy.dataset import Dataset, table
from cdsma.loader.tidy.numbers import PLAIN

TOKEN = re.compile(r'"[^"]*"|[\[\]"]|#[^\r\n]*|\r\n?|\n|[^\s\[\]"]+')
NAMING = ("id", "source", "target", "label")

Entry = tuple[str, Any, int]


def read(document: Document) -> Dataset:
    if document.text.count("[") > 2 * MAX_RECORDS:
        raise document.too_large()
    graphs = [value for key, value, _ in _entries(document, _tokens(document), []) if key.lower() == "graph"]
    if len(graphs) != 1:
        raise document.error(f"it holds {len(graphs)} graphs, where one is needed.")
    tables = []
    for kind in ("node", "edge"):
        found = [(value, line) for key, value, line in graphs[0] if key.lower() == kind]
        tables.append(table((_flat(value) for value, _ in found), [line for _, line in found]))
    is_directed = any(key.lower() == "directed" and value == 1 for key, value, _ in graphs[0])
    return Dataset(document.name, tables[0], tables[1], directed=is_directed)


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
    if key.lower() in NAMING or not re.fullmatch(PLAIN, token):
        return token
    return int(token) if token.lstrip("+-").isdecimal() else float(token)


def _flat(entries: list[Entry]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value, _ in entries:
        flat |= (
            {f"{key}_{name}": inner for name, inner in _flat(value).items()}
            if isinstance(value, list)
            else {key: value}
        )
    return flat
