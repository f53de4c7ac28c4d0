"""FRR's OSPF database as JSON. Its layout differs between commands and versions, but that of an LSA does not."""

import json
import re
from collections.abc import Iterator
from typing import Any

from cdsma.loader.formats.igp.dialect import IP
from cdsma.loader.formats.igp.model import Dump
from cdsma.loader.formats.igp.ospf import Fields, Lsa, dump_of
from cdsma.loader.text.document import Document
from cdsma.loader.text.shapes import require

COMMAND = "`show ip ospf database router json` and `show ip ospf database network json`"
FIELDS = {
    "lsaType": "kind",
    "lsaAge": "age",
    "linkStateId": "id",
    "advertisingRouter": "router",
    "lsaSeqNumber": "sequence",
    "length": "length",
    "flags": "bits",
    "numOfLinks": "links",
    "networkMask": "mask",
}
ROUTERS = (dict, [str])
LINK_FIELDS = {"linkType": "link_kind", "tos0Metric": "metric"}
LINK_FIELDS |= dict.fromkeys(["networkAddress", "designatedRouterAddress", "neighborRouterId"], "link_id")
LINK_FIELDS |= dict.fromkeys(["networkMask", "routerInterfaceAddress"], "link_data")


def read(document: Document, text: str) -> Dump:
    return dump_of((lsa for reply in _replies(document, text) for lsa in _lsas(reply, {})), document.name, COMMAND)


def _replies(document: Document, text: str) -> Iterator[Any]:
    """Several commands give several objects, with prompts between them."""
    opening, end = re.compile(r"^[ \t]*\{", re.MULTILINE), 0
    while found := opening.search(text, end):
        try:
            reply, end = json.JSONDecoder().raw_decode(text, found.end() - 1)
        except json.JSONDecodeError as error:
            raise document.error(f"its JSON is cut short or damaged. Save all of {COMMAND}.", error.lineno) from None
        except (RecursionError, ValueError):
            raise document.error(f"its JSON is nested too deeply, or has too long a number. Save {COMMAND}.") from None
        yield reply


def _lsas(value: Any, headings: Fields) -> Iterator[Lsa]:
    if isinstance(value, list):
        for item in value:
            yield from _lsas(item, headings)
    elif isinstance(value, dict) and "lsaType" in value:
        require(value, {"routerLinks?": {"*": dict}, "attachedRouters?": ROUTERS, "attchedRouters?": ROUTERS})
        links = [_renamed(link, LINK_FIELDS) for link in (value.get("routerLinks") or {}).values()]
        attached = value.get("attachedRouters") or value.get("attchedRouters") or {}  # So spelt up to FRR 9.
        yield Lsa(headings | _renamed(value, FIELDS), links, list(attached))
    elif isinstance(value, dict):
        headings = headings | _renamed(value, {"vrfName": "vrf", "ospfInstance": "instance"})
        for key, inner in value.items():
            area = re.match(IP, key)
            yield from _lsas(inner, headings | {"area": area[0]} if area else headings)


def _renamed(record: dict[str, Any], names: dict[str, str]) -> Fields:
    return {names[key]: str(value) for key, value in record.items() if key in names}
