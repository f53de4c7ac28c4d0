import csv
import io
import json
from dataclasses import asdict

import pytest
from pytest import approx

import cdsma
from cdsma.loader import read
from tests.support import line, network


def test_sites_that_break_the_goal_are_evaluated_and_say_so():
    answer = cdsma.evaluate(line(6), ["r00", "r01"], capacity="60%", compare=True)
    assert (answer.value, answer.optimal, answer.fits) == (approx(10 / 6), False, False)
    assert answer.unmet == "r01 carries 83.3% of the demand, against 60.0%"
    assert (answer.best_hosts, answer.best_optimal, answer.gain) == (["r01", "r04"], True, approx(0.6))


@pytest.mark.parametrize(
    ("goal", "unmet"),
    [
        ({}, None),
        ({"exclude": "r00"}, "r00 may not host it"),
        ({"pin": "r03"}, "the pin r03 is not among its sites"),
        ({"pin": "r03", "without": "r03"}, None),
        ({"sites": 2}, "it has 1 site, and should have 2"),
        ({"survive": True}, "one site cannot survive its own loss"),
    ],
)
def test_no_goal_refuses_them(goal, unmet):
    answer = cdsma.evaluate(line(4), "r00", compare=True, **goal)
    assert (answer.unmet, answer.fits) == (unmet, unmet is None)
    assert (answer.best_hosts is None) == ("survive" in goal)


def test_a_failed_site_serves_nothing_and_an_outage_is_no_gain():
    answer = cdsma.evaluate(line(5), ["r00", "r03"], without="r03", compare=True)
    assert (answer.lost, [site.load for site in answer.sites], answer.unserved_demand) == (["r03"], [3, 0], 2)
    assert (answer.gain, answer.best_unserved_demand) == (None, 1)
    nothing = cdsma.evaluate(line(5), "r03", without="r03", routers=True, links=True, survive=True)
    assert (nothing.value, nothing.fits, nothing.unserved_demand, nothing.catchment) == (None, False, 5, [])


def test_sites_must_be_given_and_known():
    with pytest.raises(cdsma.CdsmaError, match="Say where the service runs"):
        cdsma.evaluate(line(3))
    with pytest.raises(cdsma.NotFoundError, match="Did you mean r01"):
        cdsma.evaluate(line(3), "r1")


def test_utilisation_is_that_of_the_fuller_direction():
    found = network("a-b b-c c-d", {"a": {"demand": 8}})
    found.links["capacity"], found.links["capacity_back"] = [10, 100, None], [1, 4, None]
    assert [link.utilisation for link in cdsma.evaluate(found, "b", links=True).links] == [0.8, 0.5, None]


def test_the_file_the_store_the_flags_and_the_route_agree(inventory, cli, serve):
    inventory.load(geant := read("topohub:sndlib/geant"), "geant")
    asked = {"at": ["uk1.uk", "it1.it"], "measure": "km", "capacity": "40%", "growth": 2}
    asked |= dict.fromkeys(["compare", "routers", "links"], True)
    expected = json.loads(json.dumps(asdict(inventory.evaluate("geant", **asked))))
    from_file = asdict(cdsma.evaluate(geant, **asked))
    assert all(from_file[key] == expected[key] for key in ("value", "unmet", "gain", "catchment", "links"))
    flags = "evaluate geant --at uk1.uk --at it1.it --measure km --capacity 40% --growth 2 --compare"
    assert cli(f"{flags} --routers --links --json").json == expected
    assert serve().http.get("/api/v1/networks/geant/evaluation", params=asked).json() == expected
    assert cli(flags).out.startswith("At it1.it, uk1.uk: mean distance") and "This breaks the goal" in cli(flags).out
    for table, field in (("routers", "catchment"), ("links", "links")):
        header, *rows = csv.reader(io.StringIO(cli(f"{flags} --{table} --csv").out))
        assert (header, len(rows)) == (list(expected[field][0]), len(expected[field]))
    assert cli("place geant --routers --links --csv").status == 2


def test_a_service_lends_its_sites_and_failures_take_given_ones(inventory):
    inventory.load(line(7), "net")
    inventory.add_service("net", "dns", at=["r00", "r06"])
    assert inventory.evaluate("net", service="dns").value == inventory.service("net", "dns").value
    assert inventory.failures("net", at=["r00", "r06"]).equals(inventory.failures("net", service="dns"))
    inventory.load(line(6), "net")
    assert inventory.evaluate("net", service="dns").lost == ["r06"]
    inventory.set_router("net", "r05", drained=True)
    assert inventory.failures("net", at=["r00", "r05"]).attrs["value"] == approx(1)


@pytest.mark.parametrize(("sites", "hurry"), [(1, {"prove": False}), (1, {"time_limit": 0}), (4, {"time_limit": 0})])
def test_place_never_recommends_worse_than_a_service_has(inventory, sites, hurry):
    inventory.load(grid := read("grid:15x15"), "net")
    best, hurry = cdsma.place(grid, sites=sites), hurry | ({"candidates": 1, "start": "0"} if sites == 1 else {})
    inventory.add_service("net", "dns", at=best.hosts)
    assert inventory.place("net", sites=sites, engine="memory", **hurry).value > best.value
    assert inventory.place("net", service="dns", engine="memory", **hurry).value == best.value
