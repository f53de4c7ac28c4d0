"""A routing domain as the kernels read it. A router has a node in each of its areas, and arcs join nodes of one area.

A router prefers its routes in the order of `ROUTE_TYPES`, whatever they cost. Each type is announced at some nodes:

                 OSPF (RFC 2328, 16.1 and 16.2)                      IS-IS (RFC 1195, 3.10)
    intra-area   a site, in its area. A border's is the backbone     a site, in level 1
    backbone     a border, for its intra-area route                  the same, and a site in level 2
    summary      a border, into its other areas, for either          none
    default      a border, into a totally stubby area, at no cost    an attached border, into level 1, at no cost

Flat routing has one area, and only the first type.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cdsma.graph.arcs import Arcs, build_arcs, grouped_by, uniform_cost
from cdsma.graph.areas import IN_BACKBONE, IN_BOTH_LEVELS, IN_LEVEL_1, IN_NONE, Areas
from cdsma.graph.arrays import DirectedLinks, Graph

ROUTE_TYPES = INTRA_AREA, BACKBONE_ROUTE, SUMMARY, DEFAULT_ROUTE = range(4)


class Domain(NamedTuple):
    """`inward` is among nodes, which are numbered in the order of their `router`. Parallel links have an arc each.

    The arcs into router r are at `first_arc[r]:first_arc[r + 1]`, and each has its `measure`. `announces[type, node]`
    marks where each type of route is announced. A router that `is_attached` has a backbone link that is up, and so
    takes no summary or default route in another area. Under IS-IS, only such a router announces a default route.
    """

    inward: Arcs
    router: np.ndarray
    first_arc: np.ndarray
    measure: np.ndarray
    announces: np.ndarray
    is_attached: np.ndarray
    is_isis: bool


@dataclass(frozen=True, eq=False)
class Routing:
    """A graph's domain. `links` has a direction of a link once for each area that it is in, with nodes for its ends."""

    graph: Graph
    links: DirectedLinks
    router: np.ndarray
    announces: np.ndarray
    is_attached: np.ndarray

    @classmethod
    def of(cls, graph: Graph, drained_sites: list[int] | None = None) -> "Routing":
        """A drained router carries no transit. But one that is a site keeps all that reaches it, so it may receive."""
        receives = ~graph.drained
        receives[drained_sites or []] = True
        if graph.areas:
            return _with_areas(graph, graph.areas, receives)
        routers, links = len(graph.ids), graph.links.keep(receives[graph.links.receiver])
        return cls(graph, links, np.arange(routers), np.ones((1, routers), bool), np.zeros(routers, bool))

    @cached_property
    def domain(self) -> Domain:
        links, (start, order) = self.links, self._by_receiver
        inward = Arcs(start, links.sender[order].astype(np.int32), links.cost[order], uniform_cost(links.cost))
        first_node = np.concatenate([[0], np.bincount(self.router, minlength=len(self.graph.ids)).cumsum()])
        measure = inward.cost if links.measure is links.cost else links.measure[order]
        is_isis = self.graph.routing == "isis"
        return Domain(inward, self.router, start[first_node], measure, self.announces, self.is_attached, is_isis)

    @cached_property
    def arcs(self) -> DirectedLinks:
        """The links in the order of the domain's arcs, with routers for their ends."""
        arcs = DirectedLinks(*(column[self._by_receiver[1]] for column in self.links))
        return arcs._replace(sender=self.router[arcs.sender], receiver=self.router[arcs.receiver])

    @cached_property
    def measured_arcs(self) -> Arcs:
        """Inward arcs among routers. No traffic has a shorter distance than the shortest path over these."""
        if self.graph.is_flat and not self.graph.measure:
            return self.graph.inward
        return build_arcs(len(self.graph.ids), self.arcs.receiver, self.arcs.sender, self.arcs.measure)

    def link_loads(self, arc_load: np.ndarray) -> np.ndarray:
        """The rows are forth and back, with a column for each of the network's links."""
        links = len(self.graph.linked)
        return np.bincount(self.arcs.row + links * self.arcs.is_back, arc_load, 2 * links).reshape(2, links)

    @cached_property
    def _by_receiver(self) -> tuple[np.ndarray, np.ndarray]:
        """Then by sender, so that sums round alike whatever the order of the network's rows."""
        by_sender = grouped_by(self.links.sender, len(self.router))[1]
        start, order = grouped_by(self.links.receiver[by_sender], len(self.router))
        return start, by_sender[order]


def _with_areas(graph: Graph, areas: Areas, receives: np.ndarray) -> Routing:
    routers, count = len(graph.ids), len(areas.gets_only_default)
    # A link that is down still makes its routers members, so a border stays one.
    rows, area = _memberships(areas.of_link)
    members = np.unique(graph.linked[rows] * count + area[:, None])
    router, area_of_node = np.divmod(members, count)

    positions, area = _memberships(areas.of_link[graph.links.row])
    links = DirectedLinks(*(column[positions] for column in graph.links))
    is_attached = np.zeros(routers, dtype=bool)
    is_attached[links.sender[area == IN_BACKBONE]] = True
    links = links._replace(
        sender=np.searchsorted(members, links.sender * count + area),
        receiver=np.searchsorted(members, links.receiver * count + area),
    ).keep(receives[links.receiver])

    in_backbone, gets_only_default = area_of_node == IN_BACKBONE, areas.gets_only_default[area_of_node]
    of_border = np.isin(router, router[in_backbone]) & ~in_backbone
    announces = np.zeros((len(ROUTE_TYPES), len(members)), dtype=bool)
    announces[BACKBONE_ROUTE] = in_backbone
    if areas.routing == "ospf":
        announces[INTRA_AREA] = np.diff(router, prepend=-1) > 0  # Each router's lowest area.
        announces[SUMMARY] = of_border & ~gets_only_default
        announces[DEFAULT_ROUTE] = of_border & gets_only_default
    else:
        announces[INTRA_AREA] = ~in_backbone
        announces[DEFAULT_ROUTE] = of_border
    return Routing(graph, links, router, announces, is_attached)


def _memberships(area_of_link: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the position of each link once for each area that it is in, and that area."""
    in_one = np.flatnonzero(~np.isin(area_of_link, (IN_BOTH_LEVELS, IN_NONE)))
    in_both = np.flatnonzero(area_of_link == IN_BOTH_LEVELS)
    areas = [area_of_link[in_one], np.repeat([IN_BACKBONE, IN_LEVEL_1], len(in_both))]
    return np.concatenate([in_one, in_both, in_both]), np.concatenate(areas)
