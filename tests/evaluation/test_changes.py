"""What-ifs beyond failures. Each must give the answer of a network that really is so."""

import pytest

import cdsma
from cdsma.loader import read
from tests.support import network

BASE = "a-b:10 b-c:10 c-d:10"


def costs(found, **what_if):
    return [cdsma.evaluate(found, site, **what_if).cost for site in "abcd"]


@pytest.mark.parametrize(
    "with_link",
    [
        [("a", "d", {"metric": 3})],
        ("a", "d", {"metric": 3}),
        [("d", "a", "cost=3")],
        {("a", "d"): {"metric": 3}},
        ["a,d,metric=3"],
        ["a d metric=3,ms=1"],
        "a d metric=3",
    ],
)
def test_a_link_is_added(with_link):
    assert costs(network(BASE), with_link=with_link) == costs(network(f"{BASE} a-d:3"))


def test_all_links_between_two_routers_are_changed_both_ways():
    found = network(f"{BASE} c-b:1")
    found.links["metric_back"] = [None, 7, None, 2]
    assert costs(found, with_link=("b", "c", "metric=50")) == costs(network("a-b:10 b-c:50 c-d:10"))
    assert found.links["metric"].tolist() == [10, 10, 10, 1]


@pytest.mark.parametrize(("values", "forth", "back"), [("metric=1,metric_back=5", 1, 5), ("metric_back=5", 10, 5)])
@pytest.mark.parametrize("stored", ["a-b:10", "b-a:10"])
def test_the_way_back_is_from_the_second_router(stored, values, forth, back):
    assert [cdsma.evaluate(network(stored), site, with_link=("a", "b", values)).cost for site in "ba"] == [forth, back]


def test_a_router_is_changed_or_added_and_all_demand_grows():
    what_if = {"with_router": {"a": {"demand": 5}, "e": {"demand": 2}}, "with_link": ("e", "d", "metric=1")}
    real = network(f"{BASE} d-e:1", {"a": {"demand": 5}, "e": {"demand": 2}})
    assert costs(network(BASE), growth=1.5, **what_if) == [1.5 * cost for cost in costs(real)]
    assert cdsma.place(network(BASE), with_router=("b", "can_host=false")).hosts == ["c"]
    assert cdsma.sites(network(BASE), up_to=3, capacity=2, growth=2)["reason"].notna().all()


def test_a_new_link_is_in_the_area_of_its_ends():
    found = network("a-b b-c c-d d-e", routing="ospf")
    found.links["area"] = [0, 1, 1, 1]
    assert cdsma.evaluate(found, "e", with_link=("b", "e", "down=false")).cost == 6
    with pytest.raises(cdsma.CdsmaError, match='a - e has no "area"'):
        cdsma.evaluate(found, "e", with_link=("a", "e", "down=false"))
    assert cdsma.evaluate(found, "e", with_link=("a", "e", "area=0")).cost == 1 + 2 + 2 + 1


@pytest.mark.parametrize(
    ("what_if", "text"),
    [
        ({"with_link": ("a", "b", "metrc=3")}, 'No link has a "metrc". Did you mean metric'),
        ({"with_link": ("a", "b")}, "takes two routers and values"),
        ({"with_link": ("a", "b", "metric=")}, "takes two routers and values"),
        ({"with_link": ("a", "a", "metric=1")}, "both ends are a"),
        ({"with_link": ("a", "z", "metric=1")}, 'no router "z"'),
        ({"with_link": ("a", "b", "metric=-1")}, "cannot be negative"),
        ({"with_link": ("a", "b", "metric=far")}, "must be a number"),
        ({"with_link": ("a", "d", "ms=1")}, 'a - d has no "metric"'),
        ({"with_router": ("A", "demand=2")}, 'no router "A". Did you mean a'),
        ({"with_router": ("a", {"demand": [1]})}, "must be a number, a flag or text"),
        ({"with_router": ("a", "id=b")}, 'No router has a "id"'),
        ({"growth": 0}, "factor above 0"),
    ],
)
def test_a_wrong_one_is_refused_by_name(what_if, text):
    with pytest.raises(cdsma.CdsmaError, match=text):
        cdsma.place(network(BASE), **what_if)


def test_a_link_that_is_costed_out_keeps_its_length_and_its_router_stays_drained():
    found, drain = network("a-b:1 b-c:100 c-d:100", routing="ospf"), ("b", "a", "metric=65535")
    assert cdsma.evaluate(found, "b", with_link=drain).cost == 301
    with pytest.raises(cdsma.CdsmaError, match="a is drained by the metrics of its links"):
        cdsma.place(found, with_link=drain, with_router="a drained=false")


def test_a_cost_that_the_question_does_not_use_is_pointed_out():
    notes = [cdsma.place(network(BASE), metric=metric, with_link="a b metric=1").notes for metric in ("hops", "metric")]
    assert "does not count, since this is by hops" in notes[0][0] and not notes[1]


def test_a_second_file_with_another_cost_is_pointed_out(file):
    first, second = file("one.csv", "from,to,cost\na,b,10\nb,c,10\n"), file("two.csv", "from,to,cost\nb,a,50\n")
    assert any("another cost for a - b" in text and "with_link" in text for text in read(first, second).notes)


def test_every_question_of_a_stored_network_takes_them_and_stores_nothing(inventory, cli, serve):
    inventory.load(network(BASE), "net")
    inventory.load(network(f"{BASE} a-d:3", {"d": {"demand": 9}}), "real")
    flags = "--with-link a d metric=3 --with-router d demand=9"
    for command in ("sites {} --up-to 2", "failures {}", "centrality {} --target a"):
        assert cli(f"{command.format('net')} {flags} --json").json == cli(f"{command.format('real')} --json").json
    assert cli(f"place net {flags} --engine database --plot what-if.html --json").json["cost"] == 26
    http = serve().http
    for with_link in ("a,d,metric=3", ["a", "d", "metric=3"]):
        asked = {"with_link": with_link, "with_router": "d,demand=9", "growth": 2}
        assert http.get("/api/v1/networks/net/placement", params=asked).json()["cost"] == 52
    assert cli(f"centrality net --target a --write {flags}").status == 1
    assert (inventory.place("net").cost, inventory.networks()[0].revision) == (40, 1)
