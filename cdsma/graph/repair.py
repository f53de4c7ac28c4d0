"""What each of many single failures does to the distances to some sites. Only the routers that it touches are searched.

That is Ramalingam and Reps's (1996) repair of shortest paths.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cdsma.graph.arcs import Arcs
from cdsma.graph.arrays import Graph
from cdsma.graph.compiled import kernel
from cdsma.graph.shortest_paths import EMPTY, Targets, dijkstra, enqueue, new_scratch, search_all


@dataclass(frozen=True)
class Effects:
    """By failure: the demand that is `cut_off` and that is still `served`, and what each of the two had cost.

    The latter now pays `added_cost` on top.
    """

    cut_off: np.ndarray
    cut_off_cost: np.ndarray
    served: np.ndarray
    served_cost: np.ndarray
    added_cost: np.ndarray

    @classmethod
    def of(cls, graph: Graph, sites: Sequence[int], failures: np.ndarray) -> "Effects":
        """A row of `failures` has the two ends of a link, or a router twice."""
        distance = np.min([search_all(graph.inward, site)[0] for site in sites], axis=0)
        demand = np.where(np.isfinite(distance), graph.demand, 0.0)
        cost = (demand[demand > 0] * distance[demand > 0]).sum() / graph.scale
        cut_off, its_cost, added = _repair(graph.inward, graph.outward, distance, demand, failures)
        its_cost, added = its_cost / graph.scale, added / graph.scale
        return cls(cut_off, its_cost, demand.sum() - cut_off, cost - its_cost, added)

    @property
    def cost(self) -> np.ndarray:
        return np.asarray(self.served_cost + self.added_cost)

    @property
    def is_precise(self) -> np.ndarray:
        """Where most is cut off, the little that is left could be lost in rounding."""
        return np.asarray((self.cut_off < self.served) & (self.cut_off_cost <= self.served_cost))


@kernel
def _repair(inward: Arcs, outward: Arcs, before: np.ndarray, demand: np.ndarray, failures: np.ndarray) -> np.ndarray:
    """Return three rows, with a column for each failure: the demand cut off, what it had cost, and the added cost."""
    effects, scratch = np.zeros((3, len(failures))), new_scratch(inward)
    after, stranded, next_hops = scratch.distance, np.empty(len(before), np.int64), np.zeros(len(before), np.int64)
    after[:] = before
    for router in range(len(before)):
        _count_next_hop(inward, before, next_hops, router)
    for failure in range(len(failures)):
        near, far = failures[failure, 0], failures[failure, 1]
        near, far = (near, far) if before[near] < before[far] else (far, near)
        if before[far] == np.inf or not (near == far or _is_only_way(outward, before, next_hops, far, near)):
            continue
        count = _strand(inward, before, next_hops, far, stranded)
        for router in stranded[:count]:
            after[router] = np.inf
        queued = EMPTY
        for router in stranded[int(near == far) : count]:
            detour = np.inf
            for arc in range(outward.start[router], outward.start[router + 1]):
                if router != far or outward.other[arc] != near:
                    detour = min(detour, outward.cost[arc] + after[outward.other[arc]])
            if detour < np.inf:
                queued = enqueue(scratch, queued, router, detour)
        if near == far:
            after[far] = -1.0  # No way is shorter than that, so the search does not enter the failed router.
        dijkstra(inward, scratch, queued, Targets(demand, 0.0, np.inf), np.inf)
        for router in stranded[:count]:
            if 0 <= after[router] < np.inf:
                effects[2, failure] += demand[router] * (after[router] - before[router])
            else:
                effects[0, failure] += demand[router]
                effects[1, failure] += demand[router] * before[router]
            after[router] = before[router]
            _count_next_hop(inward, before, next_hops, router)
    return effects


@kernel
def _is_only_way(outward: Arcs, distance: np.ndarray, next_hops: np.ndarray, far: int, near: int) -> bool:
    for arc in range(outward.start[far], outward.start[far + 1] if next_hops[far] == 1 else 0):
        if outward.other[arc] == near:
            return bool(distance[far] == distance[near] + outward.cost[arc])
    return False


@kernel
def _strand(inward: Arcs, distance: np.ndarray, next_hops: np.ndarray, first: int, stranded: np.ndarray) -> int:
    """List the routers whose every shortest path passes `first`, and count none of them as a next hop any more."""
    stranded[0], position, count = first, 0, 1
    while position < count:
        router = stranded[position]
        position += 1
        for arc in range(inward.start[router], inward.start[router + 1]):
            sender = inward.other[arc]
            if distance[sender] == distance[router] + inward.cost[arc]:
                next_hops[sender] -= 1
                if not next_hops[sender]:
                    stranded[count] = sender
                    count += 1
    return count


@kernel
def _count_next_hop(inward: Arcs, distance: np.ndarray, next_hops: np.ndarray, router: int) -> None:
    for arc in range(inward.start[router], inward.start[router + 1]):
        next_hops[inward.other[arc]] += distance[inward.other[arc]] == distance[router] + inward.cost[arc]
