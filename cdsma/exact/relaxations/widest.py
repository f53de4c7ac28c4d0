"""The most demand that some number of sites can serve, where there are islands or one-way links."""

from dataclasses import dataclass

import numpy as np

from cdsma.exact.relaxations.p_median import PMedian
from cdsma.graph.arcs import Arcs
from cdsma.graph.arrays import Graph
from cdsma.graph.deadline import Deadline
from cdsma.graph.reach import components, condensed
from cdsma.graph.shortest_paths import EMPTY, Targets, dijkstra, distance_table, enqueue, new_scratch

MOST_CELLS = 4_000_000


@dataclass(frozen=True)
class Widest:
    """`clients` have demand and can reach some site or host. No choice leaves less than `unserved` of theirs out.

    The `hosts`, with the pinned sites, serve the most that was found. Every such choice serves the `certain` clients.
    """

    clients: np.ndarray
    unserved: float
    hosts: np.ndarray
    certain: np.ndarray


def widest(
    graph: Graph, component: np.ndarray, hosts: np.ndarray, pinned: np.ndarray, wanted: int, deadline: Deadline
) -> Widest:
    """The routers of a strong component all reach the same hosts, so the first of `hosts` in each stands for it."""
    between, demand = condensed(graph.inward, component), np.bincount(component, graph.demand)
    hosting, first = np.unique(component[hosts], return_index=True)
    is_pinned = _reaching(between, component[pinned])
    is_needy = _reaching(between, hosting) & ~is_pinned & (demand > 0)
    # A component that can reach another with a host serves no more than that one does.
    upstream = _reaching(between, between.other[np.isin(between.owners(), hosting)])
    is_sink = ~upstream[hosting] & ~is_pinned[hosting]
    chosen, unserved = _best_sinks(between, hosting[is_sink], demand * is_needy, wanted, deadline)
    clients = np.flatnonzero((graph.demand > 0) & (is_needy | is_pinned)[component])
    is_certain = is_pinned | (demand > unserved * (1 + 1e-9))
    return Widest(clients, unserved, hosts[first[is_sink][chosen]], is_certain[component[clients]])


def _best_sinks(
    between: Arcs, sinks: np.ndarray, demand: np.ndarray, wanted: int, deadline: Deadline
) -> tuple[np.ndarray, float]:
    if len(sinks) <= wanted:
        return np.arange(len(sinks)), 0.0
    island, needy = components(between, "weak"), np.flatnonzero(demand)
    at_most = np.bincount(island, demand)[island[sinks]]
    by_size = np.argsort(-at_most, kind="stable")
    if len(np.unique(island[sinks])) == len(sinks):
        return by_size[:wanted], float(at_most[by_size[wanted:]].sum())
    if not wanted or not len(needy) or len(sinks) * between.routers > MOST_CELLS:
        return by_size[:wanted], 0.0 if wanted else float(demand.sum())
    cost = np.isinf(distance_table(between, sinks.astype(np.int64), needy)).T * demand[needy, None]
    median = PMedian(np.ascontiguousarray(cost), wanted)
    median.choose(deadline)
    median.best_prices()
    median.branch(deadline)
    return median.chosen, median.lower_bound


def _reaching(inward: Arcs, targets: np.ndarray) -> np.ndarray:
    """Mark all that can reach any of the targets."""
    scratch, queued = new_scratch(inward), EMPTY
    for target in np.unique(targets).tolist():
        queued = enqueue(scratch, queued, target, 0.0)
    dijkstra(inward, scratch, queued, Targets(np.zeros(inward.routers), 0.0, np.inf), np.inf)
    return np.asarray(np.isfinite(scratch.distance))
