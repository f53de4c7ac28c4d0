"""A network as arrays, under one metric and one demand."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cdsma.graph.arcs import Arcs, build_arcs
from cdsma.graph.costs import link_costs
from cdsma.model.column_types import to_values
from cdsma.model.errors import CdsmaError, NotFoundError
from cdsma.model.names import find_router
from cdsma.model.network import Network, link_ends, with_default


@dataclass(frozen=True, eq=False)
class Graph:
    """Routers are numbered in the order of their ids, so the smallest number wins a tie."""

    ids: list[str]
    names: list[str]
    demand: np.ndarray
    eligible: np.ndarray
    drained: np.ndarray
    inward: Arcs
    outward: Arcs
    linked: np.ndarray  # The two ends of each link, smaller first, whether it is up or not.
    metric: str
    scale: float
    notes: list[str]

    @classmethod
    def of(cls, network: Network, metric: str | None = None) -> "Graph":
        metric = metric or network.default_metric
        routers = network.routers.sort_values("id")
        ids = to_values(routers["id"])
        drained = with_default(routers, "drained")

        source, target = link_ends(routers, network.links)
        linked = np.column_stack([np.minimum(source, target), np.maximum(source, target)])
        is_live = ~with_default(network.links, "down") & (source != target)
        links, source, target = network.links[is_live], source[is_live], target[is_live]
        costs = link_costs(links, metric)

        two_way = ~with_default(links, "oneway")
        tail = np.concatenate([source, target[two_way]])
        head = np.concatenate([target, source[two_way]])
        cost = np.concatenate([costs.forth, costs.back[two_way]])
        received = ~drained[head]
        tail, head, cost = tail[received], head[received], cost[received]
        return cls(
            ids=ids,
            names=to_values(routers["name"].fillna(routers["id"])) if "name" in routers else ids,
            demand=with_default(routers, "demand"),
            eligible=with_default(routers, "can_host") & ~drained,
            drained=drained,
            inward=build_arcs(len(ids), head, tail, cost),
            outward=build_arcs(len(ids), tail, head, cost),
            linked=linked,
            metric=metric,
            scale=costs.scale,
            notes=costs.notes,
        )

    def __contains__(self, router_id: str) -> bool:
        return self.ids[self.number(router_id) :][:1] == [router_id]

    @cached_property
    def symmetric(self) -> bool:
        return all(map(np.array_equal, self.inward[:3], self.outward[:3]))

    def number(self, router_id: str) -> int:
        """For an id that is known to be here. `find` takes what a user typed."""
        return bisect_left(self.ids, router_id)

    def find(self, router: str) -> int:
        return find_router(router, self.ids, self.names)

    def find_host(self, router: str) -> int:
        host = self.find(router)
        if not self.eligible[host]:
            why = "is drained" if self.drained[host] else "is barred from hosting, or left out"
            raise CdsmaError(f"The router {self.ids[host]} cannot host: it {why}.")
        return host

    def find_link(self, one: str, other: str) -> tuple[int, int]:
        low, high = sorted([self.find(one), self.find(other)])
        if not (self.linked == (low, high)).all(axis=1).any():
            raise NotFoundError(f"There is no link between {one} and {other}.")
        return low, high

    def without(self, routers: Iterable[int] = (), links: Iterable[tuple[int, int]] = ()) -> "Graph":
        """Fail these routers, and all links between these pairs. A failed router's demand goes unserved."""
        failed = np.zeros(len(self.ids), dtype=bool)
        failed[list(routers)] = True
        pairs = [pair for one, other in links for pair in ((one, other), (other, one))]

        def survivors(arcs: Arcs) -> Arcs:
            owner = arcs.owners()
            lost = failed[owner] | failed[arcs.other]
            for one, other in pairs:
                lost |= (owner == one) & (arcs.other == other)
            return arcs.keep(~lost)

        return replace(
            self, eligible=self.eligible & ~failed, inward=survivors(self.inward), outward=survivors(self.outward)
        )
