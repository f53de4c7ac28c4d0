"""Shortest-path counts, and the demand that flows along those paths."""

import numpy as np

from cdsma.graph.arcs import Arcs
from cdsma.graph.compiled import kernel
from cdsma.graph.search import span


@kernel
def count_paths(inward: Arcs, distance: np.ndarray, order: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each router's number of shortest paths to `order[0]`, and the far and near ends of their arcs."""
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
    return paths, far[:arcs], near[:arcs]


@kernel
def gather(paths: np.ndarray, far: np.ndarray, near: np.ndarray, demand: np.ndarray, absorbs: np.ndarray) -> np.ndarray:
    """Return the demand that reaches each router. One that absorbs passes none on."""
    gathered = demand.copy()
    for arc in range(len(far) - 1, -1, -1):
        sender, receiver = np.uint32(far[arc]), np.uint32(near[arc])
        if not absorbs[sender]:
            gathered[receiver] += gathered[sender] * (paths[receiver] / paths[sender])
    return gathered
