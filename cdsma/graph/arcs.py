"""Directed arcs in compressed sparse rows: the form that the kernels read."""

from typing import NamedTuple

import numpy as np


class Arcs(NamedTuple):
    """Router r's arcs are at `start[r]:start[r + 1]` in `other` and `cost`, sorted by `other`.

    Costs are whole units held in floats, so their sums are exact. `uniform` is the cost that all share, or else 0.
    """

    start: np.ndarray
    other: np.ndarray
    cost: np.ndarray
    uniform: float

    @property
    def routers(self) -> int:
        return len(self.start) - 1

    def of(self, router: int) -> np.ndarray:
        """Return the routers at the other ends of one router's arcs."""
        return self.other[self.start[router] : self.start[router + 1]]

    def owners(self) -> np.ndarray:
        """Return the router that each arc is listed under."""
        return np.repeat(np.arange(self.routers, dtype=np.int32), np.diff(self.start))

    def by_hops(self) -> "Arcs":
        """The same arcs, for a search that counts hops."""
        return self._replace(uniform=1.0)

    def keep(self, kept: np.ndarray) -> "Arcs":
        before = np.concatenate([[0], np.cumsum(kept)])
        return Arcs(before[self.start], self.other[kept], self.cost[kept], self.uniform)


def build_arcs(routers: int, owner: np.ndarray, other: np.ndarray, cost: np.ndarray) -> Arcs:
    """Group arcs by owner. Of parallel arcs only the cheapest stays."""
    pair = owner.astype(np.int64) * routers + other
    order = np.argsort(pair)
    first = np.flatnonzero(np.diff(pair[order], prepend=-1))
    cheapest = np.minimum.reduceat(cost[order], first).astype(np.float64) if len(first) else np.zeros(0)
    start = np.searchsorted(owner[order[first]], np.arange(routers + 1))
    uniform = float(cheapest[0]) if len(first) and cheapest.min() == cheapest.max() else 0.0
    return Arcs(start, other[order[first]].astype(np.int32), cheapest, uniform)
