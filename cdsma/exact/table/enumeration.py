"""Implicit enumeration: depth first through all sets of a table's hosts, each of which is either taken or left out.

If it comes to the end, the best set is proved, under any capacity, loss or failure.

Once some set fits and serves the most, a branch is dropped if it could not beat that set even with all up and each
client at its best site, whatever the routes and loads. That only flatters the branch, so no better set is lost. Two
bounds do this:

    no set does better than all of the branch's hosts together
    sites together save no more than the sum of what each saves alone (the savings are submodular)

A set that is to survive must do as well after losing a new site. The k - 1 new sites that are left then save at most
the k - 1 largest savings.
"""

from collections.abc import Iterator

import numpy as np

from cdsma.exact.classic.problem import GAP
from cdsma.exact.table.bounds import is_allowed
from cdsma.exact.table.scores import CUT_OFF, MEAN_DISTANCE, OBJECTIVE, OVERLOAD, UNSERVED, objective_scale
from cdsma.exact.table.trials import Trials
from cdsma.graph.costs import is_less
from cdsma.graph.deadline import Deadline


class Enumeration:
    def __init__(self, trials: Trials) -> None:
        self._trials, all_up = trials, trials.table.blocks()[0]
        self._demand, self._farthest = trials.table.columns.demand[all_up], trials.table.columns.farthest[all_up]
        self._cost, self._penalty = trials.costs(all_up)
        self._steps = self._every_set()

    def run(self, deadline: Deadline) -> None:
        """Go on until the incumbent is proved, or until the deadline. It can be called again."""
        trials, incumbent = self._trials, self._trials.incumbent
        self._set_score_to_beat()
        for has_won in self._steps:
            if has_won:
                trials.confirm(trials.hosts)
                self._set_score_to_beat()
            if deadline.has_passed() or incumbent.is_decided:
                return
        if incumbent.cutoff == np.inf:
            incumbent.is_exhaustive = True
        else:
            incumbent.raise_bound(np.nextafter(incumbent.cutoff, np.inf))

    def _set_score_to_beat(self) -> None:
        trials, score = self._trials, self._trials.best.score
        trials.start_from_incumbent()
        if (cutoff := trials.incumbent.cutoff) < np.inf:
            score[CUT_OFF] = score[OVERLOAD] = 0.0
            score[OBJECTIVE], score[MEAN_DISTANCE] = cutoff * objective_scale(trials.incumbent.evaluation), np.inf

    def _every_set(self) -> Iterator[bool]:
        trials = self._trials
        # With the best hosts first, the later branches have only poor ones left, and fall to the bounds.
        stack = [(trials.pinned, trials.free[np.argsort(self._cost[trials.free] @ self._demand, kind="stable")])]
        while stack:
            taken, free = stack.pop()
            free = self._able_to_win(taken, free)
            to_open = trials.size - len(taken)
            if to_open == 1:
                yield from trials.try_each(taken, free)
            elif to_open == 2:
                yield from trials.try_pairs(taken, free)
            elif len(free) >= to_open:
                stack.append((taken, free[1:]))
                if is_allowed(trials.table, taken, free[0]):
                    stack.append((np.append(taken, free[0]), free[1:]))
                yield False

    def _able_to_win(self, taken: np.ndarray, free: np.ndarray) -> np.ndarray:
        """Return those of a branch's free hosts that the bounds do not rule out.

        With c_i the cost of client i at the sites `taken`, host j saves s_j = sum_i w_i * max(0, c_i - c_ij). Opening
        a set S then costs at least sum_i w_i * c_i - sum over j in S of s_j.
        """
        score, unserved, demand = self._trials.best.score, self._trials.best.least_unserved, self._demand
        to_open = self._trials.size - len(taken)
        if len(free) < to_open or score[CUT_OFF] or score[OVERLOAD] or is_less(unserved, score[UNSERVED]):
            return free
        now = self._cost[taken].min(axis=0, initial=self._penalty)
        with_all = np.minimum(now, self._cost[free].min(axis=0))
        if self._trials.terms.is_minimax:
            worst = (with_all + self._farthest).max(initial=0, where=demand > unserved * (1 + GAP))
            return free[:0] if worst > score[OBJECTIVE] * (1 + GAP) else free

        total_now = now @ demand
        # The best set's total, in the bounds' terms: its unserved demand pays the penalty.
        best_total = score[OBJECTIVE] * (demand.sum() - unserved) + self._penalty * unserved
        to_beat = best_total + GAP * (best_total + total_now)
        if with_all @ demand > to_beat:
            return free[:0]
        saving = (now - self._cost[free]).clip(min=0) @ demand
        largest = np.sort(saving)[-to_open:]
        saved_by_one_fewer = largest[1:].sum()
        if self._trials.terms.survive and total_now - saved_by_one_fewer > to_beat:
            return free[:0]
        # A set with host j saves at most s_j, and the largest savings of the other hosts.
        most_saved = saved_by_one_fewer + np.minimum(saving, largest[0])
        return np.asarray(free[total_now - most_saved <= to_beat])
