import random
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.sparse.csgraph import dijkstra

import cdsma
from cdsma.exact.one_host import proof
from cdsma.loader import from_networkx, read
from tests.oracle import random_case
from tests.support import line, network


@pytest.mark.parametrize("seed", range(300))
def test_the_answer_equals_brute_force(seed):
    case = random_case(seed, most=25)
    start = random.Random(seed).choice(case.eligible)
    answer = cdsma.place(case.network(), start=start, candidates=2, rule=["safe", "paper"][seed % 2])
    unserved, cost, _ = (ranking := case.ranking())[0]
    contenders = [(host, price) for lost, price, (host,) in ranking if lost == unserved]
    ties = sum(price == cost for _, price in contenders)
    assert answer.optimal
    assert (answer.cost, answer.lower_bound, answer.unserved_demand) == approx((cost, cost, unserved))
    assert answer.hosts == [contenders[0][0]]
    assert [(row.id, row.cost) for row in answer.ranking] == [
        (host, approx(price)) for host, price in contenders[: ties + 3]
    ]


@pytest.mark.parametrize("seed", range(100))
def test_the_safe_rule_lowers_the_true_cost_at_every_hop(seed):
    case = random_case(seed, most=30)
    steps = cdsma.place(case.network(), start=case.eligible[-1], candidates=2, prove=False).cdsma.steps
    prices = [case.price([step.host]) for step in steps]
    assert [step.cost for step in steps] == approx([cost for _, cost in prices])
    assert all(after < before for before, after in pairwise(prices))


def large_case(shape, seed):
    """Large enough for each of the proof's tactics, and priced by SciPy."""
    rng = np.random.default_rng(seed)
    graph = {
        "small world": lambda: nx.barabasi_albert_graph(700, 2, seed),
        "wide": lambda: nx.random_geometric_graph(900, 0.06, seed=seed),
        "torus": lambda: nx.grid_2d_graph(20, 25, periodic=True),
    }[shape]()
    graph = nx.convert_node_labels_to_integers(graph.subgraph(max(nx.connected_components(graph), key=len)))
    size, (source, target) = len(graph), np.array(graph.edges).T
    forth = rng.integers(1, [2, 100, 100][seed % 3], len(source))
    back = rng.integers(1, 100, len(source)) if seed % 3 == 2 else forth
    demand = rng.permutation(np.arange(1.0, size + 1) ** -(seed % 2))
    can_host = rng.random(size) > 0.2
    matrix = np.zeros((size, size))
    matrix[source, target], matrix[target, source] = forth, back
    routers = pd.DataFrame({"id": range(size), "demand": demand, "can_host": can_host})
    links = pd.DataFrame({"source": source, "target": target, "metric": forth, "metric_back": back})
    return cdsma.Network(routers, links), np.sort((demand @ dijkstra(matrix))[can_host])


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("shape", ["small world", "wide", "torus"])
def test_pruning_loses_no_host_on_larger_networks(shape, seed, monkeypatch):
    monkeypatch.setattr(proof, "THREADED_FROM", 0 if seed < 3 else 10**9)
    found, costs = large_case(shape, seed)
    answer = cdsma.place(found, candidates=1, time_limit=60)
    assert answer.optimal
    assert [row.cost for row in answer.ranking] == approx(costs[: np.isclose(costs, costs[0], rtol=1e-11).sum() + 3])


@pytest.mark.parametrize("looks", [0, 1, 3, 10, 30])
@pytest.mark.parametrize(
    ("shape", "seed"), [("small world", 0), ("small world", 4), ("wide", 1), ("wide", 2), ("torus", 5)]
)
def test_a_proof_cut_short_gives_a_valid_lower_bound(shape, seed, looks, monkeypatch):
    clock = iter(range(10**6))
    monkeypatch.setattr(proof.Deadline, "has_passed", lambda _: next(clock) >= looks)
    found, costs = large_case(shape, seed)
    answer = cdsma.place(found, candidates=1)
    assert answer.lower_bound <= costs[0] * (1 + 1e-12) <= answer.cost * (1 + 2e-12)
    assert not answer.optimal or answer.cost == approx(costs[0])
    assert looks or not answer.optimal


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


@pytest.mark.parametrize("seed", range(20))
def test_the_order_of_rows_does_not_matter(seed):
    found = random_case(seed).network()
    shuffled = cdsma.Network(found.routers[::-1], found.links[::-1], default_metric=found.default_metric)
    assert cdsma.place(shuffled) == cdsma.place(found)


def test_a_small_island_never_wins_by_serving_less():
    answer = cdsma.place(network("a-b c-d d-e"), start="a")
    assert (answer.hosts, answer.cost, answer.unserved_demand) == (["d"], 2, 2)
    assert (answer.cdsma.host, answer.cdsma.excess) == ("a", None)


def test_parallel_links_cost_as_much_as_the_cheapest():
    assert cdsma.place(network("a-b:10 a-b:10 a-b:30")).cost == 10


def test_a_zero_cost_counts_as_one_unit_with_a_note():
    answer = cdsma.place(network("a-b:0 b-c:5 c-d:0"))
    assert answer.cost == approx(10) and "zero on 2 links" in answer.notes[0]


def test_lom_compares_the_routers_within_the_radius():
    walk = cdsma.place(line(21), start="r00", radius=2, prove=False).cdsma
    assert [step.host for step in walk.steps] == ["r00", "r02", "r04", "r06", "r08", "r10"]
    assert {member.id for member in walk.steps[1].candidates} == {"r00", "r01", "r02", "r03", "r04"}


def test_without_a_proof_nothing_is_claimed():
    proved, unproved = cdsma.place(line(5)), cdsma.place(line(5), prove=False)
    assert unproved == replace(
        proved, optimal=False, lower_bound=None, ranking=[], cdsma=replace(proved.cdsma, excess=None)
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


def test_too_many_pairs_for_several_sites_are_refused_with_the_figures():
    with pytest.raises(cdsma.TooLargeError, match=r"among 40,000 routers.* GiB"):
        cdsma.place(read("grid:200x200"), sites=2)


def test_networkx_agrees_on_the_barycentre():
    graph = nx.karate_club_graph()
    assert cdsma.place(from_networkx(graph)).hosts == [str(node) for node in nx.barycenter(graph, weight="weight")]
