import networkx as nx
import pytest
from pytest import approx

from cdsma.loader import from_networkx, read
from cdsma.store.gds import inspection
from tests.support import network


def test_inspect_agrees_with_networkx(inventory):
    graph = nx.relabel_nodes(nx.disjoint_union(nx.lollipop_graph(5, 4), nx.path_graph(2)), str)
    doubled = nx.MultiGraph(graph)
    doubled.add_edge("7", "8")
    doubled.add_node("alone"), graph.add_node("alone")
    inventory.load(from_networkx(doubled), "net")
    found = inventory.inspect("net", top=12)
    assert (found.routers, found.links, found.components, found.largest_component, found.diameter) == (12, 16, 3, 9, 5)
    assert found.degrees == {degree: count for degree, count in enumerate(nx.degree_histogram(graph)) if count}
    assert set(map(frozenset, found.bridges)) == set(map(frozenset, nx.bridges(doubled)))
    assert found.articulation_points == sorted(nx.articulation_points(graph))
    assert {row.id: row.score for row in found.betweenness} == approx(
        nx.betweenness_centrality(graph, normalized=False)
    )
    assert {row.id: row.score for row in found.closeness} == approx(nx.closeness_centrality(graph))
    assert found.estimated == {}


def test_inspect_says_what_it_estimates(inventory, monkeypatch):
    for name in ("EXACT_DIAMETER", "EXACT_BETWEENNESS", "EXACT_CLOSENESS"):
        monkeypatch.setattr(inspection, name, 1)
    inventory.load(read("grid:9x9"), "grid")
    found = inventory.inspect("grid")
    assert found.estimated.keys() == {"diameter", "betweenness", "closeness"}
    assert found.diameter == 16
    exact = nx.closeness_centrality(nx.grid_2d_graph(9, 9))
    assert [row.score for row in found.closeness] == approx([exact[divmod(int(row.id), 9)] for row in found.closeness])


def test_inspect_takes_a_network_with_no_link_up(inventory):
    inventory.load(network("a-b"), "net")
    inventory.set_link("net", "a", "b", down=True)
    found = inventory.inspect("net")
    assert (found.components, found.diameter, found.bridges) == (2, 0, [])


@pytest.mark.parametrize(
    "graph", [nx.path_graph(2), nx.star_graph(6), *(nx.gnm_random_graph(14, 14, seed) for seed in range(3))]
)
def test_weak_points_agree_with_networkx_on_sparse_networks(inventory, graph):
    inventory.load(from_networkx(graph := nx.relabel_nodes(graph, str)), "net")
    found = inventory.inspect("net")
    assert found.bridges == sorted(tuple(sorted(ends)) for ends in nx.bridges(graph))
    assert found.articulation_points == sorted(nx.articulation_points(graph))
