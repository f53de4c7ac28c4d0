"""What a database shows of other areas, of drains, and of what the rules of routing leave out."""

import io

import pytest

import cdsma
from cdsma.loader import read
from tests.lsdb import ISIS, Router, address, isis, ospf

BACKBONE = [Router(1, [(2, 10), (3, 30)]), Router(2, [(1, 10)]), Router(3, [(1, 30)])]
AREA = [Router(2, [(4, 5)]), Router(3, [(4, 1)]), Router(4, [(2, 5), (3, 1)])]
# For each: the line of every router LSA that shows the B bit, without it and with it.
BORDER = {
    "cisco": ("  Number of Links", "  Area Border Router\n  Number of Links"),
    "junos": ("bits 0x0", "bits 0x1"),
    "huawei": ("  Link count", "  Options   :  ABR  E\n  Link count"),
    "sr os": (": None  ", ": ABR   "),
}
LEAK = {
    "cisco": "  Metric: 30   IP-Interarea 192.0.2.53/32\n",
    "nx-os": "    Extended IP   :  192.0.2.53/32  Metric : 30   (D)\n",
    "frr": "  Extended IP Reachability: 192.0.2.53/32 (Metric: 30) Down\n",
    "junos": "   IP prefix: 192.0.2.53/32   Metric:  30 Internal Down\n",
    "arista": "      Reachability         : 192.0.2.53/32 Metric: 30 Type: 1 Down\n",
    "huawei": "+IP-Extended* 192.0.2.53    255.255.255.255    COST: 30\n",
    "sr os": "    Control Info:  D , prefLen 32\n    Prefix   : 192.0.2.53\n",
}


def loaded(*texts, **options):
    return read(*(io.BytesIO(text.encode()) for text in texts), **options)


def warnings(found):
    return {message.code: message.text for message in cdsma.place(found).messages if message.level == "warning"}


def summary(area, router, prefix):
    network, length = prefix.split("/")
    return (
        f"\n  Summary Net Link States (Area {area})\n\n  LS age: 5\n  LS Type: Summary Links(Network)\n"
        f"  Link State ID: {network} (summary Network Number)\n  Advertising Router: {address(router)}\n"
        f"  LS Seq Number: 80000001\n  Length: 28\n  Network Mask: /{length}\n\tMTID: 0 \tMetric: 1\n"
    )


@pytest.mark.parametrize("platform", BORDER)
def test_the_b_bit_names_a_border_whose_other_area_is_missing(platform):
    text = ospf(AREA, platform, area=1)
    assert not warnings(loaded(text))
    flagged = text.replace(*BORDER[platform], 2)
    assert "behind 10.0.0.2, 10.0.0.3. Add" in warnings(loaded(flagged))["unseen_area"]
    assert not warnings(loaded(flagged, ospf(BACKBONE, platform)))
    assert "unseen_area" in warnings(loaded(flagged, ospf(BACKBONE, platform), filters={"area": "1"}))


@pytest.mark.parametrize("platform", ISIS)
def test_so_does_the_attached_bit(platform):
    text = isis([AREA[0].but(is_overloaded=True), *AREA[1:]], platform, level=1)
    attached = text.replace("0/0/1", "1/0/0").replace(" Overload", " ATT")
    assert "behind r2. Add" in warnings(loaded(attached))["unseen_area"]
    assert not warnings(loaded(attached, isis(BACKBONE, platform)))


def test_the_command_ends_with_that_warning_once(cli, inventory, file):
    path = file("inside.txt", ospf(AREA, area=1).replace(*BORDER["cisco"], 2))
    for command in ("place --file", "sites --up-to 2 --file", "evaluate --at 10.0.0.4 --file", "load"):
        said = [line for line in cli(f"{command} {path}").err.splitlines() if "only a part" in line]
        assert len(said) == 1 and said[0].startswith("Warning: "), command


def test_one_file_may_hold_the_level_1_of_two_areas():
    other = [Router(1, [(5, 2)]), Router(5, [(1, 2)])]
    found = loaded(isis(AREA, level=1) + isis(BACKBONE) + isis(other, level=1))
    assert found.routers["can_host"].isna().all()


def test_summaries_show_a_totally_stubby_area_a_range_and_a_third_area():
    both = ospf(BACKBONE) + ospf(AREA, area=1)
    defaults = summary(1, 2, "0.0.0.0/0") + summary(1, 3, "0.0.0.0/0")
    costs = [
        cdsma.evaluate(loaded(both + more), address(1)).max_distance
        for more in ("", defaults, defaults + summary(1, 2, "100.64.1.0/24"))
    ]
    assert costs == [30, 31, 30]
    assert not warnings(loaded(both + summary(0, 2, "100.64.4.0/24")))
    assert "announced by 10.0.0.2" in warnings(loaded(both + summary(0, 2, "100.64.4.0/22")))["area_range"]
    assert "behind 10.0.0.3" in warnings(loaded(both + summary(0, 3, "192.0.2.0/24")))["unseen_area"]


def test_a_stub_area_without_its_summaries_is_warned_of():
    assert "stub_area" in warnings(loaded(ospf(BACKBONE), ospf(AREA, area=1).replace("(Area 1)", "(Area 1 [Stub])")))


def test_a_virtual_link_is_warned_of():
    text = ospf([BACKBONE[0].but(links=[(9, 1), *BACKBONE[0].links]), *BACKBONE[1:]])
    found = loaded(text.replace("another Router (point-to-point)", "a Virtual Link", 1))
    assert "ends at 10.0.0.1" in warnings(found)["virtual_link"]


@pytest.mark.parametrize("platform", ISIS)
def test_a_leak_is_warned_of_and_is_not_the_routers_prefix(platform):
    lines = isis(AREA, platform, level=1).splitlines(keepends=True)
    lines.insert(next(number for number, line in enumerate(lines) if "100.64.2.0" in line) + 1, LEAK[platform])
    found = loaded("".join(lines), isis(BACKBONE, platform))
    assert "at r2." in warnings(found)["route_leak"] and "192.0.2.53" not in str(found.routers["prefixes"].tolist())


def test_a_link_that_both_levels_have_is_one_but_one_in_each_ospf_area_is_two():
    pair, more = [Router(1, [(2, 5)]), Router(2, [(1, 5)])], [Router(2, [(1, 5), (3, 1)]), Router(3, [(2, 1)])]
    assert sorted(loaded(isis(pair, level=1), isis([pair[0], *more])).links["level"]) == ["1-2", "2"]
    assert len(loaded(ospf(pair, area=1), ospf(pair)).links) == 2


def test_max_metric_is_measured_by_the_stub_of_its_subnet():
    text = ospf([Router(1, [(2, 7)], is_overloaded=True), Router(2, [(1, 9), (3, 4)]), Router(3, [(2, 4)])])
    assert cdsma.evaluate(loaded(text), address(2)).cost == 4 + 4
    numbered = text.replace("0.0.0.7", "100.64.1.1", 1)  # That is in the router's stub network, whose metric is 1.
    assert cdsma.evaluate(loaded(numbered), address(2)).cost == 1 + 4


def test_the_highest_isis_metric_drains():
    high = 2**24 - 2
    found = loaded(isis([Router(1, [(2, high)]), Router(2, [(1, high), (3, 4)]), Router(3, [(2, 4)])]))
    assert found.routers["drained"].fillna(False).tolist() == [True, False, False]


@pytest.mark.parametrize(("lab", "name"), [("ospf-areas", "10.0.0.{}"), ("isis-levels", "r{}")])
def test_no_single_real_router_is_taken_for_the_network(data, lab, name):
    def dumps(*routers):
        return read(*(data / f"operator/lsdb/frr-areas/{lab}/{name.format(n)}.database.txt" for n in routers))

    for router, borders in {7: (1, 2), 1: (3, 4), 5: (1, 2, 3, 4)}.items():
        assert f"behind {', '.join(map(name.format, borders))}. Add" in warnings(dumps(router))["unseen_area"]
    assert not warnings(dumps(1, 3))
