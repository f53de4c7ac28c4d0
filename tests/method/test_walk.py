from itertools import pairwise

import pytest
from pytest import approx

import cdsma
from tests.oracle import random_case
from tests.support import line


@pytest.mark.parametrize("seed", range(100))
def test_the_safe_rule_lowers_the_true_cost_at_every_hop(seed):
    case = random_case(seed, most=30)
    steps = cdsma.place(case.network(), start=case.eligible[-1], candidates=2, prove=False).cdsma.steps
    prices = [case.price([step.host]) for step in steps]
    assert [step.cost for step in steps] == approx([cost for _, cost in prices])
    assert all(after < before for before, after in pairwise(prices))


def test_lom_compares_the_routers_within_the_radius():
    walk = cdsma.place(line(21), start="r00", radius=2, prove=False).cdsma
    assert [step.host for step in walk.steps] == ["r00", "r02", "r04", "r06", "r08", "r10"]
    assert {member.id for member in walk.steps[1].candidates} == {"r00", "r01", "r02", "r03", "r04"}
