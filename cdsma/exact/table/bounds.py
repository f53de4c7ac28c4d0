"""The inner loop of the search: given all sites but one, bound the score with each host as the last.

Forwarding a set's traffic takes a search of the network. A bound from the `DistanceTable` takes one pass over its
columns for each case, since what the given sites do for each is worked out once. Most sets lose by their bound alone,
and mostly in the case that the set before them lost in, so that one comes first.

Each part of the bound holds if the parts before it are exact, which is all that comparing them in turn needs. The one
exception is the objective of a set that leaves demand cut off. That set does not fit, so no answer depends on it.
"""

from typing import NamedTuple

import numpy as np

from cdsma.evaluation.screening import Terms, overload_of
from cdsma.exact.table.distances import Columns, DistanceTable
from cdsma.exact.table.scores import (
    ALL_PARTS,
    CUT_OFF,
    MEAN_DISTANCE,
    OBJECTIVE,
    OVERLOAD,
    PARTS_BEFORE_TIE_BREAK,
    SCORE_PARTS,
    UNSERVED,
    BestSet,
    compare,
    move_to_front,
)
from cdsma.graph.compiled import constant, kernel, summing_kernel
from cdsma.graph.costs import TIE
from cdsma.graph.shortest_paths import EMPTY

# The rows of the scratch space for loads, which has a column for each site.
ALONE, CAPACITY = range(2)
ALL_UP, NO_HOST, NONE_LOST = map(constant, (0, -1, -1))


class Shortlist(NamedTuple):
    """Room for the `sets` that their `bounds` do not rule out. A kernel is told how much of it is in use."""

    sets: np.ndarray
    bounds: np.ndarray


class TableCases(NamedTuple):
    """A case has the table's columns from `first` to `last`, and lacks the site in the slot `lost`, if any.

    The first has all up. Then come the losses, and then the failures. `order` lists all but the first.
    """

    first: np.ndarray
    last: np.ndarray
    lost: np.ndarray
    order: np.ndarray


class Nearest(NamedTuple):
    """What the given sites do, by case and by that case's column.

    `by_metric` is the cost of the nearest. `by_measure` bounds the column's distance, and `at_least` does so even if a
    further site ties. `slot` is the nearest one's place among the given sites, or -1 where several tie.
    """

    by_metric: np.ndarray
    by_measure: np.ndarray
    at_least: np.ndarray
    slot: np.ndarray


class Workspace(NamedTuple):
    """All that the bounds read and write besides the table."""

    terms: Terms
    cases: TableCases
    nearest: Nearest
    best: BestSet
    shortlist: Shortlist


def table_cases(table: DistanceTable, losses: int) -> TableCases:
    block = np.concatenate([np.zeros(1 + losses, np.int64), np.arange(1, len(table.start) - 1)])
    lost = np.full(len(block), NONE_LOST)
    lost[1 : 1 + losses] = np.arange(losses)
    return TableCases(table.start[block], table.start[block + 1], lost, np.arange(len(block) - 1, 0, -1))


def room_for_nearest(cases: TableCases) -> Nearest:
    shape = len(cases.first), int((cases.last - cases.first).max())
    return Nearest(np.zeros(shape), np.zeros(shape), np.zeros(shape), np.zeros(shape, np.int64))


@kernel
def try_last(table: DistanceTable, work: Workspace, given: np.ndarray, candidates: np.ndarray, listed: int) -> int:
    """List the given sites with each candidate that could make them beat the best. Return how many are now listed."""
    terms, cases, nearest, best, shortlist = work
    columns, to_beat, loads = table.columns, best.score, np.zeros((2, len(given) + 1))
    bound, is_known = np.zeros(SCORE_PARTS), np.zeros(len(cases.first), np.bool_)
    _find_nearest(columns, cases, ALL_UP, given, nearest)
    # Losing the last site leaves the given ones alone, whichever it was. If they lose, so does every set with them.
    if terms.survive and to_beat[UNSERVED] * (1 - TIE) <= best.least_unserved and not to_beat[CUT_OFF]:
        served, bound[UNSERVED], bound[OBJECTIVE], _ = _bound_distances(columns, terms, cases, nearest, ALL_UP, NO_HOST)
        if terms.has_capacity:
            bound[OVERLOAD] = _bound_overload(table, work, given, ALL_UP, NO_HOST, served, loads)
        if compare(bound, to_beat, PARTS_BEFORE_TIE_BREAK) > 0:
            return listed
    for row in candidates:
        served, bound[UNSERVED], bound[OBJECTIVE], bound[MEAN_DISTANCE] = _bound_distances(
            columns, terms, cases, nearest, ALL_UP, row
        )
        bound[CUT_OFF] = bound[OVERLOAD] = 0.0
        loses, position = compare(bound, to_beat, ALL_PARTS) > 0, 0
        while not loses and position < len(cases.order):
            case = cases.order[position]
            if not is_known[case]:
                _find_nearest(columns, cases, case, given, nearest)
                is_known[case] = True
            last = NO_HOST if cases.lost[case] == len(given) else row
            _, unserved, objective, _ = _bound_distances(columns, terms, cases, nearest, case, last)
            # A loss cuts off only those who were served. All who count in a failure must be.
            cut_off = unserved if cases.lost[case] == NONE_LOST else unserved - bound[UNSERVED]
            bound[CUT_OFF] = max(bound[CUT_OFF], cut_off)
            bound[OBJECTIVE] = max(bound[OBJECTIVE], objective)
            loses = compare(bound, to_beat, ALL_PARTS) > 0
            if loses:
                move_to_front(cases.order, position)
            position += 1
        # Loads take longer to bound than distances do.
        for case in range(len(cases.first) if terms.has_capacity and not loses else 0):
            last = NO_HOST if cases.lost[case] == len(given) else row
            bound[OVERLOAD] = max(bound[OVERLOAD], _bound_overload(table, work, given, case, last, served, loads))
            loses = compare(bound, to_beat, ALL_PARTS) > 0
            if loses:
                break
        if not loses and is_allowed(table, given, row):
            for slot in range(len(given)):
                shortlist.sets[listed, slot] = given[slot]
            shortlist.sets[listed, -1] = row
            for part in range(SCORE_PARTS):
                shortlist.bounds[listed, part] = bound[part]
            listed += 1
    return listed


@kernel
def try_last_two(table: DistanceTable, work: Workspace, given: np.ndarray, candidates: np.ndarray, firsts: int) -> int:
    """Try each pair of the candidates whose first is among the `firsts`. Return how many sets are listed."""
    longer, listed = np.empty(len(given) + 1, np.int64), EMPTY
    for slot in range(len(given)):
        longer[slot] = given[slot]
    for position in range(firsts):
        if is_allowed(table, given, candidates[position]):
            longer[-1] = candidates[position]
            listed = try_last(table, work, longer, candidates[position + 1 :], listed)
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
def _find_nearest(columns: Columns, cases: TableCases, case: int, given: np.ndarray, nearest: Nearest) -> None:
    first, last = cases.first[case], cases.last[case]
    by_metric, by_measure = nearest.by_metric[case], nearest.by_measure[case]
    at_least, slots = nearest.at_least[case], nearest.slot[case]
    for column in range(last - first):
        by_metric[column] = np.inf
    for slot in range(len(given)):
        if slot == cases.lost[case]:
            continue
        row = given[slot]
        for column in range(last - first):
            metric = columns.by_metric[row, first + column]
            if metric < by_metric[column]:
                by_metric[column] = metric
                by_measure[column] = columns.by_measure[row, first + column]
                at_least[column] = columns.at_least[row, first + column]
                slots[column] = slot
            elif metric == by_metric[column] < np.inf:
                at_least[column] = min(at_least[column], columns.at_least[row, first + column])
                by_measure[column] = at_least[column]
                slots[column] = -1


@summing_kernel
def _bound_distances(
    columns: Columns, terms: Terms, cases: TableCases, nearest: Nearest, case: int, row: int
) -> tuple[float, float, float, float]:
    """With `row` as the last site, return a case's served and unserved demand, and bound its objective and its mean.

    The loop has no jumps and no signed indexes, so that it is compiled to take several columns at once.
    """
    first, if_no_host = np.uint64(cases.first[case]), np.inf if row == NO_HOST else 0.0
    served = unserved = total = worst = uncovered = 0.0
    for place in range(np.uint64(cases.last[case]) - first):
        column = first + np.uint64(place)
        to_last, to_given = columns.by_metric[row, column] + if_no_host, nearest.by_metric[case, place]
        of_last, of_given = columns.by_measure[row, column], nearest.by_measure[case, place]
        if_tied = min(nearest.at_least[case, place], columns.at_least[row, column])
        distance = of_last if to_last < to_given else of_given if to_given < to_last else if_tied
        is_reached, demand = min(to_last, to_given) < np.inf, columns.demand[column]
        distance, reached = (distance, demand) if is_reached else (0.0, 0.0)
        served += reached
        unserved += 0.0 if is_reached else demand
        total += reached * distance
        if terms.is_minimax:
            worst = max(worst, distance + columns.farthest[column] * is_reached)
        if terms.counts_coverage:
            uncovered += demand if distance > terms.coverage_radius else 0.0
    whole = served or 1.0
    objective = worst if terms.is_minimax else (uncovered if terms.counts_coverage else total) / whole
    return served, unserved, objective, total / whole


@kernel
def _bound_overload(
    table: DistanceTable, work: Workspace, given: np.ndarray, case: int, row: int, served: float, loads: np.ndarray
) -> float:
    """Bound the share by which the fullest site passes its capacity in a case. `loads` is scratch space.

    A site gets at least the clients that are nearest to it alone, and at most all that tie as well. What it
    cannot get is left to the other sites, and at best fills them evenly.
    """
    first, last, all_capacity = work.cases.first[case], len(given), 0.0
    unit = served if work.terms.capacity_is_share else 1.0
    for slot in range(last + 1):
        is_up = slot != work.cases.lost[case] if slot < last else row != NO_HOST
        loads[ALONE, slot] = 0.0
        loads[CAPACITY, slot] = table.capacity[given[slot] if slot < last else row] * unit * is_up
        all_capacity += loads[CAPACITY, slot]
    by_metric, demand, nearest, all_tied = table.columns.by_metric, table.columns.demand, work.nearest, 0.0
    for place in range(work.cases.last[case] - first):
        to_last = by_metric[row, first + place] if row != NO_HOST else np.inf
        to_given, slot = nearest.by_metric[case, place], nearest.slot[case, place]
        if to_last < to_given:
            loads[ALONE, last] += demand[first + place]
        elif to_last > to_given and slot >= 0:
            loads[ALONE, slot] += demand[first + place]
        elif to_given < np.inf:
            all_tied += demand[first + place]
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
