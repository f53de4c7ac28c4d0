"""The p-median on a matrix of costs c_ij = w_i * d_ij: choose p sites to minimise sum_i min_j c_ij.

Good sites come from swaps, with the bookkeeping of Resende and Werneck, "A fast swap-based local search procedure for
location problems". They are proved by Lagrangian relaxation, as in Beasley, "Lagrangean heuristics for location
problems" (1993). Give each client a price v_i, and drop the rule that it has exactly one site. Site j then saves

    s_j = sum_i max(0, v_i - c_ij)

and sum_i v_i less the p largest savings is a lower bound, whatever the prices: a client's price less its savings at
any p sites is at most its cost at the nearest of them. Subgradient steps raise the bound, and branching on one site at
a time closes what gap is left.

In the kernels, `order[client]` lists the sites from its cheapest to its dearest, so a loop can stop at its price.
"""

from dataclasses import dataclass, replace

import numpy as np

from cdsma.exact.classic.problem import GAP
from cdsma.graph.compiled import kernel
from cdsma.graph.deadline import Deadline

# A sum of costs may be off by this share of it, from rounding alone.
NOISE = 1e-13
# Each direction keeps this much of the one before, which damps the zigzag of plain subgradient steps.
MOMENTUM = 0.6
FIRST_STEP = 2.0
# A step makes progress if it closes this share of the gap between the bound and the best sites.
LEAST_PROGRESS = 1e-3
# The weight of the newest step in the running share of steps that chose a site.
SMOOTHING = 0.05
# Sorting this many rows at a time spares a second matrix of 64-bit indexes.
SORTED_AT_ONCE = 256


@dataclass(frozen=True)
class Effort:
    """The subgradient step halves after `patience` steps without progress, and ends at `last_step`."""

    patience: int
    last_step: float
    steps_between_swaps: int


AT_THE_ROOT = Effort(patience=25, last_step=0.002, steps_between_swaps=20)
IN_A_BRANCH = Effort(patience=6, last_step=0.1, steps_between_swaps=100)


@dataclass(frozen=True)
class Branch:
    """The choices that take all `opened` sites, and the rest from `free`. None costs less than `bound`."""

    opened: np.ndarray
    free: np.ndarray
    price: np.ndarray
    bound: float


class PMedian:
    """Chooses `to_open` columns of `cost`. The best so far are `chosen`, and they cost `total`.

    Every total is a multiple of `cost_gcd`, if that is not 0. `constant` is a part of it that `GAP` ignores.
    """

    def __init__(self, cost: np.ndarray, to_open: int, cost_gcd: float = 0.0, constant: float = 0.0) -> None:
        self.cost, self.to_open, self.cost_gcd, self.constant = cost, to_open, cost_gcd, constant
        self.order = np.empty(cost.shape, dtype=np.int32)
        for begin in range(0, len(cost), SORTED_AT_ONCE):
            rows = slice(begin, begin + SORTED_AT_ONCE)
            self.order[rows] = np.argsort(cost[rows], axis=1)
        self.chosen, self.total = np.zeros(0, dtype=np.int64), np.inf
        self._unexplored: list[Branch] = []

    @property
    def is_proved(self) -> bool:
        return all(self.cannot_win(branch.bound) for branch in self._unexplored)

    @property
    def lower_bound(self) -> float:
        return self.total if self.is_proved else min(branch.bound for branch in self._unexplored)

    def choose(self, deadline: Deadline, start: np.ndarray | None = None) -> None:
        """Find good sites, and prove nothing."""
        self._deadline = deadline
        self._improve(self._greedy() if start is None else start)
        price = self.cost[:, self.chosen].min(axis=1)
        self._unexplored = [Branch(self.chosen[:0], np.arange(self.cost.shape[1]), price, 0.0)]

    def best_prices(self) -> np.ndarray:
        """Return the Lagrange multipliers that bound the whole problem best."""
        price, bound, _ = self._ascend(self._unexplored[0], AT_THE_ROOT)
        self._unexplored = [replace(self._unexplored[0], price=price, bound=max(bound, 0.0))]
        return price

    def branch(self, deadline: Deadline) -> None:
        """Go on until the sites are proved, or until the deadline. It can be called again."""
        while self._unexplored and not deadline.has_passed():
            self._unexplored.extend(self._explore(self._unexplored.pop()))

    def cannot_win(self, bound: float | np.ndarray) -> np.ndarray:
        """Whether choices with this bound can be fathomed.

        Every total is a multiple of the costs' gcd, so a cheaper choice is cheaper by a whole gcd. The margin is just
        under that, to allow for rounding.
        """
        margin = max(0.99 * self.cost_gcd, GAP * (self.total - self.constant)) + NOISE * self.total
        return np.asarray(bound >= self.total - margin)

    def _greedy(self) -> np.ndarray:
        """Add the site that saves most, one at a time. Once the time is up, the rest are added at once."""
        chosen: list[int] = []
        price = self.cost.max(axis=1)
        while len(chosen) < self.to_open:
            saving = site_savings(self.cost, self.order, price)
            saving[chosen] = -1
            at_once = self.to_open - len(chosen) if self._deadline.has_passed() else 1
            chosen += np.argsort(-saving, kind="stable")[:at_once].tolist()
            price = np.minimum(price, self.cost[:, chosen[-1]])
        return np.array(chosen)

    def _improve(self, chosen: np.ndarray) -> None:
        """Swap until no swap helps, and keep the result if it is the best so far."""
        chosen = chosen.copy()
        while True:
            total, saving, slot, site = _best_swap(self.cost, self.order, chosen)
            if saving <= total * NOISE or self._deadline.has_passed():
                break
            chosen[slot] = site
        if total < self.total:
            self.chosen, self.total = chosen, total

    def _explore(self, branch: Branch) -> list[Branch]:
        """Bound a branch, and return what is left of it, the likeliest part last."""
        to_open = self.to_open - len(branch.opened)
        if self.cannot_win(branch.bound):
            return []
        if to_open in (0, len(branch.free)):
            self._improve(np.concatenate([branch.opened, branch.free[:to_open]]))
            return []
        price, bound, share = self._ascend(branch, IN_A_BRANCH)
        if self.cannot_win(bound):
            return []

        # Closing a site that the relaxation takes puts the best of the others in its place, and opening one of those
        # displaces the last that it takes. The bound rises by the difference in savings, which fixes most sites.
        saving = site_savings(self.cost, self.order, price)[branch.free]
        ranked = np.sort(saving)[::-1]
        last_taken, first_left = ranked[to_open - 1], ranked[to_open]
        must_open = self.cannot_win(bound + (saving - first_left).clip(min=0))
        must_close = self.cannot_win(bound + (last_taken - saving).clip(min=0))
        opened = np.concatenate([branch.opened, branch.free[must_open]])
        rest = Branch(opened, branch.free[~must_open & ~must_close], price, max(bound, branch.bound))
        if self.to_open - len(opened) in (0, len(rest.free)):
            return [rest]
        # Branch on the site that the relaxation was least sure of.
        doubtful = rest.free[np.argmin(np.abs(share[rest.free] - 0.5))]
        without = replace(rest, free=rest.free[rest.free != doubtful])
        return [without, replace(without, opened=np.append(opened, doubtful))]

    def _ascend(self, branch: Branch, effort: Effort) -> tuple[np.ndarray, float, np.ndarray]:
        """Take subgradient steps. Return the best prices, their bound, and how often each site was chosen lately."""
        price = best_price = branch.price
        best_bound = -np.inf
        direction = np.zeros(len(price))
        share = np.zeros(self.cost.shape[1])
        step = FIRST_STEP
        steps = stalled = 0
        while step > effort.last_step:
            chosen, bound = self._relaxed(branch, price)
            is_chosen = np.zeros(len(share), dtype=bool)
            is_chosen[chosen] = True
            share += SMOOTHING * (is_chosen - share)
            gradient, total = _subgradient(self.cost, self.order, price, is_chosen)

            steps += 1
            if total < self.total or steps % effort.steps_between_swaps == 0:
                self._improve(chosen)
            has_progressed = bound - best_bound > LEAST_PROGRESS * (self.total - bound)
            stalled = 0 if has_progressed else stalled + 1
            if bound > best_bound:
                best_price, best_bound = price, bound
            if stalled >= effort.patience:
                step /= 2
                stalled = 0
            if self.cannot_win(best_bound) or not gradient.any() or self._deadline.has_passed():
                break
            direction = gradient + MOMENTUM * direction
            length = max(direction @ direction, gradient @ gradient)
            price = price + direction * (step * (self.total - bound) / length)
        return best_price, best_bound, share

    def _relaxed(self, branch: Branch, price: np.ndarray) -> tuple[np.ndarray, float]:
        """Solve the relaxation at these prices: return the sites that save most, and the bound."""
        to_open = self.to_open - len(branch.opened)
        saving = site_savings(self.cost, self.order, price)
        picked = branch.free[np.argpartition(-saving[branch.free], to_open - 1)[:to_open]]
        chosen = np.concatenate([branch.opened, picked])
        return chosen, float(price.sum() - saving[chosen].sum())


@kernel
def _best_swap(cost: np.ndarray, order: np.ndarray, chosen: np.ndarray) -> tuple[float, float, int, int]:
    """Return the cost of the `chosen` sites, and their best swap: its saving, the slot to replace, and the new site.

    A swap saves the `gain` of adding the site, less the `loss` of emptying the slot, plus a `refund` for the slot's
    clients that take the new site in place of their second. Only sites nearer than a client's second affect those.
    """
    clients, sites = cost.shape
    slot_of = np.full(sites, -1)
    for slot in range(len(chosen)):
        slot_of[chosen[slot]] = slot
    gain, loss, refund = np.zeros(sites), np.zeros(len(chosen)), np.zeros((len(chosen), sites))
    total = 0.0
    for client in range(clients):
        row, ranked = cost[client], order[client]
        first = 0
        while slot_of[ranked[first]] < 0:
            first += 1
        second = min(first + 1, sites - 1)
        while second < sites - 1 and slot_of[ranked[second]] < 0:
            second += 1
        nearest, fallback, slot = row[ranked[first]], row[ranked[second]], slot_of[ranked[first]]
        total += nearest
        loss[slot] += fallback - nearest
        for rank in range(second):
            site = ranked[rank]
            gain[site] += max(nearest - row[site], 0.0)
            refund[slot, site] += fallback - max(row[site], nearest)
    saving, leaving, entering = 0.0, 0, 0
    for slot in range(len(chosen)):
        for site in range(sites):
            if slot_of[site] < 0 and gain[site] - loss[slot] + refund[slot, site] > saving:
                saving, leaving, entering = gain[site] - loss[slot] + refund[slot, site], slot, site
    return total, saving, leaving, entering


@kernel
def site_savings(cost: np.ndarray, order: np.ndarray, price: np.ndarray) -> np.ndarray:
    """Return s_j: what each site would save the clients, if each now pays its `price`."""
    saving = np.zeros(cost.shape[1])
    for client in range(len(cost)):
        row, paid = cost[client], price[client]
        for site in order[client]:
            if row[site] >= paid:
                break
            saving[site] += paid - row[site]
    return saving


@kernel
def _subgradient(
    cost: np.ndarray, order: np.ndarray, price: np.ndarray, is_chosen: np.ndarray
) -> tuple[np.ndarray, float]:
    """Return, by client, 1 less the number of chosen sites that it uses at its price. Also return their true cost."""
    gradient, total = np.ones(len(cost)), 0.0
    for client in range(len(cost)):
        row, paid, nearest = cost[client], price[client], np.inf
        for site in order[client]:
            if nearest < np.inf and row[site] >= paid:
                break
            if is_chosen[site]:
                nearest = min(nearest, row[site])
                gradient[client] -= row[site] < paid
        total += nearest
    return gradient, total
