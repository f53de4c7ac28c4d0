"""The enumeration's scores: those of `Evaluation`, in the same order of parts, but compiled.

Every part of a score is a maximum over the cases, and so can only grow. A set is given up at the first case that makes
it worse than the best.
"""

from typing import NamedTuple

import numpy as np

from cdsma.evaluation.instance import ROUNDING
from cdsma.exact.distance_table import DistanceTable
from cdsma.graph.compiled import kernel
from cdsma.graph.costs import TIE
from cdsma.routing.domain import Domain
from cdsma.routing.forwarding import Traffic, forward

SCORE_PARTS = 5
UNSERVED, CUT_OFF, OVERLOAD, OBJECTIVE, MEAN_DISTANCE = range(SCORE_PARTS)


class BestSet(NamedTuple):
    """The best set so far, as rows of a table, and its score. Kernels change both in place.

    No set leaves less demand unserved than `least_unserved`.
    """

    rows: np.ndarray
    score: np.ndarray
    least_unserved: float


@kernel
def score_sets(
    table: DistanceTable, domain: Domain, sets: np.ndarray, bounds: np.ndarray, most: int, best: BestSet
) -> int:
    """Keep in `best` any of the sets that beats it, and return how many were dealt with.

    A set whose bound loses is passed over. Of the others, it stops after `most`.
    """
    score, scored = np.zeros(SCORE_PARTS), 0
    for position in range(len(sets)):
        if compare(bounds[position], best.score, SCORE_PARTS) > 0:
            continue
        if scored == most:
            return position
        scored += 1
        rows = sets[position]
        _score(table, domain, rows, best.score, score)
        order = compare(score, best.score, SCORE_PARTS)
        if order < 0 or (order == 0 and _has_smaller_ids(table, rows, best.rows)):
            for slot in range(len(rows)):
                best.rows[slot] = rows[slot]
            for part in range(SCORE_PARTS):
                best.score[part] = score[part]
    return len(sets)


@kernel
def compare(score: np.ndarray, other: np.ndarray, parts: int) -> int:
    """Return -1 if the score is better in its first `parts`, 1 if it is worse, and 0 for a tie."""
    for part in range(parts):
        if score[part] < other[part] * (1 - TIE):
            return -1
        if other[part] < score[part] * (1 - TIE):
            return 1
    return 0


@kernel
def overload_of(utilisation: float) -> float:
    return utilisation - 1 if utilisation > 1 + ROUNDING else 0.0


@kernel
def _score(table: DistanceTable, domain: Domain, rows: np.ndarray, to_beat: np.ndarray, score: np.ndarray) -> None:
    sites = np.empty(len(rows), np.int64)
    for slot in range(len(rows)):
        sites[slot] = table.host[rows[slot]]
    all_up = forward(domain, sites, table.router_demand).traffic
    served = unserved = total = 0.0
    for client in range(len(table.clients)):
        distance = all_up.distance[table.clients[client]]
        if distance < np.inf:
            served += table.demand[client]
            total += table.demand[client] * distance
        else:
            unserved += table.demand[client]
    served = served if served else 1.0
    score[UNSERVED] = unserved
    score[CUT_OFF] = score[OVERLOAD] = score[OBJECTIVE] = 0.0
    score[MEAN_DISTANCE] = total / served
    _add_case(table, rows, all_up, all_up, served, score)

    # The first site is the one that is lost, so each in turn is moved there.
    order = rows.copy()
    for lost in range(len(rows) if table.survive else 0):
        if compare(score, to_beat, SCORE_PARTS) > 0:
            return
        order[0], order[lost] = order[lost], order[0]
        sites[0], sites[lost] = sites[lost], sites[0]
        _add_case(table, order[1:], forward(domain, sites[1:], table.router_demand).traffic, all_up, served, score)


@kernel
def _add_case(
    table: DistanceTable, rows: np.ndarray, case: Traffic, all_up: Traffic, served: float, score: np.ndarray
) -> None:
    """Raise the score to that of a case in which these sites are up."""
    cut_off = total = worst = uncovered = 0.0
    for client in range(len(table.clients)):
        router, demand = table.clients[client], table.demand[client]
        distance = case.distance[router]
        if all_up.distance[router] == np.inf:
            continue
        if distance == np.inf:
            cut_off += demand
            continue
        total += demand * distance
        worst = max(worst, distance)
        uncovered += demand * (distance > table.coverage_radius)
    objective = worst if table.is_minimax else (uncovered if table.counts_coverage else total) / served
    score[CUT_OFF] = max(score[CUT_OFF], cut_off)
    score[OBJECTIVE] = max(score[OBJECTIVE], objective)
    for row in rows:
        load = case.carried[table.host[row]]
        if table.has_capacity and load > 0:
            capacity = table.capacity[row] * (served if table.capacity_is_share else 1.0)
            score[OVERLOAD] = max(score[OVERLOAD], overload_of(load / capacity))


@kernel
def _has_smaller_ids(table: DistanceTable, rows: np.ndarray, others: np.ndarray) -> bool:
    """Of two sets, the one that has the smallest host which the other lacks comes first."""
    only_ours = only_theirs = np.iinfo(np.int64).max
    for slot in range(len(rows)):
        if not _has(others, rows[slot]):
            only_ours = min(only_ours, table.host[rows[slot]])
        if not _has(rows, others[slot]):
            only_theirs = min(only_theirs, table.host[others[slot]])
    return bool(only_ours < only_theirs)


@kernel
def _has(rows: np.ndarray, wanted: int) -> bool:
    found = False
    for row in rows:
        found |= row == wanted
    return found
