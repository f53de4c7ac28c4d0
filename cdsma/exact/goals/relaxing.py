"""Bounds a goal by letting each router take its nearest site, with no capacity and no loss."""

import heapq
from dataclasses import replace
from itertools import count

import numpy as np

from cdsma.exact.goals.incumbent import Incumbent
from cdsma.exact.relaxations.column_generation import solve_median
from cdsma.exact.relaxations.max_reach import MaxReach
from cdsma.exact.relaxations.p_center import solve_center
from cdsma.exact.relaxations.problem import LocationProblem
from cdsma.graph.arcs import Arcs, build_arcs
from cdsma.graph.arrays import Graph
from cdsma.graph.deadline import Deadline


class Relaxing:
    """The relaxations also leave out `--spread`. Where their sites break it, the problem is split in two."""

    def __init__(self, incumbent: Incumbent, reach: MaxReach, prove: bool) -> None:
        self.incumbent, self.reach, self.prove = incumbent, reach, prove
        self.instance = incumbent.instance

    def run(self, deadline: Deadline, may_split: bool) -> None:
        order, settled = count(), np.inf
        waiting = [(0.0, next(order), self._whole())]
        while waiting and not self.incumbent.is_proved:
            bound, _, problem = heapq.heappop(waiting)
            hosts, bound = self._solve(problem, bound, min(settled, waiting[0][0] if waiting else np.inf), deadline)
            if deadline.has_passed():
                return
            groups = self.instance.group[hosts].tolist()
            clashing = [host for host, group in zip(hosts, groups, strict=True) if groups.count(group) > 1]
            if may_split and clashing:
                for part in self._parts(problem, clashing[0]):
                    heapq.heappush(waiting, (bound, next(order), part))
            else:
                settled = min(settled, bound)

    def _whole(self) -> LocationProblem:
        instance, reach = self.instance, self.reach
        clients = reach.clients[reach.certain] if instance.goal.objective == "max" else reach.clients
        # After a loss the other sites must serve all, so the best of one site fewer is a bound.
        wanted = max(instance.missing - instance.goal.survive, 1)
        liked = np.array([*reach.hosts, *self.incumbent.verdict.sites], dtype=np.int64)
        inward, outward = _arcs_by_measure(instance.graph)
        demand, hosts = instance.graph.demand[clients], instance.hosts
        start = _first(liked, hosts, wanted)
        return LocationProblem(inward, outward, clients, demand, reach.unserved, hosts, instance.pinned, wanted, start)

    def _solve(
        self, problem: LocationProblem, known: float, elsewhere: float, deadline: Deadline
    ) -> tuple[np.ndarray, float]:
        """Return its best hosts and its bound. `elsewhere` bounds the other parts."""
        graph, goal, latest = self.instance.graph, self.instance.goal, (problem.start, known)

        def take(hosts: np.ndarray, bound: float) -> None:
            nonlocal latest
            latest = hosts, max(latest[1], bound if goal.objective == "coverage" else bound / graph.measure_scale)
            self.incumbent.offer([*problem.pinned, *hosts, *self.incumbent.verdict.sites], min(latest[1], elsewhere))

        if goal.objective != "max":
            within = goal.reach(graph) if goal.objective == "coverage" else None
            solve_median(problem, within, deadline, self.prove, take)
        elif len(problem.clients):
            solve_center(problem, deadline, take)
        return latest

    def _parts(self, problem: LocationProblem, host: int) -> list[LocationProblem]:
        """Either the host is no site, or it is, and no other of its group. A clash takes two, so more are wanted."""
        group = self.instance.group
        parts = [
            (problem.hosts[problem.hosts != host], problem.pinned, problem.wanted),
            (problem.hosts[group[problem.hosts] != group[host]], np.append(problem.pinned, host), problem.wanted - 1),
        ]
        return [
            replace(problem, hosts=hosts, pinned=pinned, wanted=wanted, start=_first(problem.start, hosts, wanted))
            for hosts, pinned, wanted in parts
            if len(hosts) >= wanted
        ]


def _first(liked: np.ndarray, hosts: np.ndarray, wanted: int) -> np.ndarray:
    return np.array(list(dict.fromkeys([*liked[np.isin(liked, hosts)], *hosts[: 2 * wanted]]))[:wanted], dtype=np.int64)


def _arcs_by_measure(graph: Graph) -> tuple[Arcs, Arcs]:
    """No route is shorter in the measure than the path that is shortest by it."""
    if graph.measure is None:
        return graph.inward, graph.outward
    head, tail, cost = graph.inward.owners(), graph.inward.other, graph.measure.of_arcs
    return build_arcs(len(graph.ids), head, tail, cost), build_arcs(len(graph.ids), tail, head, cost)
