"""The p-median on a cost matrix: swaps find the sites, and Lagrangian bounds with branching prove them."""

from dataclasses import dataclass, replace

import numpy as np

from cdsma.exact.relaxations.p_median_kernels import best_swap, site_values, slope
from cdsma.exact.relaxations.problem import GAP
from cdsma.graph.deadline import Deadline

MOMENTUM = 0.6


@dataclass(frozen=True)
class Effort:
    """The subgradient step starts at 2, halves after `patience` steps without progress, and ends at `last_step`."""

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
    """Chooses `wanted` columns of `cost`, so that the sum of each row's least entry among them is smallest.

    Every such sum is a multiple of `cost_gcd`, if that is not 0. `constant` is a part of it that `GAP` ignores.
    """

    def __init__(self, cost: np.ndarray, wanted: int, cost_gcd: float = 0.0, constant: float = 0.0) -> None:
        self.cost, self.wanted, self.cost_gcd, self.constant = cost, wanted, cost_gcd, constant
        self.order = np.empty(cost.shape, dtype=np.int32)
        for begin in range(0, len(cost), 256):
            self.order[begin : begin + 256] = np.argsort(cost[begin : begin + 256], axis=1)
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

    def _greedy(self) -> np.ndarray:
        chosen: list[int] = []
        price = self.cost.max(axis=1)
        while len(chosen) < self.wanted:
            value = site_values(self.cost, self.order, price)
            value[chosen] = -1
            at_once = self.wanted - len(chosen) if self._deadline.has_passed() else 1
            chosen += np.argsort(-value, kind="stable")[:at_once].tolist()
            price = np.minimum(price, self.cost[:, chosen[-1]])
        return np.array(chosen)

    def _improve(self, chosen: np.ndarray) -> None:
        """Swap until no swap helps, and keep the result if it is the best so far."""
        chosen = chosen.copy()
        while True:
            total, saving, slot, site = best_swap(self.cost, self.order, chosen)
            if saving <= total * 1e-13 or self._deadline.has_passed():
                break
            chosen[slot] = site
        if total < self.total:
            self.chosen, self.total = chosen, total

    def _explore(self, branch: Branch) -> list[Branch]:
        """Bound a branch, and return what is left of it, the likeliest part last."""
        missing = self.wanted - len(branch.opened)
        if self.cannot_win(branch.bound):
            return []
        if missing in (0, len(branch.free)):
            self._improve(np.concatenate([branch.opened, branch.free[:missing]]))
            return []
        price, bound, share = self._ascend(branch, IN_A_BRANCH)
        if self.cannot_win(bound):
            return []

        # Going against the relaxation on one site raises the bound by a known amount. That settles most sites.
        value = site_values(self.cost, self.order, price)[branch.free]
        ranked = np.sort(value)[::-1]
        must_open = self.cannot_win(bound + (value - ranked[missing]).clip(min=0))
        must_close = self.cannot_win(bound + (ranked[missing - 1] - value).clip(min=0))
        opened = np.concatenate([branch.opened, branch.free[must_open]])
        rest = Branch(opened, branch.free[~must_open & ~must_close], price, max(bound, branch.bound))
        if self.wanted - len(opened) in (0, len(rest.free)):
            return [rest]
        doubtful = rest.free[np.argmin(np.abs(share[rest.free] - 0.5))]
        without = replace(rest, free=rest.free[rest.free != doubtful])
        return [without, replace(without, opened=np.append(opened, doubtful))]

    def _ascend(self, branch: Branch, effort: Effort) -> tuple[np.ndarray, float, np.ndarray]:
        """Return the best prices found, their bound, and the share of recent steps that chose each site."""
        missing = self.wanted - len(branch.opened)
        price, direction, share = branch.price, np.zeros(len(branch.price)), np.zeros(self.cost.shape[1])
        best_price, best_bound, step, stalled, steps = price, -np.inf, 2.0, 0, 0
        while step > effort.last_step:
            value = site_values(self.cost, self.order, price)
            picked = branch.free[np.argpartition(-value[branch.free], missing - 1)[:missing]]
            chosen = np.concatenate([branch.opened, picked])
            bound = float(price.sum() - value[chosen].sum())
            is_chosen = np.zeros(len(value), dtype=bool)
            is_chosen[chosen] = True
            share += 0.05 * (is_chosen - share)
            gradient, total = slope(self.cost, self.order, price, is_chosen)

            steps += 1
            if total < self.total or steps % effort.steps_between_swaps == 0:
                self._improve(chosen)
            stalled = 0 if bound - best_bound > 1e-3 * (self.total - bound) else stalled + 1
            if bound > best_bound:
                best_price, best_bound = price, bound
            if stalled >= effort.patience:
                step, stalled = step / 2, 0
            if self.cannot_win(best_bound) or not gradient.any() or self._deadline.has_passed():
                break
            direction = gradient + MOMENTUM * direction
            length = max(direction @ direction, gradient @ gradient)
            price = price + direction * (step * (self.total - bound) / length)
        return best_price, best_bound, share

    def cannot_win(self, bound: float | np.ndarray) -> np.ndarray:
        margin = max(0.99 * self.cost_gcd, GAP * (self.total - self.constant)) + 1e-13 * self.total
        return np.asarray(bound >= self.total - margin)
