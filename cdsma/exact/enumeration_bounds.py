"""The inner loop of the enumeration: given all sites but one, bound the score with each host as the last.

Forwarding a set's traffic takes a search of the network. A bound from the `DistanceTable` takes one pass over the
clients for each case, since what the given sites do for each is worked out once. Most sets lose by their bound alone.

Each part of the bound holds if the parts before it are exact, which is all that comparing them in turn needs. The one
exception is the objective of a set whose loss cuts demand off. That set does not fit, so no answer depends on it.
"""

from typing import NamedTuple, cast

import numpy as np

from cdsma.exact.distance_table import DistanceTable
from cdsma.exact.enumeration_scores import (
    CUT_OFF,
    MEAN_DISTANCE,
    OBJECTIVE,
    OVERLOAD,
    SCORE_PARTS,
    UNSERVED,
    BestSet,
    compare,
    overload_of,
)
from cdsma.graph.compiled import kernel
from cdsma.graph.costs import TIE
from cdsma.graph.shortest_paths import EMPTY

PARTS_BEFORE_TIE_BREAK = MEAN_DISTANCE
# The rows of the scratch space for loads, which has a column for each site.
ALONE, CAPACITY = range(2)
# These are np.int64, so that numba does not compile a copy of a function for each literal.
ALL_UP, NO_HOST, ONE_CASE = (cast(int, np.int64(number)) for number in (0, -1, 1))


class Shortlist(NamedTuple):
    """Room for the `sets` that their `bounds` do not rule out. A kernel is told how much of it is in use."""

    sets: np.ndarray
    bounds: np.ndarray


class Nearest(NamedTuple):
    """What the given sites do, by case and client. Case 0 has all up, and case i lacks the i-th site.

    `by_metric` is the cost of the nearest. `by_measure` bounds the client's distance, and `at_least` does so even if a
    further site ties. `slot` is the nearest one's place among the given sites, or -1 where several tie.
    """

    by_metric: np.ndarray
    by_measure: np.ndarray
    at_least: np.ndarray
    slot: np.ndarray


@kernel
def try_last(
    table: DistanceTable, given: np.ndarray, candidates: np.ndarray, best: BestSet, shortlist: Shortlist, listed: int
) -> int:
    """List the given sites with each candidate that could make them beat the best. Return how many are now listed."""
    nearest = _nearest(table, given, ONE_CASE)
    bound, of_case, loads = np.zeros(SCORE_PARTS), np.zeros(SCORE_PARTS), np.zeros((2, len(given) + 1))
    # Losing the last site leaves the given ones alone, whichever it was. If they lose, so does every set with them.
    alone = np.zeros(SCORE_PARTS)
    if table.survive:
        served = _bound_distances(table, nearest, ALL_UP, NO_HOST, alone)
        alone[OVERLOAD] = _bound_overload(table, nearest, given, ALL_UP, NO_HOST, served, loads)
        must_serve_as_much = best.score[UNSERVED] * (1 - TIE) <= best.least_unserved and not best.score[CUT_OFF]
        if must_serve_as_much and compare(alone, best.score, PARTS_BEFORE_TIE_BREAK) > 0:
            return listed
        nearest = _nearest(table, given, 1 + len(given))
    for row in candidates:
        if not is_allowed(table, given, row):
            continue
        served = _bound_distances(table, nearest, ALL_UP, row, bound)
        if table.survive:
            bound[CUT_OFF] = alone[UNSERVED] - bound[UNSERVED]
            bound[OVERLOAD] = alone[OVERLOAD]
            bound[OBJECTIVE] = max(bound[OBJECTIVE], alone[OBJECTIVE])
        for case in range(len(nearest.by_metric)):
            if case != ALL_UP:
                _bound_distances(table, nearest, case, row, of_case)
                bound[CUT_OFF] = max(bound[CUT_OFF], of_case[UNSERVED] - bound[UNSERVED])
                bound[OBJECTIVE] = max(bound[OBJECTIVE], of_case[OBJECTIVE])
            if compare(bound, best.score, SCORE_PARTS) > 0:
                break
            bound[OVERLOAD] = max(bound[OVERLOAD], _bound_overload(table, nearest, given, case, row, served, loads))
            if compare(bound, best.score, SCORE_PARTS) > 0:
                break
        else:  # No case made it worse than the best.
            for slot in range(len(given)):
                shortlist.sets[listed, slot] = given[slot]
            shortlist.sets[listed, -1] = row
            for part in range(SCORE_PARTS):
                shortlist.bounds[listed, part] = bound[part]
            listed += 1
    return listed


@kernel
def try_last_two(
    table: DistanceTable, given: np.ndarray, candidates: np.ndarray, firsts: int, best: BestSet, shortlist: Shortlist
) -> int:
    """Try each pair of the candidates whose first is among the `firsts`. Return how many sets are listed."""
    longer, listed = np.empty(len(given) + 1, np.int64), EMPTY
    for slot in range(len(given)):
        longer[slot] = given[slot]
    for position in range(firsts):
        if is_allowed(table, given, candidates[position]):
            longer[-1] = candidates[position]
            listed = try_last(table, longer, candidates[position + 1 :], best, shortlist, listed)
    return listed


@kernel
def is_allowed(table: DistanceTable, given: np.ndarray, row: int) -> bool:
    on_small_islands = int(table.on_small_island[row])
    for other in given:
        if table.group[other] == table.group[row]:
            return False
        on_small_islands += table.on_small_island[other]
    return bool(on_small_islands <= table.small_island_sites)


@kernel
def _nearest(table: DistanceTable, given: np.ndarray, cases: int) -> Nearest:
    clients = len(table.demand)
    by_metric, by_measure = np.full((cases, clients), np.inf), np.zeros((cases, clients))
    at_least, slots = np.zeros((cases, clients)), np.zeros((cases, clients), np.int64)
    for case in range(cases):
        for slot in range(len(given)):
            if slot + 1 == case:
                continue
            row = given[slot]
            for client in range(clients):
                metric = table.by_metric[row, client]
                if metric < by_metric[case, client]:
                    by_metric[case, client] = metric
                    by_measure[case, client] = table.by_measure[row, client]
                    at_least[case, client] = table.at_least[row, client]
                    slots[case, client] = slot
                elif metric == by_metric[case, client] < np.inf:
                    at_least[case, client] = min(at_least[case, client], table.at_least[row, client])
                    by_measure[case, client] = at_least[case, client]
                    slots[case, client] = -1
    return Nearest(by_metric, by_measure, at_least, slots)


@kernel
def _bound_distances(table: DistanceTable, nearest: Nearest, case: int, row: int, bound: np.ndarray) -> float:
    """Fill in a case's bound as far as distances tell it, with `row` as the last site. Return the demand served."""
    given_metric, given_measure = nearest.by_metric[case], nearest.by_measure[case]
    last_metric, last_measure = table.by_metric[row], table.by_measure[row]
    demand, radius = table.demand, table.coverage_radius
    served = unserved = total = worst = uncovered = 0.0
    for client in range(len(demand)):
        to_last = last_metric[client] if row != NO_HOST else np.inf
        to_given, distance = given_metric[client], given_measure[client]
        if to_last == to_given:
            if to_last == np.inf:
                unserved += demand[client]
                continue
            distance = min(nearest.at_least[case, client], table.at_least[row, client])
        distance = last_measure[client] if to_last < to_given else distance
        served += demand[client]
        total += demand[client] * distance
        worst = max(worst, distance)
        uncovered += demand[client] * (distance > radius)
    whole = served if served else 1.0
    bound[UNSERVED] = unserved
    bound[CUT_OFF] = bound[OVERLOAD] = 0.0
    bound[MEAN_DISTANCE] = total / whole
    if table.is_minimax:
        bound[OBJECTIVE] = worst
    else:
        bound[OBJECTIVE] = (uncovered if table.counts_coverage else total) / whole
    return served


@kernel
def _bound_overload(
    table: DistanceTable, nearest: Nearest, given: np.ndarray, case: int, row: int, served: float, loads: np.ndarray
) -> float:
    """Bound the share by which the fullest site passes its capacity in a case. `loads` is scratch space.

    A site gets at least the clients that are nearest to it alone, and at most all that tie as well. What it
    cannot get is left to the other sites, and at best fills them evenly.
    """
    if not table.has_capacity:
        return 0.0
    given_metric, slots, by_metric = nearest.by_metric[case], nearest.slot[case], table.by_metric
    last, all_capacity = len(given), 0.0
    unit = served if table.capacity_is_share else 1.0
    for slot in range(last + 1):
        is_up = slot + 1 != case if slot < last else row != NO_HOST
        loads[ALONE, slot] = 0.0
        loads[CAPACITY, slot] = table.capacity[given[slot] if slot < last else row] * unit * is_up
        all_capacity += loads[CAPACITY, slot]
    last_metric, demand, all_tied = by_metric[row], table.demand, 0.0
    for client in range(len(demand)):
        to_last, to_given = last_metric[client] if row != NO_HOST else np.inf, given_metric[client]
        if to_last < to_given:
            loads[ALONE, last] += demand[client]
        elif to_last > to_given and slots[client] >= 0:
            loads[ALONE, slots[client]] += demand[client]
        elif to_given < np.inf:
            all_tied += demand[client]
    utilisation, total = 0.0, all_tied
    for slot in range(last + 1):
        total += loads[ALONE, slot]
        if loads[ALONE, slot] > 0:
            utilisation = max(utilisation, loads[ALONE, slot] / loads[CAPACITY, slot])
    for slot in range(last + 1):
        # The differences are only trusted where they are far above rounding.
        left, room = total - loads[ALONE, slot] - all_tied, all_capacity - loads[CAPACITY, slot]
        if left > 1e-3 * total and room > 1e-3 * all_capacity:
            utilisation = max(utilisation, left / room)
    return overload_of(utilisation)
