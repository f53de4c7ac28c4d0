"""The proved answer beside graph libraries. Each tool gets one thread, and the graph in its own structure."""

import os
from dataclasses import replace

import igraph
import networkit
import numpy as np
import pulp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.stats import gmean
from spopt.locate import PMedian

import cdsma
from benchmarks.harness import ATT, CAIDA, data, heading, row, show, timed
from benchmarks.networks import planar, search, with_metrics, with_zipf_demand
from cdsma.graph.arrays import Graph
from cdsma.loader import read

LARGE_MAPS = {
    "SNAP's AS graph of 2000": "as-graphs/snap/as20000102.txt",
    "Rocketfuel 1239": "rocketfuel/cch/1239.cch",
    "Rocketfuel 7018": ATT,
    "CAIDA 2016": CAIDA,
}


def run() -> None:
    maps = {name: largest_component(read(data(path))) for name, path in LARGE_MAPS.items()}
    os.environ["NUMBA_NUM_THREADS"] = "1"
    networkit.setNumberOfThreads(1)
    heading("By hops", "Routers", "NetworKit TopCloseness", "The search", "`cdsma.place`")
    ratios = [beside_networkit(name, network) for name, network in maps.items()]
    row("Geometric mean", "", "", *(f"{mean:.1f}x" for mean in gmean(ratios)))
    print()
    heading("Work", "The search", "Peer", "Its time", "Ratio")
    att, caida = (Graph.of(with_metrics(with_zipf_demand(maps[name]))) for name in ("Rocketfuel 7018", "CAIDA 2016"))
    beside_igraph("Rocketfuel 7018, Zipf demand, metrics 1-100", att)
    row("CAIDA 2016, the same", show(ours(caida, repeats=3)[0]), "", "", "")
    beside_igraph("Planar, 20,000 routers, km", Graph.of(planar(20_000), "km"))
    for number in (1, 7, 11, 13):
        beside_spopt(f"pmed{number}")
    del os.environ["NUMBA_NUM_THREADS"]


def ours(graph: Graph, repeats: int, sites: int = 1) -> tuple[float, cdsma.Placement]:
    """The whole answer: cDSMA, the proof, the runners-up."""
    seconds, answer = timed(lambda: search(graph, sites=sites), repeats, warm_ups=1)
    assert answer.optimal
    return seconds, answer


def beside_networkit(work: str, network: cdsma.Network) -> list[float]:
    """Return how many times as long it takes as the search, and as the public call."""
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
    turns = [
        (timed(lambda: top(*best), 3), ours(graph, 3), timed(lambda: cdsma.place(network), 3))
        for _ in range(30 if len(graph.ids) < 20_000 else 3)
    ]
    for (_, closeness), (_, searched), (_, placed) in turns:
        assert np.allclose((len(graph.ids) - 1) / closeness, [searched.cost, placed.cost])
    peer, *own = np.median([[seconds for seconds, _ in turn] for turn in turns], axis=0)
    row(work, f"{len(graph.ids):,}", show(peer), *(f"{show(seconds)}, {peer / seconds:.1f}x" for seconds in own))
    return [peer / seconds for seconds in own]


def beside_igraph(work: str, graph: Graph) -> None:
    edges, costs = pairs(graph)
    theirs = igraph.Graph(len(graph.ids), edges)
    seconds, answer = ours(graph, repeats=7)
    peer, closeness = timed(lambda: theirs.closeness(weights=costs, normalized=False))
    # igraph's closeness takes no demand. So it is held to our answer without demand, and its distances to the one with.
    assert np.isclose(1 / max(closeness), search(replace(graph, demand=np.ones(len(graph.ids)))).cost)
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
