"""Link-state databases: the protocols' rules on made-up dumps, and the routers' own tables on recorded ones."""

import csv
import io
import random
import re

import networkx
import pytest

import cdsma
from cdsma.loader import read
from cdsma.model.column_types import to_records
from tests.loader.test_any_input import damaged, outcome
from tests.lsdb import ISIS, OSPF, OSPF_V3, Router, address, distances, isis, ospf, ospfv3, square
from tests.support import content

PRINTERS = [(printer, name) for printer, names in ((ospf, OSPF), (ospfv3, OSPF_V3), (isis, ISIS)) for name in names]
every_platform = pytest.mark.parametrize(("printer", "platform"), PRINTERS)
both = pytest.mark.parametrize("printer", [ospf, isis])
# Worked out by hand. A row is from one router to each.
SQUARE = [[0, 10, 9, 7], [20, 0, 20, 25], [14, 24, 0, 5], [9, 19, 2, 0]]


def loaded(*texts, **options):
    return read(*(io.BytesIO(text.encode()) for text in texts), **options)


def table(network):
    found, ids = distances(network), sorted(network.routers["id"])
    return [[found.get((start, end)) for end in ids] for start in ids]


def notes(network):
    return " ".join(network.notes)


@every_platform
def test_each_platform_gives_the_same_network(printer, platform):
    network = loaded(printer(square(), platform))
    assert table(network) == SQUARE and len(network.links) == 6
    last = to_records(network.routers)[3]
    prefix = "2001:db8:4::/48" if printer is ospfv3 else "100.64.4.0/24"
    assert (last["addresses"], last["prefixes"]) == (["10.0.0.4"], [prefix])
    assert re.search(r"used \d+ lines and left out", notes(network))


@every_platform
def test_an_overloaded_router_is_drained_with_a_note(printer, platform):
    *others, last = square()
    network = loaded(printer([*others, last.but(is_overloaded=True)], platform))
    assert [row[:3] for row in table(network)[:3]] == [[0, 10, 10], [20, 0, 20], [30, 30, 0]]
    assert re.search(r"drained, for .*: (r4|10.0.0.4)\.", notes(network))


@every_platform
def test_a_withdrawn_entry_takes_its_router_away(printer, platform):
    *others, last = square()
    assert table(loaded(printer([*others, last.but(is_withdrawn=True)], platform))) == [
        [0, 10, 10],
        [20, 0, 20],
        [30, 30, 0],
    ]


@every_platform
def test_a_capture_from_a_terminal_gives_the_clean_result(printer, platform):
    lines = (clean := printer(square(), platform)).splitlines()
    pagers = [
        " --More-- " + "\b" * 10 + " " * 10 + "\b" * 10,
        "---(more 40%)---\r" + " " * 40 + "\r",
        "\x1b[7m--More--\x1b[m\r\x1b[K",
    ]
    for row in range(3, len(lines), 4):
        lines[row] = pagers[row % 3] + lines[row]
    capture = "\r\n".join(["Last login: today", "core1#term len 24", "core1#shw\b \bow it", *lines, "core1#exit"])
    assert content(loaded(capture)) == content(loaded(clean))


@every_platform
@pytest.mark.parametrize(
    "stamp",
    [
        *("[2026-01-02 10:15:02.007] ", "10:15:02.123: ", "[Fri Jan 02 10:15:02.000 2026] ", "[  12.345678] "),
        *("2026-01-02 10:15:02 UTC: ", "Jan  2 10:15:02 con1 conserver[12]: "),
    ],
)
def test_a_loggers_time_stamps_do_no_harm(printer, platform, stamp):
    clean = printer(square(), platform)
    assert content(loaded("".join(f"{stamp}{line}\r\n" for line in clean.splitlines()))) == content(loaded(clean))


@every_platform
def test_a_dump_that_lacks_a_router_is_refused_with_the_command(printer, platform):
    text = printer(square(), platform)
    with pytest.raises(cdsma.CdsmaError, match=r"(cut short|lacks the network LSA).* Save all of `"):
        loaded(text[: text.rindex("\n", 0, len(text) * 3 // 5)])


@every_platform
def test_a_damaged_dump_gives_a_network_or_our_error(printer, platform, request):
    rng, text = random.Random(platform), printer(square(), platform)
    for _ in range(15 * request.config.getoption("--rounds")):
        assert isinstance(outcome(read, damaged(text, rng)), cdsma.Network | cdsma.CdsmaError)


@both
def test_a_link_that_one_end_lists_is_no_link(printer):
    first, second, *others = square()
    network = loaded(printer([first, second.but(links=[(4, 1)]), *others]) + "core1#")
    assert table(network) == SQUARE and "left out 1 link that only one end lists" in notes(network)


@both
@pytest.mark.parametrize("order", [1, -1])
def test_the_newest_sequence_number_wins(printer, order):
    first, *others = square()
    dumps = [printer(square()), printer([first.but(links=[(4, 1)], sequence=6), *others])]
    assert table(loaded(*dumps[::order]))[0] == [0, 10, 3, 1]


@both
def test_a_dead_router_whose_entry_remains_cannot_host(printer):
    network = loaded(printer([*square(), Router(5, [(4, 1)])]))
    assert to_records(network.routers)[4]["can_host"] is False and "nothing reaches" in notes(network)


def test_a_last_lsp_that_lacks_a_neighbour_is_whole_if_more_follows():
    first, second, *others = square()
    text = isis([first, second.but(links=[(4, 1)]), *others])
    assert table(loaded(text + "  Metric: 10         IP 100.65.4.0/24\n")) == SQUARE
    with pytest.raises(cdsma.CdsmaError, match="seems cut short"):
        loaded(text)


def test_ospf_needs_its_network_lsas():
    with pytest.raises(cdsma.CdsmaError, match=r"lacks the network LSA of 172.16.0.1.*show ip ospf database network"):
        loaded(ospf(square(), with_lan=False))


def test_fragments_add_up_but_not_without_the_first():
    assert table(loaded(isis(square(), fragments=True))) == SQUARE
    *others, last = square()
    assert len(loaded(isis([*others, last.but(is_withdrawn=True)], fragments=True)).routers) == 3


def test_a_wide_metric_beats_a_narrow_one_and_the_maximum_is_not_routed():
    text = isis([Router(1, [(2, 500), (3, 2**24 - 1)]), Router(2, [(1, 8), (3, 1)]), Router(3, [(1, 2), (2, 1)])])
    network = loaded(text.replace("  Metric: 500 ", "  Metric: 63   IS r2.00\n  Metric: 500 "))
    assert table(network) == [[0, 500, 501], [3, 0, 1], [2, 1, 0]]
    assert network.links["oneway"].sum() == 1


@pytest.mark.parametrize(("printer", "kind", "names"), [(ospf, "area", [0, 1]), (isis, "level", [2, 1])])
def test_areas_are_joined_or_chosen_by_a_filter(printer, kind, names):
    dumps = [
        printer(square(), **{kind: names[0]}),
        printer([Router(4, [(5, 3)]), Router(5, [(4, 4)])], **{kind: names[1]}),
    ]
    whole = loaded(*dumps)
    assert table(whole)[4] == [13, 23, 6, 4, 0]
    assert cdsma.place(whole).routing == printer.__name__ and cdsma.place(whole, routing="flat").routing == "flat"
    assert table(loaded(*dumps, filters={kind: str(names[0])})) == SQUARE
    with pytest.raises(cdsma.CdsmaError, match=f"has no {kind}"):
        loaded(*dumps, filters={kind: "7"})


def test_two_protocols_are_not_mixed():
    with pytest.raises(cdsma.CdsmaError, match=r"IS-IS and OSPF\. Choose one"):
        loaded(ospf(square()), isis(square()))
    assert loaded(ospf(square()), isis(square()), filters={"protocol": "isis"}).routers["id"][0] == "r1"


def test_a_router_that_is_no_longer_overloaded_hosts_again(inventory):
    (*others, last), users = square(), "id,demand\nr4,100\n"
    for is_overloaded in (True, False):
        inventory.load(loaded(isis([*others, last.but(is_overloaded=is_overloaded)]), users), "net")
        assert inventory.place("net").hosts == (["r3"] if is_overloaded else ["r4"])
    assert to_records(inventory.network("net").routers)[3]["prefixes"] == ["100.64.4.0/24"]
    assert not inventory.load(loaded(isis(square()), users), "net").routers


def lab_dumps(folder, router, form):
    names = {"isis": ["isis-hostname.txt", "isis-database-detail.txt"], "ted": ["isis-mpls-te-database.json"]}
    plain = [f"ospf-database-{kind}.{form}" for kind in ("router", "network")]
    return [folder / f"{router}.{name}" for name in names.get(form, plain)]


@pytest.mark.parametrize("form", ["txt", "json", "isis"])
@pytest.mark.parametrize("state", ["plain", "te-on", "te-params", "overload", "no-lan", "dead-router", "areas"])
def test_distances_are_those_of_the_recorded_routers_own_tables(data, state, form):
    folder = data / "operator/lsdb/frr-lab" / state
    check_truth(folder, read(*lab_dumps(folder, "vie" if state == "areas" else "ams", form)), form == "isis")


@pytest.mark.parametrize("state", ["te-params", "no-lan", "dead-router"])
def test_the_traffic_engineering_database_gives_them_too(data, state):
    folder = data / "operator/lsdb/frr-lab" / state
    network = read(*lab_dumps(folder, "ams", "ted"))
    check_truth(folder, network, is_isis=True)
    assert "does not show the overload bit" in notes(network)


def check_truth(folder, network, is_isis):
    names = ["ams", "fra", "par", "lon", "vie", "mil", "waw"]
    ids = {name: name if is_isis else address(number) for number, name in enumerate(names, 1)}
    found = distances(network)
    with (folder / "truth.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if (row["protocol"] == "isis") == is_isis]
    routed = [
        row for row in rows if row["metric"] != "unreachable" and not (folder.name == "overload" and row["to"] == "lon")
    ]
    assert len(routed) >= 18
    expected = {(ids[row["from"]], ids[row["to"]]): int(row["metric"]) - 10 * is_isis for row in routed}
    assert {pair: found.get(pair) for pair in expected} == expected


def test_distances_are_birds_own(data):
    text = (path := data / "operator/lsdb/bird/ospf-state.txt").read_text()
    expected = {router: int(found) for router, found in re.findall(r"(?m)^\trouter (\S+)\s+distance (\d+)", text)}
    (root,) = (router for router in expected if not expected[router])
    graph = networkx.DiGraph()
    for link in to_records(read(path).links):
        for start, end, cost in (
            (link["source"], link["target"], link["metric"]),
            (link["target"], link["source"], link.get("metric_back", link["metric"])),
        ):
            graph.add_edge(start, end, weight=min(cost, graph.get_edge_data(start, end, {"weight": cost})["weight"]))
    assert networkx.single_source_dijkstra_path_length(graph, root) == expected and len(expected) > 500


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("eantc/eos-isis-database-detail.txt", (17, 33)),
        ("frr/isis-ted.json", (4, 7)),
        ("frr/ospf-ted.json", (5, 5)),
        ("genie/iosxr-ospf-router.txt genie/iosxr-ospf-network.txt", (4, 5)),
        ("genie/nxos-ospf-router.txt genie/nxos-ospf-network.txt", (4, 5)),
        ("ntc/ios-ospf-router.txt ntc/ios-ospf-network.txt", (4, 4)),
        ("topolograph/Cisco_ospf.txt", (2, 1)),
        ("genie/iosxe-ShowIsisDatabaseDetail.txt", "holds the instance test, test1"),
        ("genie/junos-ShowOspfDatabaseExtensive.txt", "10 of its 206 links"),
        ("n2g/ios-ospf-IOL4_ABR.txt", "lacks the network LSA"),
        ("n2g/iosxr-isis-router-1.txt", "holds the instance"),
        ("ntc/eos-ospf-summary.txt", "only a summary"),
        ("topolograph/Juniper_ospf.txt", "6 of its 7 links"),
        ("ttp/huawei-ospf-router.txt", "2 of its 22 links"),
        ("ttp/iosxr-ospf.txt", "6 of its 22 links"),
        ("ttp/junos-isis.txt", "only an excerpt"),
        ("frr-lab/plain/ams.isis-database.txt", "only a summary"),
        ("frr-lab/plain/ams.isis-database-detail.json", "can lose LSPs"),
        ("frr-lab/plain/ams.isis-mpls-te-database.json", "traffic engineering is off"),
        ("frr-lab/te-on/ams.isis-mpls-te-database.json", "link-params"),
        ("frr-lab/te-params/ams.ospf-mpls-te-database.json", "is on a LAN, and has no cost"),
        ("frr-lab/areas/vie.isis-mpls-te-database.json", "mixes both levels"),
    ],
)
def test_a_public_dump_loads_or_is_refused_for_its_own_reason(data, names, expected):
    paths = [data / "operator/lsdb" / name for name in names.split()]
    if isinstance(expected, str):
        with pytest.raises(cdsma.CdsmaError, match=expected):
            read(*paths)
    else:
        network = read(*paths)
        assert (len(network.routers), len(network.links)) == expected
