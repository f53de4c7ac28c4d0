"""The one judge of a set of sites. Whatever chose them, the figures of an answer come from here."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cdsma.exact.goals.goal import ROUNDING, Goal
from cdsma.graph.arrays import Graph
from cdsma.graph.costs import is_less


class Score(NamedTuple):
    """Sets compare by these in turn, and less is better. A set fits if it has no `cut_off` and no `overload`.

    `cut_off` is the demand that a loss leaves without a site, and `overload` the share by which a load passes its
    capacity. `loss` is the objective: a distance, or the share that is not covered.
    """

    unserved: float
    cut_off: float
    overload: float
    loss: float
    mean: float

    @property
    def fits(self) -> bool:
        return not self.cut_off and not self.overload


def is_better(score: Sequence[float], other: Sequence[float]) -> bool:
    differing = (mine < theirs for mine, theirs in zip(score, other, strict=True) if _differ(mine, theirs))
    return next(differing, False)


def _differ(one: float, other: float) -> bool:
    return is_less(one, other) or is_less(other, one)


@dataclass(frozen=True)
class Case:
    """What happens with one site `lost`, or with none. `fullest` is the site with the most load, for its capacity."""

    lost: int | None
    cut_off: float
    overload: float
    loss: float
    fullest: int
    its_load: float


class Verdict:
    """`distance` is by router and in the measure's own unit. It is infinite for a router that reaches no site."""

    def __init__(self, graph: Graph, goal: Goal, sites: Sequence[int]) -> None:
        self.graph, self.goal, self.sites = graph, goal, sorted(map(int, sites))
        routes, distances = zip(*map(graph.towards, self.sites), strict=True)
        self._route = np.array(routes)
        self._distance = np.array(distances) if graph.measure else self._route
        self._is_taken, self._units, self.load = _shared(self._route, self._distance, graph.demand)
        self.distance = self._units / graph.measure_scale
        self.is_served = np.isfinite(self.distance) & (graph.demand > 0)
        self.served = float(graph.demand[self.is_served].sum())
        self.unserved = float(graph.demand[np.isinf(self.distance)].sum())
        self.cost = float((graph.demand[self.is_served] * self._units[self.is_served]).sum()) / graph.measure_scale
        self.all_up = self._case(None, self._units, self.load)

    @cached_property
    def nearest(self) -> np.ndarray:
        """Each router's site, or -1. Of sites that tie, it is the one with the smallest id."""
        return np.where(self._is_taken.any(axis=0), np.array(self.sites)[self._is_taken.argmax(axis=0)], -1)

    def demand_of(self, site: int) -> np.ndarray:
        """By router, what a site's load is made of."""
        is_taken = self._is_taken[self.sites.index(site)]
        return np.asarray(is_taken * self.graph.demand / self._is_taken.sum(axis=0).clip(min=1))

    @cached_property
    def losses(self) -> list[Case]:
        """What the loss of each site does. Its router still forwards, and keeps its demand."""
        return [self._without(position) for position in range(len(self.sites))] if len(self.sites) > 1 else []

    @property
    def hosts(self) -> list[str]:
        return [self.graph.ids[site] for site in self.sites]

    @property
    def cases(self) -> list[Case]:
        """Those that the goal asks about."""
        return [self.all_up, *(self.losses if self.goal.survive else [])]

    @cached_property
    def score(self) -> Score:
        worst = np.max([[case.cut_off, case.overload, case.loss] for case in self.cases], axis=0).tolist()
        cut_off = self.served if self.goal.survive and len(self.sites) == 1 else worst[0]
        return Score(self.unserved, cut_off, worst[1], worst[2], self.cost / (self.served or 1.0))

    @property
    def value(self) -> float:
        return value_of(self.goal, self.score.loss)

    @property
    def covered(self) -> float:
        return 1 - self._beyond(self._units[self.is_served], self.graph.demand[self.is_served]) / (self.served or 1.0)

    def loss_among(self, routers: np.ndarray) -> float:
        """The objective with all sites up, if only these of the served routers counted."""
        demand = self.graph.demand[routers]
        return self._loss(self._units[routers], demand, float(demand.sum()))

    def added_cost(self, before: "Verdict", routers: np.ndarray) -> float:
        """What these routers, which both serve, pay on top."""
        farther = self._units[routers] - before._units[routers]
        return float((self.graph.demand[routers] * farther).sum()) / self.graph.measure_scale

    def percentile(self, share: float) -> float:
        """The least distance within which this share of the served demand lies."""
        distance, demand = self.distance[self.is_served], self.graph.demand[self.is_served]
        order = np.argsort(distance)
        position = np.searchsorted(np.cumsum(demand[order]), share * self.served * (1 - ROUNDING))
        return float(distance[order[position]]) if len(order) else 0.0

    def _without(self, position: int) -> Case:
        """Only the lost site's own routers go elsewhere."""
        moved, others = np.flatnonzero(self._is_taken[position]), np.arange(len(self.sites)) != position
        route, distance, demand = self._route[:, moved], self._distance[:, moved], self.graph.demand[moved]
        units, load = self._units.copy(), self.load - _shared(route, distance, demand)[2]
        _, units[moved], arriving = _shared(route[others], distance[others], demand)
        load[others] += arriving
        load[position] = 0.0
        return self._case(self.sites[position], units, load)

    def _case(self, lost: int | None, units: np.ndarray, load: np.ndarray) -> Case:
        goal, units, demand = self.goal, units[self.is_served], self.graph.demand[self.is_served]
        is_left = np.isfinite(units)
        cut_off, units, demand = float(demand[~is_left].sum()), units[is_left], demand[is_left]
        capacity = np.inf if goal.capacity is None else goal.capacity[self.sites]
        with np.errstate(divide="ignore", invalid="ignore"):
            fullness = np.where(load > 0, load / (capacity * (self.served if goal.capacity_is_share else 1.0)), 0.0)
        fullest = int(np.argmax(load if goal.capacity is None else fullness))
        overload = float(fullness[fullest]) - 1 if fullness[fullest] > 1 + ROUNDING else 0.0
        return Case(
            lost, cut_off, overload, self._loss(units, demand, self.served), self.sites[fullest], float(load[fullest])
        )

    def _loss(self, units: np.ndarray, demand: np.ndarray, served: float) -> float:
        if self.goal.objective == "coverage":
            return self._beyond(units, demand) / (served or 1.0)
        loss = units.max(initial=0.0) if self.goal.objective == "max" else (demand * units).sum() / (served or 1.0)
        return float(loss) / self.graph.measure_scale

    def _beyond(self, units: np.ndarray, demand: np.ndarray) -> float:
        return float(demand[units > self.goal.reach(self.graph)].sum())


def value_of(goal: Goal, loss: float) -> float:
    return 1 - loss if goal.objective == "coverage" else loss


def _shared(route: np.ndarray, distance: np.ndarray, demand: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Share each router evenly among its nearest sites. Return which those are, its mean distance, and their loads."""
    is_taken = (route == route.min(axis=0)) & np.isfinite(route)
    ties = is_taken.sum(axis=0)
    mean = np.where(ties > 0, np.where(is_taken, distance, 0.0).sum(axis=0) / ties.clip(min=1), np.inf)
    return is_taken, mean, (is_taken * (demand / ties.clip(min=1))).sum(axis=1)
