"""Three ways to price or rule out every host. Each is exact, and quick on one shape of network.

Each is a generator. It yields after each short piece of work, so that the caller can watch the clock.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, repeat
from typing import Any

import numpy as np

from cdsma.exact.one_host import bounds
from cdsma.exact.one_host.bit_parallel_bfs import WIDTH, neighbourhood_bounds, price_by_bits
from cdsma.exact.one_host.component import ComponentSearch
from cdsma.graph.arcs import Arcs
from cdsma.graph.shortest_paths import Targets, search_all

SMALL = 300
FIRST_DETOUR_CELLS = 32
LANDMARK_CELLS = 128
RIM_LANDMARKS = 6
MAX_LANDMARKS = 64


@dataclass(frozen=True)
class Threads:
    count: int
    map: Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]


def choose_pruning(search: ComponentSearch, hints: np.ndarray, threads: Threads) -> Iterator[None]:
    inward, clients = search.core.inward, search.clients
    if inward.uniform:
        hops = search.first_distance[clients] / inward.uniform
    else:
        hops = search_all(inward.by_hops(), int(clients[0]))[0][clients]
    if len(clients) > SMALL and hops.mean() > np.log2(len(clients)):
        return by_landmarks(search, threads)
    return by_bit_parallel_bfs(search, threads) if inward.uniform else by_bounded_dijkstra(search, hints, threads)


def by_bit_parallel_bfs(search: ComponentSearch, threads: Threads) -> Iterator[None]:
    """For small worlds priced in hops: bound every host from its neighbourhood, then price 64 at a time."""
    core = search.core
    search.bound = neighbourhood_bounds(core.inward, core.weight, core.served, core.symmetric)
    # The first batches lower the budget the most. Later ones need less settings.
    for rounds in chain([1, 2], repeat(16)):
        yield
        taken = search.pending[: WIDTH * threads.count * rounds]
        batches = [taken[begin : begin + WIDTH] for begin in range(0, len(taken), WIDTH)]
        work = partial(price_by_bits, core.inward, core.weight, core.served, budget=search.budget)
        costs = np.concatenate([[], *threads.map(work, batches)])
        for position in np.argsort(costs)[: np.isfinite(costs).sum()]:
            search.record(taken[position], costs[position])
        search.is_open[taken] = False


def by_bounded_dijkstra(search: ComponentSearch, hints: np.ndarray, threads: Threads) -> Iterator[None]:
    """For small worlds with a metric: searches that stop at the budget, and detour bounds when those are slow."""
    core, size = search.core, len(search.clients)
    inward, outward = _without_useless_arcs(search) if size > SMALL else (core.inward, core.outward)
    targets = Targets(core.weight, core.served, np.inf)
    cells, spent = FIRST_DETOUR_CELLS, 0
    while True:
        hints = hints[search.is_open[hints]]
        queue = hints if len(hints) else search.pending
        shares = [queue[thread :: threads.count].copy() for thread in range(min(threads.count, len(queue)))]
        work = partial(bounds.price, inward, targets, budget=search.budget, effort=4 * max(size, SMALL))
        done = effort = 0
        for share, (priced, reached, cost) in zip(shares, threads.map(work, shares), strict=True):
            search.record(share[priced - 1], cost)
            search.is_open[share[:priced]] = False
            done, effort = done + priced, effort + reached
        spent += effort
        yield
        # A cell costs one search. They are worth it while that is small beside the work left, and the work done.
        if not len(hints) and size > SMALL and min(len(search.pending) * effort / done / 2, spent * 16) > cells * size:
            yield from _bound_by_detours(search, inward, outward, cells, threads)
            cells, spent = cells * 2, 0


def by_landmarks(search: ComponentSearch, threads: Threads) -> Iterator[None]:
    """For wide networks: every full search becomes a landmark, and the triangle inequality bounds the rest."""
    core, clients = search.core, search.clients
    cell = _compact_cells(search)
    cell_weight = np.bincount(cell, core.weight[clients])
    landmarks = [search.first_distance]
    means: list[np.ndarray] = []
    searched = 0
    while True:
        for distance in landmarks[len(means) :]:
            total = np.bincount(cell, core.weight[clients] * distance[clients])
            means.append(total / np.where(cell_weight > 0, cell_weight, 1.0))
        del landmarks[RIM_LANDMARKS:-MAX_LANDMARKS], means[RIM_LANDMARKS:-MAX_LANDMARKS]
        pending = search.pending
        # One router's bound from one landmark takes about a quarter of the time of reaching one router.
        if len(pending) * len(landmarks) <= 4 * searched * len(clients):
            to_landmark = np.array([distance[pending] for distance in landmarks])
            search.tighten(pending, bounds.landmark_bounds(to_landmark, np.array(means), cell_weight, core.symmetric))
            searched = 0
        yield
        pending = search.pending
        if len(landmarks) <= RIM_LANDMARKS:
            chosen = pending[[np.argmax(np.min([distance[pending] for distance in landmarks], axis=0))]]
        else:
            chosen = pending[:: len(pending) // (4 * threads.count) + 1][: threads.count]
        for root, (distance, _) in zip(chosen, threads.map(partial(search_all, core.inward), chosen), strict=True):
            search.record(root, search.cost_of(distance))
            landmarks.append(distance)
            searched += 1


def _without_useless_arcs(search: ComponentSearch) -> tuple[Arcs, Arcs]:
    """An arc that is dearer than the way round through the first host is on no shortest path."""
    core, towards = search.core, search.first_distance
    away = towards if core.symmetric else search_all(core.outward, int(search.clients[0]))[0]
    inward = core.inward.keep(core.inward.cost <= towards[core.inward.other] + away[core.inward.owners()])
    if core.symmetric:
        return inward, inward
    return inward, core.outward.keep(core.outward.cost <= towards[core.outward.owners()] + away[core.outward.other])


def _bound_by_detours(
    search: ComponentSearch, inward: Arcs, outward: Arcs, cells: int, threads: Threads
) -> Iterator[None]:
    """A host costs at least the best one's cost plus, for each cell, its demand times its least detour."""
    weight, pending = search.core.weight, search.pending
    distance, order = search_all(inward, int(search.best))
    middle = bounds.lay_out(bounds.next_hops(outward, distance), order, weight)
    clients = order[1:][weight[order[1:]] > 0].astype(np.int64)
    clients = clients[np.argsort(middle[clients])]
    cell = (middle[clients] * (cells / (weight[clients].sum() or 1.0))).astype(np.int64)
    groups = [np.array([search.best]), *filter(len, np.split(clients, np.flatnonzero(np.diff(cell)) + 1))]

    bound = np.full(len(pending), search.best_cost)
    work = partial(bounds.search_from_many, outward, head_start=distance, targets=pending)
    for begin in range(0, len(groups), threads.count):
        some = groups[begin : begin + threads.count]
        for group, (detour, _) in zip(some, threads.map(work, some), strict=True):
            bound += weight[group].sum() * detour[pending]
        yield
    search.tighten(pending, bound)
    yield


def _compact_cells(search: ComponentSearch) -> np.ndarray:
    """Number each client by the nearest of some evenly drawn seeds."""
    core, clients = search.core, search.clients.astype(np.int64)
    seeds = clients[:: len(clients) // LANDMARK_CELLS + 1].copy()
    distance, _ = bounds.search_from_many(core.inward, seeds, np.zeros(len(core.weight)), clients)
    seed = bounds.next_hops(core.outward, distance)
    while not np.array_equal(seed[seed], seed):
        seed = seed[seed]
    return np.unique(seed[clients], return_inverse=True)[1]
