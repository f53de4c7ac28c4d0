"""The exact 1-median, by branch and bound over the hosts.

Only the hosts that serve the most demand compete. Trees are folded first, which is exact. On the core, one of three
methods evaluates a few hosts and bounds the rest from below. Each is exact on any network, and quick on one shape:

    small world, equal costs    `bit_parallel_bfs`
    small world, with a metric  `bounded_dijkstra`
    wide, such as a map in km   `landmarks`

The proof is complete once every host has been evaluated, or has a bound above the cost of the last runner-up. A method
is a generator that yields after each short piece of work, so that the loop here can prune and watch the clock.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from cdsma.exact.one_host.bit_parallel_bfs import by_bit_parallel_bfs
from cdsma.exact.one_host.bounded_dijkstra import by_bounded_dijkstra
from cdsma.exact.one_host.component import FEW_ROUTERS, ComponentSearch, Ranking, Threads
from cdsma.exact.one_host.landmarks import by_landmarks
from cdsma.exact.one_host.tree_folding import Core
from cdsma.graph.arrays import Graph
from cdsma.graph.deadline import Deadline, available_cores
from cdsma.graph.reach import Reach
from cdsma.graph.shortest_paths import search_all
from cdsma.model.objective import MEAN
from cdsma.output.progress import Standing, report, search_watch

RUNNERS_UP = 3
# Below this many arcs, handing a search to a thread takes longer than the search.
THREADED_FROM = 20_000


@dataclass(frozen=True)
class Proof:
    """`ranking` holds the ties and then the runners-up, with exact costs. Unless `complete`, better may exist."""

    ranking: list[tuple[int, float]]
    complete: bool
    lower_bound: float


def prove(
    graph: Graph,
    reach: Reach,
    hints: Sequence[int],
    seconds: float,
    runners_up: int = RUNNERS_UP,
    is_reported: bool = True,
) -> Proof:
    """Find the best hosts. `hints` are likely hosts, the best first: good ones only make it quicker."""
    deadline = Deadline(seconds)
    core, ranking = Core(graph, reach), Ranking(runners_up)
    hinted = core.root[[hint for hint in hints if reach.serves_most[hint]] or [reach.default_start(graph)]]
    cores = available_cores() if len(core.inward.other) >= THREADED_FROM else 1
    unvisited = np.isfinite(core.least_extra)
    first = int(hinted[0])
    with ThreadPoolExecutor(cores) as pool:
        threads = Threads(cores, pool.map if cores > 1 else map)
        # There is one component to search, unless several islands serve equally much.
        while True:
            search = ComponentSearch(core, ranking, first)
            method = _method_for(search, hinted, threads)
            unvisited &= core.component != core.component[first]
            while len(search.pending) and not deadline.has_passed():
                next(method)
                search.prune()
                if is_reported and search_watch.get() and len(ranking.costs):
                    _report(graph, reach, ranking.costs[0], _lower_bound(search, unvisited))
            if deadline.has_passed() or not unvisited.any():
                break
            first = int(np.argmax(unvisited))

    return Proof(
        ranking=list(zip(ranking.hosts.tolist(), (ranking.costs / graph.scale).tolist(), strict=True)),
        complete=not len(search.pending) and not unvisited.any(),
        lower_bound=_lower_bound(search, unvisited) / graph.scale,
    )


def _method_for(search: ComponentSearch, hints: np.ndarray, threads: Threads) -> Iterator[None]:
    """In a small world, the mean number of hops grows no faster than the logarithm of the number of routers."""
    inward, clients = search.core.inward, search.clients
    if inward.uniform:
        hops = search.first_distance[clients] / inward.uniform
    else:
        hops = search_all(inward.by_hops(), int(clients[0]))[0][clients]
    if len(clients) > FEW_ROUTERS and hops.mean() > np.log2(len(clients)):
        return by_landmarks(search, threads)
    return by_bit_parallel_bfs(search, threads) if inward.uniform else by_bounded_dijkstra(search, hints, threads)


def _lower_bound(search: ComponentSearch, unvisited: np.ndarray) -> float:
    """Nothing is known of a component that has not been visited."""
    if unvisited.any():
        return 0.0
    return float(max(min(search.lower_bound(), search.ranking.costs[0]), 0.0))


def _report(graph: Graph, reach: Reach, cost: float, bound: float) -> None:
    to_mean = 1 / (graph.scale * (reach.most or 1.0))
    report(Standing(1, MEAN, graph.metric, cost * to_mean, bound * to_mean))
