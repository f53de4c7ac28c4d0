"""A link property that is added up along the routes, where another one decides those routes."""

from dataclasses import dataclass

import numpy as np

from cdsma.graph.arcs import Arcs
from cdsma.graph.compiled import kernel
from cdsma.graph.search import span


@dataclass(frozen=True, eq=False)
class Measure:
    """`of_arcs` has a value for each of a graph's inward arcs."""

    name: str
    of_arcs: np.ndarray


def mean_of_cheapest(
    arcs: Arcs, owner: np.ndarray, other: np.ndarray, cost: np.ndarray, value: np.ndarray
) -> np.ndarray:
    """Give each of `arcs` the mean value of the parallel ones that it stands for: those of the least cost."""
    pairs = arcs.owners().astype(np.int64) * arcs.routers + arcs.other
    arc = np.searchsorted(pairs, owner.astype(np.int64) * arcs.routers + other)
    is_used = cost == arcs.cost[arc]
    return np.bincount(arc, value * is_used, len(pairs)) / np.bincount(arc, is_used, len(pairs))


@kernel
def along_routes(inward: Arcs, of_arcs: np.ndarray, route: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Return each router's distance to `order[0]`: the mean, over its next hops, of the link's measure plus theirs.

    `route` holds the distances by the metric, and `order` the routers that have one, nearest first.
    """
    start, other, cost, _ = inward
    distance, total, next_hops = np.full(len(route), np.inf), np.zeros(len(route)), np.zeros(len(route))
    for router in order:
        distance[router] = total[router] / np.maximum(next_hops[router], 1.0)
        for arc in span(start, router):
            sender = np.uint32(other[arc])
            if route[sender] == route[router] + cost[arc]:
                total[sender] += distance[router] + of_arcs[arc]
                next_hops[sender] += 1.0
    return distance
