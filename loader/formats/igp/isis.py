"""What the fields of IS-IS's LSPs mean (ISO 10589, RFC 5305).

Of the topologies (RFC 5120), the standard one and IPv6's count. A prefix that is leaked down is not the router's own,
and only marks it.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from cdsma.loader.formats.igp.dialect import Dialect, prefix_in
from cdsma.loader.formats.igp.isis_dialects import FRR, JUNOS, SYSTEM_ID
from cdsma.loader.formats.igp.model import DEFAULT_VRF, Adjacency, Advertisement, Dump, Node, SharedRisks
from cdsma.loader.text.line_count import LineCount
from cdsma.loader.text.terminal import ends_in_prompt
from cdsma.model.addresses import is_address, plain_address
from cdsma.model.errors import CdsmaError
from cdsma.output.notes import note

Fields = dict[str, str]
OVERLOAD = re.compile(r"overload|\bO[VL]\b", re.IGNORECASE)
ATTACHED = re.compile(r"attached|defaultatt|\bATT\b", re.IGNORECASE)
# IOS XR puts each group's position before it, in brackets.
SRLG = re.compile(r"\b\d+\b(?!\])")
IS_SYSTEM_ID = re.compile(SYSTEM_ID, re.IGNORECASE).fullmatch


def read(origin: str, text: str, dialect: Dialect, lines: LineCount) -> list[Dump]:
    """Return a dump for each topology that has links."""
    printed = _Listings(origin, dialect)
    for line in _with_topologies(dialect.fields(text, lines)):
        printed.add(line)
    # A summary lists the same LSPs, with nothing in them.
    detailed = {number: lsps for number, lsps in enumerate(printed.listings) if any(lsp.has_content for lsp in lsps)}
    totals = printed.totals
    for number, lsps in detailed.items():
        if totals.get(number, -1 if dialect is FRR else len(lsps)) != len(lsps):
            end = f"has {len(lsps):,} of its {totals[number]:,} LSPs" if number in totals else "lacks its closing count"
            raise CdsmaError(f"{origin}: it is cut short: level {lsps[0].area} {end}. Save all of {dialect.command}.")
    if dialect is JUNOS and detailed and not printed.has_flags:
        note("overload_bit_not_shown", f"{origin} does not show the overload bit, as {dialect.command} would.")
    found = [lsp for lsps in detailed.values() for lsp in lsps]
    dump = Dump(
        origin,
        "IS-IS",
        dialect.command,
        found,
        "it only names the routers" if printed.hostnames else "it is only a summary, without each LSP's neighbours",
        is_counted=detailed.keys() <= totals.keys(),
        is_sorted=dialect is FRR,
        hostnames=printed.hostnames,
        may_be_cut=printed.ends_in_neighbours and not ends_in_prompt(text),
        prints_names=any(not IS_SYSTEM_ID(link.neighbour.name) for lsp in found for link in lsp.adjacencies),
    )
    return _by_topology(dump)


def _with_topologies(lines: Iterable[Fields]) -> Iterator[Fields]:
    """NX-OS lists further neighbours with no label."""
    topology: Fields = {}
    for line in lines:
        if "likewise" in line:
            line |= topology
        elif "neighbour" in line or "other_topology" in line:
            topology = {key: "" for key in ("ipv6", "other_topology") if key in line}
        if "other_topology" not in line:
            yield line


def _by_topology(dump: Dump) -> list[Dump]:
    """A pseudonode is in every topology, and an LSP's own overload bit is that of the standard one."""
    kinds = {link.is_ipv6 for lsp in dump.advertisements if not lsp.node.circuit for link in lsp.adjacencies}
    if True not in kinds:
        return [dump]

    def view(lsp: Advertisement, is_ipv6: bool) -> Advertisement:
        links = [link for link in lsp.adjacencies if link.is_ipv6 == is_ipv6 or lsp.node.circuit]
        return replace(
            lsp, adjacencies=links, is_overloaded=lsp.is_overloaded_for_ipv6 if is_ipv6 else lsp.is_overloaded
        )

    return [
        replace(dump, advertisements=[view(lsp, is_ipv6) for lsp in dump.advertisements], variant=" IPv6" * is_ipv6)
        for is_ipv6 in sorted(kinds)
    ]


class _Listings:
    """The lists of LSPs under each heading, the count that ends each, and FRR's table of host names."""

    def __init__(self, origin: str, dialect: Dialect) -> None:
        self.listings: list[list[Advertisement]] = [[]]
        self.totals, self.hostnames = dict[int, int](), dict[str, str]()
        self.has_flags = self.ends_in_neighbours = False
        self._origin, self._command, self._headings, self._strange = origin, dialect.command, {"level": "2"}, ""
        self._risks: SharedRisks | None = None

    def add(self, line: Fields) -> None:
        lsps = self.listings[-1]
        self._risks = _add_risks(lsps[-1], self._risks, line) if lsps else None
        self.has_flags |= "flags" in line
        if "level" in line or "instance" in line or "vrf" in line:
            self._headings |= line
            self.listings.append([])
            self._strange = ""
        elif "lsp" in line:
            lsps.append(_lsp(line, self._headings, len(self.listings)))
            self._strange = ""
            self._add_to(lsps[-1], line)
        elif "strange" in line:
            self._strange = line["strange"]
        elif "total" in line:
            self.totals[len(self.listings) - 1] = int(line["total"])
        elif "known_id" in line:
            self.hostnames[line["known_id"].lower()] = line["known_as"]
        elif self._strange:
            raise CdsmaError(
                f"{self._origin}: the row of the LSP {self._strange} is damaged, or in a form that is not known. "
                f"Save {self._command}, on a terminal that is wide enough for each line."
            )
        elif lsps and not self._risks:
            self._add_to(lsps[-1], line)

    def _add_to(self, lsp: Advertisement, line: Fields) -> None:
        if "lsp" in line or "neighbour" in line:
            self.ends_in_neighbours = True
        elif "prefix" in line and lsp.adjacencies:
            self.ends_in_neighbours = False
        _add(lsp, line)


def _lsp(line: Fields, headings: Fields, listing: int) -> Advertisement:
    sequence, vrf = line["sequence"], headings.get("vrf", "Base")
    return Advertisement(
        Node(line["lsp"], _nonzero(line["circuit"])),
        area=headings["level"],
        part=_nonzero(line["fragment"]),
        sequence=int(sequence, 10 if sequence.isdecimal() else 16),
        vrf=DEFAULT_VRF if vrf in ("Base", "master") else vrf,
        instance=headings.get("instance", ""),
        listing=listing,
        is_supplement=line["fragment"] != "00",
        is_stale="U" in line.get("marks", ""),
        is_withdrawn=line["lifetime"].startswith("(") or not int(line["lifetime"]),
        is_overloaded=line.get("overload") == "1",
        is_border=line.get("attached", "0") != "0",
    )


def _add_risks(lsp: Advertisement, risks: SharedRisks | None, line: Fields) -> SharedRisks | None:
    """Return the list of shared risks that this line is a part of, if any. `risks` is that of the line before."""
    if "at_risk" in line:
        lsp.shared_risks.append(risks := SharedRisks(Node(line["neighbour"], _nonzero(line["its_circuit"]))))
    elif risks and "srlgs" in line:
        risks.srlgs += tuple(map(int, SRLG.findall(line["srlgs"])))
    elif risks and not risks.srlgs and is_address(address := line.get("address") or line.get("interface", "")):
        risks.address = risks.address or plain_address(address)
    else:
        return None
    return risks


def _add(lsp: Advertisement, line: Fields) -> None:
    if "neighbour" in line:
        neighbour = Node(line["neighbour"], _nonzero(line["its_circuit"]))
        link = Adjacency(neighbour, int(line["metric"]), is_narrow="narrow" in line, is_ipv6="ipv6" in line)
        lsp.adjacencies.append(link)
    elif "prefix" in line:
        lsp.prefixes.append(prefix_in(f"{line['prefix']}/{line['mask']}" if "mask" in line else line["prefix"]))
    elif "ipv6_overload" in line:
        lsp.is_overloaded_for_ipv6 = True
    elif "hostname" in line:
        lsp.hostname = None if lsp.is_withdrawn else line["hostname"]  # That in a purge is the purger's (RFC 6232).
    elif "leak" in line:
        lsp.has_leaked_routes = True
    elif "area_address" in line:
        lsp.area_address = lsp.area_address or line["area_address"].lower()
    elif is_address(address := line.get("address") or line.get("interface", "")):
        lsp.addresses.append(plain_address(address))
        if "interface" in line and lsp.adjacencies:
            lsp.adjacencies[-1].address = lsp.adjacencies[-1].address or address
    else:
        lsp.system_id = line.get("system_id", lsp.system_id)
        lsp.is_overloaded |= bool(OVERLOAD.search(line.get("flags", "")))
        lsp.is_border |= bool(ATTACHED.search(line.get("flags", "")))


def _nonzero(byte: str) -> str:
    return "" if byte == "00" else byte.lower()
