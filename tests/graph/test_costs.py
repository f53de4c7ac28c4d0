from pytest import approx

import cdsma
from tests.support import network


def test_parallel_links_cost_as_much_as_the_cheapest():
    assert cdsma.place(network("a-b:10 a-b:10 a-b:30")).cost == 10


def test_a_zero_cost_counts_as_one_unit_with_a_note():
    answer = cdsma.place(network("a-b:0 b-c:5 c-d:0"))
    assert answer.cost == approx(10) and "zero on 2 links" in answer.notes[0]
