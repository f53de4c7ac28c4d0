"""A discrete location problem on a network, as the relaxations are given it.

Choose p hosts. Client i has demand w_i, and takes the site j that is nearest, at distance d_ij. The p-median minimises
sum_i w_i * d_ij, the p-center max_i d_ij, and maximal covering the demand whose d_ij is above a radius.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cdsma.graph.arcs import Arcs
from cdsma.graph.shortest_paths import distance_table

# Sites count as proved when nothing can beat them by this share of their cost.
GAP = 1e-9


@dataclass(frozen=True, eq=False)
class LocationProblem:
    """Add `to_open` of the `candidates`, which come the most promising first, to the `pinned` sites.

    `demand` is that of the `clients`. No choice leaves less of it without a site than `unserved`.
    `start` is a first choice, which serves as much as was found.
    """

    inward: Arcs
    outward: Arcs
    clients: np.ndarray
    demand: np.ndarray
    unserved: float
    candidates: np.ndarray
    pinned: np.ndarray
    to_open: int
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


# A solver tells it the best hosts so far, and its lower bound: a distance, or the share that is not covered.
OnProgress = Callable[[np.ndarray, float], None]
