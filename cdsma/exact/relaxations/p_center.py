"""The p-center, by bisection on the radius. A client joins the covering problem only when a solution leaves it out."""

from contextlib import suppress

import numpy as np

from cdsma.exact.relaxations.problem import Problem, Report
from cdsma.exact.relaxations.set_cover import OutOfTimeError, find_cover
from cdsma.graph.deadline import Deadline
from cdsma.graph.shortest_paths import distance_table

MOST_CELLS = 16_000_000


def solve_center(problem: Problem, deadline: Deadline, report: Report) -> None:
    """Every client of the problem has to be served."""
    with suppress(OutOfTimeError):
        _Search(problem, deadline, report).run()


class _Search:
    """`rows[host, critical]` is a distance from a critical client. The optimum lies from `low` to `high`."""

    def __init__(self, problem: Problem, deadline: Deadline, report: Report) -> None:
        self.problem, self.deadline, self.report = problem, deadline, report
        self.rows = np.zeros((len(problem.hosts), 0))
        self.low, self.high, self.best = 0.0, np.inf, problem.start
        self.chosen = np.flatnonzero(np.isin(problem.hosts, problem.start))

    def run(self) -> None:
        self._add_farthest(radius=-1.0)
        while self.low < self.high:
            between = np.unique(self.rows[(self.rows >= self.low) & (self.rows < self.high)])
            radius = between[(len(between) - 1) // 2] if len(between) else self.low
            if not self._is_enough(radius):
                # The critical clients' own optimum is one of their distances.
                self.low = min(self.rows[self.rows > radius].min(initial=np.inf), self.high)
                self.report(self.best, self.low)

    def _is_enough(self, radius: float) -> bool:
        while True:
            if self.deadline.has_passed() or self.rows.size > MOST_CELLS:
                raise OutOfTimeError
            found = find_cover(self.rows <= radius, self.chosen, self.deadline)
            if found is None:
                return False
            self.chosen = found
            if not self._add_farthest(radius):
                return True

    def _add_farthest(self, radius: float) -> bool:
        """Judge the chosen hosts, and make each one's farthest client critical if that is beyond the radius."""
        problem = self.problem
        to_sites = np.vstack([problem.to_sites(problem.hosts[self.chosen]), problem.to_pinned])
        distance, site = to_sites.min(axis=0), to_sites.argmin(axis=0)
        if distance.max() < self.high:
            self.high, self.best = distance.max(), problem.hosts[self.chosen]
            self.report(self.best, self.low)
        beyond = np.argsort(-distance, kind="stable")[: np.count_nonzero(distance > radius)]
        new = beyond[np.unique(site[beyond], return_index=True)[1]]
        rows = distance_table(problem.outward, problem.clients[new], problem.hosts)
        self.rows = np.hstack([self.rows, np.minimum(rows.T, problem.to_pinned[new])])
        return len(new) > 0
