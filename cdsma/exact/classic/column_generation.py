"""The p-median on a large network, by column generation: only a working set of hosts has its distances worked out.

Each round solves the p-median on the working set, and takes its Lagrangian prices. The bound of `p_median` holds at any
prices, provided that the savings of *all* hosts are known. A client saves only at the hosts that are nearer than its
price over its demand, so one search from it, cut off at that radius, finds them with no table. That bounds the whole
problem, and closes each host that would lift the bound past the best sites if it were opened (reduced-cost fixing).
The open hosts that save most then join the working set. Once all open hosts are in it, branching there settles the
whole problem.

Maximal covering is the same problem, with a cost of 0 for a host within the radius and of 1 for any other.

A client that reaches no site pays a penalty in place of an infinite distance. Capping costs only lowers them, so the
bound holds under any penalty, once that of the demand which no sites can serve is taken off it.
"""

import math
from dataclasses import dataclass

import numpy as np

from cdsma.exact.classic.p_median import NOISE, PMedian
from cdsma.exact.classic.problem import LocationProblem, OnProgress
from cdsma.graph.arcs import Arcs
from cdsma.graph.compiled import kernel
from cdsma.graph.costs import is_less
from cdsma.graph.deadline import Deadline, in_threads
from cdsma.graph.shortest_paths import new_scratch, search_within
from cdsma.model.column_types import WHOLE_NUMBERS_END

# Up to this many pairs of a client and a host, the working set has all hosts from the start.
WHOLE_TABLE = 2_000_000
# It never holds more pairs than this.
MOST_CELLS = 8_000_000
# Otherwise it starts with two hosts for each site, and this many more.
FIRST_HOSTS = 32
# It gains at least this many hosts in a round.
NEW_HOSTS = 24
# It gives up after this many rounds in a row that neither raise the bound nor close a host.
IDLE_ROUNDS = 6
# A low penalty gives better bounds. So it starts low, and is multiplied only when it has changed the answer.
PENALTY_FACTOR = 16
PENALTY_RISES = 10
# Between two looks at the clock, one thread's searches cover at most this many arcs if they are cut off at a radius.
CUT_OFF_WORK = 20_000_000
# And this many if they are not.
FULL_WORK = 200_000
# Each batch of clients has an array of savings, so only a few batches are held at once.
BATCHES_AT_ONCE = 16
# The fewest clients that are worth such an array.
LEAST_BATCH = 16
SECONDS_BETWEEN_REPORTS = 0.5


def solve_median(
    problem: LocationProblem, coverage_radius: float | None, deadline: Deadline, prove: bool, on_progress: OnProgress
) -> None:
    """Solve the p-median, or with a radius the maximal covering problem. Unless it is to `prove`, one round will do."""
    penalty = 1.0 if coverage_radius is not None else _first_penalty(problem)
    for _ in range(PENALTY_RISES):
        search = _ColumnGeneration(problem, coverage_radius, penalty, deadline, on_progress)
        search.run(prove)
        if deadline.has_passed() or not search.needs_higher_penalty():
            return
        penalty *= PENALTY_FACTOR


@dataclass(frozen=True)
class _MergedClients:
    """Clients whose costs differ by a constant, as those of a hanging tree do, choose alike and are one row of `cost`.

    `least[client]` is that constant, `row_of[client]` its row, and `weight[row]` the row's demand.
    """

    cost: np.ndarray
    weight: np.ndarray
    row_of: np.ndarray
    least: np.ndarray

    @classmethod
    def of(cls, columns: np.ndarray, demand: np.ndarray) -> "_MergedClients":
        least = columns.min(axis=0)
        excess = np.subtract(columns.T, least[:, None], order="C")
        numbers: dict[bytes, int] = {}
        row_of = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in excess])
        weight = np.bincount(row_of, demand)
        first_of_row = np.unique(row_of, return_index=True)[1]
        return cls(excess[first_of_row] * weight[:, None], weight, row_of, least)


class _ColumnGeneration:
    """`open` are the hosts that no bound has ruled out, and `columns` has the clients' costs at each `working` one.

    Three sums meet here. The p-median on the working set leaves `offset`, each client's least cost, out of its own.
    `bound` includes it. Both include the penalties, which what is reported does not:

        true cost = the p-median's total + offset - penalty * unserved
    """

    def __init__(
        self,
        problem: LocationProblem,
        coverage_radius: float | None,
        penalty: float,
        deadline: Deadline,
        on_progress: OnProgress,
    ) -> None:
        self.problem, self.coverage_radius, self.penalty = problem, coverage_radius, penalty
        self.deadline, self.on_progress = deadline, on_progress
        # No client pays more than the penalty, or than its cost at a pinned site.
        self.ceiling = np.minimum(self._cost_of(problem.to_pinned), penalty)
        self.open = problem.candidates
        self.chosen = self.working = problem.candidates[:0]
        self.columns = np.zeros((0, len(problem.clients)))
        self.bound = self.offset = 0.0
        self.most_working = max(MOST_CELLS // len(problem.clients), 2 * problem.to_open + 2)

    def run(self, prove: bool) -> None:
        self._add(self._first_hosts(), at_least=self.problem.to_open)
        idle = 0
        while True:
            merged, median = self._solve_working_set()
            if not prove:
                return
            price = median.best_prices()
            self._record(median)
            if np.isin(self.open, self.working).all():
                self._branch(median)
                return
            before = self.bound, len(self.open)
            radius = merged.least + (price / merged.weight)[merged.row_of]
            saving = self._price_all_hosts(median, radius.clip(0, self.ceiling))
            idle = idle + 1 if (self.bound, len(self.open)) == before else 0
            if self.deadline.has_passed() or len(self.open) < self.problem.to_open or idle > IDLE_ROUNDS:
                return
            self._renew_working_set(saving)

    def needs_higher_penalty(self) -> bool:
        """Whether the chosen sites leave too much unserved, or have a client whose distance the penalty cut short."""
        problem = self.problem
        distance = np.minimum(problem.to_sites(self.chosen).min(axis=0), problem.to_pinned)
        is_served = np.isfinite(distance)
        is_cut_short = self._cost_of(distance[is_served]).max(initial=0) > self.penalty
        return bool(is_cut_short) or is_less(problem.unserved, problem.demand[~is_served].sum())

    def _cost_of(self, distance: np.ndarray) -> np.ndarray:
        if self.coverage_radius is None:
            return distance
        return np.where(np.isinf(distance), np.inf, distance > self.coverage_radius)

    def _first_hosts(self) -> np.ndarray:
        problem, hosts = self.problem, self.problem.candidates
        if len(hosts) * len(problem.clients) > WHOLE_TABLE:
            hosts = hosts[: min(2 * problem.to_open + FIRST_HOSTS, self.most_working)]
        return np.concatenate([problem.start, hosts[~np.isin(hosts, problem.start)]])

    def _add(self, hosts: np.ndarray, at_least: int = 0) -> None:
        """Put as many of these into the working set as there is time for."""

        def columns(batch: np.ndarray) -> np.ndarray:
            return np.asarray(np.minimum(self._cost_of(self.problem.to_sites(batch)), self.ceiling))

        arcs = self.problem.inward
        size = max(FULL_WORK // (len(arcs.other) + arcs.routers), 1)
        batches = [hosts[begin : begin + size] for begin in range(0, len(hosts), size)]
        new = in_threads(columns, batches, self.deadline, math.ceil(at_least / size))
        self.columns = np.concatenate([self.columns, *new])
        self.working = np.concatenate([self.working, hosts])[: len(self.columns)]

    def _solve_working_set(self) -> tuple[_MergedClients, PMedian]:
        problem = self.problem
        merged = _MergedClients.of(self.columns, problem.demand)
        self.offset = float(merged.least @ problem.demand)
        gcd = _gcd(problem.demand) * (_gcd(problem.inward.cost) if self.coverage_radius is None else 1.0)
        median = PMedian(merged.cost, problem.to_open, gcd, constant=self.penalty * problem.unserved - self.offset)
        start = np.flatnonzero(np.isin(self.working, self.chosen)) if len(self.chosen) else None
        median.choose(self.deadline, start)
        self._record(median)
        return merged, median

    def _record(self, median: PMedian, bound: float = 0.0) -> None:
        """Keep the median's sites and a new bound, and report both."""
        total = median.total + self.offset
        self.chosen = self.working[median.chosen]
        self.bound = max(bound, self.bound)
        if median.cannot_win(self.bound - self.offset):
            self.bound = total
        # Rounding must neither undo a proof, nor lift a mere bound past the optimum.
        noise = NOISE * total if self.bound == total else -NOISE * total
        of_served = self.bound + noise - self.penalty * self.problem.unserved
        self.on_progress(self.chosen, max(of_served, 0.0) / self.problem.served)

    def _branch(self, median: PMedian) -> None:
        while True:
            median.branch(Deadline(min(self.deadline.remaining, SECONDS_BETWEEN_REPORTS)))
            self._record(median, median.lower_bound + self.offset)
            if median.is_proved or self.deadline.has_passed():
                return

    def _price_all_hosts(self, median: PMedian, radius: np.ndarray) -> np.ndarray:
        """Bound the whole problem, close the hosts that cannot be among better sites, and return what each saves.

        The bound counts only open hosts, so it holds for the sets that beat the best so far. It is infinite if there is
        no such set. `_record` caps it at the best so far, and then it holds for all sets.
        """
        to_open = self.problem.to_open
        saving, paid = self._savings(radius)
        largest = np.sort(saving[self.open])[-to_open:]
        bound = paid - largest.sum()
        if_opened = bound + (largest[0] - saving[self.open]).clip(min=0)
        self.open = self.open[~median.cannot_win(if_opened - self.offset)]
        self._record(median, bound if len(self.open) >= to_open else np.inf)
        return saving

    def _savings(self, radius: np.ndarray) -> tuple[np.ndarray, float]:
        """Also return the sum of the prices. A client that the deadline leaves out has a price of 0, which is valid."""
        problem = self.problem
        coverage_radius = -1.0 if self.coverage_radius is None else self.coverage_radius

        def of_batch(batch: slice) -> tuple[np.ndarray, float]:
            clients, demand = problem.clients[batch], problem.demand[batch]
            saving = _host_savings(problem.outward, clients, demand, radius[batch], coverage_radius)
            return saving, float(demand @ radius[batch])

        size = max(CUT_OFF_WORK // (len(problem.inward.other) + 1), LEAST_BATCH)
        batches = [slice(begin, begin + size) for begin in range(0, len(radius), size)]
        all_saving, all_paid = np.zeros(problem.inward.routers), 0.0
        for begin in range(0, len(batches), BATCHES_AT_ONCE):
            for saving, paid in in_threads(of_batch, batches[begin : begin + BATCHES_AT_ONCE], self.deadline, 0):
                all_saving += saving
                all_paid += paid
        return all_saving, all_paid

    def _renew_working_set(self, saving: np.ndarray) -> None:
        """The open hosts that save most join it, in the place of those that are closed or save least."""
        outside = self.open[~np.isin(self.open, self.working)]
        count = min(max(NEW_HOSTS, self.problem.to_open, len(self.working) // 3), self.most_working // 2)
        new = outside[np.argsort(-saving[outside], kind="stable")[:count]]
        worth = np.where(np.isin(self.working, self.open), saving[self.working], -1.0)
        worth[np.isin(self.working, self.chosen)] = np.inf
        staying = min((worth >= 0).sum(), self.most_working - len(new))
        kept = np.argsort(-worth, kind="stable")[:staying]
        self.working, self.columns = self.working[kept], self.columns[kept]
        self._add(new)


def _first_penalty(problem: LocationProblem) -> float:
    """Guess a cost above every distance that matters: twice that of the starting sites' farthest client."""
    distance = np.minimum(problem.to_sites(problem.start).min(axis=0), problem.to_pinned)
    farthest = float(distance[np.isfinite(distance)].max(initial=0))
    return 2 * farthest + _gcd(problem.inward.cost) or 1.0


def _gcd(numbers: np.ndarray) -> float:
    """Return a number that divides them all, or 0 if none is known."""
    if (numbers % 1).any() or numbers.max(initial=0) >= WHOLE_NUMBERS_END:
        return 0.0
    return float(np.gcd.reduce(numbers.astype(np.int64), initial=0))


@kernel
def _host_savings(
    outward: Arcs, clients: np.ndarray, demand: np.ndarray, radius: np.ndarray, coverage_radius: float
) -> np.ndarray:
    """Return what every router would save as a host, where a client's price is its demand times its radius.

    A negative `coverage_radius` stands for none.
    """
    scratch = new_scratch(outward)
    saving, no_weight = np.zeros(len(scratch.distance)), np.zeros(len(scratch.distance))
    for client in range(len(clients)):
        paid = radius[client]
        if paid <= 0:
            continue
        if coverage_radius < 0:
            farthest = paid
        elif paid > 1:  # It pays the penalty, so it saves even at a host that does not cover it.
            farthest = np.inf
        else:
            farthest = np.nextafter(coverage_radius, np.inf)
        reached = search_within(outward, scratch, clients[client], farthest, no_weight)
        for host in scratch.order[:reached]:
            distance = scratch.distance[host]
            cost = distance if coverage_radius < 0 else 1.0 * (distance > coverage_radius)
            saving[host] += demand[client] * max(paid - cost, 0.0)
            scratch.distance[host] = np.inf
    return saving
