"""Dijkstra and breadth-first search. They can stop early, and share a scratch space so that a short one is cheap."""

from typing import NamedTuple

import numpy as np

from cdsma.graph.arcs import Arcs
from cdsma.graph.compiled import constant, kernel

# The lengths of queues.
EMPTY, ONE_SOURCE = constant(0), constant(1)


class Scratch(NamedTuple):
    """After a search that reached n routers, `order[:n]` lists them nearest first, and only they have a `distance`.

    `heap_key` and `heap_router` are a binary heap of distances and their routers, with its root at 1.
    """

    distance: np.ndarray
    order: np.ndarray
    heap_key: np.ndarray
    heap_router: np.ndarray


class Targets(NamedTuple):
    """A search adds up `weight[router]` times distance, over routers whose weights sum to `total`.

    It stops once it has reached `enough` weight.
    """

    weight: np.ndarray
    total: float
    enough: float


@kernel
def span(start: np.ndarray, router: int) -> range:
    """A router's arcs. Unsigned indexes spare numba its check for negative ones, which slows tight loops."""
    return range(np.uint64(start[router]), np.uint64(start[router + 1]))


@kernel
def new_scratch(arcs: Arcs) -> Scratch:
    routers = len(arcs.start) - 1
    entries = routers + len(arcs.other) + 2
    return Scratch(
        np.full(routers, np.inf), np.empty(routers, np.int32), np.empty(entries), np.empty(entries, np.int32)
    )


@kernel
def forget(scratch: Scratch, reached: int) -> None:
    """Make the scratch ready for the next search."""
    for position in range(reached):
        scratch.distance[scratch.order[position]] = np.inf


@kernel
def search(arcs: Arcs, scratch: Scratch, source: int, targets: Targets) -> int:
    """Fill the scratch from one source, and return how many routers were reached."""
    if arcs.uniform:
        scratch.distance[source], scratch.order[0] = 0.0, source
        return breadth_first(arcs, scratch, ONE_SOURCE, targets)
    return dijkstra(arcs, scratch, enqueue(scratch, EMPTY, source, 0.0), targets, np.inf)[0]


@kernel
def enqueue(scratch: Scratch, queued: int, router: int, distance: float) -> int:
    """Add a source for `dijkstra`, and return the new length of the queue."""
    scratch.distance[router] = distance
    keys, routers = scratch.heap_key, scratch.heap_router
    slot = queued + 1
    while slot > 1 and keys[slot >> 1] > distance:
        keys[slot], routers[slot] = keys[slot >> 1], routers[slot >> 1]
        slot >>= 1
    keys[slot], routers[slot] = distance, router
    return queued + 1


@kernel
def dijkstra(arcs: Arcs, scratch: Scratch, queued: int, targets: Targets, budget: float) -> tuple[int, float]:
    """Return how many routers were reached, and the targets' cost. Past `budget`, stop with a lower bound on it."""
    # The heap is written out here: calls that pass arrays cost more than the sifting does.
    start, other, cost, _ = arcs
    distance, order, keys, routers = scratch
    weight = targets.weight
    reached, found, total, radius = 0, 0.0, 0.0, 0.0
    while queued > 0:
        radius, router = keys[1], routers[1]
        last_key, last_router = keys[queued], routers[queued]
        keys[queued] = np.inf
        queued -= 1
        slot, child = 1, 2
        while child <= queued:
            child += keys[child + 1] < keys[child]
            if keys[child] >= last_key:
                break
            keys[slot], routers[slot] = keys[child], routers[child]
            slot, child = child, 2 * child
        keys[slot], routers[slot] = last_key, last_router
        if radius > distance[router]:
            continue

        order[reached] = router
        reached += 1
        found += weight[router]
        total += weight[router] * radius
        if found >= targets.enough:
            break
        if total + (targets.total - found) * radius > budget:
            total += (targets.total - found) * radius
            break
        for arc in range(start[router], start[router + 1]):
            neighbour, through = other[arc], radius + cost[arc]
            if through < distance[neighbour]:
                distance[neighbour] = through
                queued += 1
                slot = queued
                while slot > 1 and keys[slot >> 1] > through:
                    keys[slot], routers[slot] = keys[slot >> 1], routers[slot >> 1]
                    slot >>= 1
                keys[slot], routers[slot] = through, neighbour

    for slot in range(1, queued + 1):
        if keys[slot] == distance[routers[slot]]:
            distance[routers[slot]] = np.inf
    return reached, total


@kernel
def breadth_first(arcs: Arcs, scratch: Scratch, sources: int, targets: Targets) -> int:
    """The first `sources` routers of the scratch have their distance already, which is the same for all."""
    start, other, _, step = arcs
    distance, order, weight = scratch.distance, scratch.order, targets.weight
    position, reached, found = 0, sources, 0.0
    for source in order[:sources]:
        found += weight[source]
    while position < reached and found < targets.enough:
        router = order[position]
        position += 1
        through = distance[router] + step
        for arc in span(start, router):
            neighbour = np.uint32(other[arc])
            if distance[neighbour] == np.inf:
                distance[neighbour], order[reached] = through, neighbour
                reached += 1
                found += weight[neighbour]
    return reached


@kernel
def search_within(arcs: Arcs, scratch: Scratch, source: int, radius: float, nothing: np.ndarray) -> int:
    """Reach at least the routers that are nearer than `radius`. `nothing` has a zero for each router."""
    start, other, _, step = arcs
    if not step:
        return dijkstra(arcs, scratch, enqueue(scratch, EMPTY, source, 0.0), Targets(nothing, 1.0, np.inf), radius)[0]
    distance, order = scratch.distance, scratch.order
    distance[source], order[0] = 0.0, source
    position, reached = 0, 1
    while position < reached:
        through = distance[order[position]] + step
        if through >= radius:
            break
        for arc in span(start, order[position]):
            neighbour = np.uint32(other[arc])
            if distance[neighbour] == np.inf:
                distance[neighbour], order[reached] = through, neighbour
                reached += 1
        position += 1
    return reached


@kernel
def reaching(routers: int, targets: np.ndarray) -> Targets:
    """For a search that ends at the last of these routers."""
    wanted = np.zeros(routers)
    for target in targets:
        wanted[target] = 1.0
    return Targets(wanted, float(len(targets)), float(len(targets)))


@kernel
def search_all(arcs: Arcs, source: int) -> tuple[np.ndarray, np.ndarray]:
    """Return every router's distance, and the routers reached, nearest first."""
    scratch = new_scratch(arcs)
    reached = search(arcs, scratch, source, Targets(np.zeros(len(scratch.distance)), 0.0, np.inf))
    return scratch.distance, scratch.order[:reached]


@kernel
def distance_table(arcs: Arcs, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """`sources` and `targets` list routers. Return a row of distances for each source, a column for each target."""
    scratch = new_scratch(arcs)
    wanted = reaching(len(scratch.distance), targets)
    table = np.empty((len(sources), len(targets)))
    for row in range(len(sources)):
        reached = search(arcs, scratch, sources[row], wanted)
        for column in range(len(targets)):
            table[row, column] = scratch.distance[targets[column]]
        forget(scratch, reached)
    return table


@kernel
def search_from_many(
    arcs: Arcs, sources: np.ndarray, head_start: np.ndarray, targets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each target's least d(source, target) - head_start[source], by router, and the routers reached.

    `sources` and `targets` list routers.
    """
    scratch = new_scratch(arcs)
    queued = EMPTY
    for source in sources:
        queued = enqueue(scratch, queued, source, -head_start[source])
    reached, _ = dijkstra(arcs, scratch, queued, reaching(len(head_start), targets), np.inf)
    return scratch.distance, scratch.order[:reached]


@kernel
def first_next_hops(outward: Arcs, distance: np.ndarray) -> np.ndarray:
    """Return each router's first next hop down `distance[router]`, or the router itself where there is none."""
    hop = np.arange(len(distance))
    for router in range(len(distance)):
        for arc in range(outward.start[router], outward.start[router + 1]):
            if distance[outward.other[arc]] + outward.cost[arc] == distance[router] < np.inf:
                hop[router] = outward.other[arc]
                break
    return hop
