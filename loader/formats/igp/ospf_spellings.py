"""How each platform prints OSPFv2's LSAs. `start` marks an LSA's first line, and a link's `metric` comes last."""

from cdsma.loader.formats.igp.spelling import IP, Spelling

# Also Arista's and FRR's, which copy it.
CISCO = Spelling(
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
        r"[\w -]{3,30} Link States \(Area (?P<area>[\w.]+)",
        r"OSPF Router with ID ?\(\S+\)(?: \((?:Process|Instance) ID (?P<instance>[^\s,)]+))?"
        r"(?:[,) (]+VRF (?P<vrf>[^\s)]+))?",
        r"VRF Name: (?P<vrf>\S+)",
    ],
)
JUNOS = Spelling(
    "`show ospf database extensive | no-more`",
    ["ospf database, area", "ospf link state database, area"],
    [
        rf"id (?P<link_id>{IP}), data (?P<link_data>{IP}), Type (?P<link_kind>[\w-]+)",
        r"(?:Topology|TOS) count:? \d+, (?:Default metric:|TOS 0 metric) (?P<metric>\d+)",
        rf"(?P<start>)(?P<kind>[a-z]+)[ *]+(?P<id>{IP}) +(?P<router>{IP}) +(?P<sequence>0x\w+) +(?P<age>\d+)"
        r" +\w+ +\w+ +(?P<length>\d+)",
        r"bits \w+, link count (?P<links>\d+)",
        rf"mask (?P<mask>{IP})",
        rf"attached router (?P<attached>{IP})",
        r"OSPF (?:link state )?database, Area (?P<area>[\d.]+)",
        r"Instance: (?P<vrf>\S+)",
    ],
)
HUAWEI = Spelling(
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
SR_OS = Spelling(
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
        r"Flags *:.*Link Count *: *(?P<links>\d+)",
        rf"Network Mask *: *(?P<mask>{IP})",
        r"(?:Rtr (?P<vrf>\S+) )?OSPFv2 (?:\(|Instance )(?P<instance>\d+)",
    ],
)
ROUTEROS = Spelling(
    "`/routing ospf lsa print detail without-paging`, on RouterOS 7",
    [" originator="],
    [
        rf"type=(?P<link_kind>[\w-]+)\s+id=(?P<link_id>{IP})\s+data=(?P<link_data>{IP})\s+metric=(?P<metric>\d+)",
        r'(?P<start>)\d+ [ A-Z]*instance=(?P<instance>\S+)\s+(?:area=(?P<area>\S+)\s+)?type="(?P<kind>[\w-]+)"\s+'
        rf"originator=(?P<router>{IP})\s+id=(?P<id>{IP})\s+sequence=(?P<sequence>\w+)\s+age=(?P<age>\d+)",
        rf"netmask=(?P<mask>{IP})",
        rf"router-id=(?P<attached>{IP})",
    ],
)
SPELLINGS = [CISCO, JUNOS, HUAWEI, SR_OS, ROUTEROS]
