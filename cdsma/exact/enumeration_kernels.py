"""The inner loop of the enumeration: given all sites but one, try each host as the last.

It scores a set as `Evaluation` does, in the same order of parts. What the given sites do for each client is worked out
once, so a further host costs one pass over the clients for each case. Every part of a score is a maximum over the
cases, and so can only grow: a set is given up at the first case that makes it worse than the best.

The two differ only for sets whose loss cuts demand off. Those do not fit, so this decides at most which one is nearest.
"""

from typing import NamedTuple, cast

import numpy as np

from cdsma.evaluation.instance import ROUNDING
from cdsma.graph.compiled import kernel
from cdsma.graph.costs import TIE

SCORE_PARTS = 5
UNSERVED, CUT_OFF, OVERLOAD, OBJECTIVE, MEAN_DISTANCE = range(SCORE_PARTS)
PARTS_BEFORE_TIE_BREAK = MEAN_DISTANCE
# These are np.int64, so that numba does not compile a copy of a function for each literal.
ALL_UP, NO_HOST, ONE_CASE = (cast(int, np.int64(number)) for number in (0, -1, 1))


class DistanceTable(NamedTuple):
    """`by_metric[row, client]` and `by_measure[row, client]` are the distances to `host[row]`.

    `demand` is by client, and the other arrays by row. The rest is the question, as numbers that numba can take.
    """

    host: np.ndarray
    by_metric: np.ndarray
    by_measure: np.ndarray
    demand: np.ndarray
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


class BestSet(NamedTuple):
    """The best set so far, as rows of a table, and its score. Kernels change both in place.

    No set leaves less demand unserved than `least_unserved`.
    """

    rows: np.ndarray
    score: np.ndarray
    least_unserved: float


class Nearest(NamedTuple):
    """What the given sites do, by case and client. Case 0 has all up, and case i lacks the i-th site.

    `ties` of them are at the least distance `by_metric`, and `by_measure` is the mean of theirs. Where there is one,
    `slot` is its place among the given sites.
    """

    by_metric: np.ndarray
    by_measure: np.ndarray
    ties: np.ndarray
    slot: np.ndarray


@kernel
def try_last(table: DistanceTable, given: np.ndarray, candidates: np.ndarray, best: BestSet) -> None:
    """Score the given sites with each candidate in turn, and keep in `best` any set that beats it."""
    nearest = _nearest(table, given, ONE_CASE)
    score, case_score, load = np.zeros(SCORE_PARTS), np.zeros(SCORE_PARTS), np.zeros(len(given) + 1)
    # Losing the last site leaves the given ones alone, whichever it was. If they lose, so does every set with them.
    alone = np.zeros(SCORE_PARTS)
    if table.survive:
        served = _score_distances(table, nearest, ALL_UP, NO_HOST, alone)
        alone[OVERLOAD] = _overload(table, nearest, given, ALL_UP, NO_HOST, served, load)
        must_serve_as_much = best.score[UNSERVED] * (1 - TIE) <= best.least_unserved and not best.score[CUT_OFF]
        if must_serve_as_much and _compare(alone, best.score, PARTS_BEFORE_TIE_BREAK) > 0:
            return
        nearest = _nearest(table, given, 1 + len(given))
    for row in candidates:
        if not is_allowed(table, given, row):
            continue
        served = _score_distances(table, nearest, ALL_UP, row, score)
        if table.survive:
            score[CUT_OFF] = alone[UNSERVED] - score[UNSERVED]
            score[OVERLOAD] = alone[OVERLOAD]
            score[OBJECTIVE] = max(score[OBJECTIVE], alone[OBJECTIVE])
        for case in range(len(nearest.by_metric)):
            if case != ALL_UP:
                _score_distances(table, nearest, case, row, case_score)
                score[CUT_OFF] = max(score[CUT_OFF], case_score[UNSERVED] - score[UNSERVED])
                score[OBJECTIVE] = max(score[OBJECTIVE], case_score[OBJECTIVE])
            if _compare(score, best.score, SCORE_PARTS) > 0:
                break
            score[OVERLOAD] = max(score[OVERLOAD], _overload(table, nearest, given, case, row, served, load))
            if _compare(score, best.score, SCORE_PARTS) > 0:
                break
        else:  # No case made it worse than the best.
            if _compare(score, best.score, SCORE_PARTS) < 0 or _has_smaller_ids(table, given, row, best.rows):
                for slot in range(len(given)):
                    best.rows[slot] = given[slot]
                best.rows[-1] = row
                for part in range(SCORE_PARTS):
                    best.score[part] = score[part]


@kernel
def try_last_two(
    table: DistanceTable, given: np.ndarray, candidates: np.ndarray, begin: int, end: int, best: BestSet
) -> None:
    """Try each pair of the candidates whose first is at `begin:end`."""
    longer = np.empty(len(given) + 1, np.int64)
    for slot in range(len(given)):
        longer[slot] = given[slot]
    for position in range(begin, end):
        if is_allowed(table, given, candidates[position]):
            longer[-1] = candidates[position]
            try_last(table, longer, candidates[position + 1 :], best)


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
    ties, slots = np.zeros((cases, clients)), np.zeros((cases, clients), np.int64)
    for case in range(cases):
        for slot in range(len(given)):
            if slot + 1 == case:
                continue
            for client in range(clients):
                metric, measure = table.by_metric[given[slot], client], table.by_measure[given[slot], client]
                if metric < by_metric[case, client]:
                    by_metric[case, client] = metric
                    by_measure[case, client] = measure
                    ties[case, client] = 1.0
                    slots[case, client] = slot
                elif metric == by_metric[case, client] < np.inf:
                    ties[case, client] += 1
                    by_measure[case, client] += (measure - by_measure[case, client]) / ties[case, client]
    return Nearest(by_metric, by_measure, ties, slots)


@kernel
def _score_distances(table: DistanceTable, nearest: Nearest, case: int, row: int, score: np.ndarray) -> float:
    """Fill in a case's score as far as distances tell it, with `row` as the last site. Return the demand served."""
    given_metric, given_measure, ties = nearest.by_metric[case], nearest.by_measure[case], nearest.ties[case]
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
            distance += (last_measure[client] - distance) / (ties[client] + 1)
        distance = last_measure[client] if to_last < to_given else distance
        served += demand[client]
        total += demand[client] * distance
        worst = max(worst, distance)
        uncovered += demand[client] * (distance > radius)
    whole = served if served else 1.0
    score[UNSERVED] = unserved
    score[CUT_OFF] = score[OVERLOAD] = 0.0
    score[MEAN_DISTANCE] = total / whole
    if table.is_minimax:
        score[OBJECTIVE] = worst
    else:
        score[OBJECTIVE] = (uncovered if table.counts_coverage else total) / whole
    return served


@kernel
def _overload(
    table: DistanceTable, nearest: Nearest, given: np.ndarray, case: int, row: int, served: float, load: np.ndarray
) -> float:
    """Return the share by which the fullest site passes its capacity in a case, or 0. `load` is scratch space."""
    if not table.has_capacity:
        return 0.0
    given_metric, ties, slots = nearest.by_metric[case], nearest.ties[case], nearest.slot[case]
    last = len(given)
    for slot in range(last + 1):
        load[slot] = 0.0
    for client in range(len(table.demand)):
        to_last = table.by_metric[row, client] if row != NO_HOST else np.inf
        to_given, demand = given_metric[client], table.demand[client]
        if to_last != to_given and (to_last < to_given or ties[client] == 1):
            load[last if to_last < to_given else slots[client]] += demand
        elif to_given < np.inf:  # Several sites tie, and share it.
            share = demand / (ties[client] + (to_last == to_given))
            load[last] += share * (to_last == to_given)
            for slot in range(last):
                is_up = slot + 1 != case
                load[slot] += share * (is_up and table.by_metric[given[slot], client] == to_given)
    utilisation = 0.0
    for slot in range(last + 1):
        if load[slot] > 0:
            capacity = table.capacity[given[slot] if slot < last else row]
            utilisation = max(utilisation, load[slot] / (capacity * (served if table.capacity_is_share else 1.0)))
    return utilisation - 1 if utilisation > 1 + ROUNDING else 0.0


@kernel
def _compare(score: np.ndarray, other: np.ndarray, parts: int) -> int:
    """Return -1 if the score is better in its first `parts`, 1 if it is worse, and 0 for a tie."""
    for part in range(parts):
        if score[part] < other[part] * (1 - TIE):
            return -1
        if other[part] < score[part] * (1 - TIE):
            return 1
    return 0


@kernel
def _has_smaller_ids(table: DistanceTable, given: np.ndarray, row: int, others: np.ndarray) -> bool:
    """Of two sets, the one that has the smallest host which the other lacks comes first."""
    only_ours = only_theirs = np.iinfo(np.int64).max
    for slot in range(len(others)):
        ours, theirs = given[slot] if slot < len(given) else row, others[slot]
        if not _has(others, ours):
            only_ours = min(only_ours, table.host[ours])
        if theirs != row and not _has(given, theirs):
            only_theirs = min(only_theirs, table.host[theirs])
    return bool(only_ours < only_theirs)


@kernel
def _has(rows: np.ndarray, wanted: int) -> bool:
    found = False
    for row in rows:
        found |= row == wanted
    return found
