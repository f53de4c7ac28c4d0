"""Some hosts' distances as a table, on which compiled loops try sets of sites by the million."""

from typing import NamedTuple

import numpy as np

from cdsma.exact.goals.goal import Instance
from cdsma.graph.deadline import Deadline, in_threads

MEAN, MAX, COVERAGE = range(3)
SEARCH_WORK = 200_000


class Table(NamedTuple):
    """`route[row, client]` is the distance to `host[row]` by the metric, and `distance` that by the measure.

    `capacity`, `group` and `is_crumb` are by row. The rest is as in `Goal` and `Instance`.
    """

    host: np.ndarray
    route: np.ndarray
    distance: np.ndarray
    demand: np.ndarray
    capacity: np.ndarray
    group: np.ndarray
    is_crumb: np.ndarray
    crumb_sites: int
    objective: int
    within: float
    has_capacity: bool
    capacity_is_share: bool
    survive: bool


class Best(NamedTuple):
    """The best set so far, as rows of a table, and its `Score`. Kernels change both in place.

    `least_unserved` is what no set can do better than.
    """

    rows: np.ndarray
    score: np.ndarray
    least_unserved: float


def build_table(instance: Instance, clients: np.ndarray, hosts: np.ndarray, deadline: Deadline) -> Table:
    """It has as many of the hosts as there is time for, and at least a set of them."""
    graph, goal = instance.graph, instance.goal
    route = np.empty((len(hosts), len(clients)))
    distance = np.empty_like(route) if graph.measure else route

    def fill(rows: range) -> int:
        for row in rows:
            route[row], distance[row] = (found[clients] for found in graph.towards(hosts[row]))
        return len(rows)

    size = max(SEARCH_WORK // (len(graph.inward.other) + len(graph.ids)), 1)
    batches = [range(begin, min(begin + size, len(hosts))) for begin in range(0, len(hosts), size)]
    filled = sum(in_threads(fill, batches, deadline, least=-(-instance.count // size)))
    hosts = hosts[:filled]
    return Table(
        host=hosts,
        route=route[:filled],
        distance=distance[:filled],
        demand=graph.demand[clients],
        capacity=np.zeros(filled) if goal.capacity is None else goal.capacity[hosts],
        group=instance.group[hosts],
        is_crumb=instance.is_crumb[hosts],
        crumb_sites=instance.crumb_sites,
        objective=("mean", "max", "coverage").index(goal.objective),
        within=goal.reach(graph),
        has_capacity=goal.capacity is not None,
        capacity_is_share=goal.capacity_is_share,
        survive=goal.survive,
    )
