"""Each router's next hops towards one address that all sites announce.

Routers learn their routes one type at a time, in the order of preference that `domain` lists. Those that have a route
announce it at its cost, and a shortest-path search spreads that through each area. A router that has none yet takes
the cheapest that reaches any of its nodes, with a next hop for each arc on which it does.

The search passes through routers that have a better type of route, and so do the routes that it finds. Traffic does
not: such a router sends it its own way. That is why real distances can be longer than any router's cost.
"""

import numpy as np

from cdsma.graph.arcs import Arcs
from cdsma.graph.compiled import kernel
from cdsma.graph.shortest_paths import EMPTY, Targets, breadth_first, dijkstra, enqueue, new_scratch, span
from cdsma.routing.domain import DEFAULT_ROUTE, INTRA_AREA, SUMMARY, Domain


@kernel
def next_hops(domain: Domain, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Mark the arcs that are a next hop of their sender. Also return the cost of each router's route."""
    start, other, cost, _ = domain.inward
    router = domain.router
    is_next_hop = np.zeros(len(other), np.bool_)
    route = np.full(len(domain.is_attached), np.inf)
    for site in sites:
        route[site] = 0.0
    for route_type in range(len(domain.announces)):
        announced = np.full(len(router), np.inf)
        for node in range(len(router)):
            if domain.announces[route_type, node] and route_type != DEFAULT_ROUTE:
                announced[node] = route[router[node]]
            elif domain.announces[route_type, node] and (domain.is_attached[router[node]] or not domain.is_isis):
                announced[node] = 0.0
        offered, reached = _spread(domain.inward, announced, route_type == INTRA_AREA)

        # Nodes come the cheapest first, so a router's first node has its best offer.
        takes_offer = np.zeros(len(router), np.bool_)
        is_new = np.zeros(len(route), np.bool_)
        for node in reached:
            learner = router[node]
            if route[learner] == np.inf and not (route_type >= SUMMARY and domain.is_attached[learner]):
                route[learner] = offered[node]
                is_new[learner] = True
            takes_offer[node] = is_new[learner] and offered[node] == route[learner]
        for node in reached:
            for arc in span(start, node):
                sender = np.uint32(other[arc])
                is_next_hop[arc] |= takes_offer[sender] & (offered[sender] == offered[node] + cost[arc])
    return is_next_hop, route


@kernel
def _spread(inward: Arcs, announced: np.ndarray, is_at_no_cost: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return the least cost at which each node hears of a route, and the nodes that do, the cheapest first."""
    scratch, everything = new_scratch(inward), Targets(np.zeros(len(announced)), 0.0, np.inf)
    is_breadth_first, sources = is_at_no_cost and inward.uniform > 0, EMPTY
    for node in range(len(announced)):
        if announced[node] < np.inf and is_breadth_first:
            scratch.distance[node], scratch.order[sources] = 0.0, node
            sources += 1
        elif announced[node] < np.inf:
            sources = enqueue(scratch, sources, node, announced[node])
    if is_breadth_first:
        reached = breadth_first(inward, scratch, sources, everything)
    else:
        reached = dijkstra(inward, scratch, sources, everything, np.inf)[0]
    return scratch.distance, scratch.order[:reached]
