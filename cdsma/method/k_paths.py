"""wCBC over the routes that are at most `slack` hops longer than the shortest (Jiang, Ediger and Bader, 2009)."""

import numpy as np

from cdsma.graph.arcs import Arcs, build_arcs
from cdsma.graph.arrays import PathsTo
from cdsma.graph.shortest_paths import search_all
from cdsma.method.wcbc import check_path_count, count_paths_over, wcbc


class KPaths:
    """A route ends when it first meets the target. It may pass another router twice, and then counts there twice."""

    def __init__(self, towards: PathsTo, slack: int) -> None:
        layers = _layers(towards.graph.inward, towards.target, slack)
        self._counts = count_paths_over(layers, *search_all(layers, towards.target))
        by_layer = self._counts.paths.reshape(slack + 1, -1)
        self.paths: np.ndarray = by_layer.sum(axis=0)
        check_path_count(self.paths.max())
        self._share = by_layer / np.maximum(self.paths, 1.0)

    def gathered(self, demand: np.ndarray) -> np.ndarray:
        return np.asarray(wcbc(self._counts, (self._share * demand).ravel()).reshape(self._share.shape).sum(axis=0))


def _layers(inward: Arcs, target: int, slack: int) -> Arcs:
    """Copy j of a router has j spare hops still to use up. The routes are then the shortest paths among the copies."""
    hops, routers = search_all(inward.by_hops(), target)[0], inward.routers
    near, far = inward.owners(), inward.other
    is_open = np.isfinite(hops[near]) & (far != target)
    near, far = near[is_open], far[is_open]
    wasted = (1 + hops[near] - hops[far]).astype(np.int64)
    spare, arc = np.nonzero(np.arange(slack + 1)[:, None] >= wasted)
    return build_arcs(
        (slack + 1) * routers,
        (spare - wasted[arc]) * routers + near[arc],
        spare * routers + far[arc],
        np.ones(len(arc)),
    )
