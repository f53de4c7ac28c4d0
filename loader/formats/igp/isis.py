"""IS-IS's LSPs (ISO 10589, RFC 5305): the dialect in which each platform prints them, and what their fields mean.

Only the standard topology's neighbours count. A prefix that is leaked down is not the router's own, and only marks it.
"""

import re

from cdsma.loader.formats.igp.dialect import ANY_IP, IP, Dialect, prefix_in
from cdsma.loader.formats.igp.model import DEFAULT_VRF, Adjacency, Advertisement, Dump, Node, SharedRisks
from cdsma.model.addresses import is_address, plain_address
from cdsma.model.errors import CdsmaError
from cdsma.output.notes import note

SYSTEM_ID = r"[0-9a-f]{4}\.[0-9a-f]{4}\.[0-9a-f]{4}"
LSP = r"(?P<lsp>\S{1,255})\.(?P<circuit>[0-9a-f]{2})-(?P<fragment>[0-9a-f]{2})"
NEIGHBOUR = r"(?P<neighbour>\S{1,255})\.(?P<its_circuit>[0-9a-f]{2})\b"
AT_RISK = rf"(?P<at_risk>){NEIGHBOUR}"
PREFIX = rf"(?P<prefix>{ANY_IP}/\d+)"
MASKED = rf"(?P<prefix>{IP}) +(?P<mask>{IP})"
LEVEL = r"Level[- ](?P<level>[12])\)? link.state database"
# A purged LSP's lifetime is 0, or in brackets.
ROW = rf"{LSP}[\s*+]++(?:\d+ +)?(?P<sequence>0x\w+) +0x\w+ +(?P<lifetime>\(?\d+).* (?P<attached>\d)/\d/(?P<overload>\d)"
AREA_ADDRESS = r"Area Addr(?:ess)? *:? *(?:\(\d+\) *)?(?P<area_address>\d[0-9a-f.]+)"

CISCO = Dialect(
    "`show isis database detail`",
    ["lsp seq num"],
    [
        rf"Metric: *(?P<metric>\d+) +(?:IS-Extended|(?P<narrow>IS)) +{NEIGHBOUR}",
        rf"Metric: *\d+ +(?:MT \([^)]*\) )?IP(?:v6)?(?:-Extended|-External|-Ext)?(?: \([^)]*\))? +{PREFIX}",
        rf"Metric: *\d+ +IP(?:-External)? +{MASKED}",
        r"(?P<leak>)Metric: *\d+ +(?:MT \([^)]*\) )?IP(?:v6)?-Interarea",
        ROW,
        r"Hostname: *(?P<hostname>\S+)",
        AREA_ADDRESS,
        rf"(?:IP(?:v6)? Address|Router ID): *(?P<address>{ANY_IP})",
        rf"Interface IP Address: *(?P<interface>{IP})",
        rf"IS-IS (?:(?P<instance>\S+) \()?{LEVEL}",
        r"(?:Tag|Area) (?P<instance>\S+):[ \t]*$",
        r"Total Level-\d LSP count: *(?P<total>\d+)",
        rf"(?:MPLS|Application Specific) SRLG: *{AT_RISK}",
        r"(?P<srlgs>(?:\[\d+\]: *\d+[, ]*)+)",
    ],
)
NX_OS = Dialect(
    "`show isis database detail`",
    ["a/p/o/t"],
    [
        rf"Extended IS *: *{NEIGHBOUR} +Metric *: *(?P<metric>\d+)",
        rf"(?:(?:Extended IP|IPv6 Prefix) *: *)?{PREFIX} +Metric *: *\d+ +\(U",
        r"(?P<leak>)(?:(?:Extended IP|IPv6 Prefix) *: *)?\S+ +Metric *: *\d+ +\(D",
        ROW,
        r"Hostname *: *(?P<hostname>\S+)",
        AREA_ADDRESS,
        rf"(?:IP(?:v6)? Address|Router ID) *: *(?P<address>{ANY_IP})",
        rf"Interface IP Address *: *(?P<interface>{IP})",
        rf"IS-IS {LEVEL}",
        r"IS-IS Process: (?P<instance>\S+) LSP database VRF: (?P<vrf>\S+)",
    ],
)
FRR = Dialect(
    "`show isis hostname` and `show isis database detail`",
    ["pdulen", "dynamic hostname"],
    [
        rf"(?:Extended|(?P<narrow>IS)) Reachability: {NEIGHBOUR} \(Metric: (?P<metric>\d+)\)",
        rf"(?:MT )?(?:Extended IP|IP|External IP|IPv6) Reachability: {PREFIX} \(Metric: \d+\)(?! Down)",
        r"(?P<leak>)[\w ]{2,20} Reachability: \S+ \(Metric: \d+\) Down",
        ROW,
        r"Hostname: *(?P<hostname>\S+)",
        AREA_ADDRESS,
        rf"(?:IPv[46] Interface Address|TE Router ID): *(?P<address>{ANY_IP})",
        rf"Local Interface IP Address\(es\): *(?P<interface>{IP})",
        rf"IS-IS {LEVEL}",
        r"Area (?P<instance>\S+):[ \t]*$",
        r"(?P<total>\d+) LSPs",
        rf"[12*] +(?P<known_id>{SYSTEM_ID}) +(?P<known_as>\S+)",
    ],
)
JUNOS = Dialect(
    "`show isis database extensive | no-more`",
    ["is-is level 1 link-state database", "is-is level 2 link-state database"],
    [
        rf"(?:IPV4 Unicast )?IS neighbor: {NEIGHBOUR} +Metric: +(?P<metric>\d+)",
        rf"(?:IPV[46] Unicast |IP IPV4 Unicast |V6 IPV6 Unicast )?(?:IP |V6 )?prefix: {PREFIX} +Metric: +\d+ \w+ Up",
        r"(?P<leak>)[\w ]{0,20}prefix: \S+ +Metric: +\d+ \w+ Down",
        rf"{LSP} Sequence: (?P<sequence>0x\w+), Checksum: \w+, Lifetime: (?P<lifetime>\d+)",
        r"Checksum: .*Attributes: (?P<flags>.*)",
        r"Hostname: *(?P<hostname>\S+)",
        AREA_ADDRESS,
        rf"IP (?:address|router id): *(?P<address>{IP})",
        rf"IS-IS {LEVEL}",
        r"Instance: (?P<vrf>\S+)",
    ],
)
ARISTA = Dialect(
    "`show isis database detail`",
    ["is-is instance:", "isis instance:"],
    [
        rf"IS Neighbor *: *{NEIGHBOUR} +Metric: *(?P<metric>\d+)",
        rf"Reachability *(?:\([^)]*\))?: *{PREFIX} +Metric: *\d+(?!.*Down)",
        r"(?P<leak>)Reachability.*Down",
        rf"(?:[HU] +)*{LSP} +(?P<sequence>\w+) +\w+ +(?P<lifetime>\d+) +(?:\d+ +)?L[12] +"
        rf"(?:(?P<system_id>{SYSTEM_ID})\S+ +)?(?P<flags><.*)",
        r"Hostname: *(?P<hostname>\S+)",
        AREA_ADDRESS,
        rf"(?:Interface address|Router Capabilities: Router Id): *(?P<address>{ANY_IP})",
        rf"IPv4 Interface Address: *(?P<interface>{IP})",
        rf"IS-?IS {LEVEL}",
        r"IS-?IS Instance: (?P<instance>\S+) +VRF: (?P<vrf>\S+)",
        rf"(?:IPv6 |Application Specific )?Shared Risk Link Group: *Neighbor +{AT_RISK}",
        r"Group IDs?: *(?P<srlgs>\d[\d, ]*)",
    ],
)
HUAWEI = Dialect(
    "`display isis lsdb verbose`",
    ["database information for isis"],
    [
        rf"(?:\+|(?P<narrow>))NBR +ID +{NEIGHBOUR} +COST: *(?P<metric>\d+)",
        rf"\+?IP-(?:Extended|Internal|External) +{MASKED}",
        rf"\+?IPV6 +{PREFIX}",
        r"(?P<leak>)\+?IP-\w+\*",
        ROW,
        r"HOST NAME +(?P<hostname>\S+)",
        AREA_ADDRESS,
        rf"(?:INTF ADDR(?: V6)?|Router ID) +(?P<address>{ANY_IP})[ \t]*$",
        LEVEL,
        r"Database information for ISIS\((?P<instance>\d+)",
        r"Total LSP\(s\): *(?P<total>\d+)",
    ],
)
SR_OS = Dialect(
    "`show router isis database detail`",
    ["displaying level"],
    [
        r"MT IS Nbrs *:(?:\s+MT ID *: *\d+)?\s+Nbr *:.*",
        rf"Nbr *: *{NEIGHBOUR}\s+Default Metric *: *(?P<metric>\d+)",
        rf"(?P<narrow>)Default Metric *: *\(\w\) *(?P<metric>\d+)(?:\s+\w+ Metric *:.*){{0,3}}"
        rf"\s+Neighbor *: *{NEIGHBOUR}",
        rf"Control Info *: *[^D,\n]*, prefLen (?P<mask>\d+)\s+Prefix *: *(?P<prefix>{IP})",
        r"(?P<leak>)Control Info *: *D",
        rf"IP Address *: *(?P<prefix>{IP})\s+IP Mask *: *(?P<mask>{IP})",
        rf"Prefix *: *{PREFIX}",
        rf"LSP ID *: *{LSP} +Level.*\s+Sequence *: *(?P<sequence>0x\w+) .*Lifetime *: *(?P<lifetime>\(?\d+)",
        r"Attributes *:(?P<flags>.*)",
        rf"SYS ID *: *(?P<system_id>{SYSTEM_ID})",
        r"IS-Hostname *: *(?P<hostname>\S+)",
        AREA_ADDRESS,
        rf"(?:I/F Address|IPv6 Address|Router ID) *: *(?P<address>{ANY_IP})",
        rf"IF Addr *: *(?P<interface>{IP})",
        r"Displaying Level (?P<level>[12]) database",
        r"(?:Rtr|Router) (?P<vrf>\S+) ISIS Instance (?P<instance>\d+)",
        r"Level \(\d\) LSP Count *: *(?P<total>\d+)",
    ],
)
DIALECTS = [CISCO, NX_OS, FRR, JUNOS, ARISTA, HUAWEI, SR_OS]
Fields = dict[str, str]
OVERLOAD = re.compile(r"overload|\bO[VL]\b", re.IGNORECASE)
ATTACHED = re.compile(r"attached|defaultatt|\bATT\b", re.IGNORECASE)
# IOS XR puts each group's position before it, in brackets.
SRLG = re.compile(r"\b\d+\b(?!\])")
PROMPT = re.compile(r"\S+[#>]")


def read(origin: str, text: str, dialect: Dialect) -> Dump:
    listings: list[list[Advertisement]] = [[]]
    headings, totals, hostnames, has_flags = {"level": "2"}, {}, {}, False
    may_be_cut, risks = False, None
    for line in dialect.fields(text):
        if listings[-1] and (risks := _add_risks(listings[-1][-1], risks, line)):
            continue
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
        if totals.get(number, -1 if dialect is FRR else len(lsps)) != len(lsps):
            end = f"has {len(lsps):,} of its {totals[number]:,} LSPs" if number in totals else "lacks its closing count"
            raise CdsmaError(f"{origin}: it is cut short: level {lsps[0].area} {end}. Save all of {dialect.command}.")
    if dialect is JUNOS and detailed and not has_flags:
        note("overload_bit_not_shown", f"{origin} does not show the overload bit, as {dialect.command} would.")
    found = [lsp for lsps in detailed.values() for lsp in lsps]
    lack = "it only names the routers" if hostnames else "it is only a summary, without each LSP's neighbours"
    is_counted = detailed.keys() <= totals.keys()
    may_be_cut = may_be_cut and not PROMPT.match(text.rstrip().rpartition("\n")[2])
    return Dump(origin, "IS-IS", dialect.command, found, lack, is_counted, dialect is FRR, hostnames, may_be_cut)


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
        lsp.adjacencies.append(Adjacency(neighbour, int(line["metric"]), is_narrow="narrow" in line))
    elif "prefix" in line:
        lsp.prefixes.append(prefix_in(f"{line['prefix']}/{line['mask']}" if "mask" in line else line["prefix"]))
    elif "leak" in line:
        lsp.has_leaked_routes = True
    elif "area_address" in line:
        lsp.area_address = lsp.area_address or line["area_address"].lower()
    elif is_address(address := line.get("address") or line.get("interface", "")):
        lsp.addresses.append(plain_address(address))
        if "interface" in line and lsp.adjacencies:
            lsp.adjacencies[-1].address = lsp.adjacencies[-1].address or address
    else:
        lsp.hostname, lsp.system_id = line.get("hostname", lsp.hostname), line.get("system_id", lsp.system_id)
        lsp.is_overloaded |= bool(OVERLOAD.search(line.get("flags", "")))
        lsp.is_border |= bool(ATTACHED.search(line.get("flags", "")))


def _nonzero(byte: str) -> str:
    return "" if byte == "00" else byte.lower()
