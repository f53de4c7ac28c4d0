"""Who may host, small islands, and what a refusal says."""

from dataclasses import replace

import pytest
from pytest import approx

import cdsma
from cdsma.evaluation.evaluate import Evaluation
from cdsma.evaluation.failure_cases import FailureCases
from cdsma.evaluation.instance import Instance
from cdsma.exact.search_space import SearchSpace
from cdsma.graph.arrays import Graph
from cdsma.loader import read
from cdsma.model.question import Question
from cdsma.model.search_settings import DEFAULT_SEARCH
from cdsma.placement import failures
from tests.support import line, network

CITIES = {"a": {"city": "Oslo", "room": 1}, "b": {"city": "Oslo", "room": 2}, "c": {"city": "Riga", "room": 1}}
THREE = network("a-b:1 b-c:1", CITIES)
CRUMBS = network("a-b b-c x-y", {"a": {"demand": 50}, "b": {"demand": 10}, "c": {"demand": 40}})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objective": "median"}, "It must be mean or max or coverage"),
        ({"objective": "coverage"}, "needs the distance .* within=10"),
        ({"within": "5 ms"}, '"ms" is no unit of metric'),
        ({"within": -1}, "0 or more"),
        ({"within": "near"}, "Give a number"),
        ({"measure": "ms"}, 'a - b has no "ms", like 1 other. Give it a latency'),
        ({"measure": "km"}, "estimate_km=True"),
        ({"capacity": "0%"}, "a share such as 40%"),
        ({"capacity": "rom"}, 'No router has a property "rom".*Did you mean room'),
        ({"capacity": "city"}, 'The city of a is "Oslo". It must be a number'),
        ({"among": {"city": "Olso"}}, "Did you mean Oslo"),
        ({"among": ["city"]}, "like PROPERTY=VALUE"),
        ({"among": {"city": "Riga"}, "exclude": "c"}, "none is left after `among` and `exclude`"),
        ({"among": {"city": "Riga"}, "pin": "a"}, "The pin a does not have the city"),
        ({"exclude": "a", "pin": "a"}, "a is both pinned and excluded"),
        ({"spread": "city", "pin": ["a", "b"], "sites": 2}, "The pins a and b have the same city"),
        ({"spread": "city", "sites": 3}, "only 2 values"),
        ({"survive": True}, "takes two or more"),
        ({"objective": "max", "start": "a"}, "A start is for cDSMA"),
        ({"capacity": "room"}, "1 site cannot keep within the capacity. .* b carries 3, against 2"),
        ({"capacity": "40%", "sites": 2}, "2 sites cannot keep .* carries 50.0% of the demand, against 40.0%"),
        ({"capacity": 2, "sites": 2, "survive": True}, "cannot keep within the capacity after a loss.* without"),
        ({"sites": 2, "survive": True, "without_link": ("a", "b")}, "cannot survive the loss .* cuts off 66.7%"),
    ],
)
def test_a_refusal_names_its_cause(options, message):
    with pytest.raises(cdsma.CdsmaError, match=message):
        cdsma.place(THREE, **options)


@pytest.mark.parametrize("option", ["spread", "capacity"])
def test_a_possible_host_that_lacks_the_property_is_named(option):
    found = network("a-b b-c", {"a": {"rack": 5}, "b": {"rack": 7}})
    with pytest.raises(cdsma.CdsmaError, match='host c has no "rack"'):
        cdsma.place(found, sites=2, **{option: "rack"})
    assert cdsma.place(found, sites=2, exclude="c", **{option: "Rack"}).hosts == ["a", "b"]


def test_cannot_is_said_only_when_it_is_proved():
    grid = read("grid:60x60")
    with pytest.raises(cdsma.NoFitError, match="7 sites cannot keep"):
        cdsma.place(grid, sites=7, capacity="14%", time_limit=0)
    with pytest.raises(cdsma.NoFitError, match="No choice of 7 sites was found in the time"):
        cdsma.place(grid, sites=7, capacity="14.3%", time_limit=0)


def test_too_little_capacity_proves_nothing_about_surviving():
    islands = network("a-b b-c c-d e-f f-g g-h")
    space = SearchSpace.of(Instance.of(Graph.of(islands), Question.of({"survive": True, "capacity": "10%"})), 4)
    nearest = Evaluation(space.instance, [0, 1, 2, 4])
    assert len(nearest.broken) == 2
    assert str(space.refusal(nearest, is_exhaustive=False)).startswith("4 sites cannot keep within the capacity")


def test_no_host_after_a_failure_is_not_proved_when_the_time_ran_out():
    """Only the corner has room, and with no time the search stops at the first host that it meets."""
    grid = read("grid:3x3")
    grid.routers["room"] = [100, *[1] * 8]
    instance = Instance.of(Graph.of(grid), Question.of({"objective": "max", "capacity": "room"}))
    today = failures._today(instance, DEFAULT_SEARCH, FailureCases.of(instance.graph, ["link"]), None)
    hurried = replace(today, settings=replace(DEFAULT_SEARCH, time_limit=0))
    link = 0
    assert failures._assess(today, link).best_host == "0"
    late = failures._assess(hurried, link)
    assert (late.best_host, late.optimal) == (None, False)


def test_a_distance_may_have_another_unit():
    found = network("a-b b-c")
    found.links["ms"] = [4, 30]
    assert cdsma.place(found, metric="ms", within="0.01 s").covered == approx(2 / 3)


def test_a_small_island_gets_a_site_only_when_it_is_asked_for_or_no_other_host_is_left():
    answer = cdsma.place(CRUMBS, sites=2)
    assert (answer.hosts, answer.unserved_demand, answer.optimal) == (["a", "c"], 2, True)
    assert "serve_all=True" in answer.notes[0]
    assert cdsma.place(CRUMBS, sites=2, serve_all=True).hosts == ["a", "x"]
    assert cdsma.place(CRUMBS, sites=2, pin="y").hosts == ["a", "y"]
    assert cdsma.place(CRUMBS, sites=4).hosts == ["a", "b", "c", "x"]


def test_cdsma_walks_among_the_hosts_that_are_allowed():
    answer = cdsma.place(line(7), exclude=["r03", "r02"], start="r00")
    assert (answer.hosts, answer.cdsma.host) == (["r04"], "r04")
    assert cdsma.place(line(7), objective="max").cdsma is None
