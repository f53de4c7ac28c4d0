"""How each platform prints IS-IS's LSPs. Only the standard topology's neighbours count, and no leaked prefix."""

from cdsma.loader.formats.igp.spelling import ANY_IP, IP, Spelling

SYSTEM_ID = r"[0-9a-f]{4}\.[0-9a-f]{4}\.[0-9a-f]{4}"
LSP = r"(?P<lsp>\S{1,255})\.(?P<circuit>[0-9a-f]{2})-(?P<fragment>[0-9a-f]{2})"
NEIGHBOUR = r"(?P<neighbour>\S{1,255})\.(?P<its_circuit>[0-9a-f]{2})\b"
PREFIX = rf"(?P<prefix>{ANY_IP}/\d+)"
MASKED = rf"(?P<prefix>{IP}) +(?P<mask>{IP})"
LEVEL = r"Level[- ](?P<level>[12])\)? link.state database"
# A purged LSP's lifetime is 0, or in brackets.
ROW = rf"{LSP}[\s*+]++(?:\d+ +)?(?P<sequence>0x\w+) +0x\w+ +(?P<lifetime>\(?\d+).* \d/\d/(?P<overload>\d)"

CISCO = Spelling(
    "`show isis database detail`",
    ["lsp seq num"],
    [
        rf"Metric: *(?P<metric>\d+) +(?:IS-Extended|(?P<narrow>IS)) +{NEIGHBOUR}",
        rf"Metric: *\d+ +(?:MT \([^)]*\) )?IP(?:v6)?(?:-Extended|-External|-Ext)?(?: \([^)]*\))? +{PREFIX}",
        rf"Metric: *\d+ +IP(?:-External)? +{MASKED}",
        ROW,
        r"Hostname: *(?P<hostname>\S+)",
        rf"(?:IP(?:v6)? Address|Router ID): *(?P<address>{ANY_IP})",
        rf"Interface IP Address: *(?P<interface>{IP})",
        rf"IS-IS (?:(?P<instance>\S+) \()?{LEVEL}",
        r"(?:Tag|Area) (?P<instance>\S+):[ \t]*$",
        r"Total Level-\d LSP count: *(?P<total>\d+)",
    ],
)
NX_OS = Spelling(
    "`show isis database detail`",
    ["a/p/o/t"],
    [
        rf"Extended IS *: *{NEIGHBOUR} +Metric *: *(?P<metric>\d+)",
        rf"(?:(?:Extended IP|IPv6 Prefix) *: *)?{PREFIX} +Metric *: *\d+ +\(U",
        ROW,
        r"Hostname *: *(?P<hostname>\S+)",
        rf"(?:IP(?:v6)? Address|Router ID) *: *(?P<address>{ANY_IP})",
        rf"Interface IP Address *: *(?P<interface>{IP})",
        rf"IS-IS {LEVEL}",
        r"IS-IS Process: (?P<instance>\S+) LSP database VRF: (?P<vrf>\S+)",
    ],
)
FRR = Spelling(
    "`show isis hostname` and `show isis database detail`",
    ["pdulen", "dynamic hostname"],
    [
        rf"(?:Extended|(?P<narrow>IS)) Reachability: {NEIGHBOUR} \(Metric: (?P<metric>\d+)\)",
        rf"(?:MT )?(?:Extended IP|IP|External IP|IPv6) Reachability: {PREFIX} \(Metric: \d+\)(?! Down)",
        ROW,
        r"Hostname: *(?P<hostname>\S+)",
        rf"(?:IPv[46] Interface Address|TE Router ID): *(?P<address>{ANY_IP})",
        rf"Local Interface IP Address\(es\): *(?P<interface>{IP})",
        rf"IS-IS {LEVEL}",
        r"Area (?P<instance>\S+):[ \t]*$",
        r"(?P<total>\d+) LSPs",
        rf"[12*] +(?P<known_id>{SYSTEM_ID}) +(?P<known_as>\S+)",
    ],
)
JUNOS = Spelling(
    "`show isis database extensive | no-more`",
    ["is-is level 1 link-state database", "is-is level 2 link-state database"],
    [
        rf"(?:IPV4 Unicast )?IS neighbor: {NEIGHBOUR} +Metric: +(?P<metric>\d+)",
        rf"(?:IPV[46] Unicast |IP IPV4 Unicast |V6 IPV6 Unicast )?(?:IP |V6 )?prefix: {PREFIX} +Metric: +\d+ \w+ Up",
        rf"{LSP} Sequence: (?P<sequence>0x\w+), Checksum: \w+, Lifetime: (?P<lifetime>\d+)",
        r"Checksum: .*Attributes: (?P<flags>.*)",
        r"Hostname: *(?P<hostname>\S+)",
        rf"IP (?:address|router id): *(?P<address>{IP})",
        rf"IS-IS {LEVEL}",
        r"Instance: (?P<vrf>\S+)",
    ],
)
ARISTA = Spelling(
    "`show isis database detail`",
    ["is-is instance:", "isis instance:"],
    [
        rf"IS Neighbor *: *{NEIGHBOUR} +Metric: *(?P<metric>\d+)",
        rf"Reachability *(?:\([^)]*\))?: *{PREFIX} +Metric: *\d+(?!.*Down)",
        rf"(?:[HU] +)*{LSP} +(?P<sequence>\w+) +\w+ +(?P<lifetime>\d+) +(?:\d+ +)?L[12] +"
        rf"(?:(?P<system_id>{SYSTEM_ID})\S+ +)?(?P<flags><.*)",
        r"Hostname: *(?P<hostname>\S+)",
        rf"(?:Interface address|Router Capabilities: Router Id): *(?P<address>{ANY_IP})",
        rf"IPv4 Interface Address: *(?P<interface>{IP})",
        rf"IS-?IS {LEVEL}",
        r"IS-?IS Instance: (?P<instance>\S+) +VRF: (?P<vrf>\S+)",
    ],
)
HUAWEI = Spelling(
    "`display isis lsdb verbose`",
    ["database information for isis"],
    [
        rf"(?:\+|(?P<narrow>))NBR +ID +{NEIGHBOUR} +COST: *(?P<metric>\d+)",
        rf"\+?IP-(?:Extended|Internal|External) +{MASKED}",
        rf"\+?IPV6 +{PREFIX}",
        ROW,
        r"HOST NAME +(?P<hostname>\S+)",
        rf"(?:INTF ADDR(?: V6)?|Router ID) +(?P<address>{ANY_IP})[ \t]*$",
        LEVEL,
        r"Database information for ISIS\((?P<instance>\d+)",
        r"Total LSP\(s\): *(?P<total>\d+)",
    ],
)
SR_OS = Spelling(
    "`show router isis database detail`",
    ["displaying level"],
    [
        r"MT IS Nbrs *:(?:\s+MT ID *: *\d+)?\s+Nbr *:.*",
        rf"Nbr *: *{NEIGHBOUR}\s+Default Metric *: *(?P<metric>\d+)",
        rf"(?P<narrow>)Default Metric *: *\(\w\) *(?P<metric>\d+)(?:\s+\w+ Metric *:.*){{0,3}}"
        rf"\s+Neighbor *: *{NEIGHBOUR}",
        rf"Control Info *: *[^D,\n]*, prefLen (?P<mask>\d+)\s+Prefix *: *(?P<prefix>{IP})",
        rf"IP Address *: *(?P<prefix>{IP})\s+IP Mask *: *(?P<mask>{IP})",
        rf"Prefix *: *{PREFIX}",
        rf"LSP ID *: *{LSP} +Level.*\s+Sequence *: *(?P<sequence>0x\w+) .*Lifetime *: *(?P<lifetime>\(?\d+)",
        r"Attributes *:(?P<flags>.*)",
        rf"SYS ID *: *(?P<system_id>{SYSTEM_ID})",
        r"IS-Hostname *: *(?P<hostname>\S+)",
        rf"(?:I/F Address|IPv6 Address|Router ID) *: *(?P<address>{ANY_IP})",
        rf"IF Addr *: *(?P<interface>{IP})",
        r"Displaying Level (?P<level>[12]) database",
        r"(?:Rtr|Router) (?P<vrf>\S+) ISIS Instance (?P<instance>\d+)",
        r"Level \(\d\) LSP Count *: *(?P<total>\d+)",
    ],
)
SPELLINGS = [CISCO, NX_OS, FRR, JUNOS, ARISTA, HUAWEI, SR_OS]
