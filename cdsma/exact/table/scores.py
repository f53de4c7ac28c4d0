"""The scores of sets of sites, by forwarding their traffic: those of `Evaluation`, but compiled.

Every part of a score is a maximum over the cases, and so can only grow. A set is given up at the first case that makes
it worse than the best. That case then moves to the front, since it is likely to rule out the next set too.
"""

from typing import NamedTuple

import numpy as np

from cdsma.evaluation.evaluate import Evaluation
from cdsma.evaluation.screening import Figures, InstanceArrays, after_failure, after_loss, figures_of
from cdsma.graph.compiled import constant, kernel
from cdsma.graph.costs import TIE
from cdsma.routing.forwarding import forward

SCORE_PARTS = 5
UNSERVED, CUT_OFF, OVERLOAD, OBJECTIVE, MEAN_DISTANCE = range(SCORE_PARTS)
ALL_PARTS, PARTS_BEFORE_TIE_BREAK = constant(SCORE_PARTS), constant(MEAN_DISTANCE)


class BestSet(NamedTuple):
    """The best set so far, as rows of a table, and its score. Kernels change both in place.

    No set leaves less demand unserved than `least_unserved`.
    """

    rows: np.ndarray
    score: np.ndarray
    least_unserved: float


def objective_scale(evaluation: Evaluation) -> float:
    """Return what an objective is multiplied by in a score."""
    return 1 / evaluation.instance.question.objective.unscaled(1.0, evaluation.graph.measure_scale)


def score_of(evaluation: Evaluation, demand: np.ndarray) -> np.ndarray:
    """`demand` leaves out the routers that no host could serve."""
    scale, cases = evaluation.graph.measure_scale, evaluation.cases
    objective = evaluation.score.objective * objective_scale(evaluation)
    unserved, cut_off = demand[np.isinf(evaluation.distance)].sum(), max(case.cut_off for case in cases)
    overload = max(max(case.overload, case.link_overload) for case in cases)
    return np.array([unserved, cut_off, overload, objective, evaluation.score.mean * scale])


@kernel
def first_to_win(
    arrays: InstanceArrays,
    failures: np.ndarray,
    host: np.ndarray,
    sets: np.ndarray,
    bounds: np.ndarray,
    most: int,
    best: BestSet,
) -> tuple[int, bool]:
    """Go through the sets until one beats `best` and takes its place, or until `most` have been forwarded.

    Return how many were dealt with, and whether the last of them won. One whose bound loses is passed over.
    """
    score, sites, scored = np.zeros(SCORE_PARTS), np.empty(sets.shape[1], np.int64), 0
    for position in range(len(sets)):
        if compare(bounds[position], best.score, ALL_PARTS) > 0:
            continue
        if scored == most:
            return position, False
        scored += 1
        rows = sets[position]
        for slot in range(len(rows)):
            sites[slot] = host[rows[slot]]
        _score(arrays, failures, sites, best.score, score)
        order = compare(score, best.score, ALL_PARTS)
        if order < 0 or (order == 0 and _has_smaller_ids(host, rows, best.rows)):
            for slot in range(len(rows)):
                best.rows[slot] = rows[slot]
            for part in range(SCORE_PARTS):
                best.score[part] = score[part]
            return position + 1, True
    return len(sets), False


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
def move_to_front(cases: np.ndarray, position: int) -> None:
    for earlier in range(position, 0, -1):
        cases[earlier], cases[earlier - 1] = cases[earlier - 1], cases[earlier]


@kernel
def _score(
    arrays: InstanceArrays, failures: np.ndarray, sites: np.ndarray, to_beat: np.ndarray, score: np.ndarray
) -> None:
    all_up = forward(arrays.domain, sites, arrays.demand)
    served_demand, served, unserved, total = np.zeros(len(arrays.demand)), 0.0, 0.0, 0.0
    for router in range(len(arrays.demand)):
        demand, distance = arrays.demand[router], all_up.traffic.distance[router]
        if distance < np.inf:
            served_demand[router] = demand
            served += demand
            total += demand * distance
        else:
            unserved += demand
    score[UNSERVED] = unserved
    score[CUT_OFF] = score[OVERLOAD] = score[OBJECTIVE] = 0.0
    score[MEAN_DISTANCE] = total / (served or 1.0)
    _add_case(figures_of(arrays, all_up.traffic, sites, served_demand, served), score)

    for position in range(len(failures)):
        if compare(score, to_beat, ALL_PARTS) > 0:
            move_to_front(failures, position - 1)
            return
        _add_case(after_failure(arrays, all_up, sites, served, failures[position]), score)
    # The last site is the one that is lost, so each in turn is moved there.
    for lost in range(len(sites) - 1 if arrays.terms.survive else -1, -1, -1):
        if compare(score, to_beat, ALL_PARTS) > 0:
            return
        sites[-1], sites[lost] = sites[lost], sites[-1]
        _add_case(after_loss(arrays, all_up, sites, len(sites) - 1, sites[:0], served_demand, served), score)


@kernel
def _add_case(case: Figures, score: np.ndarray) -> None:
    score[CUT_OFF] = max(score[CUT_OFF], case.cut_off)
    score[OVERLOAD] = max(score[OVERLOAD], case.overload, case.link_overload)
    score[OBJECTIVE] = max(score[OBJECTIVE], 0.0 if case.cut_off else case.objective)


@kernel
def _has_smaller_ids(host: np.ndarray, rows: np.ndarray, others: np.ndarray) -> bool:
    """Of two sets, the one that has the smallest host which the other lacks comes first."""
    only_ours = only_theirs = np.iinfo(np.int64).max
    for slot in range(len(rows)):
        if not _has(others, rows[slot]):
            only_ours = min(only_ours, host[rows[slot]])
        if not _has(rows, others[slot]):
            only_theirs = min(only_theirs, host[others[slot]])
    return bool(only_ours < only_theirs)


@kernel
def _has(rows: np.ndarray, wanted: int) -> bool:
    found = False
    for row in rows:
        found |= row == wanted
    return found
