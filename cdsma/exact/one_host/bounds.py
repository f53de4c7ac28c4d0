"""Lower bounds that rule hosts out, for networks with a metric. docs/method.md derives each."""

import numpy as np

from cdsma.graph.arcs import Arcs
from cdsma.graph.compiled import kernel
from cdsma.graph.shortest_paths import EMPTY, Targets, dijkstra, enqueue, forget, new_scratch, reaching


@kernel
def price(inward: Arcs, targets: Targets, hosts: np.ndarray, budget: np.ndarray, effort: int) -> tuple[int, int, float]:
    """Search from each host in turn, until one stays within its budget or `effort` routers have been reached.

    `hosts` lists routers, and `budget[router]` is the most that one may cost and still matter.
    Return the hosts dealt with, the routers reached, and the last host's cost if it stayed within budget, else inf.
    """
    scratch = new_scratch(inward)
    done = spent = 0
    while done < len(hosts) and spent < effort:
        host = hosts[done]
        reached, cost = dijkstra(inward, scratch, enqueue(scratch, EMPTY, host, 0.0), targets, budget[host])
        forget(scratch, reached)
        done, spent = done + 1, spent + reached
        if cost <= budget[host]:
            return done, spent, cost
    return done, spent, np.inf


@kernel
def search_from_many(
    arcs: Arcs, sources: np.ndarray, head_start: np.ndarray, targets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each target's least d(source, target) - head_start[source], by router, and the routers reached.

    `sources` and `targets` list routers.
    """
    scratch = new_scratch(arcs)
    queued = EMPTY
    for source in sources:
        queued = enqueue(scratch, queued, source, -head_start[source])
    reached, _ = dijkstra(arcs, scratch, queued, reaching(len(head_start), targets), np.inf)
    return scratch.distance, scratch.order[:reached]


@kernel
def next_hops(outward: Arcs, distance: np.ndarray) -> np.ndarray:
    """Return each router's next hop down `distance[router]`, or the router itself where there is none."""
    hop = np.arange(len(distance))
    for router in range(len(distance)):
        for arc in range(outward.start[router], outward.start[router + 1]):
            if distance[outward.other[arc]] + outward.cost[arc] == distance[router] < np.inf:
                hop[router] = outward.other[arc]
                break
    return hop


@kernel
def lay_out(hop: np.ndarray, order: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Lay a shortest-path tree out on a line, each router as long as its `weight`, and return their middles.

    `hop[router]` is its parent, and `order` lists the tree's routers with parents before children.
    """
    below = weight.copy()
    for position in range(len(order) - 1, 0, -1):
        below[hop[order[position]]] += below[order[position]]
    middle, free = np.zeros(len(weight)), np.zeros(len(weight))
    for router in order[1:]:
        begin = free[hop[router]]
        free[hop[router]] += below[router]
        middle[router], free[router] = begin + weight[router] / 2, begin + weight[router]
    return middle


@kernel
def landmark_bounds(to_landmark: np.ndarray, mean: np.ndarray, weight: np.ndarray, symmetric: bool) -> np.ndarray:
    """Bound each host's cost by the triangle inequality.

    `to_landmark[landmark, host]` is a host's distance, `mean[landmark, cell]` a cell's, and `weight[cell]` its demand.
    """
    bound, least = np.zeros(to_landmark.shape[1]), np.empty(len(weight))
    mirror = -1.0 if symmetric else 0.0
    for host in range(len(bound)):
        least[:] = 0.0
        for landmark in range(len(mean)):
            means, distance = mean[landmark], to_landmark[landmark, host]
            for cell in range(len(weight)):
                gap = means[cell] - distance
                gap = gap if gap > mirror * gap else mirror * gap
                least[cell] = least[cell] if least[cell] > gap else gap
        total = 0.0
        for cell in range(len(weight)):
            total += weight[cell] * least[cell]
        bound[host] = total
    return bound
