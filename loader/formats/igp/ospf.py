"""OSPFv2's LSAs (RFC 2328), from the fields that any platform prints of them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from cdsma.loader.formats.igp.model import DEFAULT_VRF, Adjacency, Advertisement, Dump, Node, plain_area
from cdsma.model.addresses import plain_prefix
from cdsma.model.errors import CdsmaError

Fields = dict[str, str]
LAN = "lan"
MAX_AGE, DO_NOT_AGE = 3600, 0x8000
KINDS = {"router": "router", "network": "network", "external": r"(as.?|nssa.?|type.\d )*ext|nssa"}
# RouterOS calls a transit link a network. So that word comes last, as others have it in every kind.
LINK_KINDS = {"stub": "stub", "virtual": "virt|v-?link", "point": "point|p-?2-?p", "transit": "trans|network"}


@dataclass
class Lsa:
    """Its `fields` include those of the headings above it."""

    fields: Fields
    links: list[Fields] = field(default_factory=list)
    attached: list[str] = field(default_factory=list)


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
        elif lsa and ("metric" in line or "link_id" in line or "link_kind" in line or "link_data" in line):
            link |= line
            if "metric" in line:
                lsa.links.append(link)
                link = {}
        elif lsa:
            lsa.fields |= line
    if lsa:
        yield lsa


def dump_of(lsas: Iterable[Lsa], origin: str, command: str) -> Dump:
    """Junos starts an LSA in a summary as it does in detail. So one that is not whole may be either."""
    found: list[Advertisement] = []
    broken, has_links = {}, False
    for lsa in lsas:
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
    return Dump(origin, "OSPF", command, found, lack="it is only a summary, or holds no router LSA with its links")


class _CountError(ValueError):
    pass


def _advertisement(lsa: Lsa) -> Advertisement | None:
    fields, kind = lsa.fields, _kind(lsa.fields["kind"])
    if kind is None:
        return None
    found = Advertisement(
        Node(fields["id"]),
        area=plain_area(fields.get("area") or "0"),
        sequence=(int(fields["sequence"], 16) + 2**31) % 2**32,  # They are signed, and start at 0x80000001.
        vrf=DEFAULT_VRF if fields.get("vrf", "Base") in ("Base", "master") else fields["vrf"],
        instance=fields.get("instance", ""),
        is_withdrawn=not fields["age"].isdecimal() or int(fields["age"]) % DO_NOT_AGE >= MAX_AGE,
    )
    if kind == "router":
        _add_links(found, lsa)
    elif kind == "network":
        _add_attached(found, lsa)
    elif "mask" in fields:
        found.prefixes = [plain_prefix(f"{fields['id']}/{fields['mask']}")]
        found.node, found.area, found.part = Node(fields["router"]), "", fields["id"]
    else:
        return None
    return found


def _add_links(router: Advertisement, lsa: Lsa) -> None:
    promised = int(lsa.fields["links"]) if "links" in lsa.fields or "length" in lsa.fields else len(lsa.links)
    if len(lsa.links) != promised:
        raise _CountError(f"lists {len(lsa.links)} of its {promised} links")
    router.addresses.append(router.node.name)
    for link in lsa.links:
        kind, target, data = _link_kind(link["link_kind"]), link["link_id"], link["link_data"]
        if kind == "stub":
            router.prefixes.append(plain_prefix(f"{target}/{data}"))
        elif kind != "virtual":  # Traffic on a virtual link takes the real ones of its transit area.
            # An unnumbered link has its interface's index here.
            address = data if "." in data and not data.startswith("0.") else None
            router.addresses += [address] if address else []
            neighbour = Node(target, LAN if kind == "transit" else "")
            router.adjacencies.append(Adjacency(neighbour, int(link["metric"]), address))


def _add_attached(network: Advertisement, lsa: Lsa) -> None:
    network.prefixes = [plain_prefix(f"{lsa.fields['id']}/{lsa.fields['mask']}")]
    promised = (int(lsa.fields["length"]) - 24) // 4 if "length" in lsa.fields else 1
    if len(lsa.attached) < promised:
        raise _CountError(f"lists {len(lsa.attached)} of its {promised} routers")
    network.node, network.part = Node(network.node.name, LAN), lsa.fields["router"]
    network.adjacencies = [Adjacency(Node(router), 0) for router in lsa.attached]


@lru_cache(100)
def _kind(words: str) -> str | None:
    return next((kind for kind, pattern in KINDS.items() if re.match(pattern, words.lower())), None)


@lru_cache(100)
def _link_kind(words: str) -> str:
    for kind, pattern in LINK_KINDS.items():
        if re.search(pattern, words.lower()):
            return kind
    raise ValueError(words)
