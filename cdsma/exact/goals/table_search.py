"""Searches within one table: swaps find good sites, and an enumeration proves them."""

from collections.abc import Iterator

import numpy as np

from cdsma.exact.goals.completions import CUT_OFF, LOSS, OVERLOAD, UNSERVED, is_allowed, try_last, try_last_two
from cdsma.exact.goals.table import COVERAGE, MAX, Best, Table
from cdsma.exact.relaxations.problem import GAP
from cdsma.graph.costs import is_less
from cdsma.graph.deadline import Deadline

# Clients tried in one call of a kernel, between two looks at the clock.
CELLS_A_CALL = 20_000_000


class TableSearch:
    """The table's first rows are the best sites so far, and of those the first `pins` stay."""

    def __init__(self, table: Table, count: int, pins: int, least_unserved: float) -> None:
        self.table, self.count, self.pinned = table, count, np.arange(pins)
        self.best = Best(np.arange(count), np.full(5, np.inf), least_unserved)
        try_last(table, np.arange(count - 1), np.array([count - 1]), self.best)

    @property
    def hosts(self) -> np.ndarray:
        return np.asarray(self.table.host[self.best.rows])

    def swap(self, deadline: Deadline) -> bool:
        """Replace one site at a time by the best there is, until none changes. Say whether it got so far."""
        rows, settled = np.arange(len(self.pinned), len(self.table.host)), set(self.pinned.tolist())
        while unsettled := [row for row in self.best.rows.tolist() if row not in settled]:
            if deadline.has_passed():
                return False
            before = set(self.best.rows.tolist())
            try_last(self.table, self.best.rows[self.best.rows != unsettled[0]], rows, self.best)
            new = set(self.best.rows.tolist()) - before
            settled = {*self.pinned.tolist(), *new} if new else settled | {unsettled[0]}
        return True

    def enumerate(self) -> Iterator[None]:
        """Try every set that the bounds leave. It yields now and then, so that the caller can watch the clock."""
        table = self.table
        is_reached = np.isfinite(table.distance)
        cost = table.distance > table.within if table.objective == COVERAGE else table.distance
        self._penalty = float(cost[is_reached].max(initial=0))
        self._cost = np.where(is_reached, cost, self._penalty)
        rows = np.arange(len(self.pinned), len(table.host))
        # With the best hosts first, the later branches have only poor ones left, and fall to the bounds.
        stack = [(self.pinned, rows[np.argsort(self._cost[rows] @ table.demand, kind="stable")])]
        while stack:
            given, rest = stack.pop()
            rest, missing = self._hopeful(given, rest), self.count - len(given)
            if missing == 1:
                try_last(table, given, rest, self.best)
            elif missing == 2:
                step = max(CELLS_A_CALL // (len(rest) * len(table.demand) + 1), 1)
                for begin in range(0, len(rest) - 1, step):
                    try_last_two(table, given, rest, begin, min(begin + step, len(rest) - 1), self.best)
                    yield
            elif len(rest) >= missing:
                stack.append((given, rest[1:]))
                if is_allowed(table, given, rest[0]):
                    stack.append((np.append(given, rest[0]), rest[1:]))
                yield

    def _hopeful(self, given: np.ndarray, rest: np.ndarray) -> np.ndarray:
        """Leave out the hosts that cannot win, even if each client took its best site whatever the routes and loads."""
        score, demand, missing = self.best.score, self.table.demand, self.count - len(given)
        unserved = self.best.least_unserved
        if len(rest) < missing or score[CUT_OFF] or score[OVERLOAD] or is_less(unserved, score[UNSERVED]):
            return rest
        now = self._cost[given].min(axis=0, initial=self._penalty)
        at_best = np.minimum(now, self._cost[rest].min(axis=0))
        if self.table.objective == MAX:
            is_certain = demand > unserved * (1 + GAP)
            return rest[:0] if at_best[is_certain].max(initial=0) > score[LOSS] * (1 + GAP) else rest
        to_beat = (score[LOSS] * (demand.sum() - unserved) + self._penalty * unserved) * (1 + GAP) + GAP * (
            now @ demand
        )
        if at_best @ demand > to_beat:
            return rest[:0]
        # Sites together save no more than the sum of what each saves alone.
        saving = (now - self._cost[rest]).clip(min=0) @ demand
        most = np.sort(saving)[-missing:]
        return np.asarray(rest[now @ demand - most[1:].sum() - np.minimum(saving, most[0]) <= to_beat])
