"""What given sites get: by hand, against the oracle that walks each packet, and against real routers' saved tables."""

import csv
import json
import random
from collections import Counter

import pandas as pd
import pytest
from pytest import approx

import cdsma
from cdsma.drawing.report import PlanReport
from cdsma.loader import read
from cdsma.model.question import Question
from cdsma.placement.solve import solve
from cdsma.questions import instance_of
from tests.goal_oracle import GoalOracle, random_routed_goal
from tests.support import network

LABS = ["ospf-areas", "ospf-totally-stubby", "isis-levels", "ties", "isis-high-metric", "ospf-max-metric"]


def in_areas(links, areas, routing="ospf", **columns):
    found, key = network(links), {"ospf": "area", "isis": "level"}[routing]
    return cdsma.Network(found.routers, found.links.assign(**{key: areas}, **columns), routing=routing)


def catchment(found, at, **options):
    rows = cdsma.evaluate(found, at, routers=True, **options).catchment
    return {(row.router, row.site): (row.share, row.distance) for row in rows}


def test_each_hop_splits_anew_and_each_parallel_link_is_a_next_hop():
    assert catchment(network("u-x u-y x-a y-a y-b"), ["a", "b"])["u", "a"] == (0.75, 2)
    answer = cdsma.evaluate(network("u-a:1 u-a:1 u-a:2 u-b:1", {"u": {"demand": 6}}), ["a", "b"], links=True)
    assert [site.load for site in answer.sites] == [5, 3]
    assert [(link.id, link.load, link.load_back) for link in answer.links] == [
        ("a--u", 2, 0),
        ("a--u#2", 2, 0),
        ("b--u", 2, 0),
        ("a--u#3", 0, 0),
    ]


@pytest.mark.parametrize(("routing", "areas"), [("ospf", [1, 1, 0]), ("isis", ["L1", "level-1", "2"])])
def test_a_site_in_the_own_area_wins_whatever_it_costs(routing, areas):
    found = in_areas("u-border:1 u-far:50 border-near:1", areas, routing)
    assert catchment(found, ["far", "near"])["u", "far"] == (1, 50)
    assert catchment(found, ["far", "near"], routing="flat")["u", "near"] == (1, 2)


def test_an_ospf_border_takes_the_nearest_site_of_all_its_areas_and_an_isis_one_takes_level_1():
    links = "u-border:1 u-far:50 border-near:1"
    assert catchment(in_areas(links, [1, 1, 0]), ["far", "near"])["border", "near"] == (1, 1)
    assert catchment(in_areas(links, [1, 1, 2], "isis"), ["far", "near"])["border", "far"] == (1, 51)


def test_a_totally_stubby_area_is_left_by_the_nearest_border():
    links, areas = "u-b1:1 u-b2:2 b1-site:30 b2-site:1", [1, 1, 0, 0]
    assert catchment(in_areas(links, areas), "site")["u", "site"] == (1, 3)
    assert catchment(in_areas(links, areas, totally_stubby=True), "site")["u", "site"] == (1, 31)
    lost = cdsma.evaluate(
        in_areas(links, areas, totally_stubby=True), "site", without_link=("b1", "site"), routers=True
    )
    assert lost.unserved_routers == ["b1", "u"]


def test_a_table_follows_its_areas_only_when_asked(file):
    found = read(file("links.csv", "from,to,cost,Area\nu,b,1,1\nu,far,50,0.0.0.1\nb,near,1,backbone\n"))
    assert 'only with routing="ospf"' in cdsma.place(found).notes[-1]
    assert not any("only with" in note for note in cdsma.place(found, routing="ospf").notes)
    assert cdsma.evaluate(found, ["far", "near"], routing="isis").cost == 101
    assert [cdsma.evaluate(found, ["far", "near"], routing=routing).cost for routing in (None, "ospf")] == [3, 51]


@pytest.mark.parametrize(
    ("routing", "areas", "text"),
    [
        ("ospf", [0, None], 'b - c has no "area"'),
        ("isis", [2, 3], "b - c has a level that is not 1, 2 or 1-2"),
        ("isis", ["L1/L2", "2-Jan"], "b - c has a level that is not"),
    ],
)
def test_a_link_without_a_usable_area_is_named(routing, areas, text):
    with pytest.raises(cdsma.CdsmaError, match=text):
        cdsma.place(in_areas("a-b b-c", areas, routing))


def test_the_wrong_protocol_is_warned_of():
    assert "have no area" in cdsma.place(in_areas("a-b b-c", [1, 2], "isis"), routing="ospf").warnings[0]


def test_areas_without_a_backbone_are_warned_of():
    assert "No link is in area 0" in cdsma.place(in_areas("a-b b-c", [1, 2])).warnings[0]


@pytest.mark.parametrize(("routing", "metric"), [("ospf", 65535), ("isis", 16777214)])
def test_a_high_metric_drains_and_is_no_distance(routing, metric):
    found = network(f"a-b:4 b-c:6 c-d:20 hub-a:{metric} hub-d:{metric}", routing=routing)
    answer = cdsma.place(found, sites=2)
    assert (answer.hosts, answer.cost, answer.optimal) == (["b", "d"], 4 + 6 + 6, True)
    assert "6, the median of the others" in answer.notes[0]
    given = cdsma.evaluate(found, "hub")
    assert (given.cost, given.fits, given.unmet) == (6 + 10 + 16 + 6, False, "hub may not host it")
    assert "hub" in cdsma.place(cdsma.Network(found.routers, found.links), sites=2).hosts


def test_the_simulation_stays_flat_and_says_so():
    found = in_areas("a-b:1 b-c:1 a-c:50 c-d:65535", [1, 1, 0, 0])
    run = cdsma.simulate(found, "a")
    assert (run.best_host, run.best_cost) == ("b", 1 + 1 + 65536) and "real forwarding" in run.notes[0]


def test_the_map_draws_what_routers_send():
    """Two of the three shortest paths from u pass x, but u has two next hops."""
    found = network("u-x u-y x-p x-q y-r p-t q-t r-t", {name: {"demand": 0} for name in "xypqrt"})
    instance = instance_of(found, Question.of({"pin": "t"}))
    routes = PlanReport(instance, solve(instance)).as_data()["sites"][0]["routes"]
    assert sorted(route for route in routes if route[0] == "u") == [("u", "x", 0.5), ("u", "y", 0.5)]


def test_65535_is_an_ordinary_metric_in_isis():
    assert cdsma.evaluate(network("a-b:65535", routing="isis"), "a").cost == 65535


@pytest.mark.parametrize("first", range(0, 400, 200))
def test_any_given_sites_get_what_the_oracle_walks(first):
    seen = Counter()
    for seed in range(first, first + 200):
        case, goal = random_routed_goal(seed)
        goal = {name: goal[name] for name in ("routing", "measure", "without", "without_link") if name in goal}
        if not case.eligible:
            continue
        at = random.Random(seed).sample(sorted(case.demand), min(1 + seed % 3, len(case.demand)))
        up = tuple(sorted(set(at) - set(goal.get("without", ()))))
        routers, shares, travelled, loads = GoalOracle(case, goal).routers, Counter(), Counter(), Counter()
        for router, demand in case.demand.items():
            for share, site, ports in routers.ways(router, up) or ():
                shares[router, site] += share
                travelled[router, site] += share * sum(port.measure for port in ports)
                loads.update({f"{port.link} {port.is_back}": share * demand for port in ports})
        found = case.network()
        found.links["id"] = pd.Series(range(len(found.links))).astype(str)
        answer = cdsma.evaluate(found, at, routers=True, links=True, **goal)
        assert {(row.router, row.site): row.share for row in answer.catchment} == approx(shares), seed
        assert {(row.router, row.site): row.share * row.distance for row in answer.catchment} == approx(travelled), seed
        for link in answer.links:
            assert (link.load, link.load_back) == approx((loads[f"{link.id} False"], loads[f"{link.id} True"])), seed
        assert "np." not in repr(answer) and answer.hosts == sorted(at)
        seen.update(split=any(0 < share < 1 for share in shares.values()), areas=answer.routing != "flat")
        seen.update(drained=bool(routers.drained & set(up)))
    assert min(seen.values()) > 15, seen


@pytest.mark.parametrize("name", LABS)
def test_the_saved_labs_come_out(data, name):
    """A distance over a link at 16777214 is left out: the routers add that up, and cdsma says that it is none."""
    folder = data / "operator/lsdb/frr-areas" / name

    def rows(table):
        return list(csv.DictReader((folder / table).read_text().splitlines(), delimiter="\t"))

    found, drained = (
        read(*sorted(folder.glob("*.database.txt"))),
        json.loads((folder / "lab.json").read_text())["drained"],
    )
    wanted = [
        {"sites": row["to"], "router": row["from"], "site": row["to"], "share": 1, **row} for row in rows("truth.tsv")
    ]
    for row in [*wanted, *rows("anycast.tsv")]:
        share, distance = catchment(found, row["sites"].split("+"))[row["router"], row["site"]]
        assert share == approx(float(row["share"]), abs=1e-6)
        assert distance == approx(float(row["distance"])) or float(row["distance"]) >= 16777214
    best = cdsma.place(found, sites=2)
    assert best.optimal and not best.warnings and drained not in best.hosts
    totals = {row["sites"]: float(row["total"]) for row in rows("pairs.tsv") if drained not in row["sites"].split("+")}
    chosen = next(total for sites, total in totals.items() if set(sites.split("+")) == set(best.hosts))
    assert chosen == min(totals.values()) and (best.cost == approx(chosen) or name == "isis-high-metric")
