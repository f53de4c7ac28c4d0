import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.sparse.csgraph import dijkstra

import cdsma
from cdsma.exact.one_host import proof
from cdsma.loader import from_networkx
from tests.oracle import random_case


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


def test_networkx_agrees_on_the_barycentre():
    graph = nx.karate_club_graph()
    assert cdsma.place(from_networkx(graph)).hosts == [str(node) for node in nx.barycenter(graph, weight="weight")]
