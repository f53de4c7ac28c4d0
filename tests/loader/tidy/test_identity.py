"""One router must not become two, nor two become one."""

import pytest

import cdsma
from cdsma.loader import read, read_demand
from tests.support import link_tuples

NAMED = 'graph [ node [ id 0 label "rix" ] node [ id 1 label "tll" ] edge [ source 0 target 1 ] ]'


def demand(found):
    return found.routers.set_index("id")["demand"].to_dict()


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("101", "101.0"),
        ("tll", "tll."),
        ("tll", "tll.core.example.net"),
        ("tll.example.net", "tll.example.net."),
        ("192.168.100.101", "192168100101"),
        ("10.0.0.1", "167772161"),
    ],
)
def test_two_spellings_of_one_id_are_joined_wherever_they_stand(file, ours, theirs):
    found = read(file("links.csv", f"from,to\nrix,{ours}\n{theirs},vno\n"))
    assert link_tuples(found) == sorted([tuple(sorted(["rix", ours])), (ours, "vno")])
    assert f'"{theirs}" is taken as the router "{ours}"' in found.notes[1]
    links = file("links.csv", f"from,to\nrix,{ours}\n")
    assert demand(read(links, file("users.csv", f"router,users\nrix,1\n{theirs},5\n"))) == {"rix": 1, ours: 5}
    assert demand(read(links, file("flows.csv", f"from,to,demand\nrix,{theirs},5\n"))) == {"rix": 5, ours: 5}
    assert read_demand(file("flows.csv", f"from,to,demand\nrix,{theirs},5\n{ours},rix,1\n"))[ours] == 6


@pytest.mark.parametrize("table", ["router,users\nrix,3\ntll,4\n", "router,users\nRIX.example.net,3\nTLL,4\n"])
def test_a_table_may_name_a_graph_files_routers(file, table):
    assert demand(read(file("net.gml", NAMED), file("users.csv", table))) == {"0": 3, "1": 4}


def test_traffic_may_name_them_too(file):
    assert demand(read(file("net.gml", NAMED), file("flows.csv", ",rix,tll\nrix,0,2\ntll,1,0\n"))) == {"0": 3, "1": 3}


def test_a_table_of_strangers_is_refused(file):
    with pytest.raises(cdsma.CdsmaError, match=r"users\.csv names none of the routers"):
        read(file("net.gml", NAMED), file("users.csv", "router,users\nriga,3\ntallinn,4\n"))


@pytest.mark.parametrize(
    ("links", "routers"),
    [("r1,x\nr1.rix.example.net,x\nr1.tll.example.net,x\n", 4), ("1,1.1\n1.0,1.1\n", 3), ("r1,r1.example.net\n", 2)],
)
def test_spellings_that_may_be_two_routers_stay_two_with_an_example(file, links, routers):
    found = read(file("links.csv", f"from,to\n{links}"))
    assert len(found.routers) == routers and "are spelt almost alike" in found.notes[1]


def test_an_address_that_a_spreadsheet_rounded_is_refused(file):
    with pytest.raises(cdsma.CdsmaError, match="a spreadsheet has rounded"):
        read(file("links.csv", "from,to\n10.0.0.1,1.92168E+11\n"))
