"""The state of the 1-median search: the best hosts so far, and the hosts that could still beat them.

Hosts in one strong component all serve the same routers, so their costs compare. Each pending host has a `bound`, at
most its cost, and a `budget`, the most that it may cost and still enter the ranking. It is ruled out when its bound
passes its budget. The three pruning methods differ only in where their bounds come from.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cdsma.exact.one_host.tree_folding import Core
from cdsma.graph.costs import TIE
from cdsma.graph.shortest_paths import search_all

# Bounds are differences of large sums, so a host is ruled out only when it loses by more than their noise.
SLACK = 1e-9
# Among so few routers, a search from each is quicker than working out bounds that need searches of their own.
FEW_ROUTERS = 300


@dataclass(frozen=True)
class Threads:
    count: int
    map: Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]


class Ranking:
    """All hosts that tie for the best, and then the runners-up. A host dearer than `threshold` cannot join them."""

    def __init__(self, runners_up: int) -> None:
        self.runners_up = runners_up
        self.hosts = np.zeros(0, dtype=np.int64)
        self.costs = np.zeros(0)
        self.threshold = np.inf

    def enter(self, hosts: np.ndarray, costs: np.ndarray) -> None:
        hosts = np.concatenate([self.hosts, hosts])
        costs = np.concatenate([self.costs, costs])
        order = np.argsort(costs)
        hosts, costs = hosts[order], costs[order]
        is_dearer = costs[:-1] < costs[1:] * (1 - TIE)
        rank = np.concatenate([[0], np.cumsum(is_dearer)])
        wanted = np.count_nonzero(rank == 0) + self.runners_up
        kept = np.lexsort((hosts, rank))[:wanted]
        self.hosts, self.costs = hosts[kept], costs[kept]
        if len(kept) == wanted:
            self.threshold = self.costs[-1]


class ComponentSearch:
    """The search within one strong component of the core. It starts by evaluating the host `first`.

    A host h under the core router r costs C(h) = r's cost on the core + gathering + extra[h]. The gathering is what the
    trees' demand pays to reach their roots, and extra[h] what moving from r down to h adds, or saves.

    `pending` lists the core routers still to evaluate or rule out. `bound`, `budget` and the costs that are recorded
    are those on the core alone. `_offset` is what the trees add, for the best host under each core router.
    """

    def __init__(self, core: Core, ranking: Ranking, first: int) -> None:
        self.core, self.ranking = core, ranking
        self.first_distance, self.clients = search_all(core.inward, first)
        self.is_open = (core.component == core.component[first]) & np.isfinite(core.least_extra)
        self.pending = np.flatnonzero(self.is_open)
        self.bound = np.zeros(len(core.weight))
        self.best, self.best_cost = first, np.inf
        self._gathering = core.gathering[self.clients].sum()
        self._offset = np.where(self.is_open, self._gathering + core.least_extra, 0.0)
        farthest = self.first_distance[self.clients[-1]]
        self._slack = SLACK * (core.served * farthest + self._gathering)
        self.record(first, self.cost_of(self.first_distance))
        self.prune()

    def cost_of(self, distance: np.ndarray) -> float:
        return float((self.core.weight[self.clients] * distance[self.clients]).sum())

    def record(self, root: int, cost: float) -> None:
        """Close a router, with its exact cost or with inf if it passed its budget."""
        if self.is_open[root] and cost < np.inf and cost <= self._ceiling() - self._offset[root]:
            hosts = self.core.hosts_under(root)
            self.ranking.enter(hosts, (cost + self._gathering + self.core.extra[hosts]).clip(min=0))
            if cost < self.best_cost:
                self.best, self.best_cost = root, cost
        self.is_open[root] = False

    def tighten(self, routers: np.ndarray, bound: np.ndarray) -> None:
        self.bound[routers] = np.maximum(self.bound[routers], bound)

    def prune(self) -> None:
        """Renew the budgets, drop the routers whose bound passes theirs, and sort the rest by their bound."""
        self.budget = self._ceiling() - self._offset
        can_win = self.is_open[self.pending] & (self.bound[self.pending] <= self.budget[self.pending])
        pending = self.pending[can_win]
        self.pending = pending[np.argsort(self.bound[pending] + self._offset[pending], kind="stable")]

    def lower_bound(self) -> float:
        """Bound the cost of the hosts that are still pending."""
        least = self.bound[self.pending] * (1 - SLACK) - self._slack + self._offset[self.pending]
        return float(least.min(initial=np.inf))

    def _ceiling(self) -> float:
        return float(self.ranking.threshold * (1 + SLACK) + self._slack)
