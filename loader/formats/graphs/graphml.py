"""GraphML, read and written."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import pandas as pd

from cdsma.loader.formats.graphs import yed
from cdsma.loader.text.document import Document
from cdsma.loader.text.json_xml_yaml import Element, xml_elements
from cdsma.loader.tidy.dataset import EXPORT_MARK, EXPORTED_ROUTING, Dataset, table
from cdsma.loader.tidy.directions import of_edges
from cdsma.loader.tidy.numbers import FLAGS
from cdsma.model import limits
from cdsma.model.column_types import to_records, to_text
from cdsma.model.network import Network

NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
# XML cannot hold these, so they are written as _x001B_, the way spreadsheets do it.
UNWRITABLE = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-F]{4})")
ENDS = {"node": ["id"], "edge": ["source", "target"], "graph": []}


@dataclass(frozen=True)
class Key:
    name: str
    type: str
    applies_to: str
    default: str | None


def read(document: Document) -> Dataset:
    limits.check_size(document.text.count("<node "), document.text.count("<edge ") // 2)
    keys: dict[str, Key] = {}
    rows: dict[str, list[dict[str, Any]]] = {kind: [] for kind in ENDS}
    lines: dict[str, list[int]] = {kind: [] for kind in ENDS}
    is_arc, boxes = [], set()
    for element in xml_elements(document, ["key", "hyperedge", *ENDS]):
        given = element.attributes
        if element.tag == "hyperedge":
            raise document.error("hyperedges are not read. Use a link for each pair of routers.", element.line)
        if element.tag == "key":
            name = given.get("attr.name", given["id"])
            keys[given["id"]] = Key(
                name, given.get("attr.type", ""), given.get("for", "all"), element.text_of("default")
            )
            limits.check_columns(len(keys) // len(ENDS))
            continue
        assert element.parent is not None
        if element.tag == "graph" and element.parent.tag != "graphml":
            boxes.add(element.parent.attributes.get("id"))
            continue
        row = _values(document, element, keys)
        if element.tag == "edge":
            row, is_one_way = _direction(element, row)
            is_arc.append(is_one_way)
        rows[element.tag].append(row)
        lines[element.tag].append(element.line)
    if len(rows["graph"]) != 1:
        raise document.error(f"it holds {len(rows['graph'])} graphs, where one is needed.")

    about = _unescaped(rows["graph"][0])
    restore = _unescaped if EXPORT_MARK in about else dict
    routers, links = (table(map(restore, rows[kind]), lines[kind]) for kind in ("node", "edge"))
    if EXPORT_MARK in about:
        return Dataset(
            document.name,
            routers,
            links,
            verbatim=True,
            name=about.get("name"),
            default_metric=about[EXPORT_MARK],
            routing=about.get(EXPORTED_ROUTING),
        )
    return yed.without_boxes(of_edges(Dataset(document.name, routers, links), is_arc), boxes)


def write(network: Network) -> str:
    about = pd.DataFrame([{EXPORT_MARK: network.default_metric, "name": network.name}], dtype="str")
    if network.routing != "flat":
        about[EXPORTED_ROUTING] = network.routing
    tables = {"graph": about, "node": network.routers, "edge": network.links}
    keys = {kind: [name for name in rows if name not in ENDS[kind]] for kind, rows in tables.items()}

    def lines() -> Iterator[str]:
        yield f'<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="{NAMESPACE}">'
        for kind, names in keys.items():
            for number, name in enumerate(names):
                declared = f'attr.name={quoteattr(_escaped(name))} attr.type="{_type_of(tables[kind][name])}"'
                yield f'  <key id="{kind[0]}{number}" for="{kind}" {declared}/>'
        yield '  <graph edgedefault="undirected">'
        for kind, rows in tables.items():
            for row in to_records(rows):
                ends = "".join(f" {end}={quoteattr(_escaped(row[end]))}" for end in ENDS[kind])
                data = "".join(
                    f'<data key="{kind[0]}{number}">{escape(_escaped(row[name]))}</data>'
                    for number, name in enumerate(keys[kind])
                    if name in row
                )
                yield f"    {data}" if kind == "graph" else f"    <{kind}{ends}>{data}</{kind}>"
        yield "  </graph>\n</graphml>\n"

    return "\n".join(lines())


def _direction(edge: Element, row: dict[str, Any]) -> tuple[dict[str, Any], bool]:
    assert edge.parent is not None
    by_default = edge.parent.attributes.get("edgedefault", "").strip().lower() == "directed"
    is_arc = FLAGS.get(edge.attributes.get("directed", "").lower(), by_default)
    if is_arc and (arrows := edge.find("Arrows")):
        return yed.as_drawn(row, arrows.attributes.get("source"), arrows.attributes.get("target"))
    return row, is_arc


def _values(document: Document, element: Element, keys: dict[str, Key]) -> dict[str, Any]:
    values = {
        key.name: _typed(key, key.default)
        for key in keys.values()
        if key.default is not None and key.applies_to in (element.tag, "all")
    }
    for data in element.children:
        if data.tag == "data" and data.children:
            values.setdefault("label", data.text_of("NodeLabel") or data.text_of("EdgeLabel"))  # As yEd draws them.
        elif data.tag == "data":
            if data.attributes.get("key") not in keys:
                raise document.error(f'the key "{data.attributes.get("key")}" is not declared.', data.line)
            key = keys[data.attributes["key"]]
            values[key.name] = _typed(key, data.text)
    ends = ENDS[element.tag]
    if element.tag == "edge" and "id" in element.attributes:
        values.setdefault("id", element.attributes["id"])
    return values | {end: element.attributes.get(end) for end in ends}


def _typed(key: Key, text: str) -> Any:
    """A value that does not fit its type stays text. If it matters, a later check names it."""
    if key.type == "boolean":
        return FLAGS.get(text.strip().lower(), text.strip() or None)
    if key.type not in ("int", "long", "float", "double"):
        return text
    try:
        return int(text) if key.type in ("int", "long") and "." not in text else float(text)
    except ValueError:
        return text.strip() or None


def _type_of(column: "pd.Series[Any]") -> str:
    return {"b": "boolean", "i": "long", "f": "double"}.get(column.dtype.kind, "string")


def _escaped(value: object) -> str:
    text = str(value).lower() if isinstance(value, bool) else to_text(value) if isinstance(value, list) else str(value)
    return UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def _unescaped(row: dict[str, Any]) -> dict[str, Any]:
    def restored(value: Any) -> Any:
        if not isinstance(value, str) or "_x" not in value:
            return value
        return re.sub("_x([0-9A-F]{4})_", lambda match: chr(int(match[1], 16)), value)

    return {restored(name): restored(value) for name, value in row.items()}
