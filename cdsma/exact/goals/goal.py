"""A goal, and a question about it, in a graph's own numbers."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cdsma.graph.arrays import Graph
from cdsma.model.options.goal import Objective

# Distances and loads may pass their limits by this share, which is rounding.
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Goal:
    """`within` is in the measure's own unit. `capacity` is by router: an amount, or a share of the served demand."""

    objective: Objective = "mean"
    within: float | None = None
    capacity: np.ndarray | None = None
    capacity_is_share: bool = False
    survive: bool = False

    def reach(self, graph: Graph) -> float:
        """The greatest distance from `Graph.towards` that counts as within."""
        return np.inf if self.within is None else self.within * graph.measure_scale * (1 + ROUNDING)


@dataclass(frozen=True, eq=False)
class Instance:
    """Choose `count` sites: the `pinned` ones, and the rest among `hosts`.

    No two sites have the same `group`, and at most `crumb_sites` are routers that are marked `is_crumb`.
    """

    graph: Graph
    goal: Goal
    count: int
    pinned: np.ndarray
    hosts: np.ndarray
    group: np.ndarray
    is_crumb: np.ndarray
    crumb_sites: int

    @property
    def missing(self) -> int:
        return self.count - len(self.pinned)

    @property
    def is_classic(self) -> bool:
        """Whether each router just takes its nearest site, and nothing else counts."""
        return self.graph.measure is None and self.goal.capacity is None and not self.goal.survive

    @cached_property
    def is_host(self) -> np.ndarray:
        return np.asarray(np.bincount(self.hosts, minlength=len(self.group)) > 0)

    def completed(self, liked: Iterable[int]) -> list[int]:
        """Return sites that are allowed together, with as many of these hosts as can be."""
        sites, crumbs = self.pinned.tolist(), 0
        groups = set(self.group[self.pinned].tolist())
        for host in (*liked, *self.hosts):
            if len(sites) == self.count:
                break
            if (
                self.is_host[host]
                and self.group[host] not in groups
                and crumbs + self.is_crumb[host] <= self.crumb_sites
            ):
                sites.append(int(host))
                groups.add(self.group[host])
                crumbs += int(self.is_crumb[host])
        return sorted(sites)
