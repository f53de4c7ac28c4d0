"""A table of routers alone updates a stored network."""

from itertools import product

import pytest

from cdsma.model.column_types import to_records
from tests.support import network


def stored(inventory, *keys):
    return {row["id"]: [row.get(key) for key in keys] for row in to_records(inventory.network("net").routers)}


@pytest.fixture
def net(inventory):
    routers = {"a": {"city": "Ams", "demand": 3}, "b": {"name": "Berlin"}, "c": {"addresses": ["10.0.0.3"]}}
    inventory.load(network("a-b b-c", routers), "net")
    return inventory


def test_all_its_columns_are_stored_and_nothing_is_removed(net, cli, file):
    table = file("more.csv", "router,Users,City,Rack,loopback\na,,,7,\nBerlin,5,Ber,,\ncore3,,Cph,,10.0.0.3\nx,1,,,\n")
    before = stored(net, "demand", "city", "rack")
    preview = cli("load --network net --dry-run --json", table).json
    assert preview["routers"]["changed"] == ["a", "b", "c"] and preview["revision"] == 1
    assert stored(net, "demand", "city", "rack") == before

    assert "left out 1 router that net lacks: x" in cli("load --network net", table).err
    assert stored(net, "demand", "city", "rack") == {"a": [3, "Ams", 7], "b": [5, "Ber", None], "c": [1, "Cph", None]}
    assert len(net.network("net").links) == 2 and "Nothing changed" in cli("load --network net", table).out


def test_lengths_follow_new_coordinates_unless_a_link_has_its_own(net, cli, file):
    net.set_link("net", "b", "c", metric="km", cost=5)
    for east in (1, 2):
        assert cli("load --network net", file("map.csv", f"id,lat,lon\na,0,0\nb,0,{east}\nc,0,9\n")).status == 0
        assert sorted(net.network("net").links["km"]) == [5, pytest.approx(111.2 * east, rel=1e-3)]


@pytest.mark.parametrize(
    ("flags", "text", "cause"),
    [
        ("", "id,city\na,X\n", 'no network "more" to update. Load it together with its links, or name one of net'),
        ("--network net", "id,city\nz,X\n", "names none of the routers"),
        ("--network net", "id,city\nb,X\nBerlin,Y\n", "are both the router b"),
        ("--network net --if-revision 7", "id,city\na,X\n", "revision"),
        ("--network net --metric km", "id,city\na,X\n", "a load that has links"),
    ],
)
def test_a_refusal_writes_nothing(net, cli, file, flags, text, cause):
    assert cause in cli(f"load {flags}", file("more.csv", text)).err
    assert [(found.name, found.revision) for found in net.networks()] == [("net", 1)]


def test_it_works_over_http(net, serve):
    assert serve().http.put("/api/v1/networks/net", content="id,can_host\nb,no\n").json()["routers"]["changed"] == ["b"]
    assert net.place("net").hosts == ["a"]


@pytest.mark.parametrize("command", ["demand net", "load --network net", "load ring:3 --network other"])
def test_no_error_shows_an_address_of_a_table_with_no_header(net, cli, file, command):
    rows = ["{},5", "5 {}", "{}", "{},many", "{},-5", "{};192.0.2.53;5", "{},x,5,y", "10:00:00,{},x.test", "{}:4711\t5"]
    for row, client in product(rows, ["203.0.113.7{}", "2001:db8::7{}"]):
        result = cli(command, file("clients.txt", "".join(row.format(client.format(n)) + "\n" for n in (1, 2, 2))))
        assert result.status and client.format("") not in result.err + result.out, row
