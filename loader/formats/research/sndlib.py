"""SNDlib, native and XML. Its routing cost is often 0 throughout, so it is kept but is not the metric."""

import re
from typing import Any

from cdsma.loader.text.document import Document
from cdsma.loader.text.json_xml_yaml import xml_elements
from cdsma.loader.tidy.dataset import Dataset, table

ENDS = r"(?P<id>\S+)\s+\(\s*(?P<source>\S+)\s+(?P<target>[^\s)]+)\s*\)\s*"
ROWS = {
    "NODES": re.compile(r"(?P<id>[^\s(]+)(\s*\(\s*(?P<x>\S+)\s+(?P<y>[^\s)]+)\s*\))?"),
    "LINKS": re.compile(ENDS + r"(?P<capacity>\S+)\s+\S+\s+(?P<routing_cost>\S+)\s.*"),
    "DEMANDS": re.compile(ENDS + r"\S+\s+(?P<demand>\S+)\s+\S+"),
}
SECTIONS = {"node": "NODES", "link": "LINKS", "demand": "DEMANDS"}
ELEMENTS = {
    "NODES": {"x": "x", "y": "y"},
    "LINKS": {"source": "source", "target": "target", "routing_cost": "routingCost"},
    "DEMANDS": {"source": "source", "target": "target", "demand": "demandValue"},
}

Rows = dict[str, list[tuple[int, dict[str, Any]]]]


def read_native(document: Document) -> Dataset:
    rows: Rows = {name: [] for name in ROWS}
    section = None
    for number, line in document.lines():
        line = line.partition("#")[0].strip()
        if section is None:
            opening = re.fullmatch(r"(NODES|LINKS|DEMANDS)\s*\(", line)
            section = opening[1] if opening else None
        elif line == ")":
            section = None
        elif found := ROWS[section].fullmatch(line):
            rows[section].append((number, found.groupdict()))
        else:
            raise document.error(f"this is not a line of the {section} section.", number)
    if section:
        raise document.error(f"the {section} section is never closed. Is the file cut short?")
    return _dataset(document, rows, in_pixels=False)


def read_xml(document: Document) -> Dataset:
    rows: Rows = {name: [] for name in ROWS}
    in_pixels = False
    for element in xml_elements(document, ["nodes", *SECTIONS]):
        if element.tag == "nodes":
            in_pixels = element.attributes.get("coordinatesType") == "pixel"
            continue
        section = SECTIONS[element.tag]
        row = {ours: element.text_of(theirs) for ours, theirs in ELEMENTS[section].items()}
        rows[section].append((element.line, row | {"id": element.attributes.get("id")}))
    return _dataset(document, rows, in_pixels)


def _dataset(document: Document, rows: Rows, in_pixels: bool) -> Dataset:
    for line, row in rows["NODES"] + rows["LINKS"]:
        for name in row.keys() & {"x", "y", "capacity", "routing_cost"}:
            try:
                row[name] = None if row[name] is None else float(row[name])
            except ValueError:
                raise document.error(f'the {name} is "{row[name]}". It must be a number.', line) from None
    routers, links, traffic = (table([row for _, row in rows[name]], [line for line, _ in rows[name]]) for name in ROWS)
    if not in_pixels and all(abs(row["x"] or 0) <= 180 and abs(row["y"] or 0) <= 90 for _, row in rows["NODES"]):
        routers = routers.rename(columns={"x": "longitude", "y": "latitude"})
    return Dataset(document.name, routers, links, traffic if len(traffic) else None)
