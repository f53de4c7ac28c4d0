"""The inner loop of every search for a goal: given all sites but one, try each host as the last.

It scores as `Verdict` does, but gives a set up as soon as that is sure to lose. Its winners are judged again there.
"""

from typing import NamedTuple

import numpy as np

from cdsma.exact.goals.goal import ROUNDING
from cdsma.exact.goals.table import MAX, MEAN, Best, Table
from cdsma.graph.compiled import kernel
from cdsma.graph.costs import TIE

UNSERVED, CUT_OFF, OVERLOAD, LOSS, MEAN_DISTANCE = range(5)


class Nearest(NamedTuple):
    """What the given sites do for each client, in each case: case 0 has all up, and case i lacks the i-th site.

    `ties` of them are at the least `route`, and `slot` is the last of those. `distance` is the mean of theirs.
    """

    route: np.ndarray
    distance: np.ndarray
    ties: np.ndarray
    slot: np.ndarray


@kernel
def try_last(table: Table, given: np.ndarray, candidates: np.ndarray, best: Best) -> None:
    nearest, score, load = _nearest(table, given), np.zeros(5), np.zeros(len(given) + 1)
    # Losing the last site leaves the given ones alone, whichever it was.
    alone = np.zeros(5)
    if table.survive:
        served = _measure(table, nearest, 0, -1, alone)
        alone[OVERLOAD] = _overload(table, nearest, given, 0, -1, served, load)
        must_serve_as_much = best.score[UNSERVED] * (1 - TIE) <= best.least_unserved and not best.score[CUT_OFF]
        if must_serve_as_much and _compare(alone, best.score, MEAN_DISTANCE) > 0:
            return
    case_score = np.zeros(5)
    for row in candidates:
        if not is_allowed(table, given, row):
            continue
        served = _measure(table, nearest, 0, row, score)
        if table.survive:
            score[CUT_OFF] = alone[UNSERVED] - score[UNSERVED]
            score[OVERLOAD], score[LOSS] = alone[OVERLOAD], max(score[LOSS], alone[LOSS])
        for case in range(len(nearest.route)):
            if case:
                _measure(table, nearest, case, row, case_score)
                score[CUT_OFF] = max(score[CUT_OFF], case_score[UNSERVED] - score[UNSERVED])
                score[LOSS] = max(score[LOSS], case_score[LOSS])
            if _compare(score, best.score, 5) > 0:
                break
            score[OVERLOAD] = max(score[OVERLOAD], _overload(table, nearest, given, case, row, served, load))
            if _compare(score, best.score, 5) > 0:
                break
        else:
            if _compare(score, best.score, 5) < 0 or _has_smaller_ids(table, given, row, best.rows):
                for slot in range(len(given)):
                    best.rows[slot] = given[slot]
                best.rows[-1] = row
                for part in range(5):
                    best.score[part] = score[part]


@kernel
def try_last_two(table: Table, given: np.ndarray, candidates: np.ndarray, begin: int, end: int, best: Best) -> None:
    """Try each pair of the candidates whose first is at `begin:end`."""
    longer = np.empty(len(given) + 1, np.int64)
    for slot in range(len(given)):
        longer[slot] = given[slot]
    for position in range(begin, end):
        if is_allowed(table, given, candidates[position]):
            longer[-1] = candidates[position]
            try_last(table, longer, candidates[position + 1 :], best)


@kernel
def is_allowed(table: Table, given: np.ndarray, row: int) -> bool:
    crumbs = int(table.is_crumb[row])
    for other in given:
        if table.group[other] == table.group[row]:
            return False
        crumbs += table.is_crumb[other]
    return bool(crumbs <= table.crumb_sites)


@kernel
def _nearest(table: Table, given: np.ndarray) -> Nearest:
    shape = (1 + len(given) * table.survive, len(table.demand))
    route, distance = np.full(shape, np.inf), np.zeros(shape)
    ties, slots = np.zeros(shape), np.zeros(shape, np.int64)
    for case in range(shape[0]):
        for slot in range(len(given)):
            if slot + 1 == case:
                continue
            for client in range(shape[1]):
                way, far = table.route[given[slot], client], table.distance[given[slot], client]
                if way < route[case, client]:
                    route[case, client], distance[case, client], ties[case, client] = way, far, 1.0
                    slots[case, client] = slot
                elif way == route[case, client] < np.inf:
                    ties[case, client] += 1
                    distance[case, client] += (far - distance[case, client]) / ties[case, client]
    return Nearest(route, distance, ties, slots)


@kernel
def _measure(table: Table, nearest: Nearest, case: int, row: int, score: np.ndarray) -> float:
    """Fill in a case's score as far as distances tell it, and return the demand served. Row -1 adds no site."""
    routes, distances, ties = nearest.route[case], nearest.distance[case], nearest.ties[case]
    ways, fars, demand, within = table.route[row], table.distance[row], table.demand, table.within
    served = unserved = total = worst = outside = 0.0
    for client in range(len(demand)):
        way, route, distance = ways[client] if row >= 0 else np.inf, routes[client], distances[client]
        if way == route:
            if way == np.inf:
                unserved += demand[client]
                continue
            distance += (fars[client] - distance) / (ties[client] + 1)
        distance = fars[client] if way < route else distance
        served += demand[client]
        total += demand[client] * distance
        worst = max(worst, distance)
        outside += demand[client] * (distance > within)
    whole = served if served else 1.0
    score[UNSERVED], score[CUT_OFF], score[OVERLOAD], score[MEAN_DISTANCE] = unserved, 0.0, 0.0, total / whole
    score[LOSS] = total / whole if table.objective == MEAN else worst if table.objective == MAX else outside / whole
    return served


@kernel
def _overload(
    table: Table, nearest: Nearest, given: np.ndarray, case: int, row: int, served: float, load: np.ndarray
) -> float:
    if not table.has_capacity:
        return 0.0
    routes, ties, slots, last = nearest.route[case], nearest.ties[case], nearest.slot[case], len(given)
    for slot in range(last + 1):
        load[slot] = 0.0
    for client in range(len(table.demand)):
        way, route, demand = table.route[row, client] if row >= 0 else np.inf, routes[client], table.demand[client]
        if way != route and (way < route or ties[client] == 1):
            load[last if way < route else slots[client]] += demand
        elif route < np.inf:
            share = demand / (ties[client] + (way == route))
            load[last] += share * (way == route)
            for slot in range(last):
                load[slot] += share * (slot + 1 != case and table.route[given[slot], client] == route)
    fullness = 0.0
    for slot in range(last + 1):
        if load[slot] > 0:
            capacity = table.capacity[given[slot] if slot < last else row]
            fullness = max(fullness, load[slot] / (capacity * (served if table.capacity_is_share else 1.0)))
    return fullness - 1 if fullness > 1 + ROUNDING else 0.0


@kernel
def _compare(score: np.ndarray, other: np.ndarray, parts: int) -> int:
    for part in range(parts):
        if score[part] < other[part] * (1 - TIE):
            return -1
        if other[part] < score[part] * (1 - TIE):
            return 1
    return 0


@kernel
def _has_smaller_ids(table: Table, given: np.ndarray, row: int, others: np.ndarray) -> bool:
    """Of two sets, that one comes first which has the smallest host that the other lacks."""
    mine = theirs = np.iinfo(np.int64).max
    for slot in range(len(others)):
        own, is_shared, has_other = given[slot] if slot < len(given) else row, False, others[slot] == row
        for position in range(len(others)):
            is_shared |= others[position] == own
            has_other |= position < len(given) and given[position] == others[slot]
        mine = mine if is_shared else min(mine, table.host[own])
        theirs = theirs if has_other else min(theirs, table.host[others[slot]])
    return bool(mine < theirs)
