import random

import pytest
from pytest import approx

import cdsma
from cdsma.loader import read
from tests.oracle import random_case


@pytest.mark.parametrize("seed", range(120))
def test_several_sites_equal_brute_force(seed):
    case, rng = random_case(seed), random.Random(seed)
    sites = min(rng.randint(2, 4), len(case.eligible))
    pinned = rng.sample(case.eligible, seed % 3 == 0 or sites == 1)
    unserved, cost, _ = case.ranking(sites, pinned)[0]
    answer = cdsma.place(case.network(), sites=sites, pin=pinned, routers=True, serve_all=True)
    assert answer.optimal and answer.cdsma is None and answer.ranking == []
    assert set(pinned) <= set(answer.hosts) and len(set(answer.hosts)) == sites
    assert case.price(answer.hosts) == (unserved, cost)
    assert (answer.cost, answer.unserved_demand) == approx((cost, unserved))
    for site in answer.sites:
        assert site.demand == approx(sum(case.demand[router] for router in site.routers))
    hurried = cdsma.place(case.network(), sites=sites, pin=pinned, time_limit=0, serve_all=True)
    assert hurried.lower_bound <= cost + 1e-9 or hurried.unserved_demand > unserved


def test_several_sites_need_no_table_of_all_distances():
    answer = cdsma.place(read("ba:20000"), sites=2, time_limit=120)
    assert answer.optimal and answer.cost < cdsma.place(read("ba:20000")).cost


@pytest.mark.parametrize("goal", [{"objective": "max"}, {"survive": True}, {"objective": "coverage", "within": 20}])
def test_a_network_too_large_to_prove_gets_sites_and_a_bound(goal):
    answer = cdsma.place(read("grid:150x150"), sites=5, time_limit=0.5, **goal)
    assert len(answer.hosts) == 5 and not answer.optimal
    assert answer.bound > answer.value if "within" in goal else answer.bound < answer.value
