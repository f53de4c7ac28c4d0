"""IS-IS's LSPs (ISO 10589, RFC 5305), from the fields that any platform prints of them."""

import re

from cdsma.loader.formats.igp.isis_spellings import FRR, JUNOS
from cdsma.loader.formats.igp.model import DEFAULT_VRF, Adjacency, Advertisement, Dump, Node
from cdsma.loader.formats.igp.spelling import Spelling
from cdsma.model.addresses import is_address, plain_address, plain_prefix
from cdsma.model.errors import CdsmaError
from cdsma.output.notes import note

Fields = dict[str, str]
OVERLOAD = re.compile(r"overload|\bO[VL]\b", re.IGNORECASE)
PROMPT = re.compile(r"\S+[#>]")


def read(origin: str, text: str, spelling: Spelling) -> Dump:
    listings: list[list[Advertisement]] = [[]]
    headings, totals, hostnames, has_flags = {"level": "2"}, {}, {}, False
    may_be_cut = False
    for line in spelling.fields(text):
        has_flags = has_flags or "flags" in line
        if "lsp" in line or "neighbour" in line:
            may_be_cut = True
        elif "prefix" in line and listings[-1] and listings[-1][-1].adjacencies:
            may_be_cut = False
        if "level" in line or "instance" in line or "vrf" in line:
            headings |= line
            listings.append([])
        elif "lsp" in line:
            listings[-1].append(_lsp(line, headings, len(listings)))
            _add(listings[-1][-1], line)
        elif "total" in line:
            totals[len(listings) - 1] = int(line["total"])
        elif "known_id" in line:
            hostnames[line["known_id"].lower()] = line["known_as"]
        elif listings[-1]:
            _add(listings[-1][-1], line)

    # A summary lists the same LSPs, with nothing in them.
    detailed = {number: lsps for number, lsps in enumerate(listings) if any(lsp.has_content for lsp in lsps)}
    for number, lsps in detailed.items():
        if totals.get(number, -1 if spelling is FRR else len(lsps)) != len(lsps):
            end = f"has {len(lsps):,} of its {totals[number]:,} LSPs" if number in totals else "lacks its closing count"
            raise CdsmaError(f"{origin}: it is cut short: level {lsps[0].area} {end}. Save all of {spelling.command}.")
    if spelling is JUNOS and detailed and not has_flags:
        note(f"{origin} does not show the overload bit, as {spelling.command} would.")
    found = [lsp for lsps in detailed.values() for lsp in lsps]
    lack = "it only names the routers" if hostnames else "it is only a summary, without each LSP's neighbours"
    is_counted = detailed.keys() <= totals.keys()
    may_be_cut = may_be_cut and not PROMPT.match(text.rstrip().rpartition("\n")[2])
    return Dump(origin, "IS-IS", spelling.command, found, lack, is_counted, spelling is FRR, hostnames, may_be_cut)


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
        is_withdrawn=line["lifetime"].startswith("(") or not int(line["lifetime"]),
        is_overloaded=line.get("overload") == "1",
    )


def _add(lsp: Advertisement, line: Fields) -> None:
    if "neighbour" in line:
        neighbour = Node(line["neighbour"], _nonzero(line["its_circuit"]))
        lsp.adjacencies.append(Adjacency(neighbour, int(line["metric"]), is_narrow="narrow" in line))
    elif "prefix" in line:
        lsp.prefixes.append(plain_prefix(f"{line['prefix']}/{line['mask']}" if "mask" in line else line["prefix"]))
    elif is_address(address := line.get("address") or line.get("interface", "")):
        lsp.addresses.append(plain_address(address))
        if "interface" in line and lsp.adjacencies:
            lsp.adjacencies[-1].address = lsp.adjacencies[-1].address or address
    else:
        lsp.hostname, lsp.system_id = line.get("hostname", lsp.hostname), line.get("system_id", lsp.system_id)
        lsp.is_overloaded |= bool(OVERLOAD.search(line.get("flags", "")))


def _nonzero(byte: str) -> str:
    return "" if byte == "00" else byte.lower()
