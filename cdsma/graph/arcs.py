"""Directed arcs in compressed sparse rows: the form that the kernels read."""

from typing import NamedTuple

import numpy as np

from cdsma.graph.compiled import kernel


class Arcs(NamedTuple):
    """Router r's arcs are at `start[r]:start[r + 1]` in `other` and `cost`.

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
    """Group arcs by owner, and then by their other end. Of parallel arcs only the cheapest stays."""
    by_other = _grouped(routers, other.astype(np.int32), owner.astype(np.int32), cost.astype(np.float64))
    arcs = Arcs(*by_other, 0.0).turned()
    return arcs._replace(uniform=uniform_cost(arcs.cost))


def uniform_cost(cost: np.ndarray) -> float:
    return float(cost[0]) if len(cost) and cost.min() == cost.max() else 0.0


@kernel
def grouped_by(owner: np.ndarray, owners: int) -> tuple[np.ndarray, np.ndarray]:
    """A counting sort. Return `start` and `order`, such that owner o has the items `order[start[o]:start[o + 1]]`."""
    start, order = np.zeros(owners + 1, np.int64), np.empty(len(owner), np.int64)
    for item in range(len(owner)):
        start[owner[item] + 1] += 1
    start = np.cumsum(start)
    slot = start[:-1].copy()
    for item in range(len(owner)):
        order[slot[owner[item]]] = item
        slot[owner[item]] += 1
    return start, order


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
