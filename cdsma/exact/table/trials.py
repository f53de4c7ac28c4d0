"""Tries sets of a table's hosts: first by their bounds, and then, if they could still win, by forwarding their traffic.

Only some of the question's failures are *active* in that, which can only flatter a set. So one that wins is evaluated
on all of them, and its worst become active. That is constraint generation. It seldom needs more than a few dozen.
"""

from collections.abc import Iterator

import numpy as np

from cdsma.evaluation.evaluate import Evaluation
from cdsma.evaluation.screening import as_arrays
from cdsma.exact.classic.max_reach import MaxReach
from cdsma.exact.search_space import Incumbent
from cdsma.exact.table.bounds import Shortlist, Workspace, room_for_nearest, table_cases, try_last, try_last_two
from cdsma.exact.table.distances import DistanceTable, with_failure
from cdsma.exact.table.scores import SCORE_PARTS, BestSet, compare, first_to_win, score_of
from cdsma.graph.compiled import SMALL_TABLE, is_compiling
from cdsma.graph.deadline import Deadline
from cdsma.graph.shortest_paths import EMPTY

# Once the table has this many cells, a further failure is only forwarded, and gets no columns.
MOST_CELLS = 8_000_000
# Between two looks at the clock, a kernel bounds the distances of this many columns.
WORK_A_CALL = 20_000_000
WORK_IF_INTERPRETED = 100_000
# Forwarding over one arc takes about as long as this many columns do.
ARC_WORK = 10
# A kernel tries no more sets than this, since there must be room to list them all.
SETS_A_CALL = 20_000


class Trials:
    """Hosts are rows of the table, of which the `pinned` come first. A set is tried against the one that is `best`.

    The methods that try sets yield now and then, so that the caller can watch the clock: True if one has just won.
    """

    def __init__(self, table: DistanceTable, incumbent: Incumbent, best_reach: MaxReach, deadline: Deadline) -> None:
        space = incumbent.space
        self.table, self.incumbent, self.deadline = table, incumbent, deadline
        self.size, self.pinned = space.size, np.arange(len(space.pinned))
        self.free = np.arange(len(space.pinned), len(table.host))
        self.best = BestSet(np.arange(space.size), np.full(SCORE_PARTS, np.inf), best_reach.unserved)
        self._row_of = dict(zip(table.host.tolist(), range(len(table.host)), strict=True))
        arrays, demand = as_arrays(space.instance, space.instance.routing), np.zeros(len(space.instance.group))
        demand[best_reach.clients] = arrays.demand[best_reach.clients]
        self._arrays, self.terms = arrays._replace(demand=demand), arrays.terms
        self._active = np.zeros(0, dtype=np.int64)
        self._work = self._workspace()
        self._activate_worst(incumbent.evaluation)
        self.start_from_incumbent()

    @property
    def hosts(self) -> np.ndarray:
        return np.asarray(self.table.host[self.best.rows])

    @property
    def beats_incumbent(self) -> bool:
        """On the active failures, by its score or else by its ids."""
        order = compare(self.best.score, score_of(self.incumbent.evaluation, self._arrays.demand), SCORE_PARTS)
        return order < 0 or (order == 0 and sorted(self.hosts.tolist()) < self.incumbent.sites)

    def costs(self, block: slice) -> tuple[np.ndarray, float]:
        """Return the least that each host can cost each of these columns, for a unit of demand, and a penalty.

        That is the cost where there is no route. It is the dearest of the others, so a bound holds with it.
        """
        distance = self.table.columns.at_least[:, block]
        cost = distance > self.terms.coverage_radius if self.terms.counts_coverage else distance
        penalty = float(cost.max(initial=0, where=distance < np.inf))
        return np.where(distance < np.inf, cost, penalty), penalty

    def start_from_incumbent(self) -> None:
        self.best.rows[:] = [self._row_of[site] for site in self.incumbent.sites]
        self.best.score[:] = score_of(self.incumbent.evaluation, self._arrays.demand)

    def start_from(self, hosts: list[int]) -> None:
        rows = np.array([[self._row_of[host] for host in hosts]])
        self.best.score[:] = np.inf
        first_to_win(self._arrays, self._active, self.table.host, rows, np.zeros((1, SCORE_PARTS)), 1, self.best)

    def confirm(self, hosts: np.ndarray) -> bool:
        """Offer these hosts to the incumbent, and say whether that has made more failures active."""
        evaluation = Evaluation(self.incumbent.space.instance, hosts)
        self.incumbent.take_if_better(evaluation)
        return self._activate_worst(evaluation)

    def activate(self, failures: list[int]) -> bool:
        new = [failure for failure in failures if failure not in self._active]
        for failure in new:
            if self.table.columns.at_least.size < MOST_CELLS:
                self.table = with_failure(self.table, self.incumbent.space.instance, failure, self.deadline)
        if new:
            self._active, self._work = np.concatenate([new, self._active]), self._workspace()
        return bool(new)

    def try_each(self, taken: np.ndarray, free: np.ndarray) -> Iterator[bool]:
        """Try the sets of all that are `taken` and one that is `free`."""
        return self._forward(try_last(self.table, self._work, taken, free, EMPTY))

    def try_pairs(self, taken: np.ndarray, free: np.ndarray) -> Iterator[bool]:
        sets = min(_work_a_call() // (self.table.start[1] + 1), len(self._work.shortlist.sets))
        while len(free) > 1:
            firsts = int(min(max(sets // len(free), 1), len(free) - 1))
            yield from self._forward(try_last_two(self.table, self._work, taken, free, firsts))
            free = free[firsts:]
            yield False

    def _forward(self, listed: int) -> Iterator[bool]:
        """Score the listed sets. The best bounds come first, which rules out most of the others."""
        if not listed:
            return
        shortlist, domain = self._work.shortlist, self._arrays.domain
        order = np.lexsort(shortlist.bounds[:listed].T[::-1])
        sets, bounds = shortlist.sets[order], shortlist.bounds[order]
        cases = 1 + self.size * self.terms.survive + len(self._active)
        most = max(_work_a_call() // (cases * ARC_WORK * (len(domain.measure) + len(domain.router))), 1)
        while len(sets):
            done, has_won = first_to_win(self._arrays, self._active, self.table.host, sets, bounds, most, self.best)
            sets, bounds = sets[done:], bounds[done:]
            yield has_won

    def _activate_worst(self, evaluation: Evaluation) -> bool:
        return self.activate([case.failure for case in evaluation.failures if case.failure is not None])

    def _workspace(self) -> Workspace:
        cases = table_cases(self.table, losses=self.size * self.terms.survive)
        # A large array would make a small question wait for the compiler.
        room = max(SETS_A_CALL if is_compiling() else SMALL_TABLE // max(self.size, SCORE_PARTS), len(self.table.host))
        shortlist = Shortlist(np.empty((room, self.size), np.int64), np.empty((room, SCORE_PARTS)))
        return Workspace(self.terms, cases, room_for_nearest(cases), self.best, shortlist)


def _work_a_call() -> int:
    return WORK_A_CALL if is_compiling() else WORK_IF_INTERPRETED
