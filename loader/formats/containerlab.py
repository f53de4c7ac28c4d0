"""containerlab topology files. A bridge is a LAN, and the lab's host is no router."""

import re
from collections.abc import Iterator
from typing import Any

from cdsma.loader.text.document import Document
from cdsma.loader.text.json_xml_yaml import parse_yaml
from cdsma.loader.text.shapes import require
from cdsma.loader.tidy.dataset import Dataset, table
from cdsma.loader.tidy.directions import lan_pairs
from cdsma.model import limits
from cdsma.model.errors import CdsmaError, TooLargeError
from cdsma.model.names import count
from cdsma.output.notes import note

BRIDGES = ("bridge", "ovs-bridge")
OUTSIDE = ("host", "mgmt-net", "macvlan")
# A template's expressions give way to marks, so that the file is YAML again. These are private-use characters.
EXPRESSION = re.compile(r"\{\{.{0,500}?\}\}|\{%.{0,500}?%\}")
VALUE, LOGIC = "\ue000", "\ue001"
TEMPLATE = "it is a template that works out its nodes or links. Load the file that containerlab renders from it."
SHAPE = {"topology": {"nodes": dict, "links?": [{"endpoints?": [(str, {"node": str})]}]}}


def read(document: Document) -> Dataset:
    from scipy.cluster.hierarchy import DisjointSet

    lab = _without_templates(document)
    require(lab, SHAPE)
    topology = lab["topology"]
    limits.check_size(len(topology["nodes"]), len(topology.get("links") or []))
    kinds = {name.strip(): _kind(node, topology) for name, node in topology["nodes"].items()}
    bridges = DisjointSet(name for name, kind in kinds.items() if kind in BRIDGES)
    links, on_bridge, leaving = [], [], 0
    for position, link in enumerate(topology.get("links") or [], 1):
        ends = [_node(end) for end in link.get("endpoints") or []]
        if "endpoint" in link or any(kinds.get(end, "host" if end in OUTSIDE else "") == "host" for end in ends):
            leaving += 1
            continue
        if len(ends) != 2:
            raise document.error(f"link {position} has {count(len(ends), 'endpoint')}, where two are needed.")
        near, far = sorted(ends, key=lambda end: end in bridges)
        if near in bridges:
            bridges.merge(near, far)
        elif far in bridges:
            on_bridge.append((far, near, position))
        else:
            links.append((near, far, position))

    lans: dict[str, dict[str, int]] = {}
    for bridge, router, position in on_bridge:
        lans.setdefault(bridges[bridge], {})[router] = position
    for members in lans.values():
        links += [(one, other, members[other]) for one, other in lan_pairs(members, len(links))]
    if leaving:
        note("links_to_lab_host", f"{document.name}: left out {count(leaving, 'link')} to the lab's host.")
    routers = table({"id": name, "kind": kind} for name, kind in kinds.items() if kind not in (*BRIDGES, "host"))
    rows = table(({"source": source, "target": target} for source, target, _ in links), [link[2] for link in links])
    if any(VALUE in name for name in [*kinds, *(end for link in links for end in link[:2])]):
        raise document.error(TEMPLATE)
    name = str(lab.get("name") or "").strip()
    return Dataset(document.name, routers, rows, unit="link", name=name if name and VALUE not in name else None)


def _without_templates(document: Document) -> Any:
    """A template may fill in an image or a start-up configuration, but its loops and conditions are not run."""
    text = EXPRESSION.sub(_mark, document.text)
    try:
        lab = parse_yaml(document, text)
    except CdsmaError as error:
        raise error if LOGIC not in text or isinstance(error, TooLargeError) else document.error(TEMPLATE) from None
    if LOGIC in text and any(LOGIC in found and "\n" not in found for found in _texts(lab)):
        raise document.error(TEMPLATE)
    return lab


def _mark(expression: re.Match[str]) -> str:
    if re.match(r"\{\{-?\s*(/\*|\$\w+\s*:=)", expression[0]):
        return ""
    return LOGIC if re.match(r"\{%|\{\{-?\s*(range|if|else|with|end|define|template)\b", expression[0]) else VALUE


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    else:
        for inner in [*value, *value.values()] if isinstance(value, dict) else value:
            yield from _texts(inner)


def _kind(node: Any, topology: dict[str, Any]) -> str:
    node, defaults = _settings(node), _settings(topology.get("defaults"))
    group = _settings(_settings(topology.get("groups")).get(str(node.get("group"))))
    return str(node.get("kind") or group.get("kind") or defaults.get("kind") or "").replace(VALUE, "").strip().lower()


def _settings(value: Any) -> dict[Any, Any]:
    return value if isinstance(value, dict) else {}


def _node(end: Any) -> str:
    return str(end["node"] if isinstance(end, dict) else end.partition(":")[0]).strip()
