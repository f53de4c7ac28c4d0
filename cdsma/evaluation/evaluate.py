"""The figures of one set of sites, from the traffic that routers forward to them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cdsma.evaluation.conditions import Condition, conditions_of
from cdsma.evaluation.instance import ROUNDING, Instance
from cdsma.graph.costs import is_less
from cdsma.model.objective import COVERAGE
from cdsma.routing.forwarding import Forwarding


@dataclass(frozen=True)
class Score:
    """Sets of sites compare by these in turn, and less is better.

    `violations` has a figure for each condition of the question. `objective` is as it is minimised, in the worst case
    that the question asks about. The `mean` distance, with all sites up, only breaks ties.
    """

    unserved: float
    violations: tuple[float, ...]
    objective: float
    mean: float

    @property
    def fits(self) -> bool:
        return not any(self.violations)

    @property
    def without_tie_break(self) -> tuple[float, ...]:
        return self.unserved, *self.violations, self.objective

    def is_better_than(self, other: "Score") -> bool:
        return comes_before((*self.without_tie_break, self.mean), (*other.without_tie_break, other.mean))


def comes_before(figures: Sequence[float], others: Sequence[float]) -> bool:
    """Compare in turn, taking float noise for a tie."""
    for figure, other in zip(figures, others, strict=True):
        if is_less(figure, other) or is_less(other, figure):
            return figure < other
    return False


@dataclass(frozen=True)
class Case:
    """What happens with one site `lost`, or with none.

    `cut_off` is the served demand that then reaches no site. `fullest` is the site with the most load for its capacity,
    and `overload` the share by which `its_load` passes that.
    """

    lost: int | None
    cut_off: float
    overload: float
    objective: float
    fullest: int
    its_load: float


class Evaluation:
    """`load` is by site. `distance` is by router, in the measure's own unit, and infinite where no site is reached.

    Private distances are in the graph's own units. For the metric those are whole numbers, so its ties are exact.
    """

    def __init__(self, instance: Instance, sites: Iterable[int]) -> None:
        self.instance = instance
        self.graph = graph = instance.graph
        self.sites = sorted(map(int, sites))
        self.forwarding = Forwarding(instance.routing, self.sites)
        self._distance, self.load = self.forwarding.distance, self.forwarding.load
        self.distance = self._distance / graph.measure_scale
        self.is_served = np.isfinite(self.distance) & (graph.demand > 0)
        self.served = float(graph.demand[self.is_served].sum())
        self.unserved = float(graph.demand[np.isinf(self.distance)].sum())
        self.cost = float((graph.demand[self.is_served] * self._distance[self.is_served]).sum()) / graph.measure_scale

    @property
    def hosts(self) -> list[str]:
        return [self.graph.ids[site] for site in self.sites]

    @property
    def nearest(self) -> np.ndarray:
        """Each router's site, or -1. Of sites that share it, it is the one with the smallest id."""
        return self.forwarding.first_site

    def demand_of(self, site: int) -> np.ndarray:
        """By router, what a site's load is made of."""
        return np.asarray(self.forwarding.catchment(site)[0] * self.graph.demand)

    @cached_property
    def losses(self) -> list[Case]:
        """What the loss of each of several sites does. Its router still forwards, and keeps its demand."""
        return [self._without(position) for position in range(len(self.sites))] if len(self.sites) > 1 else []

    @cached_property
    def cases(self) -> list[Case]:
        """Those that the question asks about. The first has all sites up."""
        all_up = self._case(None, self._distance, self.load)
        return [all_up, *self.losses] if self.instance.question.survive else [all_up]

    @cached_property
    def score(self) -> Score:
        return Score(
            unserved=self.unserved,
            violations=tuple(condition.violation(self) for condition in conditions_of(self.instance.question)),
            objective=max(case.objective for case in self.cases),
            mean=self.cost / (self.served or 1.0),
        )

    @property
    def broken(self) -> list[Condition]:
        conditions = conditions_of(self.instance.question)
        return [condition for condition, violation in zip(conditions, self.score.violations, strict=True) if violation]

    @property
    def breach(self) -> str | None:
        """Say what is worst about sites that do not fit."""
        return self.broken[0].breach(self) if self.broken else None

    @property
    def value(self) -> float:
        return self.instance.question.objective.value(self.score.objective)

    @property
    def covered(self) -> float:
        """The share of the served demand that is within the question's distance, whatever its objective."""
        distance, demand = self._distance[self.is_served], self.graph.demand[self.is_served]
        return COVERAGE.value(COVERAGE.minimised(distance, demand, self.served, self.instance.coverage_radius))

    def objective_among(self, routers: np.ndarray) -> float:
        """The objective with all sites up, if only these of the served routers counted."""
        demand = self.graph.demand[routers]
        return self._objective(self._distance[routers], demand, float(demand.sum()))

    def added_cost(self, before: "Evaluation", routers: np.ndarray) -> float:
        """The extra cost over `before`, for routers that are served in both."""
        farther = self._distance[routers] - before._distance[routers]
        return float((self.graph.demand[routers] * farther).sum()) / self.graph.measure_scale

    def percentile(self, share: float) -> float:
        """The least distance within which this share of the served demand lies."""
        distance, demand = self.distance[self.is_served], self.graph.demand[self.is_served]
        order = np.argsort(distance)
        position = np.searchsorted(np.cumsum(demand[order]), share * self.served * (1 - ROUNDING))
        return float(distance[order[position]]) if len(order) else 0.0

    def _without(self, position: int) -> Case:
        after = Forwarding(self.instance.routing, [*self.sites[:position], *self.sites[position + 1 :]])
        return self._case(self.sites[position], after.distance, np.insert(after.load, position, 0.0))

    def _case(self, lost: int | None, distance: np.ndarray, load: np.ndarray) -> Case:
        if not self.sites:
            return Case(None, cut_off=0.0, overload=0.0, objective=0.0, fullest=-1, its_load=0.0)
        distance, demand = distance[self.is_served], self.graph.demand[self.is_served]
        is_reached = np.isfinite(distance)
        with np.errstate(divide="ignore", invalid="ignore"):
            utilisation = np.where(load > 0, load / self.instance.most_load(self.sites, self.served), 0.0)
        fullest = int(np.argmax(load if self.instance.capacity is None else utilisation))
        return Case(
            lost=lost,
            cut_off=float(demand[~is_reached].sum()),
            overload=float(utilisation[fullest]) - 1 if utilisation[fullest] > 1 + ROUNDING else 0.0,
            objective=self._objective(distance[is_reached], demand[is_reached], self.served),
            fullest=self.sites[fullest],
            its_load=float(load[fullest]),
        )

    def _objective(self, distance: np.ndarray, demand: np.ndarray, served: float) -> float:
        objective = self.instance.question.objective
        minimised = objective.minimised(distance, demand, served, self.instance.coverage_radius)
        return objective.unscaled(minimised, self.graph.measure_scale)
