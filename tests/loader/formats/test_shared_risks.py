"""What fails together, as dumps and inventories say it."""

import json

import pytest

from cdsma.loader import read
from tests.loader.formats.test_frr_and_bird import ted
from tests.loader.formats.test_netbox import records, saved
from tests.lsdb import isis, square
from tests.support import link_tuples

# How each prints a link's address, and then a list of its groups.
PLATFORMS = {
    "cisco": (
        "    Interface IP Address: {}\n",
        "  MPLS SRLG:      {}\n    Interface IP Address: {}\n    Flags: 0x1\n    SRLGs:\n      [0]: 7, [1]: 12\n",
    ),
    "arista": (
        "        IPv4 Interface Address: {}\n",
        "      Shared Risk Link Group:  Neighbor {} (Numbered)\n        Interface Address: {}\n"
        "        Group ID: 7\n        Group ID: 12\n",
    ),
}


@pytest.mark.parametrize("platform", PLATFORMS)
@pytest.mark.parametrize(("address", "at_risk"), [("10.9.0.1", [5]), ("10.9.9.9", [5, 1000])])
def test_an_srlg_is_put_on_its_link_or_else_on_all_that_are_parallel(file, platform, address, at_risk):
    own_address, risks = PLATFORMS[platform]
    lines = isis(square(), platform).splitlines(keepends=True)
    at = next(number for number, line in enumerate(lines) if "r4.00" in line and "5" in line.split())
    lines[at] += own_address.format("10.9.0.1")
    lines[at + 1] += own_address.format("10.9.0.5") + risks.format("r4.00", address)
    found = link_tuples(read(file("isis.txt", "".join(lines))), "metric", "srlg")
    assert [link for link in found if link[3]] == [("r3", "r4", metric, "7;12") for metric in at_risk]


def test_frrs_traffic_engineering_database_has_them_too(file):
    database = ted()
    database["ted"]["edges"][0]["edge-attributes"] = {"srlgs": [{"srlg": 3}, {"srlg": 1}]}
    assert read(file("ted.json", json.dumps(database))).links["srlg"].dropna().tolist() == ["1;3"]


def test_two_sites_do_not_share_a_location_by_its_name(file):
    lists = records()
    for device, (site, location) in zip(
        lists["dcim/devices"], [("A", "Hall"), ("B", "Hall"), ("B", "Roof")], strict=False
    ):
        device |= {"site": {"name": site}, "location": {"name": location}}
    routers = saved(file, **{str(number): rows for number, rows in enumerate(lists.values())}).routers.set_index("id")
    assert routers.loc[["r1", "r2", "r3"], "location"].tolist() == ["A / Hall", "B / Hall", "Roof"]
