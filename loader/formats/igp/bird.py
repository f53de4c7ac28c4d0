"""BIRD's `show ospf state`. It prints the nodes that the LSAs describe, and names a LAN by its prefix."""

from cdsma.loader.formats.igp.dialect import IP, Dialect, prefix_in
from cdsma.loader.formats.igp.model import Adjacency, Advertisement, Dump, Node, SummaryLsa
from cdsma.loader.text.line_count import LineCount
from cdsma.model.addresses import is_address, plain_prefix
from cdsma.model.igp import plain_area

BIRD = Dialect(
    "`birdc show ospf state all`",
    [],
    [
        rf"router (?P<neighbour>{IP}) metric (?P<metric>\d+)",
        r"network (?P<network>\S+) metric (?P<metric>\d+)",
        rf"router (?P<router>{IP})\s+(?:distance|unreachable)",
        rf"network (?P<lan>\S+)\s+dr (?P<dr>{IP})",
        rf"router (?P<attached>{IP})[ \t]*$",
        r"(?:stubnet|external|nssa-ext) (?P<prefix>[\d.]+/\d+)",
        r"xnetwork (?P<summary>[\d.]+/\d+)",
        r"(?P<virtual>vlink) ",
        r"area (?P<area>[\d.]+)[ \t]*$",
        r"(?P<end>other ASBRs)",
    ],
)


def read(origin: str, text: str, lines: LineCount) -> Dump:
    found: list[Advertisement] = []
    area, current, summaries = "0.0.0.0", None, []
    for line in BIRD.fields(text, lines):
        if "area" in line or "end" in line:
            area, current = plain_area(line.get("area", area)), None
        elif "router" in line:
            found.append(current := Advertisement(Node(line["router"]), area, addresses=[line["router"]]))
        elif "lan" in line:
            prefixes = [plain_prefix(line["lan"])] if is_address(line["lan"]) else []
            found.append(current := Advertisement(Node(line["lan"], line["dr"]), area, prefixes=prefixes))
        elif current and "prefix" in line:
            current.prefixes.append(prefix_in(line["prefix"]))
        elif current and "summary" in line:
            current.is_border = True
            summaries.append(SummaryLsa(current.node.name, area, prefix_in(line["summary"])))
        elif current and "virtual" in line:
            current.has_virtual_link = True
        elif current and "network" in line:
            current.adjacencies.append(Adjacency(Node(line["network"], "?"), int(line["metric"])))
        elif current and (current.node.circuit or "neighbour" in line):
            neighbour = line.get("neighbour") or line["attached"]
            current.adjacencies.append(Adjacency(Node(neighbour), int(line.get("metric", 0))))
    _find_lans(found)
    return Dump(origin, "OSPF", BIRD.command, found, summaries=summaries)


def _find_lans(found: list[Advertisement]) -> None:
    """A LAN that has split has one prefix and two designated routers. Each router is on the half that lists it."""
    halves: dict[tuple[str, str, Node | None], Node] = {}
    for lan in (lan for lan in found if lan.node.circuit):
        for member in [None, *(link.neighbour for link in lan.adjacencies)]:
            halves.setdefault((lan.area, lan.node.name, member), lan.node)
    for router in found:
        for link in (link for link in router.adjacencies if link.neighbour.circuit):
            any_half = halves.get((router.area, link.neighbour.name, None), link.neighbour)
            link.neighbour = halves.get((router.area, link.neighbour.name, router.node), any_half)
