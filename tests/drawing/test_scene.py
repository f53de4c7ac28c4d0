import json
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.spatial.distance import pdist

from cdsma import Network
from cdsma.drawing import geography
from cdsma.drawing.scene import scene
from cdsma.loader import read
from tests.support import network


def at(latitude, longitude):
    return {"latitude": latitude, "longitude": longitude}


def as_network(graph):
    return Network(pd.DataFrame({"id": graph}), pd.DataFrame(graph.edges, columns=["source", "target"]))


def is_on_land(drawn, place):
    from matplotlib.path import Path

    return any(Path(np.reshape(shape, (-1, 2))).contains_point(place) for shape in drawn["outlines"]["land"])


def test_routers_lie_at_their_true_places_on_land():
    drawn = scene(read("topohub:sndlib/geant"))
    paris, new_york = (drawn["places"][drawn["ids"].index(router)] for router in ("fr1.fr", "ny1.ny"))
    assert paris == approx([2.34, 56.2], abs=0.1)
    assert is_on_land(drawn, paris) and not is_on_land(drawn, np.mean([paris, new_york], axis=0))


def test_a_few_routers_without_coordinates_do_not_cost_the_map():
    drawn = scene(network("a-b b-c c-d e-f", {"a": at(0, 0), "c": at(0, 10), "d": at(0, 10), "g": at(5, 5)}))
    assert drawn["is_map"] and "3 routers" in drawn["remark"]
    assert drawn["places"][1] == approx([5, 0]) and drawn["places"][4][1] < 0
    assert drawn["asides"][2] != drawn["asides"][3]
    assert not scene(network("a-b b-c c-d d-e", {"a": at(0, 0), "c": at(0, 10)}))["has_map"]


def test_a_network_around_the_pacific_stays_in_one_piece():
    drawn = scene(network("tokyo-hilo hilo-la", {"tokyo": at(36, 140), "hilo": at(20, -155), "la": at(34, -118)}))
    assert [x for x, _ in drawn["places"]] == [205, 242, 140]


def test_without_the_extra_the_places_are_true_and_the_ground_plain(monkeypatch):
    geography._outlines.cache_clear()
    monkeypatch.setitem(sys.modules, "mpl_toolkits.basemap_data", None)
    drawn = scene(network("a-b", {"a": at(0, 3), "b": at(0, 7)}))
    assert (drawn["places"], drawn["outlines"]) == ([[3, 0], [7, 0]], None) and "cdsma[map]" in drawn["remark"]


@pytest.mark.parametrize(
    "graph",
    [
        *map(nx.empty_graph, (1, 2, 3, 100)),
        *map(nx.star_graph, (2, 200)),
        nx.complete_graph(12),
        nx.disjoint_union_all([nx.star_graph(70), nx.path_graph(2), nx.cycle_graph(9)]),
        nx.balanced_tree(4, 4),
    ],
    ids=str,
)
def test_a_schematic_gives_each_router_a_place_of_its_own(graph):
    drawn = scene(as_network(graph))
    json.dumps(drawn, allow_nan=False)
    assert len(drawn["places"]) == len(graph) and (pdist(drawn["places"]) > 0.02).all()


def test_distances_in_a_schematic_follow_hops():
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(30, 30))
    drawn = scene(as_network(graph))
    hops = nx.floyd_warshall_numpy(graph, list(map(int, drawn["ids"])))[np.triu_indices(900, 1)]
    assert np.corrcoef(hops, pdist(drawn["places"]))[0, 1] > 0.95


def test_the_hub_of_a_crowded_pop_is_at_its_true_place():
    routers = {name: at(50, 8) for name in ("a", "b", "c", "hub")} | {"far": at(40, 0)}
    drawn = scene(network("a-hub b-hub c-hub far-hub", routers))
    assert drawn["asides"][drawn["ids"].index("hub")] == [0, 0] != drawn["asides"][0]
