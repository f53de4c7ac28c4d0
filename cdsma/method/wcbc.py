"""wCBC, weighted conditional betweenness centrality: the demand that passes each router on its way to a target."""

from typing import NamedTuple

import numpy as np

from cdsma.graph.arcs import Arcs
from cdsma.graph.arrays import PathsTo
from cdsma.graph.compiled import kernel
from cdsma.graph.shortest_paths import span
from cdsma.model.errors import TooLargeError


class PathCounts(NamedTuple):
    """`paths[router]` counts its shortest paths to the target.

    Each arc on such a path leads from `far[arc]` to `near[arc]`. The arcs nearest the target come first.
    """

    paths: np.ndarray
    far: np.ndarray
    near: np.ndarray


class ShortestPaths:
    def __init__(self, towards: PathsTo) -> None:
        self.counts = count_paths(towards)
        self.paths = self.counts.paths

    def gathered(self, demand: np.ndarray) -> np.ndarray:
        return wcbc(self.counts, demand)


def count_paths(towards: PathsTo) -> PathCounts:
    return count_paths_over(towards.graph.inward, towards.distance, towards.order)


def count_paths_over(inward: Arcs, distance: np.ndarray, order: np.ndarray) -> PathCounts:
    counts = _count_paths(inward, distance, order)
    check_path_count(counts.paths.max())
    return counts


def check_path_count(most: float) -> None:
    if not np.isfinite(most):
        raise TooLargeError("Some routers have over 1e308 equally short paths, too many to count. Use a finer metric.")


def wcbc(counts: PathCounts, demand: np.ndarray) -> np.ndarray:
    """A router's own demand, plus each other router's times the share of its shortest paths that come by."""
    return gather(counts, demand, np.zeros(len(demand), dtype=bool))


@kernel
def gather(counts: PathCounts, demand: np.ndarray, absorbs: np.ndarray) -> np.ndarray:
    """Return the demand that reaches each router. One with `absorbs[router]` passes none on."""
    paths, far, near = counts
    gathered = demand.copy()
    for arc in range(len(far) - 1, -1, -1):
        sender, receiver = np.uint32(far[arc]), np.uint32(near[arc])
        if not absorbs[sender]:
            gathered[receiver] += gathered[sender] * (paths[receiver] / paths[sender])
    return gathered


@kernel
def _count_paths(inward: Arcs, distance: np.ndarray, order: np.ndarray) -> PathCounts:
    """`distance[router]` is towards `order[0]`, and `order` lists the routers that reach it, nearest first."""
    start, other, cost, _ = inward
    paths = np.zeros(len(distance))
    paths[order[0]] = 1.0
    far, near = np.empty(len(other), np.int32), np.empty(len(other), np.int32)
    arcs = 0
    for router in order:
        here, ways = distance[router], paths[router]
        for arc in span(start, router):
            sender = np.uint32(other[arc])
            if distance[sender] == here + cost[arc]:
                paths[sender] += ways
                far[arcs], near[arcs] = sender, router
                arcs += 1
    return PathCounts(paths, far[:arcs], near[:arcs])


def effective_demand(counts: PathCounts, demand: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Follow each router's demand along its shortest paths to the host, and credit it to the first member on each."""
    is_member = np.zeros(len(demand), dtype=bool)
    is_member[members] = True
    return np.asarray(gather(counts, demand, is_member)[members])
