"""A table of the distances from every client to some hosts, from which the enumeration bounds its sets.

Under flat routing, a client with one nearest site sends it everything, on the same ways as if no other site were there:
a router on those ways that was as near to another would make the client tie too. So its distance is in the table.
Where sites tie, the table gives a bound: the least measure along any shortest path to any of them.

Across areas, the table cannot tell which site a client takes. So all sites that it reaches count as tied, and its bound
is the least measure along any path at all.

Clients whose distances to all hosts differ by a constant choose alike, as those behind one core router do. They are one
column, which has their demand and their mean distances. Each failure that the table holds has columns of its own.
"""

import math
from dataclasses import replace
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
# Distances are taken for equal where they differ by this share of the largest, which is far less than a tie.
SAME_DISTANCE = 2.0**-44


class Columns(NamedTuple):
    """`by_metric[row, column]` is the cost of the route to a host, which tells which sites are nearest.

    Across areas it is 0 wherever there is a path, so that all tie.
    `by_measure` is the column's distance if that site alone is, and `at_least` a bound on it otherwise.
    `farthest` is by how much the distance of the column's farthest client is above those.
    """

    by_metric: np.ndarray
    by_measure: np.ndarray
    at_least: np.ndarray
    demand: np.ndarray
    farthest: np.ndarray


class DistanceTable(NamedTuple):
    """The columns with all up end at `start[1]`, and the i-th failure's at `start[1 + i]`. The rest is by row."""

    columns: Columns
    start: np.ndarray
    host: np.ndarray
    capacity: np.ndarray
    group: np.ndarray
    on_small_island: np.ndarray
    small_island_sites: int

    def blocks(self) -> list[slice]:
        return [slice(first, last) for first, last in zip(self.start[:-1], self.start[1:], strict=True)]


def build_table(space: SearchSpace, clients: np.ndarray, hosts: np.ndarray, deadline: Deadline) -> DistanceTable:
    """It has as many of the hosts as there is time for, and at least one set of them."""
    instance = space.instance
    columns = _merged(instance, clients, _distances(instance, clients, hosts, deadline, least=space.size))
    hosts = hosts[: len(columns.by_metric)]
    return DistanceTable(
        columns=columns,
        start=np.array([0, len(columns.demand)]),
        host=hosts,
        capacity=np.zeros(len(hosts)) if instance.capacity is None else instance.capacity[hosts],
        group=instance.group[hosts],
        on_small_island=space.on_small_island[hosts],
        small_island_sites=space.small_island_sites,
    )


def with_failure(table: DistanceTable, instance: Instance, failure: int, deadline: Deadline) -> DistanceTable:
    """Add the columns of one of the instance's failure cases, if there is time."""
    cases = instance.failure_cases
    after = replace(instance, graph=cases.graph_after(failure))
    # No client that counts can reach a host that does not, so such a site is lost here too.
    clients = np.flatnonzero(cases.counting(failure) & (instance.graph.demand > 0))
    distances = _distances(after, clients, table.host, deadline, least=0)
    if len(distances[0]) < len(table.host):
        return table
    old, new = table.columns, _merged(instance, clients, distances)
    joined = [np.concatenate(pair, axis=-1) for pair in zip(old[2:], new[2:], strict=True)]
    others = joined[:1] * 2 if len(distances) == 1 else [np.hstack(pair) for pair in zip(old[:2], new[:2], strict=True)]
    return table._replace(columns=Columns(*others, *joined), start=np.append(table.start, len(joined[-1])))


def _distances(
    instance: Instance, clients: np.ndarray, hosts: np.ndarray, deadline: Deadline, least: int
) -> list[np.ndarray]:
    """Return what `_towards` does, with a row for each host that there is time for."""
    graph = instance.graph
    tables = np.empty((1 if graph.is_flat and not graph.measure else 3, len(hosts), len(clients)))

    def fill(rows: range) -> int:
        for row in rows:
            for table, distance in zip(tables, _towards(instance, hosts[row]), strict=True):
                table[row] = distance[clients]
        return len(rows)

    size = max(ARCS_A_BATCH // (len(graph.inward.other) + len(graph.ids)), 1)
    batches = [range(begin, min(begin + size, len(hosts))) for begin in range(0, len(hosts), size)]
    return list(tables[:, : sum(in_threads(fill, batches, deadline, least=math.ceil(least / size)))])


def _merged(instance: Instance, clients: np.ndarray, distances: list[np.ndarray]) -> Columns:
    """For coverage, the clients of one column must also be covered by the same hosts."""
    by_metric, *measured = distances
    measured = measured or [by_metric]
    nearest = _least(measured[-1])
    largest = max(table.max(initial=0, where=table < np.inf) for table in measured)
    unit = SAME_DISTANCE * (largest or 1.0)
    marks = [by_metric - _least(by_metric), *(np.rint((table - nearest) / unit) for table in distances[1:])]
    if instance.question.objective.counts_coverage:
        marks += [table > instance.coverage_radius for table in measured]
    numbers: dict[bytes, int] = {}
    of_clients = np.ascontiguousarray(np.concatenate(marks).T)
    column = np.array([numbers.setdefault(mark.tobytes(), len(numbers)) for mark in of_clients], dtype=np.int64)

    demand, first = instance.graph.demand[clients], np.unique(column, return_index=True)[1]
    beyond_first = nearest - nearest[first][column]
    weight, most = np.bincount(column, demand).astype(float), np.zeros(len(first))
    mean = np.bincount(column, demand * beyond_first) / weight
    np.maximum.at(most, column, beyond_first)
    shifted = [np.ascontiguousarray(table[:, first] + mean) for table in measured]
    ordering = np.ascontiguousarray(by_metric[:, first]) if len(distances) > 1 else shifted[0]
    return Columns(ordering, shifted[0], shifted[-1], weight, most - mean)


def _least(distances: np.ndarray) -> np.ndarray:
    """By client. It is 0 for one that reaches no host."""
    return np.asarray(np.nan_to_num(distances.min(axis=0, initial=np.inf), posinf=0.0))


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
