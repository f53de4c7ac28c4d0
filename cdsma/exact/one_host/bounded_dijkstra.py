"""Prunes hosts in a small world whose links have a metric.

A Dijkstra search from a host stops early: the demand that it has not reached is at least its radius away, so the cost
so far plus that demand times the radius bounds the host's cost.

Where those searches run long, detours bound all hosts at once. For the best host b so far and any host h,

    C(h) = C(b) + sum_i w_i * (d(i, h) - d(i, b))

Group the clients into cells, and give each client the least such detour of its cell. That can only lower the sum. One
search from all clients of a cell, each with a head start of d(i, b), finds its least detour to every h. A cell is a
stretch of b's shortest-path tree, since clients that share their way to b have much the same detours.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cdsma.exact.one_host.component import FEW_ROUTERS, ComponentSearch, Threads
from cdsma.graph.arcs import Arcs
from cdsma.graph.compiled import kernel
from cdsma.graph.shortest_paths import (
    EMPTY,
    Targets,
    dijkstra,
    enqueue,
    first_next_hops,
    forget,
    new_scratch,
    search_all,
    search_from_many,
)

# Each later round of detour bounds has twice as many.
FIRST_CELLS = 32
# Between two prunings, a thread does the work of this many full searches.
SEARCHES_A_TURN = 4
# A round of detour bounds may cost at most this share of the work that seems left.
SHARE_OF_WORK_LEFT = 0.5
# Nor may it cost more than this multiple of the work done so far.
TIMES_WORK_DONE = 16


def by_bounded_dijkstra(search: ComponentSearch, hints: np.ndarray, threads: Threads) -> Iterator[None]:
    """The `hints` are evaluated first, since good hosts lower the budgets. Work is counted in routers reached."""
    core, size = search.core, len(search.clients)
    is_large = size > FEW_ROUTERS
    inward, outward = _without_useless_arcs(search) if is_large else (core.inward, core.outward)
    cells, work_done = FIRST_CELLS, 0
    while True:
        hints = hints[search.is_open[hints]]
        closed, work = _take_turn(search, inward, hints if len(hints) else search.pending, threads)
        work_done += work
        yield
        work_left = len(search.pending) * work / closed
        affordable = min(SHARE_OF_WORK_LEFT * work_left, TIMES_WORK_DONE * work_done)
        if is_large and not len(hints) and cells * size < affordable:
            yield from _bound_by_detours(search, inward, outward, cells, threads)
            cells, work_done = cells * 2, 0


def _take_turn(search: ComponentSearch, inward: Arcs, queue: np.ndarray, threads: Threads) -> tuple[int, int]:
    """Search from the first hosts of the queue. Return how many were closed, and how many routers that reached."""
    targets = Targets(search.core.weight, search.core.served, np.inf)
    effort = SEARCHES_A_TURN * max(len(search.clients), FEW_ROUTERS)
    shares = [queue[thread :: threads.count].copy() for thread in range(min(threads.count, len(queue)))]
    work = partial(_search_each, inward, targets, budget=search.budget, effort=effort)
    all_closed = all_reached = 0
    for share, (closed, reached, cost) in zip(shares, threads.map(work, shares), strict=True):
        search.record(share[closed - 1], cost)
        search.is_open[share[:closed]] = False
        all_closed += closed
        all_reached += reached
    return all_closed, all_reached


def _without_useless_arcs(search: ComponentSearch) -> tuple[Arcs, Arcs]:
    """An arc that is dearer than the way round through the first host is on no shortest path."""
    core, towards = search.core, search.first_distance
    away = towards if core.symmetric else search_all(core.outward, int(search.clients[0]))[0]
    inward = core.inward.keep(core.inward.cost <= towards[core.inward.other] + away[core.inward.owners()])
    if core.symmetric:
        return inward, inward
    return inward, core.outward.keep(core.outward.cost <= towards[core.outward.owners()] + away[core.outward.other])


def _bound_by_detours(
    search: ComponentSearch, inward: Arcs, outward: Arcs, count: int, threads: Threads
) -> Iterator[None]:
    weight, pending = search.core.weight, search.pending
    distance, order = search_all(inward, int(search.best))
    cells = _cells_of_tree(first_next_hops(outward, distance), order, weight, count)
    bound = np.full(len(pending), search.best_cost)
    work = partial(search_from_many, outward, head_start=distance, targets=pending)
    for begin in range(0, len(cells), threads.count):
        batch = cells[begin : begin + threads.count]
        for cell, (detour, _) in zip(batch, threads.map(work, batch), strict=True):
            bound += weight[cell].sum() * detour[pending]
        yield
    search.tighten(pending, bound)
    yield


def _cells_of_tree(parent: np.ndarray, order: np.ndarray, weight: np.ndarray, count: int) -> list[np.ndarray]:
    """Cut a tree into about `count` stretches of equal demand. Its root, `order[0]`, is a cell by itself."""
    middle = _lay_out(parent, order, weight)
    clients = order[1:][weight[order[1:]] > 0].astype(np.int64)
    clients = clients[np.argsort(middle[clients])]
    cell = (middle[clients] * (count / (weight[clients].sum() or 1.0))).astype(np.int64)
    stretches = np.split(clients, np.flatnonzero(np.diff(cell)) + 1)
    return [order[:1].astype(np.int64), *filter(len, stretches)]


@kernel
def _search_each(
    inward: Arcs, targets: Targets, hosts: np.ndarray, budget: np.ndarray, effort: int
) -> tuple[int, int, float]:
    """Search from each host in turn, until one stays within its budget or `effort` routers have been reached.

    `hosts` lists routers, and `budget[router]` is the most that one may cost and still matter.
    Return the hosts closed, the routers reached, and the last host's cost if it stayed within budget, else inf.
    """
    scratch = new_scratch(inward)
    done = spent = 0
    while done < len(hosts) and spent < effort:
        host = hosts[done]
        reached, cost = dijkstra(inward, scratch, enqueue(scratch, EMPTY, host, 0.0), targets, budget[host])
        forget(scratch, reached)
        done += 1
        spent += reached
        if cost <= budget[host]:
            return done, spent, cost
    return done, spent, np.inf


@kernel
def _lay_out(parent: np.ndarray, order: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Lay a shortest-path tree out on a line, each router as long as its `weight`, and return their middles.

    `order` lists the tree's routers with parents before children. `free[router]` is where its next subtree begins.
    """
    below = weight.copy()
    for position in range(len(order) - 1, 0, -1):
        below[parent[order[position]]] += below[order[position]]
    middle, free = np.zeros(len(weight)), np.zeros(len(weight))
    for router in order[1:]:
        begin = free[parent[router]]
        free[parent[router]] += below[router]
        middle[router], free[router] = begin + weight[router] / 2, begin + weight[router]
    return middle
