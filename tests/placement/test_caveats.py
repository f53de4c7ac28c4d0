"""What was understood is said, and an answer that looks like a misreading warns."""

import json
from dataclasses import asdict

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


def test_a_message_has_a_code_and_the_options_that_would_help(cli, file):
    path = file("links.csv", UNUSED)
    answer = cdsma.place(read(path))
    assert [message.text for message in answer.messages] == answer.notes
    assert cli("place --file links.csv --json").json["messages"][-1] == {
        "code": "unused_cost",
        "text": answer.warnings[0]
        .replace('metric="kosten"', "--metric kosten")
        .replace('metric="hops"', "--metric hops"),
        "remedies": [{"option": "metric", "value": "kosten"}, {"option": "metric", "value": "hops"}],
        "level": "warning",
    }


def test_an_error_keeps_them_on_its_way_out_of_a_file(serve, file):
    text = "from,to,cost,igp\na,b,1,2\n"
    with pytest.raises(cdsma.CdsmaError, match=r"links\.csv: both") as raised:
        read(file("links.csv", text))
    (first, _) = remedies = raised.value.remedies
    assert raised.value.code == "ambiguous_column"
    assert read(file("links.csv", text), **{first.option: first.value}).links["metric"][0] == 1
    http = serve().http
    reply = http.put("/api/v1/networks/net", content=text).json()
    assert (reply["code"], reply["remedies"]) == ("ambiguous_column", list(map(asdict, remedies)))
    paths = ["/api/v1/networks/none", "/api/v1/nowhere", "/api/v1/networks/none/placement?sties=2"]
    assert [http.get(path).json()["code"] for path in paths] == ["not_found", "not_found", "invalid_request"]


def test_sites_failures_and_advice_warn_as_place_does(inventory, cli, serve, file):
    inventory.load(found := read(file("links.csv", UNUSED + "x,y,7,3\n")), "net")
    inventory.add_service("net", "dns", "p")
    cut_off, unused = inventory.place("net").warnings
    counts = inventory.sites("net", up_to=2)
    for table in (counts, cdsma.sites(found, up_to=2), inventory.failures("net")):
        assert table.attrs["warnings"] == [cut_off, unused]
    assert counts["warnings"].tolist() == [[cut_off], []]
    assert inventory.advise("net", "dns").warnings == inventory.place("net", service="dns").warnings == [cut_off]

    def warned(command):
        return [line for line in cli(command).err.splitlines() if "Note" not in line and "Read" not in line]

    assert len(warned("place net")) == 2
    for command in ("sites net", "sites --file links.csv", "failures net --csv"):
        assert warned(command) == warned("place net")
    http = serve().http
    for route in ("sites", "failures"):
        messages = json.loads(http.get(f"/api/v1/networks/net/{route}").headers["X-Messages"])
        assert [message["code"] for message in messages] == ["unserved_demand", "unused_cost"]
    assert http.get("/api/v1/networks/net/services/dns/advice").json()["messages"][0]["code"] == "unserved_demand"


def test_so_does_the_advice_for_several_sites(inventory):
    inventory.load(network("a-b b-c c-d m-n n-o x-y"), "net")
    inventory.add_service("net", "dns", ["a", "m"])
    assert inventory.advise("net", "dns").warnings == inventory.place("net", service="dns").warnings != []
