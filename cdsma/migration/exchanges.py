"""Moves the services of one pool towards their best hosts, by steps after none of which a host is newly overfull.

A service that wants a full host has to wait for another to leave it, which may want a full host too. Such a chain ends
at a host with room, or where it began. It is one *exchange*, whose moves are all made at once or not at all.
"""

import heapq
import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from cdsma.exact.assignment import assign
from cdsma.graph.costs import ROUNDING, is_less
from cdsma.graph.deadline import Deadline
from cdsma.migration.policy import MigrationPolicy
from cdsma.model.service import Service
from cdsma.placement.pools import Pool

# In place of a column, for a host that is gone or may not host.
ELSEWHERE = -1


@dataclass(frozen=True)
class MultiExchange:
    """`moves` has the new column for some of the pool's services. `gain` is the share by which their cost falls.

    It is infinite where the exchange is forced.
    """

    moves: dict[int, int]
    gain: float


class Reassignment:
    """`exchanges` are those that the policy allows, the most gain first. Any start of that list can be carried out.

    `best` has each service's column if all exchanges were made, whatever they gain. `fewest_forced` makes those that
    are forced as few as will do. Otherwise they are simply a part of the best assignment.
    """

    def __init__(
        self,
        pool: Pool,
        services: list[Service],
        today: np.ndarray,
        policy: MigrationPolicy,
        deadline: Deadline,
        fewest_forced: bool,
    ) -> None:
        self._pool, self._services, self._policy = pool, services, policy
        self._column, self._free = today.copy(), pool.free
        self._cost = np.where(today == ELSEWHERE, np.inf, pool.cost[np.arange(len(today)), today])
        self.exchanges: list[MultiExchange] = []
        self.best, self.is_proved = today.copy(), True

        may_choose = np.array([policy.may_choose(service) for service in services])
        if not fewest_forced and may_choose.all() and self._improve(may_choose, deadline):
            return
        self.is_proved = bool(may_choose.all())
        if self._must_move.any():
            self._repair(np.array([policy.may_move(service) for service in services]), deadline.share(0.5))
            self.is_proved = False
        self._improve(may_choose & ~self._must_move & (self._column == today), deadline)

    @property
    def held(self) -> int:
        """How many services the exchanges leave short of their best."""
        return int((self.best != self._column).sum())

    @property
    def _must_move(self) -> np.ndarray:
        """Of those at a host that is overfull, only some have to."""
        return np.asarray(np.isinf(self._cost) | (self._free[self._column] < 0))

    def _improve(self, movable: np.ndarray, deadline: Deadline) -> bool:
        """Say whether they all fit."""
        if not len(rows := np.flatnonzero(movable)):
            return True
        # A move costs a trifle, so that a service stays where it ties.
        today = np.where(np.isfinite(self._cost[rows]), self._cost[rows], 0.0)
        cost = self._with_moves_at(rows, ROUNDING * np.where(today > 0, today, today.mean() or 1.0))
        start = None if self._must_move[rows].any() else self._column[rows]
        found = assign(cost, self._pool.size[rows], self._room_for(rows), deadline, start)
        if found.host is None:
            return False
        self.is_proved &= found.is_proved
        self._go(rows, found.host)
        return True

    def _repair(self, movable: np.ndarray, deadline: Deadline) -> None:
        """Each move costs more than all distances together, so that as few services move as will do.

        One more column stands for staying where it may not be. That is dearer than the longest chain of moves, and
        dearer still for a service that is down. One that stays keeps its room, so the others may have to choose again.
        """
        rows, hosts = np.flatnonzero(movable), len(self._free)
        while self._must_move[rows].any():
            size, costs, today = self._pool.size[rows], self._pool.cost[rows], self._column[rows]
            of_a_move = 1 + costs.max(axis=1, where=costs < np.inf, initial=0.0).sum()
            of_staying = of_a_move * (hosts + 1) * np.where(np.isinf(self._cost[rows]), 2, 1)
            cost = self._with_moves_at(rows, np.full(len(rows), of_a_move))
            cost = np.column_stack([cost, np.where(self._must_move[rows], of_staying, np.inf)])
            start = np.where(self._must_move[rows], hosts, today)
            found = assign(cost, size, np.append(self._room_for(rows), size.sum()), deadline.share(0.7), start).host
            assert found is not None
            is_in_the_way = (found == hosts) & np.isin(today, found[found != today])
            if not is_in_the_way.any():
                self._go(rows, np.where(found == hosts, today, found))
                return
            rows = rows[~is_in_the_way]

    def _with_moves_at(self, rows: np.ndarray, extra: np.ndarray) -> np.ndarray:
        cost, stay = self._pool.cost[rows] + extra[:, None], np.flatnonzero(self._column[rows] != ELSEWHERE)
        cost[stay, self._column[rows[stay]]] = self._cost[rows[stay]]
        return np.asarray(cost)

    def _room_for(self, rows: np.ndarray) -> np.ndarray:
        """What is free, and what these services take themselves."""
        here = rows[self._column[rows] != ELSEWHERE]
        return np.asarray(self._free + np.bincount(self._column[here], self._pool.size[here], len(self._free)))

    def _go(self, rows: np.ndarray, columns: np.ndarray) -> None:
        """Take exchanges greedily. An exchange gains no more than its best move, so it can wait until that is next."""
        self.best[rows] = columns
        moves = {row: to for row, to in zip(rows.tolist(), columns.tolist(), strict=True) if to != self._column[row]}
        leaving: dict[int, dict[int, int]] = defaultdict(dict)
        for row, to in moves.items():
            leaving[self._column[row]][row] = to
        # Of those that could leave an overfull host, the one that loses least goes first.
        queue = sorted((-self._gain({row: to}), -self._share({row: to}), row) for row, to in moves.items())
        while queue:
            hoped, share, row = heapq.heappop(queue)
            if row not in moves or not (chain := self._chain(row, moves[row], leaving)):
                continue
            if (gain := self._gain(chain)) < -hoped:
                heapq.heappush(queue, (-gain, share, row))
            elif self._take(chain, gain):
                for moved in chain:
                    del moves[moved]
        # With unequal sizes, moves that gain nothing in any one chain may still gain all together.
        if moves and not self._overfilled(moves):
            self._take(moves, self._gain(moves))

    def _chain(self, row: int, to: int, leaving: dict[int, dict[int, int]]) -> dict[int, int] | None:
        """Add moves that make room until all fit. One whose own target has room ends the chain soonest."""
        chain, size = {row: to}, self._pool.size
        while overfilled := self._overfilled(chain):
            host, free = overfilled[0], self._free_after(chain)
            waiting = [move for move in leaving[host].items() if move[0] not in chain and self._column[move[0]] == host]
            if not waiting:
                return None
            chain.update([max(waiting, key=lambda move: (free[move[1]] >= size[move[0]], self._saving(*move)))])
        return chain

    def _take(self, moves: dict[int, int], gain: float) -> bool:
        is_worth_it = gain >= self._policy.min_gain or any(self._mends_target(*move) for move in moves.items())
        if gain <= 0 or not is_worth_it:
            return False
        self.exchanges.append(MultiExchange(dict(moves), gain))
        self._free = self._free_after(moves)
        for row, to in moves.items():
            self._column[row], self._cost[row] = to, self._pool.cost[row, to]
        return True

    def _free_after(self, moves: dict[int, int]) -> np.ndarray:
        free = self._free.copy()
        for row, to in moves.items():
            free[to] -= self._pool.size[row]
            if self._column[row] != ELSEWHERE:
                free[self._column[row]] += self._pool.size[row]
        return free

    def _overfilled(self, moves: dict[int, int]) -> list[int]:
        free = self._free_after(moves)
        return [to for to in moves.values() if free[to] < 0]

    def _saving(self, row: int, to: int) -> float:
        return float(self._cost[row] - self._pool.cost[row, to])

    def _share(self, moves: dict[int, int]) -> float:
        before, after = sum(self._cost[row] for row in moves), sum(self._pool.cost[move] for move in moves.items())
        if before == np.inf:
            return 1.0
        return float(1 - after / before) if before and (is_less(after, before) or is_less(before, after)) else 0.0

    def _gain(self, moves: dict[int, int]) -> float:
        is_forced = any(self._cost[row] == np.inf or self._free[self._column[row]] < 0 for row in moves)
        return math.inf if is_forced else self._share(moves)

    def _mends_target(self, row: int, to: int) -> bool:
        service, served = self._services[row], self._pool.served[row]
        if "target" not in service.alarms or not served:
            return False
        return bool(self._pool.cost[row, to] / served <= (service.question.target_value or 0.0))
