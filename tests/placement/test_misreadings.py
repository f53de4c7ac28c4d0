"""What was understood is said, and an answer that looks like a misreading warns."""

import pytest

import cdsma
from cdsma.loader import read
from tests.support import network

SUMMARY = 'Read 3 routers and 2 links, two-way. The cost is "IGP". The demand is "Traffic (Mbps)".'
UNUSED = "from,to,Kosten,vlan\np,q,5,1\nq,r,6,2\n"


@pytest.fixture
def sources(file):
    users = "Router,Traffic (Mbps)\np,1\nq,2\nr,3\n"
    return file("links.csv", "from,to,IGP\np,q,5\nq,r,6\n"), file("users.csv", users)


def test_an_answer_from_files_says_what_was_read(cli, sources):
    assert read(*sources).notes == cdsma.place(read(*sources)).notes == [SUMMARY]
    assert cli("place --file links.csv --file users.csv").err.splitlines()[0] == SUMMARY
    assert "one-way. The cost is hops." in cdsma.place(read(sources[0], directed=True), metric="hops").notes[0]


def test_so_does_a_load(cli, inventory, sources):
    assert inventory.load(read(*sources), "net").notes == [SUMMARY]
    assert cli("load links.csv users.csv --network net").err.splitlines() == [SUMMARY]


def test_much_unserved_demand_is_a_warning_unless_a_failure_was_asked_about():
    answer = cdsma.place(network("a-b b-c x-y"))
    assert answer.warnings == answer.notes and answer.warnings[0].startswith("40.0% of the demand cannot reach b")
    assert not cdsma.place(network("a-b b-c c-d"), without="b").warnings
    assert not cdsma.place(network("a-b x-y", {"a": {"demand": 100}})).warnings


def test_a_host_without_links_is_a_warning():
    (warning,) = cdsma.place(network("a-b", {"sum": {"demand": 1000}})).warnings
    assert "No usable link leads to the host sum" in warning


def test_a_number_on_every_link_that_goes_unused_is_a_warning(cli, file):
    found = read(file("links.csv", UNUSED))
    assert "every link has a number for kosten. " in cdsma.place(found).warnings[0]
    assert not cdsma.place(found, metric="hops").warnings and not cdsma.place(found, metric="kosten").warnings
    assert cli("place --file links.csv").err.splitlines()[-1].startswith("Warning: This counts hops")
    assert "Note" not in cli("place --file links.csv --metric kosten").err


@pytest.mark.parametrize(
    "links", [UNUSED, UNUSED.replace("6", "5"), UNUSED.replace("6", ""), "from,to,km\np,q,1\nq,r,2\n"]
)
def test_a_stored_network_warns_as_its_file_does(inventory, file, links):
    inventory.load(found := read(file("links.csv", links)), "net")
    assert inventory.place("net", engine="memory").warnings == cdsma.place(found).warnings
