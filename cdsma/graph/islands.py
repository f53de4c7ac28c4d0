"""Small islands: parts of a network that no link joins to the rest, and that no choice of sites is blamed for.

An island is small if it has under 5% of all the demand, and is not the largest. Links join whatever their direction.
"""

from typing import NamedTuple

import numpy as np

from cdsma.graph.arcs import grouped_by
from cdsma.graph.arrays import Graph
from cdsma.graph.compiled import kernel
from cdsma.graph.costs import TIE

SMALL_ISLAND_SHARE = 0.05
UNSEEN, NOT_SMALL = -1, -2


class Neighbours(NamedTuple):
    """Router r's links are `row[start[r]:start[r + 1]]`, and lead to the `other` routers.

    `ends` is by link, and `is_unused` marks the links that join nothing: those that are down, or lead only into a
    drained router.
    """

    start: np.ndarray
    other: np.ndarray
    row: np.ndarray
    ends: np.ndarray
    is_unused: np.ndarray
    demand: np.ndarray
    all_demand: float


def neighbours_of(graph: Graph) -> Neighbours:
    is_unused = np.ones(len(graph.linked), dtype=bool)
    is_unused[graph.links.row[~graph.drained[graph.links.receiver]]] = False
    # Position 2 * row + i is the link's i-th end.
    ends, all_demand = graph.linked.ravel(), float(graph.demand.sum())
    start, order = grouped_by(ends, len(graph.ids))
    return Neighbours(start, ends[order ^ 1], order // 2, graph.linked, is_unused, graph.demand, all_demand)


@kernel
def small_islands(neighbours: Neighbours, is_down: np.ndarray, has_failed: np.ndarray, seeds: np.ndarray) -> np.ndarray:
    """Give the routers of each small island a number of its own, and all others a negative one.

    `is_down` marks links, and `has_failed` routers, which are on no island. Each island must have one of the `seeds`.
    A search ends as soon as it has found too much demand, so it covers little of a large network.
    """
    start, other, row, _, _, demand, all_demand = neighbours
    enough, largest = SMALL_ISLAND_SHARE * all_demand * (1 - TIE), 0.0
    island, found, size = np.full(len(demand), UNSEEN), np.empty(len(demand), np.int64), np.zeros(len(seeds))
    for number in range(len(seeds)):
        if island[seeds[number]] != UNSEEN or has_failed[seeds[number]]:
            continue
        island[seeds[number]], found[0] = number, seeds[number]
        position, count = 0, 1
        while position < count and size[number] < enough:
            router = found[position]
            position += 1
            size[number] += demand[router]
            for end in range(start[router], start[router + 1]):
                if not is_down[row[end]] and island[other[end]] == NOT_SMALL:
                    size[number] = all_demand
                elif not is_down[row[end]] and island[other[end]] == UNSEEN:
                    island[other[end]], found[count] = number, other[end]
                    count += 1
        largest = max(largest, size[number])
        for router in found[: count if size[number] >= enough else 0]:
            island[router] = NOT_SMALL
    for router in range(len(demand) if largest < enough else 0):
        if island[router] >= 0 and size[island[router]] >= largest * (1 - TIE):
            island[router] = NOT_SMALL
    return island
