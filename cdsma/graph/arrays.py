"""A network as arrays, under one metric and one demand."""

from bisect import bisect_left
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from cdsma.graph.arcs import Arcs, build_arcs
from cdsma.graph.areas import Areas, about_missing_areas
from cdsma.graph.costs import (
    costed_out,
    link_costs,
    link_values,
    with_configured_metrics,
    with_estimated_lengths,
    with_latencies,
)
from cdsma.graph.shortest_paths import search_all
from cdsma.model.addresses import plain_prefix
from cdsma.model.column_types import to_values
from cdsma.model.errors import CdsmaError, NotFoundError
from cdsma.model.igp import RoutingName
from cdsma.model.messages import Message
from cdsma.model.names import Labels, find_router
from cdsma.model.network import Network, link_ends, routing_warnings, with_default


class DirectedLinks(NamedTuple):
    """Each direction of each link that is up. `row` is the link's, and `cost` is in whole units.

    `measure` is what a distance adds up. It is `cost` unless there is a measure of its own, or a link is costed out.
    """

    row: np.ndarray
    is_back: np.ndarray
    sender: np.ndarray
    receiver: np.ndarray
    cost: np.ndarray
    measure: np.ndarray

    def keep(self, kept: np.ndarray) -> "DirectedLinks":
        return self if kept.all() else DirectedLinks(*(column[kept] for column in self))


@dataclass(frozen=True, eq=False)
class Graph:
    """Routers are numbered in the order of their ids, so the smallest number wins a tie.

    `inward` and `outward` are the flat network of shortest paths, on which cDSMA and the bounds work: no arc leads to a
    drained router, and parallel links are one. Routers forward over the `links`, by the rules of the `areas`.

    `measure` is None where it is the metric. `is_derived` says that some costs may not be on the links as they stand.
    `room_taken` has, by id, what other services take of the room that the question names.
    """

    ids: list[str]
    demand: np.ndarray
    eligible: np.ndarray
    drained: np.ndarray
    failed: np.ndarray
    inward: Arcs
    outward: Arcs
    links: DirectedLinks
    linked: np.ndarray  # The two ends of each link, smaller first, whether it is up or not.
    metric: str
    scale: float
    notes: list[Message]
    properties: pd.DataFrame
    link_properties: pd.DataFrame
    measure: str | None = None
    areas: Areas | None = None
    has_costed_out: bool = False
    is_derived: bool = False
    room_taken: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        network: Network,
        metric: str | None = None,
        measure: str | None = None,
        estimate_km: bool = False,
        routing: RoutingName | None = None,
    ) -> "Graph":
        metric = metric or network.default_metric
        measure = None if measure == metric else measure or None
        # Flat routing leaves areas out, but a metric that drains in the network's own protocol still does.
        protocol = network.routing if routing in (None, "flat") else routing
        routers = network.routers.take(network.routers["id"].array.argsort())
        source, target = link_ends(routers, network.links)
        rows = np.flatnonzero(~with_default(network.links, "down") & (source != target))
        live, notes = _live_links(network, rows, estimate_km, "ms" in (metric, measure))
        costs = link_costs(live, metric)
        two_way = ~with_default(live, "oneway")

        def directed(forth: np.ndarray, reverse: np.ndarray) -> np.ndarray:
            return np.concatenate([forth, reverse[two_way]])

        cost = values = directed(costs.forth, costs.back)
        is_costed_out = directed(*costed_out(live, protocol))
        has_costed_out = bool(is_costed_out.any()) and (measure or metric) == "metric"
        if has_costed_out:
            live, remarks = with_configured_metrics(live, protocol)
            values = np.rint(directed(*link_values(live, "metric", "metric")) * costs.scale).clip(min=1)
            notes += remarks
        if measure:
            values = directed(*link_values(live, measure, "measure"))
        sender, receiver = directed(source[rows], target[rows]), directed(target[rows], source[rows])
        links = DirectedLinks(directed(rows, rows), np.arange(len(cost)) >= len(rows), sender, receiver, cost, values)

        drained = with_default(routers, "drained")
        drained[np.setdiff1d(sender[is_costed_out], sender[~is_costed_out]) if is_costed_out.any() else []] = True
        inward = _inward(links, drained)
        areas = Areas.of(network.links, routing or network.routing)
        about_areas = areas.notes if areas else about_missing_areas(network, routing)
        return cls(
            ids=to_values(routers["id"]),
            demand=with_default(routers, "demand"),
            eligible=with_default(routers, "can_host") & ~drained,
            drained=drained,
            failed=np.zeros(len(routers), dtype=bool),
            inward=inward,
            outward=inward.turned(),
            links=links,
            linked=np.column_stack([np.minimum(source, target), np.maximum(source, target)]),
            metric=metric,
            scale=costs.scale,
            notes=[*notes, *costs.notes, *about_areas, *routing_warnings(routers)],
            properties=routers,
            link_properties=network.links,
            measure=measure,
            areas=areas,
            has_costed_out=has_costed_out,
            is_derived=estimate_km or bool(notes) or bool(is_costed_out.any()),
        )

    def __contains__(self, router_id: str) -> bool:
        number = self.number(router_id)
        return self.ids[number : number + 1] == [router_id]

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

    def announcing(self, address: str) -> list[str] | None:
        """List the routers that have exactly this address among their `prefixes`. It is None if none has any."""
        return self._routers_by_prefix.get(plain_prefix(address), []) if self._routers_by_prefix else None

    @cached_property
    def _routers_by_prefix(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for router, prefixes in zip(self.ids, self.properties.get("prefixes", ()), strict=False):
            for prefix in prefixes if isinstance(prefixes, list) else ():
                found.setdefault(prefix, []).append(router)
        return found

    @property
    def measure_name(self) -> str:
        return self.measure or self.metric

    @property
    def measure_scale(self) -> float:
        """A sum of the links' measures, divided by this, is in the source's own units."""
        return 1.0 if self.measure else self.scale

    @property
    def routing(self) -> RoutingName:
        return self.areas.routing if self.areas else "flat"

    @property
    def is_flat(self) -> bool:
        """Whether traffic takes the shortest paths of `inward`, and their costs are distances."""
        return self.areas is None and not self.has_costed_out

    def number(self, router_id: str) -> int:
        """For an id that is known to be here. `find` takes what a user typed."""
        return bisect_left(self.ids, router_id)

    def by_router(self, amounts: Iterable[tuple[str, float]]) -> np.ndarray:
        """Add up amounts that are given by id. Those of routers that are gone are left out."""
        found = np.zeros(len(self.ids))
        for router, amount in amounts:
            if router in self:
                found[self.number(router)] += amount
        return found

    def find(self, router: Hashable) -> int:
        return find_router(router, self.ids, self.names)

    def find_host(self, router: Hashable) -> int:
        host = self.find(router)
        if not self.eligible[host]:
            why = "is drained" if self.drained[host] else "is ineligible, or left out"
            raise CdsmaError(f"The router {self.label(host)} cannot host: it {why}.")
        return host

    def find_links(self, one: str, other: str) -> np.ndarray:
        """Return the rows of all links between two routers."""
        rows = np.flatnonzero((self.linked == sorted([self.find(one), self.find(other)])).all(axis=1))
        if not len(rows):
            raise NotFoundError(f"There is no link between {one} and {other}.")
        return rows

    def without(self, routers: Iterable[int] = (), links: Iterable[int] = ()) -> "Graph":
        """Fail these routers, and these rows of the links. A failed router's demand goes unserved."""
        failed, is_down = self.failed.copy(), np.zeros(len(self.linked), dtype=bool)
        failed[list(routers)] = is_down[list(links)] = True
        left = self.links.keep(~(is_down[self.links.row] | failed[self.links.sender] | failed[self.links.receiver]))
        inward = _inward(left, self.drained)
        return replace(
            self, eligible=self.eligible & ~failed, failed=failed, inward=inward, outward=inward.turned(), links=left
        )


def _inward(links: DirectedLinks, drained: np.ndarray) -> Arcs:
    received = links.keep(~drained[links.receiver])
    return build_arcs(len(drained), received.receiver, received.sender, received.cost)


def _live_links(
    network: Network, rows: np.ndarray, estimate_km: bool, needs_ms: bool
) -> tuple[pd.DataFrame, list[Message]]:
    """Return these rows of the links, with the lengths and latencies that have to be worked out."""
    links, notes = with_estimated_lengths(network) if estimate_km else (network.links, [])
    if len(rows) < len(links):
        links = links.take(rows)
    links, remarks = with_latencies(links) if needs_ms else (links, [])
    return links, [*notes, *remarks]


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
