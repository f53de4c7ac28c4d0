"""The figures of one set of sites, from the traffic that routers forward to them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cdsma.evaluation.conditions import Condition, conditions_of, utilisation
from cdsma.evaluation.instance import Instance
from cdsma.evaluation.screening import Screened, screen
from cdsma.graph.costs import ROUNDING, TIE, denoised, is_less
from cdsma.model.objective import COVERAGE
from cdsma.routing.domain import Routing
from cdsma.routing.forwarding import Forwarding


@dataclass(frozen=True)
class Score:
    """Sets of sites compare by these in turn, and less is better.

    `violations` has a figure for each condition of the question. `objective` is as it is minimised, in the worst case
    that the question asks about and that cuts nobody off. The `mean` distance, with all sites up, only breaks ties.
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


@dataclass(frozen=True, eq=False)
class Case:
    """What happens with one site `lost`, after one of the instance's failure cases, or with neither.

    `demand` is that of the routers that count, and `cut_off` what of it reaches no site. `fullest` is the site with the
    most load for its capacity, and `overload` the share by which `its_load` passes that. `link_overload` is the same
    for the fullest link.
    """

    lost: int | None
    failure: int | None
    forwarding: Forwarding
    demand: np.ndarray
    cut_off: float
    overload: float
    link_overload: float
    objective: float
    fullest: int
    its_load: float

    @property
    def severity(self) -> list[float]:
        return denoised(self.cut_off, self.objective)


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
    def all_up(self) -> Case:
        """To survive any failure, all routers that count must reach a site with none, too."""
        case = self._case(self.forwarding, self._served_demand)
        if not self.instance.question.survive_any or not self.unserved:
            return case
        is_cut_off = self.instance.failure_cases.counting(None) & np.isinf(self.distance)
        return replace(case, cut_off=float(self.graph.demand[is_cut_off].sum()))

    @cached_property
    def losses(self) -> list[Case]:
        """What the loss of each of several sites does. Its router still forwards, and keeps its demand."""
        return [self._without(site) for site in self.sites] if len(self.sites) > 1 else []

    @cached_property
    def screened(self) -> Screened:
        return screen(self.instance, self.forwarding, self.served)

    @cached_property
    def failures(self) -> list[Case]:
        """Of the question's failures, the worst by each figure. Of several that tie, it is the first."""
        if not len(self.instance.failure_cases):
            return []
        cut_off, overload, link_overload, objective, _ = self.screened
        figures = cut_off, overload, link_overload, objective * (cut_off == 0)
        firsts = (int(np.argmax(figure >= figure.max() * (1 - TIE))) for figure in figures if figure.any())
        return [self.after(failure) for failure in dict.fromkeys(firsts)]

    @cached_property
    def cases(self) -> list[Case]:
        """Those that the question asks about, as far as they matter. The first has all up."""
        return [self.all_up, *(self.losses if self.instance.question.survive else []), *self.failures]

    @property
    def worst_case(self) -> Case:
        return max(self.cases, key=lambda case: case.severity)

    def after(self, failure: int) -> Case:
        cases = self.instance.failure_cases
        counts = cases.counting(failure)
        graph = replace(cases.graph_after(failure), demand=self.graph.demand * counts)
        forwarding = Forwarding(Routing.of(graph), [site for site in self.sites if counts[site]])
        return self._case(forwarding, graph.demand, failure=failure)

    def named(self, case: Case) -> tuple[str, str] | None:
        """Return what kind of thing has failed in a case, and its name."""
        if case.failure is not None:
            return self.instance.failure_cases.what[case.failure], self.instance.failure_cases.name(case.failure)
        return None if case.lost is None else ("site", self.graph.ids[case.lost])

    @cached_property
    def score(self) -> Score:
        return Score(
            unserved=self.unserved,
            violations=tuple(condition.violation(self) for condition in conditions_of(self.instance.question)),
            objective=max(case.objective for case in self.cases if case is self.all_up or not case.cut_off),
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

    def value_in(self, case: Case) -> float | None:
        return None if case.cut_off else self.instance.question.objective.value(case.objective)

    @property
    def cut_off_routers(self) -> list[str]:
        """The ids of those that have demand, and reach no site."""
        return [self.graph.ids[router] for router in np.flatnonzero((self.nearest < 0) & (self.graph.demand > 0))]

    @property
    def unserved_share(self) -> float:
        return self.unserved / (self.served + self.unserved or 1.0)

    @property
    def is_ever_cut_off(self) -> bool:
        """Such a case has no value. So the sites' own is too good, and compares with no other."""
        return any(case.cut_off for case in self.cases)

    @property
    def serves_enough(self) -> bool:
        """For a target."""
        return bool(self.served) and self.unserved_share <= self.instance.question.unserved_limit * (1 + ROUNDING)

    @property
    def meets_target(self) -> bool | None:
        if self.instance.question.target is None:
            return None
        if not self.serves_enough or self.is_ever_cut_off:
            return False
        return self.score.objective <= self.instance.most_for_target(self.served)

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

    @cached_property
    def _served_demand(self) -> np.ndarray:
        return np.asarray(self.graph.demand * self.is_served)

    def _without(self, lost: int) -> Case:
        forwarding = Forwarding(self.instance.routing, [site for site in self.sites if site != lost])
        return self._case(forwarding, self._served_demand, lost=lost)

    def _case(
        self, forwarding: Forwarding, demand: np.ndarray, lost: int | None = None, failure: int | None = None
    ) -> Case:
        instance, sites, load = self.instance, forwarding.sites, forwarding.load
        distance, counted = forwarding.distance[demand > 0], demand[demand > 0]
        of_sites = utilisation(load, instance.most_load(sites, self.served))
        fullest = int(np.argmax(load if instance.capacity is None else of_sites)) if len(sites) else None
        of_links = np.zeros(0)
        if instance.link_capacity is not None:
            of_links = utilisation(forwarding.link_loads(), instance.link_capacity)
        return Case(
            lost,
            failure,
            forwarding,
            demand,
            cut_off=float(counted[np.isinf(distance)].sum()),
            overload=_overload(of_sites),
            link_overload=_overload(of_links),
            objective=self._objective(distance, counted, float(counted.sum())),
            fullest=-1 if fullest is None else int(sites[fullest]),
            its_load=0.0 if fullest is None else float(load[fullest]),
        )

    def _objective(self, distance: np.ndarray, demand: np.ndarray, served: float) -> float:
        objective = self.instance.question.objective
        minimised = objective.minimised(distance, demand, served, self.instance.coverage_radius)
        return objective.unscaled(minimised, self.graph.measure_scale)


def _overload(utilisations: np.ndarray) -> float:
    most = float(utilisations.max(initial=0.0))
    return most - 1 if most > 1 + ROUNDING else 0.0
