"""Other sources beside a link-state database."""

import json

import pytest

import cdsma
from cdsma.model.column_types import to_records
from tests.loader.formats.test_igp import SQUARE, loaded, notes, table
from tests.lsdb import isis, ospf, square
from tests.support import link_tuples


def routers(network):
    return {row["id"]: row for row in to_records(network.routers)}


@pytest.mark.parametrize(
    "sheet",
    [
        "id,lat,lon,can_host\n10.0.0.2,50,8,no\n10.9.9.9,1,1,yes\n",
        "loopback,lat,lon,can_host\n172.16.0.2,50,8,no\n10.9.9.9,1,1,yes\n",
        "hostname,IP address,lat,lon,can_host\nfra,10.0.0.2/32,50,8,no\ngone,10.9.9.9,1,1,yes\n",
    ],
)
def test_a_table_adds_by_id_or_address_and_makes_no_router(sheet):
    network = loaded(sheet, ospf(square()))
    found = routers(network)["10.0.0.2"]
    assert (found["latitude"], found["can_host"], found.get("name")) == (50, False, "fra" if "fra" in sheet else None)
    assert len(network.routers) == 4 and "left out 1 router" in notes(network)


def test_a_table_cannot_undrain_a_router():
    *others, last = square()
    found = routers(loaded(isis([*others, last.but(is_overloaded=True)]), "id,drained\nR4.example.net,no\nr2,yes\n"))
    assert [row.get("drained") for row in found.values()] == [None, True, None, True]


def test_a_table_of_links_adds_latency_and_no_metric_or_link():
    names = "name,address\n" + "".join(f"{name},10.0.0.{n}\n" for n, name in enumerate(["ams", "fra", "par", "lon"], 1))
    network = loaded(
        ospf(square()), "from,to,cost,latency_ms\nlon,ams,1,4\npar,lon,1,2\npar,lon,1,3\nfra,lon,1,9\n", names
    )
    assert table(network) == SQUARE and "left out 1 link" in notes(network) and "largest ms" in notes(network)
    assert [row for row in link_tuples(network, "ms") if row[2]] == [
        ("10.0.0.1", "10.0.0.4", 4),
        *[("10.0.0.3", "10.0.0.4", 3)] * 2,
    ]


def test_each_direction_keeps_its_own_latency():
    links = to_records(loaded(isis(square()), "from,to,ms\nr4,r1,4\nr1,r4,6\n", directed=True).links)
    assert [(link["source"], link["ms"], link["ms_back"]) for link in links if "ms" in link] == [("r1", 6, 4)]


def test_netbox_adds_by_primary_address_and_needs_no_cables():
    device = {"id": 7, "name": "fra", "device_type": {}, "latitude": 50, "longitude": 8}
    device |= {"primary_ip4": {"address": "10.0.0.2/32"}, "primary_ip6": {"address": "2001:db8::2/128"}}
    export = "Name,Status,Site,Manufacturer,IP Address,IPv6 Address\nfra,Active,x,y,10.0.0.2/32,2001:DB8::2/128\n"
    for text in (json.dumps([device]), export):
        found = routers(loaded(ospf(square()), text))["10.0.0.2"]
        assert (found["name"], found["addresses"]) == ("fra", ["10.0.0.2", "172.16.0.2", "2001:db8::2"])


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("id,demand\nx,1\n", "names none of the routers"),
        ("id,demand\nr1,1\n10.0.0.1,2\n", "are both the router r1"),
        ("from,to\nr2,r4\n", "cannot make a link"),
    ],
)
def test_what_does_not_fit_is_refused(sheet, message):
    with pytest.raises(cdsma.CdsmaError, match=message):
        loaded(isis(square()), sheet)
