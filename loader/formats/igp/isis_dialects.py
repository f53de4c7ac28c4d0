"""How each platform prints IS-IS's LSPs.

A link that is marked `ipv6` is in that topology, and one that is marked `likewise` is in that of the link before.
"""

from cdsma.loader.formats.igp.dialect import ANY_IP, IP, Dialect

SYSTEM_ID = r"[0-9a-f]{4}\.[0-9a-f]{4}\.[0-9a-f]{4}"
LSP = r"(?P<lsp>\S{1,255})\.(?P<circuit>[0-9a-f]{2})-(?P<fragment>[0-9a-f]{2})"
NEIGHBOUR = r"(?P<neighbour>\S{1,255})\.(?P<its_circuit>[0-9a-f]{2})\b"
AT_RISK = rf"(?P<at_risk>){NEIGHBOUR}"
PREFIX = rf"(?P<prefix>{ANY_IP}/\d+)"
MASKED = rf"(?P<prefix>{IP}) +(?P<mask>{IP})"
LEVEL = r"Level[- ](?P<level>[12])\)? link.state database"
# A row with a long name is wrapped, with or without a backslash. A purged LSP's lifetime is 0, or in brackets.
ROW = (
    rf"{LSP}[\s*+\\]++(?:\d+\s+)?(?P<sequence>0x\w+)\s+0x\w+\s+(?P<lifetime>\(?\d+)"
    r"(?:.*|.*\n[ \d/*]*)(?<![\d/])(?P<attached>\d)/\d/(?P<overload>\d)"
)
# A row in any other form. What follows it must not be taken for a part of the LSP before.
STRANGE_ROW = r"(?:[HU*] +)*(?:LSP ID *: *)?(?P<strange>\S{1,255}\.[0-9a-f]{2}-[0-9a-f]{2})\b"
AREA_ADDRESS = r"Area Addr(?:ess)? *:? *(?:\(\d+\) *)?(?P<area_address>\d[0-9a-f.]+)"

CISCO = Dialect(
    "`show isis database detail`",
    ["lsp seq num"],
    [
        rf"Metric: *(?P<metric>\d+) +(?:IS-Extended|(?P<narrow>IS))[\s\\]+{NEIGHBOUR}",
        rf"(?P<ipv6>)Metric: *(?P<metric>\d+) +(?:MT \(IPv6 Unicast\) IS-Extended|IS \(MT-IPv6\))[\s\\]+{NEIGHBOUR}",
        r"MT: +IPv6 Unicast +\d/\d/(?P<ipv6_overload>1)",
        r"(?:Topology:.*)?IPv6 \(0x[89a-f]002(?P<ipv6_overload>)",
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
        STRANGE_ROW,
    ],
)
NX_OS = Dialect(
    "`show isis database detail`",
    ["a/p/o/t"],
    [
        rf"Extended IS *: *{NEIGHBOUR} +Metric *: *(?P<metric>\d+)",
        rf"TopoId *: *2\s+(?P<ipv6>)MtExtend IS *: *{NEIGHBOUR} +Metric *: *(?P<metric>\d+)",
        rf"(?P<likewise>){NEIGHBOUR} +Metric *: *(?P<metric>\d+)",
        r"(?P<other_topology>)MtExtend IS",
        r"(?:MT TopoId *: *)?TopoId: *2 +Att: *\d +Ol: *(?P<ipv6_overload>1)",
        rf"(?:(?:Extended IP|IPv6 Prefix) *: *)?{PREFIX} +Metric *: *\d+ +\(U",
        r"(?P<leak>)(?:(?:Extended IP|IPv6 Prefix) *: *)?\S+ +Metric *: *\d+ +\(D",
        ROW,
        r"Hostname *: *(?P<hostname>\S+)",
        AREA_ADDRESS,
        rf"(?:IP(?:v6)? Address|Router ID) *: *(?P<address>{ANY_IP})",
        rf"Interface IP Address *: *(?P<interface>{IP})",
        rf"IS-IS {LEVEL}",
        r"IS-IS Process: (?P<instance>\S+) LSP database VRF: (?P<vrf>\S+)",
        STRANGE_ROW,
    ],
)
FRR = Dialect(
    "`show isis hostname` and `show isis database detail`",
    ["pdulen", "dynamic hostname"],
    [
        rf"(?:Extended|(?P<narrow>IS)) Reachability: {NEIGHBOUR} \(Metric: (?P<metric>\d+)\)",
        rf"(?P<ipv6>)MT Reachability: {NEIGHBOUR} \(Metric: (?P<metric>\d+)\) ipv6-unicast",
        r"MT Router Info: ipv6-unicast.* (?P<ipv6_overload>Overload)",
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
        STRANGE_ROW,
    ],
)
JUNOS = Dialect(
    "`show isis database extensive | no-more`",
    ["is-is level 1 link-state database", "is-is level 2 link-state database"],
    [
        rf"(?:IPV4 Unicast |(?P<ipv6>IPV6) Unicast )?IS neighbor: {NEIGHBOUR} +Metric: +(?P<metric>\d+)",
        rf"(?:IPV[46] Unicast |IP IPV4 Unicast |V6 IPV6 Unicast )?(?:IP |V6 )?prefix: {PREFIX} +Metric: +\d+ \w+ Up",
        r"(?P<leak>)[\w ]{0,20}prefix: \S+ +Metric: +\d+ \w+ Down",
        rf"{LSP} Sequence: (?P<sequence>0x\w+), Checksum: \w+, Lifetime: (?P<lifetime>\d+)",
        r"Checksum: .*Attributes: (?P<flags>.*)",
        r"Hostname: *(?P<hostname>\S+)",
        AREA_ADDRESS,
        rf"IP (?:address|router id): *(?P<address>{IP})",
        rf"IS-IS {LEVEL}",
        r"Instance: (?P<vrf>\S+)",
        STRANGE_ROW,
    ],
)
ARISTA = Dialect(
    "`show isis database detail`",
    ["is-is instance:", "isis instance:"],
    [
        rf"IS Neighbor *(?P<ipv6>\(MT-IPv6\))? *: *{NEIGHBOUR}\s+Metric: *(?P<metric>\d+)",
        rf"Reachability *(?:\([^)]*\))?: *{PREFIX} +Metric: *\d+(?!.*Down)",
        r"(?P<leak>)Reachability.*Down",
        rf"(?P<marks>(?:[HU]{{1,2}} +)*){LSP}[\s\\]+(?P<sequence>\w+) +\w+ +(?P<lifetime>\d+) +(?:\d+ +)?L[12]\s+"
        rf"(?:(?P<system_id>{SYSTEM_ID})\S+\s+)?(?P<flags><.*)",
        r"Topology: 2 \(IPv6\).*(?P<ipv6_overload>Overload)",
        r"Hostname: *(?P<hostname>\S+)",
        AREA_ADDRESS,
        rf"(?:Interface address|Router Capabilities: Router Id): *(?P<address>{ANY_IP})",
        rf"IPv4 Interface Address: *(?P<interface>{IP})",
        rf"IS-?IS {LEVEL}",
        r"IS-?IS Instance: (?P<instance>\S+) +VRF: (?P<vrf>\S+)",
        rf"(?:IPv6 |Application Specific )?Shared Risk Link Group: *Neighbor +{AT_RISK}",
        r"Group IDs?: *(?P<srlgs>\d[\d, ]*)",
        STRANGE_ROW,
    ],
)
HUAWEI = Dialect(
    "`display isis lsdb verbose`",
    ["database information for isis"],
    [
        rf"(?:\+|(?P<narrow>))NBR +ID +{NEIGHBOUR} +COST: *(?P<metric>\d+)",
        rf"(?P<ipv6>)\+MT NBR +ID +{NEIGHBOUR} +COST: *(?P<metric>\d+) +MT: *2\b",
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
        STRANGE_ROW,
    ],
)
SR_OS = Dialect(
    "`show router isis database detail`",
    ["displaying level"],
    [
        rf"(?P<ipv6>)MT IS Nbrs *:\s+MT ID *: *2\s+Nbr *: *{NEIGHBOUR}\s+Default Metric *: *(?P<metric>\d+)",
        r"(?P<other_topology>)MT IS Nbrs *:(?:\s+MT ID *: *\d+)?\s+Nbr *:.*",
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
        STRANGE_ROW,
    ],
)
DIALECTS = [CISCO, NX_OS, FRR, JUNOS, ARISTA, HUAWEI, SR_OS]
