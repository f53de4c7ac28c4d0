"""Forwarding in exact fractions: each router works out its own table, and every way that a packet can take is walked.

It shares no code with the product. The rules are those that real routers were seen to follow.
"""

from fractions import Fraction
from functools import cache
from statistics import median
from typing import NamedTuple

COSTED_OUT = {"ospf": 65535, "isis": 16777214}


class Port(NamedTuple):
    link: int
    is_back: bool
    sender: str
    receiver: str
    cost: Fraction
    measure: Fraction
    area: int


def areas_of(link, routing):
    """The backbone is 0."""
    if routing == "ospf":
        return [link.get("area", 0)]
    return {"2": [0], "1": [1], "1-2": [0, 1]}[link.get("level", "2")] if routing == "isis" else [0]


def directions(links):
    for number, link in enumerate(links):
        if not link.get("down") and link["source"] != link["target"]:
            yield number, False, link["source"], link["target"]
            if not link.get("oneway"):
                yield number, True, link["target"], link["source"]


def value(link, name, is_back):
    return Fraction(str(1 if name == "hops" else link.get(name + "_back" * is_back, link.get(name))))


def drained_by_metric(links, routing):
    metrics = {}
    for number, is_back, sender, _ in directions(links):
        metrics.setdefault(sender, []).append(value(links[number], "metric", is_back))
    return {router for router in metrics if routing in COSTED_OUT and min(metrics[router]) >= COSTED_OUT[routing]}


class Routers:
    def __init__(self, routers, links, metric, measure=None, routing="flat", without=(), without_link=(), cut=()):
        """`cut` has the numbers of further links that have failed."""
        self.drained = {router["id"] for router in routers if router.get("drained")} | drained_by_metric(links, routing)
        self.member = {router["id"]: set() for router in routers}
        for link in links:
            for end in ("source", "target"):
                self.member[link[end]].update(areas_of(link, routing))
        kinds = {tuple(areas_of(link, routing)) for link in links}
        self.routing = routing if len(kinds) > 1 else "flat"
        self.stubby = {link["area"] for link in links if link.get("totally_stubby") and self.routing == "ospf"} - {0}

        def distance(link, is_back):
            found, limit = value(link, measure or metric, is_back), COSTED_OUT.get(routing)
            if (measure or metric) != "metric" or not limit or found < limit:
                return found
            if "configured_metric" in link:
                return value(link, "configured_metric", is_back)
            others = [value(links[number], "metric", back) for number, back, _, _ in directions(links)]
            return median([other for other in others if other < limit] or [1])

        self.ports = [
            Port(number, back, one, other, value(links[number], metric, back), distance(links[number], back), area)
            for number, back, one, other in directions(links)
            if not {one, other} & set(without) and {one, other} not in map(set, without_link) and number not in cut
            for area in areas_of(links[number], self.routing)
        ]
        self.table, self.within = cache(self._table), cache(self._within)

    def usable(self, sites):
        return [port for port in self.ports if port.receiver in sites or port.receiver not in self.drained]

    def _within(self, area, target, sites):
        """Each router's cost to the target over the links of one area."""
        cost, ports = {target: 0}, [port for port in self.usable(sites) if port.area == area]
        for _ in self.member:
            for port in ports:
                if port.receiver in cost:
                    through = cost[port.receiver] + port.cost
                    cost[port.sender] = min(through, cost.get(port.sender, through))
        return cost

    def best(self, router, offers, sites):
        """`offers` are (area, who announces, at what cost). Return the least cost and its ports, or None."""
        options = [
            (port.cost + self.within(area, origin, sites)[port.receiver] + cost, port)
            for area, origin, cost in offers
            for port in self.usable(sites)
            if port.sender == router and port.area == area and port.receiver in self.within(area, origin, sites)
        ]
        least = min((cost for cost, _ in options), default=None)
        return None if least is None else (least, sorted({port for cost, port in options if cost == least}))

    def is_attached(self, router):
        return any(port.sender == router and port.area == 0 for port in self.ports)

    def _table(self, sites):
        """Return each router's route: its cost and its ports."""
        routes = dict.fromkeys(sites, (0, []))

        def learn(offers, learners):
            found = {router: self.best(router, offers, sites) for router in learners if router not in routes}
            routes.update({router: route for router, route in found.items() if route})

        if self.routing == "flat":
            learn([(0, site, 0) for site in sites], self.member)
            return routes
        home = {site: 1 if self.routing == "isis" else min(self.member[site], default=0) for site in sites}
        learn([(area, site, 0) for site, area in home.items()], self.member)
        learn([(0, router, cost) for router, (cost, _) in routes.items()], self.member)
        inside = [router for router in self.member if not self.is_attached(router)]
        borders = [(area, router) for router, areas in self.member.items() if 0 in areas for area in areas - {0}]
        if self.routing == "isis":
            learn([(area, router, 0) for area, router in borders if self.is_attached(router)], inside)
            return routes
        learn(
            [(a, router, routes[router][0]) for a, router in borders if router in routes and a not in self.stubby],
            inside,
        )
        # A border announces a default route even when it has lost the backbone, and then drops what it attracts.
        defaults = [(area, router, 0) for area, router in borders if area in self.stubby]
        learn(defaults, [router for router in inside if router not in {border for _, border, _ in defaults}])
        return routes

    def ways(self, router, sites, seen=()):
        """Return each way as (its share, its site, its ports), or None if any packet is dropped or loops."""
        if router in sites:
            return [(Fraction(1), router, [])]
        if router in seen or router not in self.table(sites):
            return None
        ports, found = self.table(sites)[router][1], []
        for port in ports:
            if (onward := self.ways(port.receiver, sites, (*seen, router))) is None:
                return None
            found += [(share / len(ports), site, [port, *rest]) for share, site, rest in onward]
        return found
