"""Networks like OR-Library's, too large to enumerate, against the textbook integer programs in HiGHS."""

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import cdsma
from cdsma.loader import from_networkx

ROUTERS = 60


def random_network(seed):
    graph = nx.connected_watts_strogatz_graph(ROUTERS, 4, 0.8, seed=seed)
    for (one, other), cost in zip(graph.edges, np.random.default_rng(seed).integers(1, 100, 2 * ROUTERS), strict=True):
        graph[one][other]["weight"] = int(cost)
    return from_networkx(graph), nx.floyd_warshall_numpy(graph)


@pytest.mark.parametrize(("seed", "sites"), [(0, 5), (1, 10), (2, 20)])
def test_the_p_median_is_that_of_the_integer_program(seed, sites):
    network, distance = random_network(seed)
    each, ones = sparse.eye(ROUTERS), np.ones((1, ROUTERS))
    # The variables say which site each router takes, and then which sites are open.
    rules = [
        LinearConstraint(sparse.hstack([sparse.kron(each, ones), 0 * each]), 1, 1),
        LinearConstraint(sparse.hstack([sparse.eye(ROUTERS**2), -sparse.kron(ones.T, each)]), ub=0),
        LinearConstraint(np.r_[np.zeros(ROUTERS**2), ones[0]], sites, sites),
    ]
    best = milp(np.r_[distance.ravel(), np.zeros(ROUTERS)], constraints=rules, integrality=1, bounds=Bounds(0, 1))
    answer = cdsma.place(network, sites=sites, time_limit=60)
    assert answer.optimal and answer.cost == round(best.fun)


@pytest.mark.parametrize(("seed", "sites"), [(3, 5), (4, 10), (5, 20)])
def test_no_smaller_radius_than_the_p_center_has_a_cover(seed, sites):
    network, distance = random_network(seed)
    answer = cdsma.place(network, sites=sites, objective="max", time_limit=60)
    fewest = milp(np.ones(ROUTERS), constraints=LinearConstraint(distance < answer.value, lb=1), integrality=1).fun
    assert answer.optimal and round(fewest) > sites
    assert distance[list(map(int, answer.hosts))].min(axis=0).max() == answer.value
