"""Directed arcs in compressed sparse rows: the form that the kernels read."""

from typing import NamedTuple

import numpy as np

from cdsma.graph.compiled import kernel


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

    def turned(self) -> "Arcs":
        """The same arcs, listed under their other ends."""
        return Arcs(*_grouped(self.routers, self.other, self.owners(), self.cost), self.uniform)

    def keep(self, kept: np.ndarray) -> "Arcs":
        before = np.concatenate([[0], np.cumsum(kept)])
        return Arcs(before[self.start], self.other[kept], self.cost[kept], self.uniform)


def build_arcs(routers: int, owner: np.ndarray, other: np.ndarray, cost: np.ndarray) -> Arcs:
    """Group arcs by owner. Of parallel arcs only the cheapest stays."""
    by_other = _grouped(routers, other.astype(np.int32), owner.astype(np.int32), cost.astype(np.float64))
    arcs = Arcs(*by_other, 0.0).turned()
    is_uniform = len(arcs.cost) and arcs.cost.min() == arcs.cost.max()
    return arcs._replace(uniform=float(arcs.cost[0]) if is_uniform else 0.0)


@kernel
def find_arcs(arcs: Arcs, owner: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Return the position of the arc between each of these pairs, all of which have one."""
    found = np.empty(len(owner), np.int64)
    for pair in range(len(owner)):
        low, high = arcs.start[owner[pair]], arcs.start[owner[pair] + 1] - 1
        while low < high:
            middle = (low + high) // 2
            if arcs.other[middle] < other[pair]:
                low = middle + 1
            else:
                high = middle
        found[pair] = low
    return found


@kernel
def _grouped(
    routers: int, owner: np.ndarray, other: np.ndarray, cost: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A counting sort by owner. Arcs that then follow each other to the same router become the cheapest of them."""
    start, last = np.zeros(routers + 1, np.int64), np.full(routers, -1, np.int32)
    for arc in range(len(owner)):
        start[owner[arc] + 1] += last[owner[arc]] != other[arc]
        last[owner[arc]] = other[arc]
    start = np.cumsum(start)
    slot, last[:] = start[:-1] - 1, -1
    others, costs = np.empty(start[-1], np.int32), np.full(start[-1], np.inf)
    for arc in range(len(owner)):
        router = owner[arc]
        slot[router] += last[router] != other[arc]
        last[router] = others[slot[router]] = other[arc]
        costs[slot[router]] = min(costs[slot[router]], cost[arc])
    return start, others, costs
