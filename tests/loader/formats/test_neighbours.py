"""Tables of LLDP and CDP neighbours, and Batfish's layer-1 topology."""

import json
import random
import re

import pytest

import cdsma
from cdsma.loader import read
from tests.loader.formats.test_igp import loaded, notes
from tests.loader.test_any_input import damaged, outcome

LONG = "distribution-amsterdam-1"
CABLES = [("ams", "fra"), ("ams", "fra"), ("ams", LONG), ("fra", "par")]
ROUTERS = ["ams", "fra", "par", LONG]
# For each: a prompt, a heading, and a neighbour.
PLATFORMS = {
    "ios lldp": (
        "{}#show lldp neighbors",
        "Capability codes:\n    (R) Router\n\nDevice ID           Local Intf     Hold-time  Capability      Port ID",
        "{full:<20.20}Gi0/{port}          120        R               Gi0/9",
    ),
    "ios cdp": (
        "{}(config)#do sh cdp nei",
        "Device ID        Local Intrfce     Holdtme    Capability  Platform  Port ID",
        "{full}\n                 Gig 0/{port}           127              R I   Cisco 72 Gig 0/9",
    ),
    "ios cdp detail": (
        "{}>show cdp neighbors detail",
        "",
        "-----\nDevice ID: {full}\nEntry address(es):\n  IP address: 10.0.0.1\nPlatform: c,  Capabilities: Router\n"
        "Interface: GigabitEthernet0/{port},  Port ID (outgoing port): GigabitEthernet0/9\n",
    ),
    "ios lldp detail": (
        "{}#show lldp neighbors detail",
        "",
        "-----\nLocal Intf: Gi0/{port}\nChassis id: 0000.5e00.5301\nPort id: Gi0/9\nSystem Name: {full}\n",
    ),
    "nx-os cdp": (
        "{}# show cdp neighbors",
        "Device-ID          Local Intrfce  Hldtme Capability  Platform      Port ID",
        "{name}(FOX123)\n                    Eth1/{port}         150    R S s     N9K-C9372     Eth1/9",
    ),
    "ios xr": (
        "RP/0/RP0/CPU0:{}#show lldp neighbors",
        "Fri Jan  2 10:00:00.000 UTC\nDevice ID       Local Intf          Hold-time  Capability     Port ID",
        "{upper:<15} TenGigE0/0/0/{port}      120        R               Te0/0/0/9",
    ),
    "arista": (
        "{}#show lldp neighbors",
        "Port       Neighbor Device ID       Neighbor Port ID    TTL\n---------- ------------------ ---------- ---",
        "Et{port}        {full}        Ethernet9           120",
    ),
    "arista detail": (
        "{}#show lldp neighbors detail",
        "",
        "Interface Ethernet{port} detected 1 LLDP neighbors:\n\n  - Chassis ID type: MAC address (4)\n"
        '  - System Name: "{full}"\n',
    ),
    "junos": (
        "{{master:0}}\nme@{}> show lldp neighbors",
        "Local Interface    Parent Interface    Chassis Id          Port info          System Name",
        "ge-0/0/{port}           -                   00:00:5e:00:53:01   to the core        {full}",
    ),
    "huawei": (
        "<{}>display lldp neighbor brief",
        "Local Intf   Neighbor Dev             Neighbor Intf             Exptime(s)",
        "GE0/0/{port}      {name}                 GE0/0/9                   101",
    ),
    "lldpd": (
        "root@{}:~# lldpcli show neighbors",
        "-----\nLLDP neighbors:\n-----",
        "Interface:    eth{port}, via: LLDP, RID: 1\n  Chassis:\n    ChassisID:    mac 00:00:5e:00:53:01\n"
        "    SysName:      {full}\n-----",
    ),
}
every_platform = pytest.mark.parametrize("platform", PLATFORMS)


def printed(platform, routers=ROUTERS, cables=CABLES):
    prompt, heading, row = PLATFORMS[platform]
    lines = []
    for router in routers:
        names = [far for cable in cables for near, far in (cable, cable[::-1]) if near == router]
        rows = (
            row.format(name=name, full=f"{name}.example.net", upper=name.upper(), port=port)
            for port, name in enumerate(names, 1)
        )
        lines += [prompt.format(router), heading, *rows, "", f"Total entries displayed: {len(names)}"]
    return "\n".join([*lines, ""])


def cables(network):
    return sorted(tuple(sorted(pair)) for pair in network.links[["source", "target"]].to_numpy().tolist())


@every_platform
def test_each_platform_gives_the_same_cables_once(platform):
    network = loaded(printed(platform))
    assert cables(network) == sorted(CABLES) and not cdsma.place(network).warnings
    assert "used 8 lines" in notes(network)


def test_platforms_protocols_and_files_may_be_mixed():
    network = loaded(printed("ios lldp", ["ams"]) + printed("ios cdp", ["ams"]), printed("junos", ROUTERS[1:]))
    assert cables(network) == sorted(CABLES)


def test_a_file_with_no_prompt_is_of_the_router_that_it_is_named_after(file):
    paths = [file(f"{router}.txt", printed("arista", [router]).partition("\n")[2]) for router in ROUTERS]
    assert cables(read(*paths)) == sorted(CABLES)


def test_a_management_port_is_no_link_and_a_router_with_no_table_is_named():
    network = loaded(printed("arista", ["fra"]).replace("Total", "Ma1   oob   Ethernet9   120\nTotal"))
    assert "oob" not in set(network.routers["id"]) and "1 neighbour on management ports" in notes(network)
    assert "no table of ams.example.net, par.example.net" in notes(network)


def test_rows_that_are_not_understood_are_a_warning():
    network = loaded(printed("ios lldp").replace("Gi0/1          120", "Gi0/1"))
    assert "lines of another form" in " ".join(cdsma.place(network).warnings)


@pytest.mark.parametrize("platform", ["arista", "junos", "ios lldp", "arista detail"])
def test_a_name_may_have_spaces(platform):
    network = loaded(printed(platform, ["ams"], [("ams", "a b"), ("ams", "a c")]))
    assert cables(network) == [("a b.example.net", "ams"), ("a c.example.net", "ams")]


@pytest.mark.parametrize(("platform", "blank"), [("junos", ""), ("ios lldp detail", "not advertised")])
def test_a_neighbour_with_no_name_is_no_router(platform, blank):
    text = printed(platform, cables=[*CABLES, ("ams", "phone"), ("par", "phone")]).replace("phone.example.net", blank)
    assert cables(loaded(text)) == sorted(CABLES)


def test_a_cable_with_a_management_port_at_either_end_is_no_link():
    text = printed("arista", ["ams", "fra", "oob"], [("ams", "fra"), ("ams", "oob"), ("fra", "oob")])
    network = loaded(text.replace("Et2        oob", "Ma1        oob"))
    assert cables(network) == [("ams", "fra")] and len(network.routers) == 2


def test_a_table_belongs_to_the_router_that_was_asked_or_is_refused():
    text = printed("arista")
    assert cables(loaded(re.sub(r"(\S+)#show", r"me@jump:~$ ssh -p 22 me@\1 show", text))) == sorted(CABLES)
    with pytest.raises(cdsma.CdsmaError, match="no prompt above it"):
        loaded(text.replace("fra#show", "=== fra ==="))


def test_a_name_that_is_cut_off_where_two_differ_is_refused():
    twins = [f"{LONG}{number}" for number in (1, 2)]
    with pytest.raises(cdsma.CdsmaError, match=f"may be {twins[0]} or"):
        loaded(printed("ios lldp", ["ams", *twins], [("ams", twin) for twin in twins]))


def test_a_short_name_of_two_routers_is_refused():
    with pytest.raises(cdsma.CdsmaError, match=r'"r1" may be r1\.\w+\.example\.net or r1\.'):
        loaded(printed("arista", ["r1", "r2"], [("r2", "r1.ams"), ("r2", "r1.fra")]))


def test_batfish_lists_a_cable_in_one_direction_or_in_both():
    ends = [[{"hostname": name, "interfaceName": f"swp{at}"} for name in cable] for at, cable in enumerate(CABLES)]
    edges = [{"node1": one, "node2": other} for one, other in [ends[0][::-1], *ends[1:], ends[2][::-1]]]
    assert cables(loaded(json.dumps({"edges": edges}))) == sorted(CABLES)


@every_platform
def test_a_damaged_table_gives_a_network_or_our_error(platform, request):
    rng = random.Random(platform)
    for _ in range(5 * request.config.getoption("--rounds")):
        assert isinstance(outcome(read, damaged(printed(platform), rng)), cdsma.Network | cdsma.CdsmaError)
