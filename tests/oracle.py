"""The method in exact fractions, by enumeration. It shares no code with the product."""

import random
from fractions import Fraction
from functools import cache
from heapq import heappop, heappush
from itertools import combinations

import pandas as pd

from cdsma import Network


class Oracle:
    def __init__(self, routers, links, metric="metric", without=(), without_link=()):
        self.routers, self.links, self.metric = routers, links, metric
        self.demand = {router["id"]: Fraction(str(router.get("demand", 1))) for router in routers}
        drained = {router["id"] for router in routers if router.get("drained")}
        barred = {router["id"] for router in routers if not router.get("can_host", True)}
        self.eligible = sorted(self.demand.keys() - drained - barred - set(without))
        self.senders = {router: {} for router in self.demand}
        for link in links:
            ends = link["source"], link["target"]
            if link.get("down") or set(ends) & set(without) or set(ends) in map(set, without_link):
                continue
            forth = 1 if metric == "hops" else link[metric]
            ways = [(*ends, forth)] + [(*ends[::-1], link.get(f"{metric}_back", forth))] * (not link.get("oneway"))
            for sender, receiver, cost in ways:
                if sender != receiver and receiver not in drained:
                    cost = Fraction(str(cost))
                    self.senders[receiver][sender] = min(cost, self.senders[receiver].get(sender, cost))
        self.distances = cache(self._distances)

    def network(self):
        links = pd.DataFrame(self.links) if self.links else pd.DataFrame(columns=["source", "target"])
        return Network(pd.DataFrame(self.routers), links, default_metric=self.metric)

    def after(self, **failure):
        return Oracle(self.routers, self.links, self.metric, **failure)

    def _distances(self, host):
        found, queue = {}, [(0, host)]
        while queue:
            distance, router = heappop(queue)
            if router not in found:
                found[router] = distance
                for sender, cost in self.senders[router].items():
                    heappush(queue, (distance + cost, sender))
        return found

    def price(self, hosts):
        """Return the demand left unserved, and the cost."""
        unserved = cost = 0
        for router, demand in self.demand.items():
            ways = [self.distances(host)[router] for host in hosts if router in self.distances(host)]
            unserved, cost = (unserved, cost + demand * min(ways)) if ways else (unserved + demand, cost)
        return unserved, cost

    def ranking(self, sites=1, pinned=()):
        choices = [hosts for hosts in combinations(self.eligible, sites) if set(pinned) <= set(hosts)]
        return sorted((*self.price(hosts), hosts) for hosts in choices)

    def shortest_paths(self, host):
        distance, paths, partial = self.distances(host), {}, [[host]]
        while partial:
            path = partial.pop()
            paths.setdefault(path[0], []).append(path)
            onward = self.senders[path[0]].items()
            partial += [[sender, *path] for sender, cost in onward if distance[sender] == distance[path[0]] + cost]
        return paths

    def centrality(self, host):
        paths = self.shortest_paths(host)

        def through(router, demand):
            return sum(
                demand[source] * Fraction(sum(router in way for way in ways), len(ways))
                for source, ways in paths.items()
            )

        ones = dict.fromkeys(paths, 1)
        return {
            router: [self.distances(host)[router], len(ways), through(router, ones) - 1, through(router, self.demand)]
            for router, ways in paths.items()
            if router != host
        }

    def effective_demand(self, host, members):
        credited = dict.fromkeys(members, 0)
        for source, ways in self.shortest_paths(host).items():
            for way in ways:
                credited[next(router for router in way if router in credited)] += self.demand[source] / len(ways)
        return credited


def random_case(seed, most=12):
    """Mix ties, one-way links and costs, parallel and down links, loops, flags, hanging trees and islands."""
    rng = random.Random(seed)
    ids = [f"{rng.choice('aBé7')}{number}" for number in range(rng.randint(2, most))]
    oddity = rng.choice([0, 0.1, 0.25])
    demands = rng.choice([[1], [0, 1, 2, 5], [0.1, 0.2, 0.3, 40]])
    routers = [
        {
            "id": router,
            "demand": rng.choice(demands),
            "can_host": rng.random() >= oddity,
            "drained": rng.random() < oddity / 2,
        }
        for router in ids
    ]
    rng.choice(routers).update(can_host=True, drained=False)
    rng.choice(routers).update(demand=1)
    costs = rng.choice([[1], [1, 2, 3], [0.1, 0.15, 0.2, 0.3], range(1, 100)])
    pairs = [
        (router, rng.choice(ids[:number])) for number, router in enumerate(ids) if number and rng.random() > oddity / 2
    ]
    pairs += [(rng.choice(ids), rng.choice(ids)) for _ in range(rng.choice([0, 2, len(ids)]))]
    links = []
    for pair in pairs:
        source, target = rng.sample(pair, 2)
        links.append({"source": source, "target": target, "metric": rng.choice(costs)})
        links[-1] |= {"oneway": rng.random() < oddity, "down": rng.random() < oddity / 2}
        if rng.random() < 2 * oddity:
            links[-1]["metric_back"] = rng.choice(costs)
    rng.shuffle(routers)
    return Oracle(routers, links, rng.choice(["metric", "metric", "hops"]))
