"""A network as arrays, under one metric and one demand."""

from bisect import bisect_left
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from cdsma.graph.arcs import Arcs, build_arcs
from cdsma.graph.compiled import kernel
from cdsma.graph.costs import link_costs, link_values, with_estimated_lengths, with_latencies
from cdsma.graph.shortest_paths import search_all, span
from cdsma.model.column_types import to_values
from cdsma.model.errors import CdsmaError, NotFoundError
from cdsma.model.messages import Message
from cdsma.model.names import Labels, find_router
from cdsma.model.network import Network, link_ends, with_default


@dataclass(frozen=True, eq=False)
class Measure:
    """`of_arcs` has a value for each of a graph's inward arcs."""

    name: str
    of_arcs: np.ndarray


def mean_of_cheapest(
    arcs: Arcs, owner: np.ndarray, other: np.ndarray, cost: np.ndarray, value: np.ndarray
) -> np.ndarray:
    """Give each of `arcs` the mean value of the parallel ones that it stands for: those of the least cost."""
    pairs = arcs.owners().astype(np.int64) * arcs.routers + arcs.other
    arc = np.searchsorted(pairs, owner.astype(np.int64) * arcs.routers + other)
    is_used = cost == arcs.cost[arc]
    return np.bincount(arc, value * is_used, len(pairs)) / np.bincount(arc, is_used, len(pairs))


@kernel
def along_routes(inward: Arcs, of_arcs: np.ndarray, route: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Return each router's distance to `order[0]`: the mean, over its next hops, of the link's measure plus theirs.

    `route` holds the distances by the metric, and `order` the routers that have one, nearest first.
    """
    start, other, cost, _ = inward
    distance, total, next_hops = np.full(len(route), np.inf), np.zeros(len(route)), np.zeros(len(route))
    for router in order:
        distance[router] = total[router] / np.maximum(next_hops[router], 1.0)
        for arc in span(start, router):
            sender = np.uint32(other[arc])
            if route[sender] == route[router] + cost[arc]:
                total[sender] += distance[router] + of_arcs[arc]
                next_hops[sender] += 1.0
    return distance


@dataclass(frozen=True, eq=False)
class Graph:
    """Routers are numbered in the order of their ids, so the smallest number wins a tie.

    `measure` is None where it is the metric. `is_derived` says that some costs may not be on the links as they stand.
    """

    ids: list[str]
    demand: np.ndarray
    eligible: np.ndarray
    drained: np.ndarray
    inward: Arcs
    outward: Arcs
    linked: np.ndarray  # The two ends of each link, smaller first, whether it is up or not.
    metric: str
    scale: float
    notes: list[Message]
    properties: pd.DataFrame
    measure: Measure | None = None
    is_derived: bool = False

    @classmethod
    def of(
        cls, network: Network, metric: str | None = None, measure: str | None = None, estimate_km: bool = False
    ) -> "Graph":
        metric = metric or network.default_metric
        routers = network.routers.take(network.routers["id"].array.argsort())
        ids = to_values(routers["id"])
        drained = with_default(routers, "drained")

        source, target = link_ends(routers, network.links)
        linked = np.column_stack([np.minimum(source, target), np.maximum(source, target)])
        is_live = ~with_default(network.links, "down") & (source != target)
        links, notes = with_estimated_lengths(network) if estimate_km else (network.links, [])
        if not is_live.all():
            links, source, target = links[is_live], source[is_live], target[is_live]
        if "ms" in (metric, measure):
            links, remarks = with_latencies(links)
            notes += remarks
        costs = link_costs(links, metric)

        two_way = ~with_default(links, "oneway")
        tail = np.concatenate([source, target[two_way]])
        head = np.concatenate([target, source[two_way]])
        cost = np.concatenate([costs.forth, costs.back[two_way]])
        received = ~drained[head]
        tail, head, cost = tail[received], head[received], cost[received]
        inward, measured = build_arcs(len(ids), head, tail, cost), None
        if measure and measure != metric:
            forth, reverse = link_values(links, measure, "measure")
            value = np.concatenate([forth, reverse[two_way]])[received]
            measured = Measure(measure, mean_of_cheapest(inward, head, tail, cost, value))
        return cls(
            ids=ids,
            demand=with_default(routers, "demand"),
            eligible=with_default(routers, "can_host") & ~drained,
            drained=drained,
            inward=inward,
            outward=inward.turned(),
            linked=linked,
            metric=metric,
            scale=costs.scale,
            notes=[*notes, *costs.notes],
            properties=routers,
            measure=measured,
            is_derived=estimate_km or bool(notes),
        )

    def __contains__(self, router_id: str) -> bool:
        return self.ids[self.number(router_id) :][:1] == [router_id]

    @cached_property
    def symmetric(self) -> bool:
        return all(map(np.array_equal, self.inward[:3], self.outward[:3]))

    @cached_property
    def names(self) -> list[str]:
        routers = self.properties
        return to_values(routers["name"].fillna(routers["id"])) if "name" in routers else self.ids

    def name(self, router: int) -> str:
        """An answer names a few routers, and need not list the names of all."""
        name = self.properties["name"].iat[router] if "name" in self.properties else None
        return name if isinstance(name, str) else self.ids[router]

    @cached_property
    def labels(self) -> Labels:
        return Labels.of(self.ids, self.names)

    def label(self, router: int) -> str:
        return self.labels[self.ids[router]]

    @property
    def measure_name(self) -> str:
        return self.measure.name if self.measure else self.metric

    @property
    def measure_scale(self) -> float:
        """A distance from `towards`, divided by this, is in the source's own units."""
        return 1.0 if self.measure else self.scale

    def towards(self, site: int) -> tuple[np.ndarray, np.ndarray]:
        """Return every router's distance to a site by the metric, and by the measure along those routes."""
        route, order = search_all(self.inward, int(site))
        return route, along_routes(self.inward, self.measure.of_arcs, route, order) if self.measure else route

    def number(self, router_id: str) -> int:
        """For an id that is known to be here. `find` takes what a user typed."""
        return bisect_left(self.ids, router_id)

    def find(self, router: Hashable) -> int:
        return find_router(router, self.ids, self.names)

    def find_host(self, router: Hashable) -> int:
        host = self.find(router)
        if not self.eligible[host]:
            why = "is drained" if self.drained[host] else "is ineligible, or left out"
            raise CdsmaError(f"The router {self.label(host)} cannot host: it {why}.")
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

        def survivors(arcs: Arcs) -> np.ndarray:
            owner = arcs.owners()
            lost = failed[owner] | failed[arcs.other]
            for one, other in pairs:
                lost |= (owner == one) & (arcs.other == other)
            return np.asarray(~lost)

        kept = survivors(self.inward)
        return replace(
            self,
            eligible=self.eligible & ~failed,
            inward=self.inward.keep(kept),
            outward=self.outward.keep(survivors(self.outward)),
            measure=self.measure and replace(self.measure, of_arcs=self.measure.of_arcs[kept]),
        )


class PathsTo:
    """`distance` is in whole units, and infinite for the routers that are not in `order`."""

    def __init__(self, graph: Graph, target: int) -> None:
        self.graph = graph
        self.target = int(target)
        self.distance, self.order = search_all(graph.inward, self.target)

    @cached_property
    def served(self) -> float:
        return float(self.graph.demand[self.order].sum())

    @cached_property
    def cost(self) -> float:
        """In the file's own units."""
        return float((self.graph.demand[self.order] * self.distance[self.order]).sum()) / self.graph.scale
