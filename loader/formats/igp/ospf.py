"""OSPFv2's LSAs (RFC 2328): the dialect in which each platform prints them, and what their fields mean.

In a dialect, `start` marks an LSA's first line, and a link is whole once it has its `metric` and its `link_id`.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from cdsma.loader.formats.igp.dialect import IP, Dialect
from cdsma.loader.formats.igp.model import DEFAULT_ROUTES, DEFAULT_VRF, Adjacency, Advertisement, Dump, Node, SummaryLsa
from cdsma.model.addresses import is_address, plain_prefix
from cdsma.model.errors import CdsmaError
from cdsma.model.igp import COSTED_OUT, plain_area

# Also Arista's and FRR's, which copy it.
CISCO = Dialect(
    "`show ip ospf database router` and `show ip ospf database network` "
    "(on IOS XR without `ip`, and on NX-OS with `detail`)",
    ["link states (area", "ospf router with id"],
    [
        r"Link connected to: (?P<link_kind>.*)",
        rf"\(Link ID\)[^\d\n]*(?P<link_id>{IP})",
        rf"\(Link Data\)[^\d\n]*(?P<link_data>{IP})",
        r"TOS +0 Metrics?: *(?P<metric>\d+)",
        r"(?P<start>)LS age: *(?P<age>MAXAGE|\d+)",
        r"LS Type: *(?P<kind>.*)",
        rf"Link State ID: *(?P<id>{IP})",
        r"Advertising Router: *(?P<router>\S+)",
        r"LS Seq Number: *(?P<sequence>\w+)",
        r"Length: *(?P<length>\d+)",
        r"Number of Links: *(?P<links>\d+)",
        r"Network Mask: */?(?P<mask>[\d.]+)",
        rf"Attached Router: *(?P<attached>{IP})",
        r"[\w -]{3,30} Link States \(Area (?P<area>[\w.]+)(?P<area_kind>[^)\n]*)",
        r"(?P<border>Area Border Router|Flags: *\w+ *:.*\bABR)",
        r"OSPF Router with ID ?\(\S+\)(?: \((?:Process|Instance) ID (?P<instance>[^\s,)]+))?"
        r"(?:[,) (]+VRF (?P<vrf>[^\s)]+))?",
        r"VRF Name: (?P<vrf>\S+)",
    ],
)
JUNOS = Dialect(
    "`show ospf database extensive | no-more`",
    ["ospf database, area", "ospf link state database, area"],
    [
        rf"id (?P<link_id>{IP}), data (?P<link_data>{IP}), Type (?P<link_kind>[\w-]+)",
        r"(?:Topology|TOS) count:? \d+, (?:Default metric:|TOS 0 metric) (?P<metric>\d+)",
        rf"(?P<start>)(?P<kind>[a-z]+)[ *]+(?P<id>{IP}) +(?P<router>{IP}) +(?P<sequence>0x\w+) +(?P<age>\d+)"
        r" +\w+ +\w+ +(?P<length>\d+)",
        r"bits (?P<bits>\w+), link count (?P<links>\d+)",
        rf"mask (?P<mask>{IP})",
        rf"attached router (?P<attached>{IP})",
        r"OSPF (?:link state )?database, Area (?P<area>[\d.]+)",
        r"Instance: (?P<vrf>\S+)",
    ],
)
HUAWEI = Dialect(
    "`display ospf lsdb router` and `display ospf lsdb network`",
    [" with router id "],
    [
        rf"(?:\* *)?Link ID *: *(?P<link_id>{IP})",
        rf"Data *: *(?P<link_data>{IP})",
        r"Link Type *: *(?P<link_kind>\S+)",
        r"Metric *: *(?P<metric>\d+)",
        r"(?P<start>)Type +: *(?P<kind>\S+)",
        rf"Ls id *: *(?P<id>{IP})",
        r"Adv rtr *: *(?P<router>\S+)",
        r"(?P<border>Options *:.*\bABR)",
        r"Ls age *: *(?P<age>\d+)",
        r"Len *: *(?P<length>\d+)",
        r"seq# *: *(?P<sequence>\w+)",
        r"Link count *: *(?P<links>\d+)",
        rf"Net mask *: *(?P<mask>{IP})",
        rf"Attached Router[ :]+(?P<attached>{IP})",
        r"Area *: *(?P<area>[\d.]+)",
        r"OSPF Process (?P<instance>\d+) with Router ID",
    ],
)
SR_OS = Dialect(
    "`show router ospf database detail`",
    ["lsa for area"],
    [
        r"Link Type \(\d+\) *: *(?P<link_kind>.*)",
        rf"Router Id \(\d+\) *: *(?P<attached>{IP})(?: +Router Id \(\d+\) *: *(?P<also_attached>{IP}))?",
        rf"[\w ]{{3,20}}\(\d+\) *: *(?P<link_id>{IP}) +[\w/ ]{{3,20}}\(\d+\) *: *(?P<link_data>[\d.]+)",
        r"No of TOS \(\d+\) *: *\d+ +Metric-0 \(\d+\) *: *(?P<metric>\d+)",
        r"(?P<start>)Area Id *: *(?P<area>\S+) +Adv Router Id *: *(?P<router>\S+)",
        rf"Link State Id *: *(?P<id>{IP})",
        r"LSA Type *: *(?P<kind>.*)",
        r"Sequence No *: *(?P<sequence>\w+)",
        r"Age *: *(?P<age>\d+) +Length *: *(?P<length>\d+)",
        r"Flags *:(?P<border>.*?\b(?:ABR|Border))?.*Link Count *: *(?P<links>\d+)",
        rf"Network Mask *: *(?P<mask>{IP})",
        r"(?:Rtr (?P<vrf>\S+) )?OSPFv2 (?:\(|Instance )(?P<instance>\d+)",
    ],
)
ROUTEROS = Dialect(
    "`/routing ospf lsa print detail without-paging`, on RouterOS 7",
    [" originator="],
    [
        rf"type=(?P<link_kind>[\w-]+)\s+id=(?P<link_id>{IP})\s+data=(?P<link_data>{IP})\s+metric=(?P<metric>\d+)",
        r'(?P<start>)\d+ [ A-Z]*instance=(?P<instance>\S+)\s+(?:area=(?P<area>\S+)\s+)?type="(?P<kind>[\w-]+)"\s+'
        rf"originator=(?P<router>{IP})\s+id=(?P<id>{IP})\s+sequence=(?P<sequence>\w+)\s+age=(?P<age>\d+)",
        r"(?P<border>(?:options=\S* +)?bits=\S*B)",
        rf"netmask=(?P<mask>{IP})",
        rf"router-id=(?P<attached>{IP})",
    ],
)
DIALECTS = [CISCO, JUNOS, HUAWEI, SR_OS, ROUTEROS]
Fields = dict[str, str]
LAN = "lan"
MAX_AGE = 3600
DO_NOT_AGE = 0x8000
BORDER_BIT = 1
LINK_FIELDS = {"link_kind", "link_id", "link_data", "interface_id", "metric"}
KINDS = {"router": "router", "network": "network", "prefixes": "intra"}
KINDS |= {"summary": "summary(?!.*bound)|sum-net|inter.*(prefix|pfx)", "external": r"(as.?|nssa.?|type.\d )*ext|nssa"}
# RouterOS calls a transit link a network. So that word comes last, as others have it in every kind.
LINK_KINDS = {"stub": "stub", "virtual": "virt|v-?link", "point": "point|p-?2-?p", "transit": "trans|network"}


@dataclass
class Lsa:
    """Its `fields` include those of the headings above it. Only OSPFv3 lists `prefixes`."""

    fields: Fields
    links: list[Fields] = field(default_factory=list)
    attached: list[str] = field(default_factory=list)
    prefixes: list[str] = field(default_factory=list)


def gathered(lines: Iterable[Fields]) -> Iterator[Lsa]:
    headings: Fields = {}
    lsa, link = None, Fields()
    for line in lines:
        if "start" in line:
            if lsa:
                yield lsa
            lsa, link = Lsa(headings | line), {}
        elif "area" in line or "instance" in line or "vrf" in line:
            headings = line | {"area": ""} if "instance" in line else headings | line
        elif lsa and "attached" in line:
            lsa.attached += line.values()
        elif lsa and "prefix" in line:
            lsa.prefixes.append("/".join(line.values()))
        elif lsa and not LINK_FIELDS.isdisjoint(line):
            link |= line
            if "metric" in link and "link_id" in link:
                lsa.links.append(link)
                link = {}
        elif lsa:
            lsa.fields |= line
    if lsa:
        yield lsa


def dump_of(lsas: Iterable[Lsa], origin: str, command: str) -> Dump:
    """Junos starts an LSA in a summary as it does in detail. So one that is not whole may be either."""
    found: list[Advertisement] = []
    broken, has_links, summaries = {}, False, list[SummaryLsa]()
    for lsa in lsas:
        summaries += filter(None, [_summary(lsa.fields)])
        has_links = has_links or bool(lsa.links or lsa.attached)
        try:
            found += filter(None, [_advertisement(lsa)])
        except (KeyError, ValueError) as error:
            broken[lsa.fields.get("id")] = str(error) if isinstance(error, _CountError) else "is not whole"
    for advertisement in found if broken else ():
        if broken.get(advertisement.node.name) == "is not whole":
            del broken[advertisement.node.name]
    for name, problem in broken.items() if has_links else ():
        subject = f"The LSA of {name}" if name else "An LSA"
        raise CdsmaError(f"{origin}: it is cut short. {subject} {problem}. Save all of {command}.")
    lack = "it is only a summary, or holds no router LSA with its links"
    return Dump(origin, "OSPF", command, found, lack, summaries=summaries)


class _CountError(ValueError):
    pass


def _advertisement(lsa: Lsa) -> Advertisement | None:
    fields, kind = lsa.fields, lsa_kind(lsa.fields["kind"])
    if kind in (None, "summary"):
        return None
    found = Advertisement(
        Node(fields["id"]),
        area=plain_area(fields.get("area") or "0"),
        part=fields.get("part", ""),
        is_overloaded="no_transit" in fields,
        sequence=(int(fields["sequence"], 16) + 2**31) % 2**32,  # They are signed, and start at 0x80000001.
        vrf=DEFAULT_VRF if fields.get("vrf", "Base") in ("Base", "master") else fields["vrf"],
        instance=fields.get("instance", ""),
        is_withdrawn=_is_flushed(fields["age"]),
        is_border="border" in fields or bool(int(fields.get("bits", "0"), 0) & BORDER_BIT),
        is_in_stub_area=bool(re.search("stub|nssa", fields.get("area_kind", "").lower())),
    )
    if kind == "router":
        _add_links(found, lsa)
    elif kind == "network":
        _add_attached(found, lsa)
    elif kind == "prefixes":
        found.node = Node(fields["id"], LAN if "of_lan" in fields else "")
        found.prefixes, found.is_supplement = list(map(plain_prefix, lsa.prefixes)), True
    elif "mask" in fields:
        found.prefixes = [plain_prefix(f"{fields['id']}/{fields['mask']}")]
        found.node, found.area, found.part = Node(fields["router"]), "", fields["id"]
    else:
        return None
    return found


def _is_flushed(age: str) -> bool:
    return not age.isdecimal() or int(age) % DO_NOT_AGE >= MAX_AGE


def _summary(fields: Fields) -> SummaryLsa | None:
    """One that is not whole is passed over, since no link depends on it."""
    is_whole = fields.keys() >= {"kind", "id", "mask", "router", "age"}
    if not is_whole or lsa_kind(fields["kind"]) != "summary" or _is_flushed(fields["age"]):
        return None
    prefix = f"{fields['id']}/{fields['mask']}"
    # That for a boundary router has no mask either, and is no default route.
    if not is_address(prefix) or (plain_prefix(prefix) in DEFAULT_ROUTES and fields["id"] not in ("0.0.0.0", "::")):
        return None
    return SummaryLsa(fields["router"], plain_area(fields.get("area") or "0"), plain_prefix(prefix))


def _add_links(router: Advertisement, lsa: Lsa) -> None:
    promised = int(lsa.fields["links"]) if "links" in lsa.fields or "length" in lsa.fields else len(lsa.links)
    if len(lsa.links) != promised:
        raise _CountError(f"lists {len(lsa.links)} of its {promised} links")
    router.addresses.append(router.node.name)
    for link in lsa.links:
        kind, target, data = link_kind(link["link_kind"]), link["link_id"], link["link_data"]
        if kind == "stub":
            router.prefixes.append(plain_prefix(f"{target}/{data}"))
        elif kind == "virtual":
            router.has_virtual_link = True
        else:
            # An unnumbered link has its interface's index here.
            address = data if "." in data and not data.startswith("0.") else None
            router.addresses += [address] if address else []
            neighbour = Node(target, LAN if kind == "transit" else "")
            router.adjacencies.append(Adjacency(neighbour, int(link["metric"]), address))
    _add_configured_costs(router, lsa)


def _add_configured_costs(router: Advertisement, lsa: Lsa) -> None:
    """RFC 6987 raises the metric of a router's links, but not that of the stub entries for their subnets."""
    costed_out = [link for link in router.adjacencies if link.metric >= COSTED_OUT["ospf"] and link.address]
    for stub in lsa.links if costed_out else ():
        if link_kind(stub["link_kind"]) == "stub" and stub["link_data"] not in ("255.255.255.255", "0.0.0.0"):
            subnet = plain_prefix(f"{stub['link_id']}/{stub['link_data']}")
            for link in costed_out:
                if plain_prefix(f"{link.address}/{stub['link_data']}") == subnet:
                    link.configured = int(stub["metric"])


def _add_attached(network: Advertisement, lsa: Lsa) -> None:
    if "part" not in lsa.fields:  # OSPFv3 has the prefix in an LSA of its own.
        network.prefixes = [plain_prefix(f"{lsa.fields['id']}/{lsa.fields['mask']}")]
    promised = (int(lsa.fields["length"]) - 24) // 4 if "length" in lsa.fields else 1
    if len(lsa.attached) < promised:
        raise _CountError(f"lists {len(lsa.attached)} of its {promised} routers")
    network.node, network.part = Node(network.node.name, LAN), lsa.fields["router"]
    network.adjacencies = [Adjacency(Node(router), 0) for router in lsa.attached]


@lru_cache(100)
def lsa_kind(words: str) -> str | None:
    return next((kind for kind, pattern in KINDS.items() if re.match(pattern, words.lower())), None)


@lru_cache(100)
def link_kind(words: str) -> str:
    for kind, pattern in LINK_KINDS.items():
        if re.search(pattern, words.lower()):
            return kind
    raise ValueError(words)
