import pytest
from pytest import approx

import cdsma
from cdsma.model.column_types import to_rows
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
