from dataclasses import replace

import pytest

import cdsma
from tests.oracle import random_case
from tests.support import line, network


@pytest.mark.parametrize("seed", range(20))
def test_the_order_of_rows_does_not_matter(seed):
    found = random_case(seed).network()
    shuffled = cdsma.Network(found.routers[::-1], found.links[::-1], default_metric=found.default_metric)
    assert cdsma.place(shuffled) == cdsma.place(found)


def test_a_small_island_never_wins_by_serving_less():
    answer = cdsma.place(network("a-b c-d d-e"), start="a")
    assert (answer.hosts, answer.cost, answer.unserved_demand) == (["d"], 2, 2)
    assert (answer.cdsma.host, answer.cdsma.excess) == ("a", None)


def test_without_a_proof_nothing_is_claimed():
    proved, unproved = cdsma.place(line(5)), cdsma.place(line(5), prove=False)
    assert unproved == replace(
        proved, optimal=False, lower_bound=None, bound=None, ranking=[], cdsma=replace(proved.cdsma, excess=None)
    )


@pytest.mark.parametrize(
    ("found", "options", "message"),
    [
        (network("a-b:1 b-c"), {}, 'b - c has no "metric"'),
        (network("a-b", {"a": {"demand": 0}, "b": {"demand": 0}}), {}, "No router has any demand"),
        (network("a-b", {"a": {"can_host": False}, "b": {"drained": True}}), {}, "No router can host"),
        (network("a-b"), {"sites": 3}, "only 2 routers can host"),
        (network("ams1-fra2"), {"start": "ams"}, "Did you mean ams1"),
        (network("a-b", {"a": {"name": "x"}, "b": {"name": "x"}}), {"start": "x"}, "Several routers are named"),
        (network("a-b b-c"), {"without_link": ("a", "c")}, "no link between a and c"),
        (network("a-b"), {"candidates": "0%"}, "a share such as 3%"),
    ],
)
def test_a_question_without_an_answer_is_refused(found, options, message):
    with pytest.raises(cdsma.CdsmaError, match=message):
        cdsma.place(found, **options)
