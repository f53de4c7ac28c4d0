"""Prints a made-up network as each platform prints its database. It shares no code with the readers."""

from dataclasses import dataclass, field, replace
from ipaddress import IPv4Address

from cdsma.model.column_types import to_records
from tests.oracle import Oracle


@dataclass
class Router:
    """`links` has a neighbour's number and a metric. `lan` is its metric to the one LAN, for which router 1 speaks."""

    number: int
    links: list = field(default_factory=list)
    lan: int | None = None
    is_overloaded: bool = False
    is_withdrawn: bool = False
    sequence: int = 5

    def but(self, **changes):
        return replace(self, **changes)


def square():
    """Three on a LAN, and a fourth behind two of them, with parallel links and unequal directions."""
    return [
        Router(1, [(4, 7)], lan=10),
        Router(2, [], lan=20),
        Router(3, [(4, 5), (4, 1000)], lan=30),
        Router(4, [(1, 9), (3, 40), (3, 2)]),
    ]


def address(number):
    return str(IPv4Address("10.0.0.0") + number)


def customers(number):
    return str(IPv4Address("100.64.0.0") + 256 * number)


DR, MASK = "172.16.0.1", "255.255.255.0"
# For each: the heading, an LSA, a router's count of links, a link, a LAN's mask, a router on it, and the kinds' names.
OSPF = {
    "cisco": (
        "   OSPF Router with ID (10.0.0.1) (Process ID 1)\n\n  Router Link States (Area {area})\n",
        "\n  LS age: {age}\n  Options: (No TOS-capability, DC)\n  LS Type: {kind}\n  Link State ID: {id}\n"
        "  Advertising Router: {router}\n  LS Seq Number: {sequence:08X}\n  Checksum: 0x1\n  Length: {length}\n",
        "  Number of Links: {links}\n",
        "\n    Link connected to: {kind}\n     (Link ID) Neighboring Router ID: {id}\n"
        "     (Link Data) Router Interface address: {data}\n      Number of MTID metrics: 0\n"
        "       TOS 0 Metrics: {metric}\n",
        "  Network Mask: /24\n",
        "\tAttached Router: {}\n",
        ["Router Links", "Network Links", "another Router (point-to-point)", "a Transit Network", "a Stub Network"],
    ),
    "junos": (
        "    OSPF database, Area 0.0.0.{area}\n"
        " Type       ID               Adv Rtr           Seq      Age  Opt  Cksum  Len\n",
        "{kind}   {id}   {router}   {sequence:#x}   {age}  0x22 0x1a2b  {length}\n",
        "  bits 0x0, link count {links}\n",
        "  id {id}, data {data}, Type {kind}\n    Topology count: 0, Default metric: {metric}\n",
        f"  mask {MASK}\n",
        "  attached router {}\n",
        ["Router", "Network", "PointToPoint (1)", "Transit (2)", "Stub (3)"],
    ),
    "huawei": (
        "  OSPF Process 1 with Router ID 10.0.0.1\n    Area: 0.0.0.{area}\n  Link State Database\n",
        "\n  Type      : {kind}\n  Ls id     : {id}\n  Adv rtr   : {router}\n  Ls age    : {age}\n"
        "  Len       : {length}\n  seq#      : {sequence:x}\n",
        "  Link count: {links}\n",
        "   * Link ID: {id}\n     Data   : {data}\n     Link Type: {kind}\n     Metric : {metric}\n",
        f"  Net mask  : {MASK}\n",
        "     Attached Router    {}\n",
        ["Router", "Network", "P-2-P", "TransNet", "StubNet"],
    ),
    "sr os": (
        "Rtr Base OSPFv2 Instance 0 Link State Database (type: All) (detail)\n",
        "{kind} LSA for Area 0.0.0.{area}\nArea Id          : 0.0.0.{area}     Adv Router Id    : {router}\n"
        "Link State Id    : {id} (1)\nLSA Type         : {kind}\nSequence No      : {sequence:#x}   Checksum : 0x1\n"
        "Age              : {age}        Length           : {length}\n",
        "Flags            : None       Link Count       : {links}\n",
        "Link Type (1)    : {kind}\nNbr Rtr Id (1)   : {id}      I/F Address (1)  : {data}\n"
        "No of TOS (1)    : 0          Metric-0 (1)     : {metric}\n",
        f"Network Mask     : {MASK}   No of Adj Rtrs   : 3\n",
        "Router Id (1)    : {}\n",
        ["Router", "Network", "Point To Point", "Transit Network", "Stub Network"],
    ),
    "routeros": (
        "Flags: S - self-originated, F - flushing, W - wraparound; D - dynamic\n",
        ' 0  D instance=core area={area} type="{kind}" originator={router} id={id} sequence={sequence:#x} age={age}\n'
        "      checksum=0x1 body=\n",
        "",
        "        type={kind} id={id} data={data} metric={metric}\n",
        f"        netmask={MASK}\n",
        "        router-id={}\n",
        ["router", "network", "p2p", "network", "stub"],
    ),
}


def ospf(routers, platform="cisco", area=0, with_lan=True):
    heading, lsa, count, link, mask, attached, (of_router, of_network, point, transit, stub) = OSPF[platform]
    text = [heading.format(area=area)]
    for router in routers:
        own = address(router.number)
        links = [(point, address(other), "0.0.0.7", metric) for other, metric in router.links]
        links += [(transit, DR, f"172.16.0.{router.number}", router.lan)] if router.lan else []
        links = [(*rest, 65535 if router.is_overloaded else metric) for *rest, metric in links]
        links += [(stub, customers(router.number), MASK, 1)]
        age, sequence, length = 3600 if router.is_withdrawn else 12, 2**31 + router.sequence, 24 + 12 * len(links)
        text += [lsa.format(kind=of_router, id=own, router=own, age=age, sequence=sequence, length=length, area=area)]
        text += [count.format(links=len(links))]
        text += [link.format(kind=kind, id=id, data=data, metric=metric) for kind, id, data, metric in links]
    if with_lan and (members := [address(router.number) for router in routers if router.lan]):
        common = {"age": 12, "sequence": 2**31 + 1, "length": 24 + 4 * len(members), "area": area}
        text += [lsa.format(kind=of_network, id=DR, router=address(1), **common), mask, *map(attached.format, members)]
    return "".join(text)


# For each: the heading, an LSA, a router's options, a link, a router on a LAN, a prefix, and the kinds' names.
OSPF_V3 = {
    "cisco": (
        "  OSPFv3 1 address-family ipv6 (router-id 10.0.0.1)\n\n  Router Link States (Area 0)\n",
        "\n  LS age: {age}\n{options}  LS Type: {kind}\n  Link State ID: {id}\n  Advertising Router: {router}\n"
        "  LS Seq Number: 80000005\n  Checksum: 0x1\n  Length: {length}\n",
        ["  Options: (V6-Bit, E-Bit, R-bit)\n", "  Options: (V6-Bit, E-Bit)\n"],
        "    Link connected to: {kind}\n      Link Metric: {metric}\n      Local Interface ID: 3\n"
        "      Neighbor (DR) Interface ID: 9\n      Neighbor (DR) Router ID: {id}\n",
        "\tAttached Router: {}\n",
        "  Referenced LSA Type: {kind}\n  Referenced Link State ID: {id}\n"
        "  Prefix Address: {prefix}\n  Prefix Length: 48, Options: None, Metric: 1\n",
        [
            "Router Links",
            "Network Links",
            "Intra-Area-Prefix-LSA",
            "another Router (point-to-point)",
            "a Transit Network",
        ],
    ),
    "frr": (
        "   Area Scoped Link State Database (Area 0)\n",
        "\nAge: {age} Type: {kind}\nLink State ID: 0.0.0.{id}\nAdvertising Router: {router}\n"
        "LS Sequence Number: 0x80000005\nCheckSum: 0x1 Length: {length}\n{options}",
        ["    Bits: -------- Options: --|R|-|--|E|V6\n", "    Bits: -------- Options: --|-|-|--|E|V6\n"],
        "    Type: {kind} Metric: {metric}\n    Interface ID: 0.0.0.3\n    Neighbor Interface ID: 0.0.0.9\n"
        "    Neighbor Router ID: {id}\n",
        "     Attached Router: {}\n",
        "     Reference: {name} Id: 0.0.0.{id} Adv: 10.0.0.1\n     Prefix: {prefix}/48\n     Metric: 1\n",
        ["Router", "Network", "Intra-Prefix", "Point-To-Point", "Transit-Network"],
    ),
    "junos": (
        "    OSPF3 database, Area 0.0.0.0\n",
        "{kind}  0.0.0.{id}   {router}   0x80000005  {age}  0x1a2b  {length}\n{options}",
        ["  bits 0x0, Options 0x33\n", "  bits 0x0, Options 0x23\n"],
        "  Type {kind}, Metric {metric}\n    Loc-If-Id 3, Nbr-If-Id 9, Nbr-Rtr-Id {id}\n",
        "  Attached router {}\n",
        "  Ref-lsa-type {name}, Ref-lsa-id 0.0.0.{id}, Ref-router-id 10.0.0.1\n  Prefix {prefix}/48\n",
        ["Router", "Network", "IntraArPfx", "PointToPoint (1)", "Transit (2)"],
    ),
}


def ospfv3(routers, platform="cisco"):
    """Each link is in an LSA of its own, as RFC 5340 allows."""
    heading, lsa, options, link, attached, prefix, (of_router, of_network, intra, point, transit) = OSPF_V3[platform]
    text, plain = [heading], {"age": 12, "options": "", "router": address(1)}
    for router in routers:
        own = {"age": 3600 if router.is_withdrawn else 12, "router": address(router.number)}
        links = [(point, other, metric) for other, metric in router.links] + [(transit, 1, router.lan)] * bool(
            router.lan
        )
        for number, (kind, other, metric) in enumerate(links):
            text += [lsa.format(kind=of_router, id=number, length=40, options=options[router.is_overloaded], **own)]
            text += [link.format(kind=kind, id=address(other), metric=metric)]
        text += [lsa.format(kind=intra, id=0, length=44, **plain | {"router": own["router"]})]
        text += [prefix.format(kind=2001, name="Router", id=0, prefix=f"2001:db8:{router.number}::")]
    if members := [address(router.number) for router in routers if router.lan]:
        text += [
            lsa.format(kind=of_network, id=9, length=24 + 4 * len(members), **plain),
            *map(attached.format, members),
        ]
        text += [lsa.format(kind=intra, id=9, length=44, **plain)]
        text += [prefix.format(kind=2002, name="Network", id=9, prefix="2001:db8:a::")]
    return "".join(text)


ROW = "{id}  {sequence:#010x}   0x1A2B   {lifetime}   0/0/{overload}\n"
# For each: the heading, an LSP, a router's name, address and prefix, a neighbour, and the end.
ISIS = {
    "cisco": (
        "IS-IS Level-{level} Link State Database:\nLSPID   LSP Seq Num  LSP Checksum  LSP Holdtime/Rcvd   ATT/P/OL\n",
        ROW,
        "  Hostname: {name}\n  IP Address:   {address}\n  Metric: 10         IP {prefix}/24\n",
        "  Metric: {metric}         IS-Extended {id}\n",
        "",
    ),
    "nx-os": (
        "IS-IS Process: core LSP database VRF: default\nIS-IS Level-{level} Link State Database\n"
        "  LSPID                 Seq Number   Checksum  Lifetime   A/P/O/T\n",
        ROW[:-1] + "/3\n",
        "    IP Address    :  {address}\n    Hostname      :  {name}    Length : 2\n"
        "    Extended IP   :  {prefix}/24  Metric : 1    (U)\n",
        "    Extended IS   :  {id}    Metric : {metric}\n",
        "",
    ),
    "frr": (
        "Area core:\nIS-IS Level-{level} link-state database:\n"
        "LSP ID    PduLen  SeqNumber   Chksum  Holdtime  ATT/P/OL\n",
        ROW.replace("  {seq", "  99   {seq"),
        "  Hostname: {name}\n  IPv4 Interface Address: {address}\n"
        "  Extended IP Reachability: {prefix}/24 (Metric: 10)\n",
        "  Extended Reachability: {id} (Metric: {metric})\n",
        "\n    {total} LSPs\n",
    ),
    "junos": (
        "IS-IS level {level} link-state database:\n",
        "\n{id} Sequence: {sequence:#x}, Checksum: 0x1a2b, Lifetime: {lifetime} secs\n"
        "    Checksum: 0x1a2b, Sequence: {sequence:#x}, Attributes: 0x3 <L1 L2{flag}>\n",
        "   IP prefix: {prefix}/24   Metric:  10 Internal Up\n    IP address: {address}\n    Hostname: {name}\n",
        "   IS neighbor: {id}     Metric:       {metric}\n",
        "",
    ),
    "arista": (
        "IS-IS Instance: core VRF: default\n  IS-IS Level {level} Link State Database\n",
        "    {id}   {sequence}  4711  {lifetime}  99 L2 <{flag}>\n",
        "      Hostname: {name}\n      Interface address: {address}\n"
        "      Reachability         : {prefix}/24 Metric: 10 Type: 1 Up\n",
        "      IS Neighbor          : {id}      Metric: {metric}\n",
        "",
    ),
    "huawei": (
        "   Database information for ISIS(1)\n   Level-{level} Link State Database\n"
        "LSPID      Seq Num      Checksum      Holdtime      Length  ATT/P/OL\n",
        ROW.replace("   0/0", "  99  0/0"),
        " HOST NAME    {name}\n INTF ADDR    {address}\n+IP-Extended  {prefix}    255.255.255.0    COST: 10\n",
        "+NBR  ID      {id}  COST: {metric}\n",
        "Total LSP(s): {total}\n",
    ),
    "sr os": (
        "Rtr Base ISIS Instance 0 Database (detail)\nDisplaying Level {level} database\n",
        "LSP ID    : {id}      Level     : L2\n"
        "Sequence  : {sequence:#x}    Checksum  : 0x1a2b   Lifetime  : {lifetime}\n"
        "Attributes: L1L2{flag}     Max Area  : 3\n",
        "  IS-Hostname   : {name}\n  I/F Addresses :\n    I/F Address   : {address}\n"
        "  TE IP Reach   :\n    Default Metric  : 10\n    Control Info:    , prefLen 24\n    Prefix   : {prefix}\n",
        "  TE IS Nbrs   :\n    Nbr   : {id}\n    Default Metric  : {metric}\n",
        "Level ({level}) LSP Count : {total}\n",
    ),
}


IPV6_NEIGHBOUR = {
    "cisco": "  Metric: {metric}         MT (IPv6 Unicast) IS-Extended {id}\n",
    "nx-os": "    TopoId: 2\n    MtExtend IS   :  {id}    Metric : {metric}\n",
    "frr": "  MT Reachability: {id} (Metric: {metric}) ipv6-unicast\n",
    "junos": "   IPV6 Unicast IS neighbor: {id}     Metric:       {metric}\n",
    "arista": "      IS Neighbor (MT-IPv6): {id}      Metric: {metric}\n",
    "huawei": "+MT NBR ID    {id}  COST: {metric}   MT: 2 (IPV6)\n",
    "sr os": "  MT IS Nbrs     :\n    MT ID           : 2\n    Nbr   : {id}\n    Default Metric  : {metric}\n",
}


def isis(routers, platform="cisco", level=2, fragments=False, ipv4=1, ipv6=0):
    """With `fragments`, each router's neighbours are in an LSP of their own.

    `ipv4` and `ipv6` multiply the metrics in each topology, and 0 leaves it out.
    """
    heading, lsp, own, neighbour, end = ISIS[platform]
    lsps = []

    def add(id, router, body, is_overloaded=False):
        lifetime, flag = 0 if router.is_withdrawn else 900, " Overload" * is_overloaded
        lsps.append(
            lsp.format(id=id, sequence=router.sequence, lifetime=lifetime, overload=int(is_overloaded), flag=flag)
            + body
        )

    for router in routers:
        name = f"r{router.number}"
        links = [(f"r{other}.00", metric) for other, metric in router.links] + [("r1.02", router.lan)] * bool(
            router.lan
        )
        forms = [(form, times) for form, times in ((neighbour, ipv4), (IPV6_NEIGHBOUR[platform], ipv6)) if times]
        listed = "".join(form.format(id=id, metric=metric * times) for form, times in forms for id, metric in links)
        about = own.format(name=name, address=address(router.number), prefix=customers(router.number))
        add(f"{name}.00-00", router, about + listed * (not fragments), router.is_overloaded)
        if fragments:
            add(f"{name}.00-01", router.but(is_withdrawn=False), listed)
        if router.number == 1 and router.lan:
            members = [neighbour.format(id=f"r{other.number}.00", metric=0) for other in routers if other.lan]
            add("r1.02-00", router, "".join(members))
    return "".join([heading.format(level=level), *lsps, end.format(level=level, total=len(lsps))])


def distances(network):
    """Return what it costs from each router to each possible host, by the oracle's own search."""
    oracle = Oracle(to_records(network.routers), to_records(network.links))
    return {(start, host): found for host in oracle.eligible for start, found in oracle.distances(host).items()}
