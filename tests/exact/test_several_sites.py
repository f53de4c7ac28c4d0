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
    answer = cdsma.place(case.network(), sites=sites, pin=pinned, routers=True)
    assert answer.optimal and answer.cdsma is None and answer.ranking == []
    assert set(pinned) <= set(answer.hosts) and len(set(answer.hosts)) == sites
    assert case.price(answer.hosts) == (unserved, cost)
    assert (answer.cost, answer.unserved_demand) == approx((cost, unserved))
    for site in answer.sites:
        assert site.demand == approx(sum(case.demand[router] for router in site.routers))
    hurried = cdsma.place(case.network(), sites=sites, pin=pinned, time_limit=0)
    assert hurried.lower_bound <= cost + 1e-9 or hurried.unserved_demand > unserved


def test_too_many_pairs_for_several_sites_are_refused_with_the_figures():
    with pytest.raises(cdsma.TooLargeError, match=r"among 40,000 routers.* GiB"):
        cdsma.place(read("grid:200x200"), sites=2)
