"""Databases for IPv6, and what a network that is in use leaves in one: purges, twins and entries that have gone."""

import io
import re
import time

import pytest

import cdsma
from cdsma.loader import read
from cdsma.model.column_types import to_records
from cdsma.output.notes import collecting_notes
from tests.frr import OVERLOADED, ROUTERS, Ipv6Lab, loopback, running_lab
from tests.loader.formats.test_igp import SQUARE, loaded, notes, table
from tests.lsdb import ISIS, OSPF_V3, Router, distances, isis, ospf, ospfv3, square
from tests.support import content, eventually

DOUBLE = [[2 * distance for distance in row] for row in SQUARE]
PAIR = [Router(1, [(2, 3)]), Router(2, [(1, 4)])]


@pytest.mark.parametrize("platform", ISIS)
def test_is_is_for_ipv6_is_read_where_it_is_alone_or_is_asked_for(platform):
    assert table(loaded(isis(square(), platform, ipv4=0, ipv6=2))) == DOUBLE
    both = isis(square(), platform, ipv6=2)
    assert table(loaded(both)) == SQUARE and "IS-IS IPv6 is left out" in notes(loaded(both))
    assert table(loaded(both, filters={"protocol": "isis-ipv6"})) == DOUBLE


def test_each_topology_has_its_own_overload_bit():
    first, second, third, fourth = square()
    text = isis([first, second, third.but(is_overloaded=True), fourth], ipv6=1)
    text = text.replace("  Hostname: r4\n", "  Hostname: r4\n  MT:     IPv6 Unicast     0/0/1\n")
    for protocol, drained in (("isis", "r3"), ("isis-ipv6", "r4")):
        routers = to_records(loaded(text, filters={"protocol": protocol}).routers)
        assert [router["id"] for router in routers if router.get("drained")] == [drained]


def test_nx_os_lists_further_neighbours_with_no_label():
    text = isis(square(), "nx-os", ipv6=2)
    text = re.sub(
        r"(MtExtend.*\n)((?: +TopoId.*\n.*\n)+)", lambda m: m[1] + re.sub(r" +TopoId.*\n.*?:", "", m[2]), text
    )
    assert text.count("MtExtend") == 4
    assert table(loaded(text)) == SQUARE and table(loaded(text, filters={"protocol": "isis-ipv6"})) == DOUBLE


@pytest.mark.parametrize("platform", OSPF_V3)
@pytest.mark.parametrize("order", [1, -1])
def test_both_versions_of_ospf_in_one_capture(platform, order):
    capture = "core1#\n".join([ospf(square(), platform.replace("frr", "cisco")), ospfv3(PAIR, platform)][::order])
    assert table(loaded(capture)) == SQUARE and "OSPFv3 is left out" in notes(loaded(capture))
    assert table(loaded(capture, filters={"protocol": "ospfv3"})) == [[0, 3], [4, 0]]


def test_the_address_families_of_ospfv3_are_apart():
    capture = ospfv3(PAIR).replace("family ipv6", "family ipv4") + ospfv3(square())
    assert table(loaded(capture)) == SQUARE
    assert table(loaded(capture, filters={"protocol": "ospfv3-ipv4"})) == [[0, 3], [4, 0]]


@pytest.mark.parametrize("platform", OSPF_V3)
def test_a_lans_prefix_is_that_of_its_routers(platform):
    routers = to_records(loaded(ospfv3(square(), platform)).routers)
    assert ["2001:db8:a::/48" in router["prefixes"] for router in routers] == [True, True, True, False]


@pytest.mark.parametrize("wrap", [" \\\n          ", "\n          "])
def test_a_wrapped_row_starts_an_lsp(wrap):
    assert table(loaded(isis(square()).replace("r3.00-00  ", f"r3.00-00{wrap}"))) == SQUARE
    assert table(loaded(isis(square()).replace("900   0/0/0", "900\n   0/0/0"))) == SQUARE


@pytest.mark.parametrize("platform", ISIS)
def test_a_row_that_is_not_understood_is_not_joined_to_the_lsp_before(platform):
    with pytest.raises(cdsma.CdsmaError, match=r"the row of the LSP r3\.00-00 is damaged"):
        loaded(isis(square(), platform).replace("r3.00-00", "r3.00-00 ?\n"))


@pytest.mark.parametrize("platform", ["cisco", "nx-os", "junos", "arista"])
def test_a_neighbour_whose_lsp_has_gone_is_left_out_with_a_warning(platform):
    first, *others = square()
    network = loaded(isis([first.but(links=[(4, 7), (9, 1)]), *others], platform).replace("r9.", "0000.0000.0009."))
    assert table(network) == SQUARE and "no entry of 0000.0000.0009" in " ".join(cdsma.place(network).warnings)


def test_so_is_one_whose_lsa_has_gone_unless_a_cut_could_have_taken_it():
    first, *others = square()
    assert table(loaded(ospf([first.but(links=[(4, 7), (0, 1)]), *others]))) == SQUARE
    with pytest.raises(cdsma.CdsmaError, match="cut short"):
        loaded(ospf([first.but(links=[(4, 7), (9, 1)]), *others]))


@pytest.mark.parametrize("platform", ISIS)
def test_the_name_in_a_purge_is_the_purgers(platform):
    text = isis([*square(), Router(9, is_withdrawn=True)], platform).replace("r9.00", "0000.0000.0009.00")
    assert content(loaded(text.replace("r9", "r2"))) == content(loaded(isis(square(), platform)))


def arista(routers, twins, marks=""):
    """With system ids, and with one name for the two `twins`. The second has the `marks`."""
    text = re.sub(r"(r(\d)\.(\S+) .* L2) ", r"\1 0000.0000.000\2.\3 ", isis(routers, "arista"))
    return text.replace(f"r{twins[1]}.00-00", f"H {marks} r{twins[1]}.00-00").replace(f"r{twins[1]}", f"r{twins[0]}")


@pytest.mark.parametrize("twins", [(2, 4), (2, 3), (1, 3), (3, 4)])
def test_two_system_ids_with_one_name_are_told_apart_by_their_links_back(twins):
    ring = [Router(1, [(2, 1), (4, 8)]), Router(2, [(1, 1), (3, 2)]), Router(3, [(2, 2), (4, 4)])]
    network = loaded(arista([*ring, Router(4, [(3, 4), (1, 8)])], twins))
    links = {(*sorted([link["source"][-1], link["target"][-1]]), link["metric"]) for link in to_records(network.links)}
    assert links == {("1", "2", 1), ("2", "3", 2), ("3", "4", 4), ("1", "4", 8)}
    assert f"0000.0000.000{twins[0]}" in set(network.routers["id"])


def test_a_router_with_a_new_system_id_keeps_its_name():
    network = loaded(arista([*square(), square()[3].but(number=5)], (4, 5), "U"))
    assert distances(network) == distances(loaded(isis(square()))) and "nothing reaches 0000.0000.0005" in notes(
        network
    )


def test_twins_that_nothing_tells_apart_are_refused():
    routers = [Router(1, [(2, 5)]), Router(2, [(1, 5)]), Router(3, [(1, 5), (4, 1)]), Router(4, [(3, 1)])]
    with pytest.raises(cdsma.CdsmaError, match="cannot be told apart"):
        loaded(arista(routers, (2, 3)))


@pytest.mark.parametrize("text", ['{"isis-database-information" : [{}]}', "<rpc-reply><ospf-database-information>"])
def test_junos_json_and_xml_are_refused_with_the_command(text):
    with pytest.raises(cdsma.CdsmaError, match=r"show isis database extensive.*without `\| display`"):
        loaded(text)


def test_a_lan_that_would_make_too_many_links_is_refused():
    with pytest.raises(cdsma.TooLargeError, match="1,000,000 links"):
        loaded(isis([Router(number, lan=10) for number in range(1, 1500)]))


@pytest.mark.system
def test_distances_for_ipv6_are_those_of_real_routers():
    def agree(lab, protocol, *commands):
        ids = {router if protocol == "isis" else loopback(router): router for router in ROUTERS}
        theirs = {pair: metric - 10 for pair, metric in lab.metrics(protocol).items() if OVERLOADED not in pair}
        try:
            with collecting_notes():
                network = read(io.BytesIO(lab.ask("ams", *commands)))
        except cdsma.CdsmaError:  # They are still meeting.
            return False
        ours = {(ids[start], ids[host]): cost for (start, host), cost in distances(network).items() if start != host}
        ours = {pair: cost for pair, cost in ours.items() if OVERLOADED not in pair}
        return ours == theirs and len(ours) == 20 and ours["fra", "vie"] == 33

    with running_lab(Ipv6Lab) as lab:
        eventually(lambda: agree(lab, "ospf6", "show ipv6 ospf6 database detail") or time.sleep(1), 120)
        eventually(lambda: agree(lab, "isis", "show isis hostname", "show isis database detail") or time.sleep(1), 120)
