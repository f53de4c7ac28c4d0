"""The maximum reach: the most demand that p sites can serve, where there are islands or one-way links.

Answers compare by the demand served first, so every other bound holds only among the sites that serve this much.

All routers of a strong component reach the same hosts, so this is a maximal covering problem on the graph of
components. Only its sinks need be tried, for a component that reaches another with a host serves no more than that one.
Where each island has one sink, the p largest are best. Otherwise it is solved as a p-median, with a cost of 1 for
demand that cannot reach a sink and of 0 for demand that can.
"""

from dataclasses import dataclass

import numpy as np

from cdsma.exact.classic.p_median import PMedian
from cdsma.exact.classic.problem import GAP
from cdsma.graph.arcs import Arcs
from cdsma.graph.arrays import Graph
from cdsma.graph.deadline import Deadline
from cdsma.graph.reach import components, condensed
from cdsma.graph.shortest_paths import EMPTY, Targets, dijkstra, distance_table, enqueue, new_scratch

# Past this many pairs of a sink and a component, the largest sinks are taken, and nothing is claimed of them.
MOST_CELLS = 4_000_000


@dataclass(frozen=True)
class MaxReach:
    """`clients` have demand and can reach some site or host. No choice leaves less than `unserved` of theirs out.

    The `hosts`, with the pinned sites, serve the most that was found. Every such choice serves the `certain` clients.
    """

    clients: np.ndarray
    unserved: float
    hosts: np.ndarray
    certain: np.ndarray


def max_reach(
    graph: Graph, component: np.ndarray, hosts: np.ndarray, pinned: np.ndarray, to_open: int, deadline: Deadline
) -> MaxReach:
    """Add `to_open` of the `hosts` to the `pinned` sites. The first host in each strong component stands for it."""
    between = condensed(graph.inward, component)
    demand = np.bincount(component, graph.demand)
    hosting, first_host = np.unique(component[hosts], return_index=True)
    reaches_pin = _reaching(between, component[pinned])
    needs_site = _reaching(between, hosting) & ~reaches_pin & (demand > 0)
    is_upstream = _reaching(between, between.other[np.isin(between.owners(), hosting)])
    is_sink = ~is_upstream[hosting] & ~reaches_pin[hosting]
    chosen, unserved = _best_sinks(between, hosting[is_sink], demand * needs_site, to_open, deadline)
    clients = np.flatnonzero((graph.demand > 0) & (needs_site | reaches_pin)[component])
    # A component with more demand than may go unserved cannot be among those that do.
    is_certain = reaches_pin | (demand > unserved * (1 + GAP))
    return MaxReach(clients, unserved, hosts[first_host[is_sink][chosen]], is_certain[component[clients]])


def _best_sinks(
    between: Arcs, sinks: np.ndarray, demand: np.ndarray, to_open: int, deadline: Deadline
) -> tuple[np.ndarray, float]:
    """Return the positions of the best sinks, and a lower bound on the demand that any choice leaves unserved."""
    if len(sinks) <= to_open:
        return np.arange(len(sinks)), 0.0
    island = components(between, "weak")
    needy = np.flatnonzero(demand)
    at_most = np.bincount(island, demand)[island[sinks]]
    by_size = np.argsort(-at_most, kind="stable")
    if len(np.unique(island[sinks])) == len(sinks):
        return by_size[:to_open], float(at_most[by_size[to_open:]].sum())
    if not to_open:
        return by_size[:0], float(demand.sum())
    if not len(needy) or len(sinks) * between.routers > MOST_CELLS:
        return by_size[:to_open], 0.0
    cost = np.isinf(distance_table(between, sinks.astype(np.int64), needy)).T * demand[needy, None]
    median = PMedian(np.ascontiguousarray(cost), to_open)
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
