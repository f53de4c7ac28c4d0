"""The p-center: choose p hosts so that the farthest client is as near as can be.

The optimum is at most r exactly when p hosts cover every client within r, which is a set cover. So it is found by
bisection on r, among the distances that occur.

Only some *critical* clients are in the cover problem. Where no p hosts cover even those, none cover all clients, so r
is too small: that is the lower bound. Where some do, they are evaluated on all clients, which gives an upper bound, and
the farthest that they leave out become critical.
"""

from contextlib import suppress

import numpy as np

from cdsma.exact.classic.problem import LocationProblem, OnProgress
from cdsma.exact.classic.set_cover import GaveUpError, find_cover
from cdsma.graph.deadline import Deadline
from cdsma.graph.shortest_paths import distance_table

# It stops, with the bounds that it has, at this many pairs of a host and a critical client.
MOST_CELLS = 16_000_000


def solve_center(problem: LocationProblem, deadline: Deadline, on_progress: OnProgress) -> None:
    """Every client of the problem has to be served."""
    with suppress(GaveUpError):
        _Bisection(problem, deadline, on_progress).run()


class _Bisection:
    """`to_critical[host, client]` is a distance. The optimum lies from `low` to `high`, the radius of `best`."""

    def __init__(self, problem: LocationProblem, deadline: Deadline, on_progress: OnProgress) -> None:
        self.problem, self.deadline, self.on_progress = problem, deadline, on_progress
        self.to_critical = np.zeros((len(problem.candidates), 0))
        self.low, self.high, self.best = 0.0, np.inf, problem.start
        self.chosen = np.flatnonzero(np.isin(problem.candidates, problem.start))

    def run(self) -> None:
        self._add_farthest(radius=-1.0)
        while self.low < self.high:
            radius = self._middle_distance()
            if not self._can_cover(radius):
                # The critical clients' own optimum is one of their distances, so it is at least the next.
                next_distance = self.to_critical[self.to_critical > radius].min(initial=np.inf)
                self.low = min(next_distance, self.high)
                self.on_progress(self.best, self.low)

    def _middle_distance(self) -> float:
        between = np.unique(self.to_critical[(self.to_critical >= self.low) & (self.to_critical < self.high)])
        return float(between[(len(between) - 1) // 2]) if len(between) else self.low

    def _can_cover(self, radius: float) -> bool:
        while True:
            if self.deadline.has_passed() or self.to_critical.size > MOST_CELLS:
                raise GaveUpError
            found = find_cover(self.to_critical <= radius, self.chosen, self.deadline)
            if found is None:
                return False
            self.chosen = found
            if not self._add_farthest(radius):
                return True

    def _add_farthest(self, radius: float) -> bool:
        """Evaluate the chosen hosts. Say whether any has a client beyond the radius, and make its farthest critical."""
        problem = self.problem
        to_sites = np.vstack([problem.to_sites(problem.candidates[self.chosen]), problem.to_pinned])
        distance, site = to_sites.min(axis=0), to_sites.argmin(axis=0)
        if distance.max() < self.high:
            self.high, self.best = distance.max(), problem.candidates[self.chosen]
            self.on_progress(self.best, self.low)
        beyond = np.argsort(-distance, kind="stable")[: np.count_nonzero(distance > radius)]
        new = beyond[np.unique(site[beyond], return_index=True)[1]]
        to_hosts = distance_table(problem.outward, problem.clients[new], problem.candidates)
        self.to_critical = np.hstack([self.to_critical, np.minimum(to_hosts.T, problem.to_pinned[new])])
        return len(new) > 0
