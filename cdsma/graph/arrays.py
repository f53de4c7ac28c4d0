"""A network as arrays, under one metric and one demand."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from cdsma.graph.arcs import Arcs, build_arcs
from cdsma.graph.costs import link_costs, link_values
from cdsma.graph.lengths import with_estimated_lengths, with_latencies
from cdsma.graph.measure import Measure, along_routes, mean_of_cheapest
from cdsma.graph.search import search_all
from cdsma.model.column_types import to_values
from cdsma.model.errors import CdsmaError, NotFoundError
from cdsma.model.names import Labels, find_router
from cdsma.model.network import Network, link_ends, with_default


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
    notes: list[str]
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

    def find(self, router: str) -> int:
        return find_router(router, self.ids, self.names)

    def find_host(self, router: str) -> int:
        host = self.find(router)
        if not self.eligible[host]:
            why = "is drained" if self.drained[host] else "is barred from hosting, or left out"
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
