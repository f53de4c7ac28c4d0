"""The p-median with no table of all distances: only a working set of hosts has columns.

Maximal covering is the same problem, with a cost of 0 for a host within the distance and of 1 for any other.
"""

from dataclasses import dataclass

import numpy as np

from cdsma.exact.relaxations.p_median import PMedian
from cdsma.exact.relaxations.p_median_kernels import host_values
from cdsma.exact.relaxations.problem import Problem, Report
from cdsma.graph.costs import is_less
from cdsma.graph.deadline import Deadline, in_threads

# In pairs of a client and a host: up to here all hosts have columns, and the working set stays within the second.
WHOLE_TABLE, MOST_CELLS = 2_000_000, 8_000_000
FIRST_HOSTS, NEW_HOSTS = 32, 24
PENALTY_RISES, IDLE_ROUNDS = 10, 6
SEARCH_WORK = 2_000_000
SECONDS_BETWEEN_REPORTS = 0.5


def solve_median(problem: Problem, within: float | None, deadline: Deadline, prove: bool, report: Report) -> None:
    """Unserved demand pays a penalty. A low one gives better bounds, so it rises only if it has to."""
    farthest = 1.0 if within is not None else 2 * _farthest(problem) + _gcd(problem.inward.cost)
    for rise in range(PENALTY_RISES):
        search = _Search(problem, within, (farthest or 1.0) * 16**rise, deadline, report)
        search.run(prove)
        if deadline.has_passed() or not search.is_too_lenient():
            return


@dataclass(frozen=True)
class _Rows:
    """Clients whose costs differ by a constant, as those of a hanging tree do, are one row."""

    cost: np.ndarray
    weight: np.ndarray
    row_of: np.ndarray
    least: np.ndarray

    @classmethod
    def of(cls, columns: np.ndarray, demand: np.ndarray) -> "_Rows":
        least = columns.min(axis=0)
        excess = np.subtract(columns.T, least[:, None], order="C")
        numbers: dict[bytes, int] = {}
        row_of = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in excess])
        weight = np.bincount(row_of, demand)
        return cls(excess[np.unique(row_of, return_index=True)[1]] * weight[:, None], weight, row_of, least)


class _Search:
    """`open` are the hosts that no bound has ruled out. `bound` and costs are sums over all clients."""

    def __init__(
        self, problem: Problem, within: float | None, penalty: float, deadline: Deadline, report: Report
    ) -> None:
        self.problem, self.within, self.penalty, self.deadline, self.report = problem, within, penalty, deadline, report
        self.ceiling = np.minimum(self._cost_of(problem.to_pinned), penalty)
        self.open, self.chosen, self.bound = problem.hosts, problem.hosts[:0], 0.0
        self.working, self.columns = problem.hosts[:0], np.zeros((0, len(problem.clients)))
        self.room = max(MOST_CELLS // len(problem.clients), 2 * problem.wanted + 2)

    def run(self, prove: bool) -> None:
        problem, idle = self.problem, 0
        is_small = len(problem.hosts) * len(problem.clients) <= WHOLE_TABLE
        first = problem.hosts[: None if is_small else min(2 * problem.wanted + FIRST_HOSTS, self.room)]
        self._add(np.concatenate([problem.start, first[~np.isin(first, problem.start)]]), least=problem.wanted)
        while True:
            rows, median, offset = self._solve_working_set()
            if not prove:
                return None
            price = median.best_prices()
            self._take(median, offset)
            if np.isin(self.open, self.working).all():
                return self._branch(median, offset)
            before = self.bound, len(self.open)
            value = self._rule_out(median, offset, rows.least + (price / rows.weight)[rows.row_of])
            idle = idle + 1 if (self.bound, len(self.open)) == before else 0
            if self.deadline.has_passed() or len(self.open) < problem.wanted or idle > IDLE_ROUNDS:
                return None
            self._renew(value)

    def is_too_lenient(self) -> bool:
        """Whether the chosen sites leave too much unserved, or have a client whose distance the penalty cut short."""
        problem = self.problem
        distance = np.minimum(problem.to_sites(self.chosen).min(axis=0), problem.to_pinned)
        is_served = np.isfinite(distance)
        is_cut_short = self._cost_of(distance[is_served]).max(initial=0) > self.penalty
        return bool(is_cut_short) or is_less(problem.unserved, problem.demand[~is_served].sum())

    def _cost_of(self, distance: np.ndarray) -> np.ndarray:
        return distance if self.within is None else np.where(np.isinf(distance), np.inf, distance > self.within)

    def _add(self, hosts: np.ndarray, least: int = 0) -> None:
        def columns(some: np.ndarray) -> np.ndarray:
            return np.asarray(np.minimum(self._cost_of(self.problem.to_sites(some)), self.ceiling))

        size = max(SEARCH_WORK // 10 // (len(self.problem.inward.other) + self.problem.inward.routers), 1)
        batches = [hosts[begin : begin + size] for begin in range(0, len(hosts), size)]
        self.columns = np.concatenate([self.columns, *in_threads(columns, batches, self.deadline, -(-least // size))])
        self.working = np.concatenate([self.working, hosts])[: len(self.columns)]

    def _solve_working_set(self) -> tuple[_Rows, PMedian, float]:
        problem = self.problem
        rows = _Rows.of(self.columns, problem.demand)
        offset = float(rows.least @ problem.demand)
        gcd = _gcd(problem.demand) * (_gcd(problem.inward.cost) if self.within is None else 1.0)
        median = PMedian(rows.cost, problem.wanted, gcd, constant=self.penalty * problem.unserved - offset)
        median.choose(self.deadline, np.flatnonzero(np.isin(self.working, self.chosen)) if len(self.chosen) else None)
        self._take(median, offset)
        return rows, median, offset

    def _take(self, median: PMedian, offset: float, bound: float = 0.0) -> None:
        """Keep the median's sites. No choice costs less than they do, or than `bound`."""
        total = median.total + offset
        self.chosen = self.working[median.chosen]
        self.bound = total if median.cannot_win(max(bound, self.bound) - offset) else max(bound, self.bound)
        noise = 1e-13 * total if self.bound == total else -1e-13 * total
        least = self.bound + noise - self.penalty * self.problem.unserved
        self.report(self.chosen, max(least, 0.0) / self.problem.served)

    def _branch(self, median: PMedian, offset: float) -> None:
        while True:
            median.branch(Deadline(min(self.deadline.remaining, SECONDS_BETWEEN_REPORTS)))
            self._take(median, offset, median.lower_bound + offset)
            if median.is_proved or self.deadline.has_passed():
                return

    def _rule_out(self, median: PMedian, offset: float, radius: np.ndarray) -> np.ndarray:
        """Bound the whole problem at these prices, close each host that cannot be in a better choice, and value all."""
        problem, radius = self.problem, radius.clip(0, self.ceiling)
        within = -1.0 if self.within is None else self.within

        def valued(some: slice) -> tuple[np.ndarray, float]:
            clients, demand = problem.clients[some], problem.demand[some]
            return host_values(problem.outward, clients, demand, radius[some], within), float(demand @ radius[some])

        # A client that the deadline leaves out pays nothing, and that is a bound too.
        size = max(10 * SEARCH_WORK // (len(problem.inward.other) + 1), 16)
        batches = [slice(begin, begin + size) for begin in range(0, len(radius), size)]
        value, paid = np.zeros(problem.inward.routers), 0.0
        for begin in range(0, len(batches), 16):
            for some_value, some_paid in in_threads(valued, batches[begin : begin + 16], self.deadline, 0):
                value, paid = value + some_value, paid + some_paid
        best = np.sort(value[self.open])[-problem.wanted :]
        bound = paid - best.sum()
        self.open = self.open[~median.cannot_win(bound + (best[0] - value[self.open]).clip(min=0) - offset)]
        self._take(median, offset, bound if len(self.open) >= problem.wanted else np.inf)
        return value

    def _renew(self, value: np.ndarray) -> None:
        """The most valuable open hosts join the working set, in the place of those that are closed or worth least."""
        outside = self.open[~np.isin(self.open, self.working)]
        count = min(max(NEW_HOSTS, self.problem.wanted, len(self.working) // 3), self.room // 2)
        new = outside[np.argsort(-value[outside], kind="stable")[:count]]
        worth = np.where(np.isin(self.working, self.open), value[self.working], -1.0)
        worth[np.isin(self.working, self.chosen)] = np.inf
        kept = np.argsort(-worth, kind="stable")[: min((worth >= 0).sum(), self.room - len(new))]
        self.working, self.columns = self.working[kept], self.columns[kept]
        self._add(new)


def _farthest(problem: Problem) -> float:
    distance = np.minimum(problem.to_sites(problem.start).min(axis=0), problem.to_pinned)
    return float(distance[np.isfinite(distance)].max(initial=0))


def _gcd(numbers: np.ndarray) -> float:
    """Return a number that divides them all, or 0 if none is known."""
    if (numbers % 1).any() or numbers.max(initial=0) >= 2**53:
        return 0.0
    return float(np.gcd.reduce(numbers.astype(np.int64), initial=0))
