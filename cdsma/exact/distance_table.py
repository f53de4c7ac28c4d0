"""A table of the distances from every client to some hosts, from which the enumeration bounds its sets.

Under flat routing, a client with one nearest site sends it everything, on the same ways as if no other site were there:
a router on those ways that was as near to another would make the client tie too. So its distance is in the table.
Where sites tie, the table gives a bound: the least measure along any shortest path to any of them.

Across areas, the table cannot tell which site a client takes. So all sites that it reaches count as tied, and its bound
is the least measure along any path at all.
"""

import math
from typing import NamedTuple

import numpy as np

from cdsma.evaluation.instance import Instance
from cdsma.exact.search_space import SearchSpace
from cdsma.graph.compiled import kernel
from cdsma.graph.deadline import Deadline, in_threads
from cdsma.graph.shortest_paths import search_all, span
from cdsma.routing.domain import Domain

# Between two looks at the clock, one thread searches this many arcs.
ARCS_A_BATCH = 200_000


class DistanceTable(NamedTuple):
    """`by_metric[row, client]` is the cost of the route to `host[row]`, which tells which sites are nearest.

    Across areas it is 0 wherever there is a path, so that all tie.
    `by_measure` is the client's distance if that site alone is, and `at_least` a bound on it otherwise.
    `clients` and `demand` are by client, `router_demand` by router, and the other arrays by row.
    The rest is the question, as numbers that numba can take.
    """

    host: np.ndarray
    by_metric: np.ndarray
    by_measure: np.ndarray
    at_least: np.ndarray
    clients: np.ndarray
    demand: np.ndarray
    router_demand: np.ndarray
    capacity: np.ndarray
    group: np.ndarray
    on_small_island: np.ndarray
    small_island_sites: int
    is_minimax: bool
    counts_coverage: bool
    coverage_radius: float
    has_capacity: bool
    capacity_is_share: bool
    survive: bool


def build_table(space: SearchSpace, clients: np.ndarray, hosts: np.ndarray, deadline: Deadline) -> DistanceTable:
    """It has as many of the hosts as there is time for, and at least one set of them."""
    instance, graph, question = space.instance, space.instance.graph, space.instance.question
    by_metric = by_measure = at_least = np.empty((len(hosts), len(clients)))
    if graph.measure or not graph.is_flat:
        by_measure, at_least = np.empty_like(by_metric), np.empty_like(by_metric)

    def fill(rows: range) -> int:
        for row in rows:
            for table, distance in zip((by_metric, by_measure, at_least), _towards(instance, hosts[row]), strict=False):
                table[row] = distance[clients]
        return len(rows)

    size = max(ARCS_A_BATCH // (len(graph.inward.other) + len(graph.ids)), 1)
    batches = [range(begin, min(begin + size, len(hosts))) for begin in range(0, len(hosts), size)]
    filled = sum(in_threads(fill, batches, deadline, least=math.ceil(space.size / size)))
    hosts = hosts[:filled]
    return DistanceTable(
        host=hosts,
        by_metric=by_metric[:filled],
        by_measure=by_measure[:filled],
        at_least=at_least[:filled],
        clients=clients.astype(np.int64),
        demand=graph.demand[clients],
        router_demand=graph.demand,
        capacity=np.zeros(filled) if instance.capacity is None else instance.capacity[hosts],
        group=instance.group[hosts],
        on_small_island=space.on_small_island[hosts],
        small_island_sites=space.small_island_sites,
        is_minimax=question.objective.is_minimax,
        counts_coverage=question.objective.counts_coverage,
        coverage_radius=instance.coverage_radius,
        has_capacity=question.capacity is not None,
        capacity_is_share=question.capacity is not None and question.capacity.is_share,
        survive=bool(question.survive),
    )


def _towards(instance: Instance, host: int) -> list[np.ndarray]:
    """Return `by_metric`, `by_measure` and `at_least` for every router, or only the first where they are all one."""
    graph, routing = instance.graph, instance.routing
    if graph.areas:
        least = search_all(routing.measured_arcs, int(host))[0]
        return [np.where(np.isfinite(least), 0.0, np.inf), least, least]
    route, order = search_all(graph.inward, int(host))
    if graph.is_flat and not graph.measure:
        return [route]
    return [route, *_along_routes(routing.domain, route, order)]


@kernel
def _along_routes(flat: Domain, route: np.ndarray, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each router's mean measure to `order[0]` over its next hops, and its least.

    `route` holds the distances by the metric, and `order` the routers that have one, nearest first.
    """
    start, other, cost, _ = flat.inward
    mean, least = np.full(len(route), np.inf), np.full(len(route), np.inf)
    total, links = np.zeros(len(route)), np.zeros(len(route))
    least[order[0]] = 0.0
    for router in order:
        mean[router] = total[router] / np.maximum(links[router], 1.0)
        for arc in span(start, router):
            sender = np.uint32(other[arc])
            if route[sender] == route[router] + cost[arc]:
                total[sender] += flat.measure[arc] + mean[router]
                links[sender] += 1
                least[sender] = min(least[sender], flat.measure[arc] + least[router])
    return mean, least
