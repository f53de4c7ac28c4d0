"""Follows the traffic along the next hops.

Each router splits its traffic evenly among its next hops, of which each parallel link is one, and a site keeps what
reaches it. So a router's distance is the mean, over its next hops, of the link's measure plus that hop's own distance.

A default route can lead to a border that has no way on. A router that sends any of its traffic there counts as cut off.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cdsma.graph.compiled import kernel
from cdsma.graph.shortest_paths import span
from cdsma.routing.domain import Domain, Routing
from cdsma.routing.next_hops import next_hops


class Hops(NamedTuple):
    """The next hops in use. Those of a router all come before any that leads to it.

    Each has the `share` of its sender's traffic that takes it, which is 0 if the sender is cut off.
    """

    arc: np.ndarray
    sender: np.ndarray
    receiver: np.ndarray
    share: np.ndarray


class Traffic(NamedTuple):
    """By router: its `distance`, which is infinite if it is cut off, and the demand that it carries, its own too."""

    distance: np.ndarray
    carried: np.ndarray
    arc_load: np.ndarray


class Routed(NamedTuple):
    """All that is known of the routes to some sites. `cost` is that of each router's route, by the metric."""

    hops: Hops
    cost: np.ndarray
    traffic: Traffic


class Forwarding:
    """The traffic to some sites. Distances are sums of the measure of the graph's links, and `load` is by site."""

    def __init__(self, routing: Routing, sites: Sequence[int]) -> None:
        if drained := [site for site in sites if routing.graph.drained[site]]:
            routing = Routing.of(routing.graph, drained)
        self.routing, self.sites = routing, np.array(sites, dtype=np.int64)
        self.routes = forward(routing.domain, self.sites, routing.graph.demand)
        self.distance, carried, self.arc_load = self.routes.traffic
        self.load = carried[self.sites]

    @cached_property
    def first_site(self) -> np.ndarray:
        """Of the sites that a router's traffic reaches, that with the smallest id. It is -1 where there is none."""
        return _first_site(self.routes.hops, self.sites, len(self.distance))

    def catchment(self, site: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the share of each router's traffic that ends at this site, and that share's mean distance."""
        share, travelled = _catchment(self.routes.hops, self.routing.domain.measure, site, len(self.distance))
        return share, np.divide(travelled, share, out=np.full(len(share), np.inf), where=share > 0)

    def link_loads(self) -> np.ndarray:
        """The rows are forth and back, with a column for each of the network's links."""
        return self.routing.link_loads(self.arc_load)


@kernel
def forward(domain: Domain, sites: np.ndarray, demand: np.ndarray) -> Routed:
    """Distances are worked out from the sites outwards, and loads on the way back."""
    is_next_hop, cost = next_hops(domain, sites)
    other, routers, count = domain.inward.other, len(demand), 0
    links = np.zeros(routers)
    for arc in range(len(other)):
        if is_next_hop[arc]:
            links[domain.router[other[arc]]] += 1
            count += 1

    # A router is settled once all its next hops are. One whose traffic loops or is dropped never is.
    arcs, senders, receivers = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, np.int64)
    distance, total, known = np.full(routers, np.inf), np.zeros(routers), np.zeros(routers)
    settled, carried = np.empty(routers, np.int64), np.zeros(routers)
    position = end = count = 0
    for site in sites:
        distance[site], settled[end] = 0.0, site
        end += 1
    while position < end:
        receiver = settled[position]
        position += 1
        carried[receiver] = demand[receiver]
        for arc in span(domain.first_arc, receiver):
            if is_next_hop[arc]:
                sender = domain.router[other[arc]]
                arcs[count], senders[count], receivers[count] = arc, sender, receiver
                count += 1
                total[sender] += domain.measure[arc] + distance[receiver]
                known[sender] += 1
                if known[sender] == links[sender]:
                    distance[sender], settled[end] = total[sender] / links[sender], sender
                    end += 1

    share, arc_load = np.zeros(count), np.zeros(len(other))
    for hop in range(count - 1, -1, -1):
        if distance[senders[hop]] < np.inf:
            share[hop] = 1 / links[senders[hop]]
            arc_load[arcs[hop]] = carried[senders[hop]] * share[hop]
            carried[receivers[hop]] += arc_load[arcs[hop]]
    hops = Hops(arcs[:count], senders[:count], receivers[:count], share)
    return Routed(hops, cost, Traffic(distance, carried, arc_load))


@kernel
def _first_site(hops: Hops, sites: np.ndarray, routers: int) -> np.ndarray:
    first = np.full(routers, -1)
    for site in sites:
        first[site] = site
    for hop in range(len(hops.arc)):
        sender, further = hops.sender[hop], first[hops.receiver[hop]]
        if hops.share[hop] and (first[sender] < 0 or further < first[sender]):
            first[sender] = further
    return first


@kernel
def _catchment(hops: Hops, measure: np.ndarray, site: int, routers: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each router's share that ends at the site, and that share times its distance."""
    share, travelled = np.zeros(routers), np.zeros(routers)
    share[site] = 1.0
    for hop in range(len(hops.arc)):
        sender, receiver = hops.sender[hop], hops.receiver[hop]
        share[sender] += hops.share[hop] * share[receiver]
        travelled[sender] += hops.share[hop] * (travelled[receiver] + share[receiver] * measure[hops.arc[hop]])
    return share, travelled
