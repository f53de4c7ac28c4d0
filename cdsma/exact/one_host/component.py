"""The state of the proof within one strong component, whose hosts all serve the same routers."""

import numpy as np

from cdsma.exact.one_host.folded_core import Core
from cdsma.exact.one_host.incumbents import Incumbents
from cdsma.graph.shortest_paths import search_all

# Bounds are differences of large sums, so a host is ruled out only when it loses by more than their noise.
SLACK = 1e-9


class ComponentSearch:
    """`pending` lists the core routers still to price or rule out, and `bound` is at most a router's cost.

    Costs here leave out what it takes to gather each tree's demand at its root, which is the same for all.
    """

    def __init__(self, core: Core, incumbents: Incumbents, first: int) -> None:
        self.core, self.incumbents = core, incumbents
        self.first_distance, self.clients = search_all(core.inward, first)
        self.is_open = (core.component == core.component[first]) & np.isfinite(core.least_extra)
        self.pending = np.flatnonzero(self.is_open)
        self.bound = np.zeros(len(core.weight))
        self.best, self.best_cost = first, np.inf
        self._gathering = core.gathering[self.clients].sum()
        self._offset = np.where(self.is_open, self._gathering + core.least_extra, 0.0)
        self._slack = SLACK * (core.served * self.first_distance[self.clients[-1]] + self._gathering)
        self.record(first, self.cost_of(self.first_distance))
        self.review()

    def cost_of(self, distance: np.ndarray) -> float:
        return float((self.core.weight[self.clients] * distance[self.clients]).sum())

    def record(self, root: int, cost: float) -> None:
        """Close a router, with its exact cost or with inf if it passed its budget."""
        if self.is_open[root] and cost < np.inf and cost <= self._ceiling() - self._offset[root]:
            hosts = self.core.hosts_under(root)
            self.incumbents.enter(hosts, (cost + self._gathering + self.core.extra[hosts]).clip(min=0))
            if cost < self.best_cost:
                self.best, self.best_cost = root, cost
        self.is_open[root] = False

    def review(self) -> None:
        """Work out what each router may cost and still matter, and drop those that cannot. The likeliest go first."""
        self.budget = self._ceiling() - self._offset
        pending = self.pending[self.is_open[self.pending] & (self.bound[self.pending] <= self.budget[self.pending])]
        self.pending = pending[np.argsort(self.bound[pending] + self._offset[pending], kind="stable")]

    def _ceiling(self) -> float:
        return float(self.incumbents.threshold * (1 + SLACK) + self._slack)

    def tighten(self, routers: np.ndarray, bound: np.ndarray) -> None:
        self.bound[routers] = np.maximum(self.bound[routers], bound)

    def lower_bound(self) -> float:
        """Bound the cost of the hosts that are still pending."""
        least = self.bound[self.pending] * (1 - SLACK) - self._slack + self._offset[self.pending]
        return float(least.min(initial=np.inf))
