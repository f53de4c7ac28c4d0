import random
from collections import Counter
from itertools import pairwise

import networkx as nx
import pandas as pd
import pytest
from pytest import approx

import cdsma
from cdsma.graph.arrays import Graph
from cdsma.loader import from_frames, read
from cdsma.method.memory_engine import MemoryEngine
from cdsma.model.search_settings import SearchSettings

OTHERS = ["random-walk", "k-paths"]


def weighted(graph, seed):
    rng = random.Random(seed)
    graph = nx.relabel_nodes(graph, str)
    nx.set_node_attributes(graph, {router: rng.randint(0, 9) for router in graph}, "demand")
    nx.set_edge_attributes(graph, {link: rng.randint(1, 20) for link in graph.edges}, "metric")
    return graph


def as_network(graph):
    routers = pd.DataFrame(graph.nodes(data="demand"), columns=["id", "demand"])
    return cdsma.Network(routers, nx.to_pandas_edgelist(graph).assign(oneway=graph.is_directed()))


def scores(graph, metric="metric", **centrality):
    return (
        MemoryEngine(Graph.of(as_network(graph), metric))
        .centrality("0", SearchSettings.of(centrality))
        .set_index("id")
        .sort_index()
    )


@pytest.mark.parametrize(
    "shape", [*(nx.connected_watts_strogatz_graph(25, 4, 0.3, seed=seed) for seed in range(5)), nx.cycle_graph(1500)]
)
def test_a_random_walk_from_one_sender_is_current_flow_betweenness(shape):
    graph = weighted(shape, 1)
    nx.set_node_attributes(graph, {router: int(router == "12") for router in graph}, "demand")
    nx.set_edge_attributes(graph, {(one, other): 1 / cost for one, other, cost in graph.edges(data="metric")}, "c")
    flow = nx.current_flow_betweenness_centrality_subset(graph, ["12"], ["0"], normalized=False, weight="c")
    found = scores(graph, centrality="random-walk")
    # NetworkX halves an undirected pair and the sender, and takes 1 / (n - 2) from every score.
    expected = {router: 2 * (flow[router] + 1 / (len(graph) - 2)) for router in found.index} | {"12": 1}
    assert found["wcbc"].to_dict() == approx(expected, abs=1e-8) and found["paths"].isna().all()


@pytest.mark.parametrize("seed", range(5))
def test_a_random_walk_on_a_tree_is_wcbc(seed):
    tree, fields = weighted(nx.random_labeled_tree(60, seed=seed), seed), ["distance", "cbc", "wcbc"]
    assert scores(tree, centrality="random-walk")[fields].to_numpy() == approx(
        scores(tree)[fields].to_numpy(), abs=1e-8
    )


def routes_from(graph, router, hops):
    if router == "0":
        yield []
    elif hops:
        yield from ([router, *rest] for step in graph[router] for rest in routes_from(graph, step, hops - 1))


@pytest.mark.parametrize("slack", [0, 1, 2, 3])
@pytest.mark.parametrize("seed", range(6))
def test_k_paths_equal_an_enumeration_that_counts_each_visit(seed, slack):
    graph = weighted(nx.gnm_random_graph(9, 14 + 8 * (seed % 2), seed=seed, directed=bool(seed % 2)), seed)
    paths, visits, load = {}, Counter(), Counter()
    for router, hops in dict(nx.single_target_shortest_path_length(graph, "0")).items():
        if hops:
            paths[router] = len(found := list(routes_from(graph, router, hops + slack)))
            for visited in (visited for route in found for visited in route):
                visits[visited] += 1 / len(found)
                load[visited] += graph.nodes[router]["demand"] / len(found)
    found = scores(graph, centrality="k-paths", slack=slack)
    assert paths and found["paths"].to_dict() == paths
    assert (found["wcbc"].to_dict(), (found["cbc"] + 1).to_dict()) == (approx(dict(load)), approx(dict(visits)))


def test_a_slack_of_0_is_wcbc_by_hops_and_the_default_is_1():
    graph = weighted(nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(5, 8)), 0)
    fields = ["paths", "cbc", "wcbc"]
    assert scores(graph, centrality="k-paths", slack=0)[fields].to_numpy() == approx(
        scores(graph, "hops")[fields].to_numpy()
    )
    assert scores(graph, centrality="k-paths").equals(scores(graph, centrality="k-paths", slack=1))


@pytest.mark.parametrize("centrality", OTHERS)
def test_they_choose_other_candidates_but_each_hop_gains_and_the_proof_holds(centrality):
    differs = False
    for seed in range(10):
        graph = as_network(weighted(nx.connected_watts_strogatz_graph(60, 4, 0.1, seed=seed), seed))
        plain, other = (
            cdsma.place(graph, metric="metric", start="0", candidates=3, centrality=name)
            for name in ("wcbc", centrality)
        )
        assert other.optimal and other.hosts == plain.hosts and other.cdsma.centrality == centrality
        assert all(after.cost < before.cost for before, after in pairwise(other.cdsma.steps))
        first = [{member.id for member in answer.cdsma.steps[0].candidates} for answer in (plain, other)]
        differs |= first[0] != first[1]
    assert differs


@pytest.mark.parametrize("centrality", OTHERS)
def test_islands_lone_routers_and_failures_are_scored(centrality):
    islands = from_frames(pd.DataFrame({"source": [*"abx"], "target": [*"bcy"]}), pd.DataFrame({"id": [*"abcxyz"]}))
    for question in ({}, {"start": "z"}, {"start": "x"}, {"without_link": ("x", "y")}):
        assert cdsma.place(islands, centrality=centrality, **question).hosts == ["b"]
    assert cdsma.place(read("grid:1x2"), centrality=centrality, without=["1"]).hosts == ["0"]


@pytest.mark.parametrize(
    ("links", "routers", "reason"),
    [
        ({"oneway": [False, True]}, {}, "the link from b to c is one-way"),
        ({"metric_back": [1, 5]}, {}, "the link from c to b has another metric on the way back"),
        ({}, {"drained": [False, False, True]}, "the router c is drained"),
    ],
)
def test_a_random_walk_is_refused_where_it_is_not_defined(links, routers, reason):
    found = cdsma.Network(
        pd.DataFrame({"id": [*"abc"], **routers}),
        pd.DataFrame({"source": [*"ab"], "target": [*"bc"], "metric": 1, **links}),
    )
    with pytest.raises(cdsma.CdsmaError, match=reason):
        cdsma.place(found, metric="metric", centrality="random-walk")
    assert cdsma.place(found, metric="metric", centrality="k-paths").optimal


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"slack": 2}, "A slack is only for"),
        ({"centrality": "k-paths", "slack": -1}, "from 0 to 8"),
        ({"centrality": "k-paths", "slack": 1.5}, "from 0 to 8"),
        ({"centrality": "k-paths", "sites": 2}, "places one site"),
        ({"centrality": "degree"}, "wcbc or random-walk or k-paths"),
    ],
)
def test_options_that_do_not_go_together_are_refused(options, message):
    with pytest.raises(cdsma.CdsmaError, match=message):
        cdsma.place(read("ring:5"), **options)


def test_a_stored_network_is_scored_in_memory_with_a_note(inventory, cli, cypher, serve):
    inventory.load(read("ring:4"), "net")
    asked = cli("centrality", "net", "--target", "0", "--centrality", "random-walk", "--write", "--json")
    assert {row["id"]: (row["paths"], round(row["wcbc"], 9)) for row in asked.json} == {
        "1": (None, 1.5),
        "2": (None, 1),
        "3": (None, 1.5),
    }
    assert "The memory engine answered" in asked.err
    assert cypher("MATCH (r:Router) RETURN count(r.paths) AS paths, count(r.wcbc) AS wcbc") == [{"paths": 0, "wcbc": 3}]
    assert "only it has the k-paths centrality" in inventory.place("net", centrality="k-paths", slack=2).notes[-1]
    assert serve().http.get("/api/v1/networks/net/centrality?target=0&centrality=random-walk").json() == asked.json


def test_rounding_never_makes_a_random_walk_negative():
    links = pd.DataFrame({"source": [*"0bcd"], "target": [*"bcde"], "metric": [0, 1_000_000, 0, 1]})
    found = (
        MemoryEngine(Graph.of(from_frames(links)))
        .centrality("0", SearchSettings.of({"centrality": "random-walk"}))
        .set_index("id")
    )
    assert found["cbc"].min() >= 0 and found["cbc"].to_dict() == approx({"b": 3, "c": 2, "d": 1, "e": 0}, abs=1e-5)


def test_written_scores_name_their_routing(inventory, cypher):
    inventory.load(read("ring:5"), "net")
    for chosen, name in [({"centrality": "k-paths", "slack": 2}, "k-paths, slack 2"), ({}, None)]:
        inventory.centrality("net", "0", write=True, **chosen)
        assert cypher("MATCH (r:Router {id: '1'}) RETURN r.wcbc_routing AS name")[0]["name"] == name


def test_a_target_that_nothing_reaches_gets_a_note(cli, inventory):
    inventory.load(read("ring:5"), "net")
    inventory.set_router("net", "0", drained=True)
    assert "No other router can reach 0" in cli("centrality net --target 0").err
