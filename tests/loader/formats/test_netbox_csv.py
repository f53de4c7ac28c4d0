"""NetBox's lists as it exports them, where nothing says what kind a port is."""

import pytest

import cdsma
from cdsma.loader import read
from cdsma.loader.formats.netbox.model import profile_of
from tests.support import link_tuples

HEADER = "ID,Termination A,Termination B,Device A,Device B,Site A,Site B,Profile\n"
MUX = HEADER + (
    "1,MPO1,MPO1,box,box,rix,tll,\n2,e1,LC1,p,box,rix,rix,\n3,e1,LC2,q,box,rix,rix,\n"
    "4,e1,LC2,r,box,tll,tll,\n5,e1,LC1,s,box,tll,tll,\n"
)
FRONTS = "Name,Device,Mappings,Cable,Device Site\n" + "".join(
    f"LC{number},box,MPO1:{number},,{site}\n" for site in ("rix", "tll") for number in (1, 2)
)


def test_panels_of_one_name_are_traced_by_the_front_ports_and_never_host(file):
    assert link_tuples(read(file("cables.csv", MUX), file("fronts.csv", FRONTS))) == [("p", "s"), ("q", "r")]
    with pytest.raises(cdsma.CdsmaError, match="add NetBox's front ports"):
        read(file("cables.csv", MUX))
    found = read(file("cables.csv", MUX + "6,e2,e2,p,q,rix,rix,\n"))
    assert link_tuples(found) == [("p", "q")] and "no way is known through 1 panel: box" in " ".join(found.notes)


def test_a_port_name_with_two_cables_is_a_panels(file):
    assert link_tuples(read(file("cables.csv", HEADER + "1,e1,7,p,box,,,\n2,7,e1,box,q,,,\n"))) == [("p", "q")]


def test_a_profile_says_which_end_meets_which(file):
    trunk = HEADER + '1,"e1,e1","e1,e1","p,q","s,r",,,2C1P trunk\n'
    assert link_tuples(read(file("cables.csv", trunk))) == [("p", "s"), ("q", "r")]
    fan = HEADER + '1,MPO1,"e1,e1",box,"s,r",rix,,1C2P:2C1P breakout\n2,e1,LC1,p,box,,rix,\n3,e1,LC2,q,box,,rix,\n'
    assert link_tuples(read(file("cables.csv", fan), file("fronts.csv", FRONTS))) == [("p", "s"), ("q", "r")]


@pytest.mark.parametrize(
    ("name", "near", "far"),
    [
        ("2C4P trunk (shuffle)", (1, 3), (2, 1)),
        ("trunk-4c4p-shuffle", (2, 4), (4, 2)),
        ("breakout-2c4p-8c1p-shuffle", (2, 1), (3, 1)),
        ("breakout-1c4p-4c1p", (1, 3), (3, 1)),
        ("trunk-2c2p", (2, 1), (2, 1)),
    ],
)
def test_profiles_map_both_ways(name, near, far):
    assert (profile_of(name).far[0][near], profile_of(name).far[1][far]) == (far, near)


@pytest.mark.parametrize("sides", ["Side A,Side B", "Termination A Parent,Termination B Parent"])
def test_older_and_nautobot_column_names_are_read(file, sides):
    cables = file("cables.csv", f"{sides},Termination A,Termination B,Length,metric\np,q,e1,e1,1.50 mi,7\n")
    devices = file(
        "devices.csv", "name,device_type__model,location__name,status__name\np,x,rix,Active\nq,x,rix,Active\n"
    )
    assert link_tuples(read(cables, devices), "km", "metric") == [("p", "q", 2.414016, 7)]


def test_the_other_lists_tell_what_carries_nothing(file):
    cables = HEADER + "1,e1,e1,p (A7),q,,,\n2,e2,e2,q,Acme Box (9),,,\n3,e3,e3,p (A7),q,,,\n4,mgmt0,e4,p (A7),q,,,\n"
    cables += "5,e5,c1: Termination A,p (A7),,,,\n6,e5,c1: Termination Z,q,,,,\n7,in,7,q,strip,,,\n"
    devices = "Name,Status,Site,Manufacturer,Type,ID,Asset tag,Interfaces,Front ports\np,Active,rix,,,1,A7,5,0\n"
    devices += "q,Active,rix,,,2,,5,0\nUnnamed device,Active,rix,Acme,Box,9,,1,0\nstrip,Active,rix,,,3,,0,0\n"
    lists = [
        cables,
        devices,
        "Name,Device,Enabled,Type\ne3,q,False,SFP\n",
        "Circuit ID,Provider,Status\nc1,x,Planned\n",
    ]
    found = read(*(file(f"{number}.csv", text) for number, text in enumerate(lists)))
    assert link_tuples(found) == [("device-9", "q"), ("p", "q")] and len(found.routers) == 3


def test_circuits_without_cables_are_a_plain_table_of_links(file):
    circuits = file("circuits.csv", "Circuit ID,Provider,Status,Side A,Side Z\nc1,x,Active,rix,tll\n")
    assert link_tuples(read(circuits)) == [("rix", "tll")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("termination_a_type,termination_a_id,termination_b_type,termination_b_id\nx,1,x,2\n", "only as ids"),
        (HEADER + "1,e1,e1,p,q,,,3C3P trunk (shuffle)\n", "line 2: the cable profile .* is not known"),
        (MUX + "6,e9,LC9,p,box,,,\n", 'line 7: rix, tll each have a device "box"'),
    ],
)
def test_a_refusal_names_the_true_cause(file, text, message):
    with pytest.raises(cdsma.CdsmaError, match=message):
        read(file("cables.csv", text))
