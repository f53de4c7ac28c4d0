"""The traffic after some links fail and some sites are lost, from the routes before.

In one area, no router comes nearer to a site by that. So a router whose traffic met none of it keeps its next hops and
its distance, and only the others are searched again (Ramalingam and Reps, 1996). Across areas a route can change its
type, so all are worked out anew.
"""

from typing import NamedTuple

import numpy as np

from cdsma.graph.arcs import Arcs, grouped_by
from cdsma.graph.areas import IN_BACKBONE, IN_BOTH_LEVELS
from cdsma.graph.compiled import kernel
from cdsma.graph.shortest_paths import EMPTY, Scratch, Targets, dijkstra, enqueue, span
from cdsma.routing.domain import Domain, Routing
from cdsma.routing.forwarding import Hops, Routed, Traffic, forward


class ArcIndex(NamedTuple):
    """Finds a domain's arcs by their sender and by their link. Each pair is a `start` and an `order` of `grouped_by`.

    `backbone` has two rows: the sender of each direction of a backbone link, and that link.
    """

    receiver: np.ndarray
    by_sender: tuple[np.ndarray, np.ndarray]
    by_link: tuple[np.ndarray, np.ndarray]
    backbone: np.ndarray


def index_arcs(routing: Routing) -> ArcIndex:
    graph, arcs = routing.graph, routing.arcs
    areas = graph.areas.of_link[graph.links.row] if graph.areas else np.zeros(0)
    in_backbone = np.flatnonzero(np.isin(areas, (IN_BACKBONE, IN_BOTH_LEVELS)))
    backbone = np.array([graph.links.sender[in_backbone], graph.links.row[in_backbone]])
    by_sender, by_link = grouped_by(arcs.sender, len(graph.ids)), grouped_by(arcs.row, len(graph.linked))
    return ArcIndex(arcs.receiver, by_sender, by_link, backbone)


@kernel
def reroute(
    domain: Domain,
    index: ArcIndex,
    before: Routed,
    sites: np.ndarray,
    up: int,
    down: np.ndarray,
    demand: np.ndarray,
    with_loads: bool,
) -> Traffic:
    """Only the first `up` of the sites are left, and the links in `down` have failed. Loads are wrong unless wanted."""
    start, other, cost, _ = domain.inward
    inward = Arcs(start, other, cost.copy(), 0.0)
    for link in down:
        for position in span(index.by_link[0], link):
            inward.cost[index.by_link[1][position]] = np.inf
    if len(domain.announces) > 1:
        return forward(_domain_left(domain, inward, index, down), sites[:up], demand).traffic

    is_affected, affected = _affected(domain, index, before.cost, sites[up:], down)
    route, order = _search_again(inward, index, before.cost, affected, demand)
    hops, distance = _new_hops(inward, index, route, order), before.traffic.distance.copy()
    for router in affected:
        distance[router] = np.inf
    for router in order:
        distance[router] = 0.0
    for hop in range(len(hops.arc)):
        distance[hops.sender[hop]] += hops.share[hop] * (domain.measure[hops.arc[hop]] + distance[hops.receiver[hop]])
    if not with_loads:
        return Traffic(distance, before.traffic.carried, before.traffic.arc_load)

    # No other router sends to an affected one, so those pass their traffic on first.
    after = Traffic(distance, demand.copy(), np.zeros(len(other)))
    _pass_on(hops, np.zeros(len(demand), np.bool_), after)
    _pass_on(before.hops, is_affected, after)
    return after


@kernel
def _new_hops(inward: Arcs, index: ArcIndex, route: np.ndarray, order: np.ndarray) -> Hops:
    """Return the next hops of these routers, which come the nearest first."""
    (first, outward), most, count = index.by_sender, 0, 0
    for router in order:
        most += first[router + 1] - first[router]
    arcs, senders, receivers = np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most, np.int64)
    share = np.empty(most)
    for router in order:
        its_first = count
        for position in span(first, router):
            arc = outward[position]
            if route[router] == route[index.receiver[arc]] + inward.cost[arc]:
                arcs[count], senders[count], receivers[count] = arc, router, index.receiver[arc]
                count += 1
        for hop in range(its_first, count):
            share[hop] = 1 / (count - its_first)
    return Hops(arcs[:count], senders[:count], receivers[:count], share[:count])


@kernel
def _pass_on(hops: Hops, is_left_out: np.ndarray, traffic: Traffic) -> None:
    for hop in range(len(hops.arc) - 1, -1, -1):
        if not is_left_out[hops.sender[hop]]:
            traffic.arc_load[hops.arc[hop]] = traffic.carried[hops.sender[hop]] * hops.share[hop]
            traffic.carried[hops.receiver[hop]] += traffic.arc_load[hops.arc[hop]]


@kernel
def _domain_left(domain: Domain, inward: Arcs, index: ArcIndex, down: np.ndarray) -> Domain:
    """A router that loses its last backbone link is attached no more."""
    is_down, is_attached = np.zeros(len(index.by_link[0]), np.bool_), np.zeros(len(domain.is_attached), np.bool_)
    for link in down:
        is_down[link] = True
    for position in range(index.backbone.shape[1]):
        is_attached[index.backbone[0, position]] |= not is_down[index.backbone[1, position]]
    return Domain(
        inward, domain.router, domain.first_arc, domain.measure, domain.announces, is_attached, domain.is_isis
    )


@kernel
def _affected(
    domain: Domain, index: ArcIndex, route: np.ndarray, lost: np.ndarray, down: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Mark and list the routers that send any traffic to a lost site, or over a link that is down."""
    start, other, cost, _ = domain.inward
    is_affected, affected, count = np.zeros(len(route), np.bool_), np.empty(len(route), np.int64), 0
    for site in lost:
        is_affected[site], affected[count] = True, site
        count += 1
    for link in down:
        for position in span(index.by_link[0], link):
            arc = index.by_link[1][position]
            if route[other[arc]] == route[index.receiver[arc]] + cost[arc] < np.inf and not is_affected[other[arc]]:
                is_affected[other[arc]], affected[count] = True, other[arc]
                count += 1
    position = 0
    while position < count:
        receiver = affected[position]
        position += 1
        for arc in span(start, receiver):
            if route[other[arc]] == route[receiver] + cost[arc] and not is_affected[other[arc]]:
                is_affected[other[arc]], affected[count] = True, other[arc]
                count += 1
    return is_affected, affected[:count]


@kernel
def _search_again(
    inward: Arcs, index: ArcIndex, before: np.ndarray, affected: np.ndarray, demand: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the cost of every router's route, and the affected routers that still have one, the nearest first."""
    entries = len(before) + len(inward.other) + 2
    scratch = Scratch(before.copy(), np.empty(len(affected), np.int32), np.empty(entries), np.empty(entries, np.int32))
    route, (first, outward), queued = scratch.distance, index.by_sender, EMPTY
    for router in affected:
        route[router] = np.inf
    for router in affected:
        detour = np.inf
        for position in span(first, router):
            detour = min(detour, route[index.receiver[outward[position]]] + inward.cost[outward[position]])
        if detour < np.inf:
            queued = enqueue(scratch, queued, router, detour)
    reached, _ = dijkstra(inward, scratch, queued, Targets(demand, 0.0, np.inf), np.inf)
    return route, scratch.order[:reached]
