"""What the relaxations are given, and what they give back."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cdsma.graph.arcs import Arcs
from cdsma.graph.shortest_paths import distance_table

# Sites count as proved when nothing can beat them by this share of their cost.
GAP = 1e-9


@dataclass(frozen=True, eq=False)
class Problem:
    """Add `wanted` of the `hosts`, which come the most promising first, to the `pinned` sites.

    `demand` is that of the `clients`. The best choice leaves `unserved` of it without a site, and none leaves less.
    `start` are hosts that serve so much.
    """

    inward: Arcs
    outward: Arcs
    clients: np.ndarray
    demand: np.ndarray
    unserved: float
    hosts: np.ndarray
    pinned: np.ndarray
    wanted: int
    start: np.ndarray

    def to_sites(self, sites: np.ndarray) -> np.ndarray:
        """Return a row for each site, with each client's distance to it."""
        return distance_table(self.inward, sites, self.clients)

    @cached_property
    def to_pinned(self) -> np.ndarray:
        return np.asarray(self.to_sites(self.pinned).min(axis=0, initial=np.inf))

    @property
    def served(self) -> float:
        return float(self.demand.sum()) - self.unserved


# It is told of the best hosts so far, and of the bound: a mean or greatest distance, or the share that is not covered.
Report = Callable[[np.ndarray, float], None]
