import pytest
from pytest import approx

import cdsma
from tests.support import network


def test_parallel_links_cost_as_much_as_the_cheapest():
    assert cdsma.place(network("a-b:10 a-b:10 a-b:30")).cost == 10


def test_a_zero_cost_counts_as_one_unit_with_a_note():
    answer = cdsma.place(network("a-b:0 b-c:5 c-d:0"))
    assert answer.cost == approx(10) and "zero on 2 links" in answer.notes[0]


def test_a_junction_without_coordinates_is_put_among_its_neighbours():
    on_the_equator = {"a": {"latitude": 0, "longitude": 0}, "b": {"latitude": 0, "longitude": 2}}
    found = network("a-junction junction-b", on_the_equator)
    with pytest.raises(cdsma.CdsmaError, match="estimate_km"):
        cdsma.place(found, metric="km")
    answer = cdsma.place(found, metric="km", estimate_km=True)
    assert (answer.hosts, answer.max_distance) == (["junction"], approx(111.195, abs=0.001))
