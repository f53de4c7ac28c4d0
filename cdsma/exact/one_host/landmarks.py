"""Prunes hosts in a wide network, such as a map in km, by the triangle inequality.

Every host that is evaluated in full becomes a landmark L. For any client i and host h,

    d(i, h) >= d(i, L) - d(h, L)

and where costs are symmetric the absolute value holds too. Averaging over a cell of nearby clients keeps the
inequality, so each cell adds its demand times the best such bound among all landmarks.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cdsma.exact.one_host.component import ComponentSearch, Threads
from cdsma.graph.compiled import kernel
from cdsma.graph.shortest_paths import first_next_hops, search_all, search_from_many

CELLS = 128
# The first landmarks lie far apart on the rim, and stay for good.
RIM_LANDMARKS = 6
# Of the later ones, only the newest are kept.
NEWEST_LANDMARKS = 64
# This many bounds, each of one host from one landmark, take about as long as reaching one router in a search.
BOUNDS_A_ROUTER = 4
# Later landmarks are spread over the best quarter of the pending hosts, since close ones give the same bounds.
BEST_PART = 4


def by_landmarks(search: ComponentSearch, threads: Threads) -> Iterator[None]:
    core, clients = search.core, search.clients
    cell = _compact_cells(search)
    cell_weight = np.bincount(cell, core.weight[clients])

    def mean_by_cell(distance: np.ndarray) -> np.ndarray:
        total = np.bincount(cell, core.weight[clients] * distance[clients])
        return np.asarray(total / np.where(cell_weight > 0, cell_weight, 1.0))

    distances, means = [search.first_distance], [mean_by_cell(search.first_distance)]
    routers_reached = 0
    while True:
        pending = search.pending
        # Bounds are renewed only once the searches since the last time have cost as much.
        if len(pending) * len(distances) <= BOUNDS_A_ROUTER * routers_reached:
            to_landmark = np.array([distance[pending] for distance in distances])
            search.tighten(pending, _landmark_bounds(to_landmark, np.array(means), cell_weight, core.symmetric))
            routers_reached = 0
        yield
        chosen = _next_landmarks(search.pending, distances, threads.count)
        for root, (distance, _) in zip(chosen, threads.map(partial(search_all, core.inward), chosen), strict=True):
            search.record(root, search.cost_of(distance))
            distances.append(distance)
            means.append(mean_by_cell(distance))
            routers_reached += len(clients)
        del distances[RIM_LANDMARKS:-NEWEST_LANDMARKS]
        del means[RIM_LANDMARKS:-NEWEST_LANDMARKS]


def _next_landmarks(pending: np.ndarray, distances: list[np.ndarray], count: int) -> np.ndarray:
    if len(distances) <= RIM_LANDMARKS:
        to_nearest_landmark = np.min([distance[pending] for distance in distances], axis=0)
        return np.asarray(pending[[np.argmax(to_nearest_landmark)]])
    stride = len(pending) // (BEST_PART * count) + 1
    return pending[::stride][:count]


def _compact_cells(search: ComponentSearch) -> np.ndarray:
    """Number each client by the nearest of some evenly drawn seeds."""
    core, clients = search.core, search.clients.astype(np.int64)
    seeds = clients[:: len(clients) // CELLS + 1].copy()
    distance, _ = search_from_many(core.inward, seeds, np.zeros(len(core.weight)), clients)
    # Follow the next hops, twice as many each round, until each router points at its seed.
    seed = first_next_hops(core.outward, distance)
    while not np.array_equal(seed[seed], seed):
        seed = seed[seed]
    return np.unique(seed[clients], return_inverse=True)[1]


@kernel
def _landmark_bounds(to_landmark: np.ndarray, mean: np.ndarray, weight: np.ndarray, symmetric: bool) -> np.ndarray:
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
                # These are `max`, in a form that compiles to vector instructions.
                gap = gap if gap > mirror * gap else mirror * gap
                least[cell] = least[cell] if least[cell] > gap else gap
        total = 0.0
        for cell in range(len(weight)):
            total += weight[cell] * least[cell]
        bound[host] = total
    return bound
