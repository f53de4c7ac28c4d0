import numpy as np
import pytest
from pytest import approx

from cdsma.graph.arrays import Graph
from cdsma.synthetic import demand, topologies


@pytest.mark.parametrize(("skew", "contrast"), [(1, 0.786), (2, 8.540)])
def test_clustered_demand_has_the_papers_contrast(skew, contrast):
    for seed in range(5):
        drawn = demand.clustered(Graph.of(topologies.grid(10, 10)), skew, 1, np.random.default_rng(seed))
        assert demand.contrast(*drawn) == approx(contrast, abs=1e-3)


def test_generators_are_seeded():
    one, same, other = (topologies.barabasi_albert(30, seed).links for seed in (1, 1, 2))
    assert one.equals(same) and not one.equals(other) and len(one) == 56
