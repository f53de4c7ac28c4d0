"""A goal, and a question about it, in a graph's own numbers."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cdsma.graph.arrays import Graph
from cdsma.model.objective import ObjectiveName

# Distances and loads may pass their limits by this share, which is rounding.
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Goal:
    """`within` is in the measure's own unit. `capacity` is by router: an amount, or a share of the served demand."""

    objective: ObjectiveName = "mean"
    within: float | None = None
    capacity: np.ndarray | None = None
    capacity_is_share: bool = False
    survive: bool = False

    def is_plain_mean(self, graph: Graph) -> bool:
        """Whether only the mean of the metric counts. That is the goal for which cDSMA moves sites."""
        return self.objective == "mean" and self.capacity is None and not self.survive and graph.measure is None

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
        sites, crumbs = self.pinned.tolist(), int(self.is_crumb[self.pinned].sum())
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

    def allows(self, sites: Collection[int]) -> bool:
        """Whether these may all be among the sites."""
        return set(sites) <= set(self.completed(sites))

    def keeping(self, sites: Collection[int]) -> "Instance":
        """Pin these hosts too, which it `allows`."""
        pinned = np.union1d(self.pinned, list(sites)).astype(np.int64)
        is_open = ~np.isin(self.group[self.hosts], self.group[pinned])
        if self.is_crumb[pinned].sum() >= self.crumb_sites:
            is_open &= ~self.is_crumb[self.hosts]
        return replace(self, pinned=pinned, hosts=self.hosts[is_open])
