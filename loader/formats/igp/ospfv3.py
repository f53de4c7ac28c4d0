"""OSPFv3's LSAs (RFC 5340). They say what OSPFv2's do, with prefixes apart from links, and so are restated as those."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from cdsma.loader.formats.igp.dialect import ANY_IP, IP, Dialect
from cdsma.loader.formats.igp.model import Dump
from cdsma.loader.formats.igp.ospf import Fields, Lsa, dump_of, link_kind, lsa_kind
from cdsma.model.igp import plain_area

NEIGHBOUR = [
    r"Neighbor (?:\(DR\) )?Interface ID: *(?P<interface_id>[\d.]+)",
    rf"Neighbor (?:\(DR\) )?Router ID: *(?P<link_id>{IP})",
    rf"Attached Router:? *(?P<attached>{IP})",
]
CISCO = Dialect(
    "`show ospfv3 database router`, and the same for `network` and `prefix`",
    ["link states (area", "ospfv3 router with id", "address-family ipv"],
    [
        r"Link connected to: (?P<link_kind>.*)",
        r"(?:Link )?Metric: *(?P<metric>\d+)",
        *NEIGHBOUR,
        r"(?P<start>)LS age: *(?P<age>MAXAGE|\d+)",
        r"Options: *(?P<options>.*)",
        r"LS Type: *(?P<kind>.*)",
        r"Link State ID: *(?P<id>[\d.]+)",
        r"Advertising Router: *(?P<router>\S+)",
        r"LS Seq Number: *(?P<sequence>\w+)",
        r"Length: *(?P<length>\d+)",
        r"Number of Links: *(?P<links>\d+)",
        r"Referenced LSA Type: *(?P<of_kind>\w+)",
        r"Referenced Link State ID: *(?P<of_id>[\d.]+)",
        rf"Prefix Address: *(?P<prefix>{ANY_IP})\s+Prefix Length: *(?P<mask>\d+)",
        r"[\w -]{3,30} Link States \(Area (?P<area>[\w.]+)",
        r"(?P<border>Area Border Router)",
        r"OSPFv3 Router with ID ?\(\S+\) \(Process ID (?P<instance>[^\s,)]+)(?:[,) (]+VRF (?P<vrf>[^\s)]+))?",
        r"OSPFv3 (?P<instance>\d+) address-family (?P<family>ipv[46])(?: vrf (?P<vrf>\S+))?",
    ],
)
FRR = Dialect(
    "`show ipv6 ospf6 database detail`",
    ["scoped link state database"],
    [
        r"Type: (?P<link_kind>\S+) Metric: (?P<metric>\d+)",
        *NEIGHBOUR,
        r"(?P<start>)Age: *(?P<age>\d+) Type: (?P<kind>\S+)",
        r"Link State ID: (?P<id>[\d.]+)",
        r"Advertising Router: (?P<router>\S+)",
        r"LS Sequence Number: (?P<sequence>\w+)",
        r"CheckSum: \w+ Length: (?P<length>\d+)",
        r"Bits: \S*?(?P<border>B)? Options: (?P<options>\S+)",
        r"Reference: (?P<of_kind>\w+) Id: (?P<of_id>[\d.]+)",
        rf"Prefix: (?P<prefix>{ANY_IP}/\d+)",
        r"Area Scoped Link State Database \(Area (?P<area>[\d.]+)",
        r"VRF Name: (?P<vrf>\S+)",
    ],
)
JUNOS = Dialect(
    "`show ospf3 database extensive | no-more`",
    ["ospf3 database, area"],
    [
        r"Type (?P<link_kind>\w+) \(\d\), Metric (?P<metric>\d+)",
        rf"Loc-If-Id \d+, Nbr-If-Id (?P<interface_id>\d+), Nbr-Rtr-Id (?P<link_id>{IP})",
        rf"(?P<start>)(?P<kind>[a-z]+)[ *]+(?P<id>{IP}) +(?P<router>{IP}) +(?P<sequence>0x\w+) +(?P<age>\d+)"
        r" +\w+ +(?P<length>\d+)",
        r"bits (?P<bits>\w+), Options (?P<options>\w+)",
        NEIGHBOUR[-1],
        r"Ref-lsa-type (?P<of_kind>\w+), Ref-lsa-id (?P<of_id>[\d.]+)",
        rf"Prefix (?P<prefix>{ANY_IP}/\d+)",
        r"OSPF3 database, Area (?P<area>[\d.]+)",
        r"Instance: (?P<vrf>\S+)",
    ],
)
DIALECTS = [CISCO, FRR, JUNOS]
HEADING = re.compile(
    r"^[ \t]*+(?:(?:VRF Name|Instance):.*\s+|Rtr \S+ )?(?:(?P<v3>OSPFv?3 |\S+ Scoped Link State)|OSPF(?:v2)? )",
    re.IGNORECASE | re.MULTILINE,
)
R_BIT = 0x10
HEADER_BYTES, LINK_BYTES = 24, 16


def split_by_version(text: str) -> tuple[str, str]:
    """Return the parts of a capture that are not of OSPFv3, and those that are. Both versions have the same words."""
    if not any(sign in text for sign in ("OSPFv3", "OSPF3", "Scoped Link", "Interface ID")):
        return text, ""
    parts: tuple[list[str], list[str]] = ([], [])
    headings = list(HEADING.finditer(text))
    start, is_v3 = 0, not headings
    for heading in headings:
        parts[is_v3].append(text[start : heading.start()])
        start, is_v3 = heading.start(), bool(heading["v3"])
    parts[is_v3].append(text[start:])
    return "".join(parts[0]), "".join(parts[1])


def dumps_of(lsas: Iterable[Lsa], origin: str, command: str) -> list[Dump]:
    """One process may route IPv4 too, by a database of its own (RFC 5838)."""
    by_variant: dict[str, list[Lsa]] = defaultdict(list, {"v3": []})
    for lsa in lsas:
        try:
            restated = _restated(lsa)
        except (KeyError, ValueError):
            restated = replace(lsa, fields={"kind": lsa.fields.get("kind", "router")})  # It is refused as not whole.
        by_variant["v3 IPv4" if lsa.fields.get("family", "").lower() == "ipv4" else "v3"].append(restated)
    return [replace(dump_of(found, origin, command), variant=variant) for variant, found in by_variant.items()]


def _restated(lsa: Lsa) -> Lsa:
    """An LSA's own id only tells a router's several LSAs apart, and so becomes its `part`."""
    fields, kind = lsa.fields, lsa_kind(lsa.fields["kind"])
    changed = {"id": fields["router"], "part": f"{kind} {plain_area(fields['id'])}"}
    if kind == "router":
        changed["links"] = fields.get("links") or str((int(fields["length"]) - HEADER_BYTES) // LINK_BYTES)
        changed |= {} if _has_r_bit(fields.get("options", "R")) else {"no_transit": ""}
    elif kind == "network":
        changed["id"] = _lan(fields["router"], fields["id"])
    elif kind == "prefixes" and re.match(r"(?i)network|(0x)?2002", fields.get("of_kind", "")):
        changed |= {"id": _lan(fields["router"], fields["of_id"]), "of_lan": ""}
    elif kind != "prefixes" and lsa.prefixes:
        changed["id"], changed["mask"] = lsa.prefixes[0].split("/")
    return replace(lsa, fields=fields | changed, links=list(map(_link, lsa.links)))


def _link(link: Fields) -> Fields:
    """It has no address."""
    is_to_lan = link_kind(link["link_kind"]) == "transit"
    return link | {
        "link_data": "",
        "link_id": _lan(link["link_id"], link["interface_id"]) if is_to_lan else link["link_id"],
    }


def _lan(designated_router: str, interface_id: str) -> str:
    """An interface's id is printed as a number or with points, as an area's is."""
    return f"{designated_router}/{plain_area(interface_id)}"


def _has_r_bit(options: str) -> bool:
    """A router without it carries no traffic for others."""
    return bool(int(options, 16) & R_BIT if options.startswith("0x") else re.search(r"\bR\b", options))
