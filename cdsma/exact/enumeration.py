"""Swaps and implicit enumeration, on a table of the distances from every client to some hosts.

Swaps replace one site at a time by the best host there is. The enumeration then goes depth first through all sets:
each host is either taken or left out. If it comes to the end, the best set is proved, under any capacity or loss.

Once some set fits and serves the most, a branch is dropped if it could not beat that set even with each client at its
best site, whatever the routes and loads. That only flatters the branch, so no better set is lost. Two bounds do this:

    no set does better than all of the branch's hosts together
    sites together save no more than the sum of what each saves alone (the savings are submodular)

A set that is to survive must do as well after losing a new site. The k - 1 new sites that are left then save at most
the k - 1 largest savings.

Each set that is left gets a bound of its own, from `enumeration_bounds`. Only if that could win is its traffic
forwarded, by `enumeration_scores`.

A large network's hosts do not fit into one table. They then come a table at a time, and only for swaps.
"""

from collections.abc import Iterator

import numpy as np

from cdsma.exact.classic.max_reach import MaxReach
from cdsma.exact.classic.problem import GAP
from cdsma.exact.distance_table import DistanceTable, build_table
from cdsma.exact.enumeration_bounds import Shortlist, is_allowed, try_last, try_last_two
from cdsma.exact.enumeration_scores import CUT_OFF, OBJECTIVE, OVERLOAD, SCORE_PARTS, UNSERVED, BestSet, score_sets
from cdsma.exact.search_space import Incumbent
from cdsma.graph.compiled import SMALL_TABLE, is_compiling
from cdsma.graph.costs import is_less
from cdsma.graph.deadline import Deadline
from cdsma.graph.shortest_paths import EMPTY
from cdsma.routing.domain import Domain

# Those of a question's extensions that the kernels can score.
EXTENSIONS = {"measure", "routing", "capacity", "survive"}
# A table holds at most this many distances.
TABLE_CELLS = 4_000_000
# It has room for this many hosts even where that takes more.
LEAST_HOSTS = 16
# Filling a table may take this share of the time that is left, so that some remains for swaps on it.
SHARE_FOR_TABLE = 0.7
# Between two looks at the clock, a kernel bounds the distances of this many clients.
WORK_A_CALL = 20_000_000
WORK_IF_INTERPRETED = 100_000
# Forwarding over one arc takes about as long as this many clients do.
ARC_WORK = 10
# A kernel tries no more sets than this, since there must be room to list them all.
SETS_A_CALL = 20_000


def swap_and_enumerate(
    incumbent: Incumbent, best_reach: MaxReach, deadline: Deadline, prove: bool, even_if_proved: bool
) -> None:
    space = incumbent.space
    most_hosts = max(TABLE_CELLS // (len(best_reach.clients) + 1), LEAST_HOSTS)
    unseen = space.candidates
    while not deadline.has_passed():
        before = incumbent.sites
        hosts = _next_hosts(incumbent, unseen, most_hosts)
        table = build_table(space, best_reach.clients, hosts, deadline.share(SHARE_FOR_TABLE))
        search = _TableSearch(table, space.instance.routing.domain, space.size, len(space.pinned), best_reach.unserved)
        has_converged = search.swap(deadline)
        incumbent.offer(search.hosts)
        if len(table.host) == len(space.pinned) + len(space.candidates):
            if prove and (even_if_proved or not incumbent.is_proved):
                _enumerate(search, incumbent, deadline)
            return
        if incumbent.is_proved:  # The swaps were only to prefer a lower mean, and one table is enough for that.
            return
        unseen = unseen[~np.isin(unseen, table.host)]
        if not len(unseen) and space.to_open == 1:  # Swaps of the only site have tried every set.
            incumbent.is_exhaustive = has_converged
            return
        if not len(unseen) and incumbent.sites == before:
            return


def _enumerate(search: "_TableSearch", incumbent: Incumbent, deadline: Deadline) -> None:
    offered = search.best.rows.tolist()
    for _ in search.enumerate():
        if search.best.rows.tolist() != offered:
            offered = search.best.rows.tolist()
            incumbent.offer(search.hosts)
        if deadline.has_passed():
            return
    incumbent.offer(search.hosts)
    incumbent.is_exhaustive = True


def _next_hosts(incumbent: Incumbent, unseen: np.ndarray, most: int) -> np.ndarray:
    """Return the pins, the other sites so far, their neighbours, and then hosts that no table has had."""
    space = incumbent.space
    sites = np.concatenate([space.pinned, np.setdiff1d(incumbent.sites, space.pinned)]).astype(np.int64)
    neighbours = sites[:0]
    if len(space.candidates) > most:
        linked = np.concatenate([space.instance.graph.inward.of(site) for site in sites])
        neighbours = space.candidates[np.isin(space.candidates, linked)][: most // 2]
    return np.array(list(dict.fromkeys([*sites, *neighbours, *unseen[: most - len(neighbours)]])), dtype=np.int64)


class _TableSearch:
    """Hosts are rows of the table. Its first `size` rows are the best sites so far, and the first `pins` stay."""

    def __init__(self, table: DistanceTable, domain: Domain, size: int, pins: int, least_unserved: float) -> None:
        self.table, self.domain, self.size, self.pinned = table, domain, size, np.arange(pins)
        self.best = BestSet(np.arange(size), np.full(SCORE_PARTS, np.inf), least_unserved)
        score_sets(table, domain, np.arange(size)[None], np.zeros((1, SCORE_PARTS)), 1, self.best)
        # A large array would make a small question wait for the compiler.
        room = max(SETS_A_CALL if is_compiling() else SMALL_TABLE // max(size, SCORE_PARTS), len(table.host))
        self._shortlist = Shortlist(np.empty((room, size), np.int64), np.empty((room, SCORE_PARTS)))

    @property
    def hosts(self) -> np.ndarray:
        return np.asarray(self.table.host[self.best.rows])

    def swap(self, deadline: Deadline) -> bool:
        """Replace one site at a time by the best there is, until none changes. Say whether it got so far."""
        rows = np.arange(len(self.pinned), len(self.table.host))
        settled = set(self.pinned.tolist())
        while unsettled := [row for row in self.best.rows.tolist() if row not in settled]:
            if deadline.has_passed():
                return False
            before = set(self.best.rows.tolist())
            if any(deadline.has_passed() for _ in self._try_each(self.best.rows[self.best.rows != unsettled[0]], rows)):
                return False
            if new := set(self.best.rows.tolist()) - before:
                settled = {*self.pinned.tolist(), *new}
            else:
                settled.add(unsettled[0])
        return True

    def enumerate(self) -> Iterator[None]:
        """Try every set that the bounds leave. It yields now and then, so that the caller can watch the clock."""
        table = self.table
        is_reached = np.isfinite(table.at_least)
        cost = table.at_least > table.coverage_radius if table.counts_coverage else table.at_least
        # In the bounds, a client that reaches no site costs as much as the dearest that does.
        self._penalty = float(cost[is_reached].max(initial=0))
        self._cost = np.where(is_reached, cost, self._penalty)
        rows = np.arange(len(self.pinned), len(table.host))
        # With the best hosts first, the later branches have only poor ones left, and fall to the bounds.
        stack = [(self.pinned, rows[np.argsort(self._cost[rows] @ table.demand, kind="stable")])]
        while stack:
            taken, free = stack.pop()
            free = self._able_to_win(taken, free)
            to_open = self.size - len(taken)
            if to_open == 1:
                yield from self._try_each(taken, free)
            elif to_open == 2:
                yield from self._try_pairs(taken, free)
            elif len(free) >= to_open:
                stack.append((taken, free[1:]))
                if is_allowed(table, taken, free[0]):
                    stack.append((np.append(taken, free[0]), free[1:]))
                yield

    def _try_each(self, taken: np.ndarray, free: np.ndarray) -> Iterator[None]:
        return self._score(try_last(self.table, taken, free, self.best, self._shortlist, EMPTY))

    def _try_pairs(self, taken: np.ndarray, free: np.ndarray) -> Iterator[None]:
        sets = min(_work_a_call() // (len(self.table.demand) + 1), len(self._shortlist.sets))
        while len(free) > 1:
            firsts = min(max(sets // len(free), 1), len(free) - 1)
            yield from self._score(try_last_two(self.table, taken, free, firsts, self.best, self._shortlist))
            free = free[firsts:]
            yield

    def _score(self, listed: int) -> Iterator[None]:
        """Forward the traffic of the listed sets. The best bounds come first, which rules out most of the others."""
        if not listed:
            return
        order = np.lexsort(self._shortlist.bounds[:listed].T[::-1])
        sets, bounds = self._shortlist.sets[order], self._shortlist.bounds[order]
        cases = 1 + self.size * self.table.survive
        most = max(_work_a_call() // (cases * ARC_WORK * (len(self.domain.measure) + len(self.domain.router))), 1)
        done = score_sets(self.table, self.domain, sets, bounds, most, self.best)
        while done < listed:
            yield
            done += score_sets(self.table, self.domain, sets[done:], bounds[done:], most, self.best)

    def _able_to_win(self, taken: np.ndarray, free: np.ndarray) -> np.ndarray:
        """Return those of a branch's free hosts that the bounds do not rule out.

        With c_i the cost of client i at the sites `taken`, host j saves s_j = sum_i w_i * max(0, c_i - c_ij). Opening
        a set S then costs at least sum_i w_i * c_i - sum over j in S of s_j.
        """
        score, unserved, demand = self.best.score, self.best.least_unserved, self.table.demand
        to_open = self.size - len(taken)
        if len(free) < to_open or score[CUT_OFF] or score[OVERLOAD] or is_less(unserved, score[UNSERVED]):
            return free
        now = self._cost[taken].min(axis=0, initial=self._penalty)
        with_all = np.minimum(now, self._cost[free].min(axis=0))
        if self.table.is_minimax:
            must_be_served = demand > unserved * (1 + GAP)
            return free[:0] if with_all[must_be_served].max(initial=0) > score[OBJECTIVE] * (1 + GAP) else free

        total_now = now @ demand
        # The best set's total, in the bounds' terms: its unserved demand pays the penalty.
        best_total = score[OBJECTIVE] * (demand.sum() - unserved) + self._penalty * unserved
        to_beat = best_total + GAP * (best_total + total_now)
        if with_all @ demand > to_beat:
            return free[:0]
        saving = (now - self._cost[free]).clip(min=0) @ demand
        largest = np.sort(saving)[-to_open:]
        saved_by_one_fewer = largest[1:].sum()
        if self.table.survive and total_now - saved_by_one_fewer > to_beat:
            return free[:0]
        # A set with host j saves at most s_j, and the largest savings of the other hosts.
        most_saved = saved_by_one_fewer + np.minimum(saving, largest[0])
        return np.asarray(free[total_now - most_saved <= to_beat])


def _work_a_call() -> int:
    return WORK_A_CALL if is_compiling() else WORK_IF_INTERPRETED
