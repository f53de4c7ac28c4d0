"""The proved answer beside graph libraries. Each tool gets one thread, and the graph in its own structure."""

import os
from dataclasses import replace

import igraph
import networkit
import numpy as np
import pandas as pd
import pulp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import Delaunay
from spopt.locate import PMedian

import cdsma
from benchmarks.harness import ATT, CAIDA, data, heading, row, show, timed
from cdsma.graph.arrays import Graph
from cdsma.loader import from_frames, read
from cdsma.model.keywords.declaration import complete
from cdsma.model.options.placement import PlaceOptions
from cdsma.placement.solve import solve
from cdsma.synthetic.demand import drawn


def run() -> None:
    os.environ["NUMBA_NUM_THREADS"] = "1"
    networkit.setNumberOfThreads(1)
    heading("Work", "cdsma", "Peer", "Its time", "Ratio")
    for name, path in (("Rocketfuel 7018", ATT), ("CAIDA 2016", CAIDA)):
        beside_networkit(f"{name}, hops", largest_component(read(data(path))))
    att = largest_component(read(data(ATT)))
    att.links["metric"] = np.random.default_rng(0).integers(1, 101, len(att.links))
    att.routers["demand"] = att.routers["id"].map(drawn(att, 1.0, 0))
    beside_igraph("Rocketfuel 7018, Zipf demand, metrics 1-100", Graph.of(att, "metric"))
    beside_igraph("Planar, 20,000 routers, km", Graph.of(planar(20_000), "km"))
    for number in (1, 7, 11, 13):
        beside_spopt(f"pmed{number}")
    del os.environ["NUMBA_NUM_THREADS"]


def ours(graph: Graph, repeats: int, sites: int = 1) -> tuple[float, cdsma.Placement]:
    """The whole answer: cDSMA, the proof, the runners-up. A copy of the graph forgets what it has worked out."""
    seconds, answer = timed(
        lambda: solve(replace(graph), complete(PlaceOptions, {"sites": sites, "time_limit": 600})), repeats, warm_ups=1
    )
    assert answer.optimal
    return seconds, answer


def beside_networkit(work: str, network: cdsma.Network) -> None:
    graph = Graph.of(network)
    theirs = networkit.Graph(len(graph.ids))
    for one, other in pairs(graph)[0]:
        theirs.addEdge(one, other)

    def top(first: bool, second: bool) -> float:
        return float(networkit.centrality.TopCloseness(theirs, 1, first, second).run().topkScoresList()[0])

    # Its second heuristic is meant for road networks, and takes minutes on the larger graph.
    settings = [(first, second) for first in (True, False) for second in (False, True)[: 1 + (len(graph.ids) < 20_000)]]
    best = min(settings, key=lambda setting: timed(lambda: top(*setting), 5 if len(graph.ids) < 20_000 else 1)[0])
    # They take turns, so that the machine's slow moments meet both.
    turns = [(ours(graph, 3), timed(lambda: top(*best), 3)) for _ in range(30 if len(graph.ids) < 20_000 else 3)]
    seconds, peer = np.median([[mine[0], other[0]] for mine, other in turns], axis=0)
    assert all(np.isclose((len(graph.ids) - 1) / other[1], mine[1].cost) for mine, other in turns)
    row(work, show(seconds), "NetworKit TopCloseness", show(peer), f"{peer / seconds:.1f}x")


def beside_igraph(work: str, graph: Graph) -> None:
    edges, costs = pairs(graph)
    theirs = igraph.Graph(len(graph.ids), edges)
    seconds, answer = ours(graph, repeats=7)
    peer, closeness = timed(lambda: theirs.closeness(weights=costs, normalized=False))
    # igraph's closeness takes no demand. So it is held to our answer without demand, and its distances to the one with.
    assert np.isclose(
        1 / max(closeness), solve(replace(graph, demand=np.ones(len(graph.ids))), complete(PlaceOptions, {})).cost
    )
    if np.ptp(graph.demand):
        batches = np.array_split(np.arange(len(graph.ids)), 50)
        assert np.isclose(
            min((theirs.distances(batch, weights=costs) @ graph.demand).min() for batch in batches), answer.cost
        )
    row(work, show(seconds), "igraph closeness", show(peer), f"{peer / seconds:,.0f}x")


def beside_spopt(name: str) -> None:
    path = data(f"orlib-pmed/{name}.txt")
    graph, sites = Graph.of(read(path)), int(path.read_text().split()[2])
    matrix = csr_array((graph.inward.cost / graph.scale, graph.inward.other, graph.inward.start))
    seconds, answer = ours(graph, repeats=5, sites=sites)

    def theirs() -> float:
        model = PMedian.from_cost_matrix(dijkstra(matrix), graph.demand, sites)
        return float(model.solve(pulp.HiGHS(msg=False, threads=1), results=False).problem.objective.value())

    peer, cost = timed(theirs)
    assert np.isclose(cost, answer.cost)
    row(f"{name}, {sites} sites", show(seconds), "spopt with HiGHS", show(peer), f"{peer / seconds:,.0f}x")


def pairs(graph: Graph) -> tuple[list[list[int]], list[float]]:
    arcs = graph.inward
    is_first = arcs.owners() < arcs.other
    return np.column_stack([arcs.owners(), arcs.other])[is_first].tolist(), (arcs.cost[is_first] / graph.scale).tolist()


def largest_component(network: cdsma.Network) -> cdsma.Network:
    """The peers treat islands in their own ways."""
    served = cdsma.place(network, routers=True).sites[0].routers or []
    return cdsma.Network(
        network.routers[network.routers["id"].isin(served)], network.links[network.links["source"].isin(served)]
    )


def planar(routers: int) -> cdsma.Network:
    places = np.random.default_rng(0).uniform([40, -5], [55, 25], (routers, 2))
    corners = Delaunay(places).simplices
    ends = np.unique(np.sort(np.concatenate([corners[:, :2], corners[:, 1:], corners[:, ::2]]), axis=1), axis=0)
    table = pd.DataFrame(places, columns=["latitude", "longitude"]).assign(id=range(routers))
    return from_frames(pd.DataFrame(ends, columns=["source", "target"]), table)
