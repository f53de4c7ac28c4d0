import re
from itertools import product

import pandas as pd
import pytest
from pytest import approx

import cdsma
from cdsma.evaluation.instance import Instance
from cdsma.exact.one_host import after_failures
from cdsma.graph.arrays import Graph
from cdsma.loader import read
from cdsma.model.column_types import to_rows
from cdsma.model.question import Question
from cdsma.model.search_settings import DEFAULT_SEARCH
from cdsma.parallel import Cluster
from cdsma.placement import failures
from cdsma.placement.failures import rank_failures
from tests.goal_oracle import GoalOracle, random_goal, random_routed_goal
from tests.oracle import random_case
from tests.support import network


@pytest.mark.parametrize("seed", range(15))
def test_each_failure_equals_place_without_it_and_brute_force(inventory, seed):
    case = random_case(seed)
    inventory.load(found := case.network(), "case")
    rows = to_rows(inventory.failures("case"))
    assert sum(row["kind"] == "router" for row in rows) == len(case.routers)
    assert [row["cut_off"] for row in rows] == approx(sorted((row["cut_off"] for row in rows), reverse=True))
    for row in rows:
        failure = (
            {"without": [row["router"]]} if row["peer"] is None else {"without_link": [(row["router"], row["peer"])]}
        )
        ranking = case.after(**failure).ranking()
        if not ranking:
            assert row["best_host"] is None
            continue
        answer = cdsma.place(found, **failure)
        assert (row["best_host"],) == tuple(answer.hosts) == ranking[0][2]
        assert (row["unserved_demand"], row["cost"]) == approx((answer.unserved_demand, answer.cost))
        assert (row["unserved_demand"], row["cost"]) == approx(ranking[0][:2])


def test_failures_for_a_service_keep_it_where_it_is(inventory):
    inventory.load(network("a-b b-c c-a c-d"), "net")
    inventory.add_service("net", "dns", "a")
    found = {
        (row["router"], row["peer"]): (row["cut_off"], row["added_cost"])
        for row in to_rows(inventory.failures("net", service="dns"))
    }
    assert (found["a", None], found["c", None], found["c", "d"], found["a", "c"]) == ((4, 0), (2, 0), (1, 0), (0, 2))


@pytest.mark.parametrize(
    ("draw", "seed"), [*product([random_goal], range(40)), *product([random_routed_goal], range(20))]
)
def test_failures_under_a_goal_equal_the_enumeration(inventory, draw, seed):
    case, goal = draw(seed)
    goal = {name: value for name, value in goal.items() if not name.startswith("without")}
    if not GoalOracle(case, goal).fitting(goal["sites"]):
        goal = {"sites": 1, "measure": "ms", "routing": goal.get("routing", "flat")}
    inventory.load(case.network(), "case")
    table = inventory.failures("case", **goal)
    assert table.attrs["hosts"] == cdsma.place(case.network(), **goal).hosts
    hosts, goal = tuple(table.attrs["hosts"]), goal | {"survive": False}
    before = GoalOracle(case, goal).judge(hosts)
    for row in to_rows(table):
        ends = row["router"], row["peer"]
        oracle = GoalOracle(case, goal | ({"without_link": [ends]} if row["peer"] else {"without": ends[:1]}))
        after = oracle.judge(tuple(host for host in hosts if row["peer"] or host != row["router"]))
        still = {router: before.distance[router] for router in after.distance}
        assert (row["cut_off"], row["fits"]) == (approx(before.served - after.served), after.fits)
        assert row["harm"] == approx(oracle.loss(after.distance) - oracle.loss(still))
        assert row["value"] == (approx(oracle.value(after.loss)) if after.served else None)
        if len(hosts) == 1:
            best = oracle.fitting(1)
            assert oracle.judge((row["best_host"],)).loss == best[0].loss if best else row["best_host"] is None


def test_the_text_never_shows_a_failure_as_a_gain(inventory, cli):
    inventory.load(network("a-b:1 b-c:1 c-far:100", {"far": {"demand": 2.5}, "a": {"demand": 3}}), "net")
    assert inventory.failures("net")["added_cost"].min() < 0
    text = cli("failures net").out
    assert "no worse" in text and not re.search(r" -\d|cost", text)


@pytest.mark.parametrize("seed", range(60))
def test_hosts_that_were_far_behind_are_not_overlooked(seed, monkeypatch):
    """With two contenders, most of a small network is left to the bound."""
    monkeypatch.setattr(after_failures, "CONTENDERS", 2)
    case = random_case(seed, most=16)
    graph = Graph.of(case.network())
    today = case.ranking()[0][2][0]
    for row in to_rows(rank_failures(Instance.of(graph, Question.of({})), DEFAULT_SEARCH, None, Cluster())):
        ends = row["router"], row["peer"]
        after = case.after(**{"without_link": [ends]} if row["peer"] else {"without": ends[:1]})
        if ranking := after.ranking():
            assert (row["best_host"],) == ranking[0][2]
            assert (row["unserved_demand"], row["cost"]) == approx(ranking[0][:2])
            old, new = case.distances(today), after.distances(row["best_host"])
            added = sum(case.demand[router] * (new[router] - old[router]) for router in old if router in new)
            assert row["added_cost"] == approx(added, abs=1e-9)


@pytest.mark.parametrize("held", [None, [3], [0, 7, 20]])
def test_most_failures_need_no_search_of_their_own_and_give_the_same_rows(held, monkeypatch):
    graph, searched = Graph.of(read("ba:150")), []
    instance, assess = Instance.of(graph, Question.of({"sites": len(held or [0])})), failures._assess
    monkeypatch.setattr(failures, "_assess", lambda today, failed: searched.append(failed) or assess(today, failed))
    together = rank_failures(instance, DEFAULT_SEARCH, held, Cluster())
    assert len(searched) < len(together) / 10
    monkeypatch.setattr(failures, "_assess_together", lambda *_: [])
    by_name = [
        table.sort_values(["router", "peer"], ignore_index=True)
        for table in (together, rank_failures(instance, DEFAULT_SEARCH, held, Cluster()))
    ]
    pd.testing.assert_frame_equal(*by_name)
