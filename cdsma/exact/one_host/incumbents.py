"""The best hosts priced so far."""

import numpy as np

from cdsma.graph.costs import TIE


class Incumbents:
    """All that tie for the best, then the runners-up. A host dearer than `threshold` cannot join them."""

    def __init__(self, runners_up: int) -> None:
        self.runners_up = runners_up
        self.hosts = np.zeros(0, dtype=np.int64)
        self.costs = np.zeros(0)
        self.threshold = np.inf

    def enter(self, hosts: np.ndarray, costs: np.ndarray) -> None:
        hosts, costs = np.concatenate([self.hosts, hosts]), np.concatenate([self.costs, costs])
        order = np.argsort(costs)
        hosts, costs = hosts[order], costs[order]
        place = np.concatenate([[0], np.cumsum(costs[:-1] < costs[1:] * (1 - TIE))])
        wanted = np.count_nonzero(place == 0) + self.runners_up
        kept = np.lexsort((hosts, place))[:wanted]
        self.hosts, self.costs = hosts[kept], costs[kept]
        if len(kept) == wanted:
            self.threshold = self.costs[-1]
