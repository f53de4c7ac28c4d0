"""The figures of each case in compiled loops, since there can be thousands of cases, and millions of sets of sites.

They only pick the sets and the cases that matter. `Evaluation` then works out afresh every figure that users see.
"""

from typing import NamedTuple

import numpy as np

from cdsma.evaluation.failure_cases import CaseArrays, take_down
from cdsma.evaluation.instance import Instance
from cdsma.graph.compiled import kernel
from cdsma.graph.costs import ROUNDING
from cdsma.graph.deadline import Deadline, in_threads
from cdsma.graph.shortest_paths import EMPTY
from cdsma.routing.domain import Domain, Routing
from cdsma.routing.forwarding import Forwarding, Routed, Traffic
from cdsma.routing.rerouting import ArcIndex, index_arcs, reroute

CASES_A_CALL = 500


class Terms(NamedTuple):
    """A question's goal, as numbers that numba can take."""

    is_minimax: bool
    counts_coverage: bool
    coverage_radius: float
    has_capacity: bool
    capacity_is_share: bool
    has_link_capacity: bool
    survive: bool


class InstanceArrays(NamedTuple):
    """An instance as the kernels read it. `demand` and `capacity` are by router, and `arc_capacity` by arc."""

    terms: Terms
    domain: Domain
    arc_index: ArcIndex
    cases: CaseArrays
    demand: np.ndarray
    capacity: np.ndarray
    arc_capacity: np.ndarray


class Figures(NamedTuple):
    """Those of a `Case`, but with the objective in the graph's own units. `counted` is the sum of its demand."""

    cut_off: float
    overload: float
    link_overload: float
    objective: float
    counted: float


class Screened(NamedTuple):
    """The `Figures` of each of a question's failures."""

    cut_off: np.ndarray
    overload: np.ndarray
    link_overload: np.ndarray
    objective: np.ndarray
    counted: np.ndarray


FIGURES = len(Figures._fields)


def as_arrays(instance: Instance, routing: Routing) -> InstanceArrays:
    question, arcs = instance.question, routing.arcs
    terms = Terms(
        is_minimax=question.objective.is_minimax,
        counts_coverage=question.objective.counts_coverage,
        coverage_radius=instance.coverage_radius,
        has_capacity=question.capacity is not None,
        capacity_is_share=question.capacity is not None and question.capacity.is_share,
        has_link_capacity=question.link_capacity is not None,
        survive=bool(question.survive),
    )
    capacity = np.full(len(instance.graph.ids), np.inf) if instance.capacity is None else instance.capacity.copy()
    of_links = instance.link_capacity
    arc_capacity = np.zeros(0) if of_links is None else of_links[arcs.is_back.astype(int), arcs.row]
    cases, demand = instance.failure_cases.arrays, instance.graph.demand
    return InstanceArrays(terms, routing.domain, index_arcs(routing), cases, demand, capacity, arc_capacity)


def screen(instance: Instance, all_up: Forwarding, served: float) -> Screened:
    arrays, cases = as_arrays(instance, all_up.routing), np.arange(len(instance.failure_cases))
    batches = np.array_split(cases, len(cases) // CASES_A_CALL + 1)

    def of_batch(batch: np.ndarray) -> np.ndarray:
        return _screen(arrays, all_up.routes, all_up.sites, served, batch)

    rows = in_threads(of_batch, batches, Deadline(0), least=len(batches)) if len(batches) > 1 else [of_batch(cases)]
    return Screened(*np.concatenate(rows).T)


@kernel
def _screen(arrays: InstanceArrays, all_up: Routed, sites: np.ndarray, served: float, cases: np.ndarray) -> np.ndarray:
    rows = np.empty((len(cases), FIGURES))
    for row in range(len(cases)):
        for column, figure in enumerate(after_failure(arrays, all_up, sites, served, cases[row])):
            rows[row, column] = figure
    return rows


@kernel
def after_failure(arrays: InstanceArrays, all_up: Routed, sites: np.ndarray, served: float, case: int) -> Figures:
    routers, links = arrays.cases.routers, arrays.cases.links
    down, counts = take_down(
        arrays.cases,
        routers.items[routers.start[case] : routers.start[case + 1]],
        links.items[links.start[case] : links.start[case + 1]],
    )
    demand = np.empty(len(counts))
    for router in range(len(counts)):
        demand[router] = arrays.demand[router] * counts[router]
    ordered, up, lost = np.empty(len(sites), np.int64), EMPTY, len(sites)
    for site in sites:
        if counts[site]:
            ordered[up] = site
            up += 1
        else:
            lost -= 1
            ordered[lost] = site
    return after_loss(arrays, all_up, ordered, up, down, demand, served)


@kernel
def after_loss(
    arrays: InstanceArrays,
    all_up: Routed,
    sites: np.ndarray,
    up: int,
    down: np.ndarray,
    demand: np.ndarray,
    served: float,
) -> Figures:
    """Only the first `up` of the sites are left, and the links in `down` have failed."""
    with_loads = arrays.terms.has_capacity or arrays.terms.has_link_capacity
    traffic = reroute(arrays.domain, arrays.arc_index, all_up, sites, up, down, demand, with_loads)
    return figures_of(arrays, traffic, sites[:up], demand, served)


@kernel
def figures_of(
    arrays: InstanceArrays, traffic: Traffic, sites: np.ndarray, demand: np.ndarray, served: float
) -> Figures:
    """`demand` is that of the routers that count. A share is taken of the demand that is `served` with all up."""
    terms, distance = arrays.terms, traffic.distance
    counted = cut_off = total = worst = uncovered = 0.0
    for router in range(len(demand)):
        if demand[router] > 0:
            counted += demand[router]
            uncovered += demand[router] * (distance[router] > terms.coverage_radius)
            if distance[router] == np.inf:
                cut_off += demand[router]
            else:
                total += demand[router] * distance[router]
                worst = max(worst, distance[router])
    of_sites = of_links = 0.0
    for site in sites:
        if terms.has_capacity and traffic.carried[site] > 0:
            capacity = arrays.capacity[site] * (served if terms.capacity_is_share else 1.0)
            of_sites = max(of_sites, traffic.carried[site] / capacity)
    for arc in range(len(arrays.arc_capacity)):
        if traffic.arc_load[arc] > of_links * arrays.arc_capacity[arc]:
            of_links = traffic.arc_load[arc] / arrays.arc_capacity[arc]
    objective = worst if terms.is_minimax else (uncovered if terms.counts_coverage else total) / (counted or 1.0)
    return Figures(cut_off, overload_of(of_sites), overload_of(of_links), objective, counted)


@kernel
def overload_of(utilisation: float) -> float:
    return utilisation - 1 if utilisation > 1 + ROUNDING else 0.0
