"""Forwarding: the figures of given sites beside one Dijkstra, and the search across areas and round a drain."""

from dataclasses import replace

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import cdsma
from benchmarks.harness import ATT, data, heading, row, show, timed
from benchmarks.networks import ten_areas, with_metrics, with_zipf_demand
from cdsma.evaluation.evaluate import Evaluation
from cdsma.evaluation.instance import Instance
from cdsma.graph.arrays import Graph
from cdsma.loader import read
from cdsma.model.igp import COSTED_OUT
from cdsma.model.question import Question


def run() -> None:
    att = with_metrics(with_zipf_demand(read(data(ATT))))
    given_sites(att)
    print()
    heading("The search", "Sites", "Time", "Proof")
    for work, network in [
        ("2,000 routers in 10 areas, 100 hosts in the backbone", ten_areas(hosts_inside=False)),
        ("The same, with the hosts inside the areas", ten_areas(hosts_inside=True)),
        ("The same, totally stubby", ten_areas(hosts_inside=True, totally_stubby=True)),
    ]:
        for sites in (1, 4):
            search(work, network, sites)
    for sites in (1, 4):
        search("Rocketfuel 7018 with one router in max-metric", with_drain(att), sites)


def given_sites(network: cdsma.Network) -> None:
    graph, question = Graph.of(network), Question.of({})
    sites = np.argsort(-np.diff(graph.inward.start))[:8].tolist()
    matrix = csr_array((graph.inward.cost / graph.scale, graph.inward.other, graph.inward.start.astype(np.int32)))

    def from_arrays() -> Evaluation:
        evaluation = Evaluation(Instance.of(replace(graph), question), sites)
        evaluation.forwarding.link_loads()
        return evaluation

    peer, distance = timed(lambda: dijkstra(matrix, indices=sites, min_only=True), 25, warm_ups=2)
    ours, evaluation = timed(from_arrays, 25, warm_ups=2)
    whole, _ = timed(lambda: cdsma.evaluate(network, evaluation.hosts, links=True), 9, warm_ups=1)
    assert np.array_equal(distance, evaluation.distance)
    heading("8 sites on Rocketfuel 7018, with metrics", "Time", "Times one SciPy Dijkstra")
    row("SciPy's Dijkstra from those sites", show(peer), "")
    row("Distances, site loads and link loads, from arrays", show(ours), f"{ours / peer:.1f}")
    row("`cdsma.evaluate`: from tables, with each site's loss and a row a link", show(whole), f"{whole / peer:.1f}")


def search(work: str, network: cdsma.Network, sites: int) -> None:
    seconds, answer = timed(lambda: cdsma.place(network, sites=sites), warm_ups=1)
    assert answer.bound is not None
    proof = "proved" if answer.optimal else f"gap {1 - answer.bound / answer.value:.3%}"
    row(work, sites, show(seconds), proof)


def with_drain(network: cdsma.Network) -> cdsma.Network:
    """Of the routers that nobody depends on, that with the most links is in max-metric."""
    links = network.links
    cut_vertices = set(nx.articulation_points(nx.from_pandas_edgelist(links)))
    by_degree = links[["source", "target"]].stack().value_counts().index
    hub = next(router for router in by_degree if router not in cut_vertices)
    out = {
        name: links["metric"].mask(links[end] == hub, COSTED_OUT["ospf"])
        for name, end in (("metric", "source"), ("metric_back", "target"))
    }
    return cdsma.Network(network.routers, links.assign(**out, configured_metric=links["metric"]), routing="ospf")
