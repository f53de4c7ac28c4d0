"""An operator's goal in exact fractions, by enumeration. It shares no code with the product."""

import random
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations

from tests.oracle import random_case


def exact(number):
    return Fraction(str(number))


@dataclass
class Judged:
    hosts: tuple
    unserved: Fraction
    served: Fraction
    fits: bool
    loss: Fraction
    distance: dict
    load: dict
    losses: dict


class GoalOracle:
    def __init__(self, case, goal):
        self.case = case.after(without=goal.get("without", ()), without_link=goal.get("without_link", ()))
        self.goal, self.demand = goal, case.demand
        self.properties = {router["id"]: router for router in case.routers}
        self.objective = goal.get("objective", "mean")
        self.along, self.judge = cache(self._along), cache(self._judge)

    def hop_measure(self, sender, receiver):
        metric, measure = self.case.metric, self.goal.get("measure") or self.case.metric
        ways = []
        for link in self.case.links:
            for ends, is_back in (((link["source"], link["target"]), False), ((link["target"], link["source"]), True)):
                if ends == (sender, receiver) and not link.get("down") and not (is_back and link.get("oneway")):
                    values = [
                        1 if name == "hops" else link.get(name + "_back" * is_back, link[name])
                        for name in (metric, measure)
                    ]
                    ways.append([exact(value) for value in values])
        tied = [value for cost, value in ways if cost == min(ways)[0]]
        return sum(tied) / len(tied)

    def _along(self, router, site):
        route = self.case.distances(site)
        hops = [
            hop
            for hop, senders in self.case.senders.items()
            if router in senders and hop in route and route[hop] + senders[router] == route[router]
        ]
        return sum(self.hop_measure(router, hop) + self.along(hop, site) for hop in hops) / len(hops) if hops else 0

    def assign(self, hosts):
        distance, load = {}, dict.fromkeys(hosts, 0)
        for router, demand in self.demand.items():
            routes = {host: self.case.distances(host)[router] for host in hosts if router in self.case.distances(host)}
            if demand and routes:
                nearest = [host for host in routes if routes[host] == min(routes.values())]
                distance[router] = Fraction(sum(self.along(router, host) for host in nearest)) / len(nearest)
                load |= {host: load[host] + demand / len(nearest) for host in nearest}
        return distance, load

    def loss(self, distance):
        served = sum(self.demand[router] for router in distance) or 1
        if self.objective == "max":
            return max(distance.values(), default=0)
        if self.objective == "coverage":
            return (
                sum(self.demand[router] for router, far in distance.items() if far > exact(self.goal["within"]))
                / served
            )
        return sum(self.demand[router] * far for router, far in distance.items()) / served

    def value(self, loss):
        return 1 - loss if self.objective == "coverage" else loss

    def room(self, host, served):
        capacity = self.goal.get("capacity")
        if capacity is None:
            return served
        if isinstance(capacity, str):
            return (
                served * exact(capacity[:-1]) / 100
                if capacity.endswith("%")
                else exact(self.properties[host][capacity])
            )
        return exact(capacity)

    def _judge(self, hosts):
        distance, load = self.assign(hosts)
        served = sum(self.demand[router] for router in distance)
        without = {lost: self.assign([host for host in hosts if host != lost]) for lost in hosts}
        cases = [(distance, load), *(without.values() if self.goal.get("survive") else [])]
        fits = all(
            far.keys() == distance.keys() and all(amount <= self.room(host, served) for host, amount in loads.items())
            for far, loads in cases
        )
        losses = {lost: self.loss(far) if far.keys() == distance.keys() else None for lost, (far, _) in without.items()}
        worst = max(self.loss(far) for far, _ in cases)
        return Judged(hosts, sum(self.demand.values()) - served, served, fits, worst, distance, load, losses)

    def possible_hosts(self):
        among = self.goal.get("among", {}).items()
        return [
            host
            for host in self.case.eligible
            if host not in self.goal.get("exclude", ())
            and all(self.properties[host][key] in wanted for key, wanted in among)
        ]

    def crumbs(self):
        island = {router: frozenset([router]) for router in self.demand}
        for receiver, senders in self.case.senders.items():
            for sender in senders:
                joined = island[receiver] | island[sender]
                island |= dict.fromkeys(joined, joined)
        size = {part: sum(self.demand[router] for router in part) for part in island.values()}
        small = [part for part in size if size[part] < min(sum(size.values()) / 20, max(size.values()))]
        return {router for part in small if not part & set(self.goal.get("pin", ())) for router in part}

    def allowed(self, sites):
        spread = self.goal.get("spread")
        choices = [
            hosts
            for hosts in combinations(self.possible_hosts(), sites)
            if set(self.goal.get("pin", ())) <= set(hosts)
            and (not spread or len({self.properties[host][spread] for host in hosts}) == sites)
        ]
        if sites > 1 and not self.goal.get("serve_all"):
            crumbs = self.crumbs()
            fewest = min((len(crumbs & set(hosts)) for hosts in choices), default=0)
            choices = [hosts for hosts in choices if len(crumbs & set(hosts)) == fewest]
        return [] if sites == 1 and self.goal.get("survive") else choices

    def fitting(self, sites):
        """Those that serve the most and meet the conditions, the best first."""
        judged = [self.judge(hosts) for hosts in self.allowed(sites)]
        least = min((found.unserved for found in judged), default=0)
        return sorted(
            (found for found in judged if found.fits and found.unserved == least), key=lambda found: found.loss
        )


def random_goal(seed, most=9):
    """Return a network from `random_case` with more properties, and a mix of all the options of a goal."""
    case, rng = random_case(seed, most), random.Random(f"goal {seed}")
    total = float(sum(case.demand.values()))
    for router in case.routers:
        router |= {
            "city": rng.choice("wxyz"),
            "tier": rng.choice([1, 1, 2]),
            "room": round(total * rng.random() + 1, 1),
        }
    for link in case.links:
        link["ms"] = rng.choice([0, 0.5, 1, 2, 7])
        link |= {"ms_back": rng.choice([0, 3])} if rng.random() < 0.2 else {}
    ids, links = list(case.demand), [link for link in case.links if link["source"] != link["target"]]
    goal = {"sites": rng.choice([1, 2, 2, 3, 3, 4]), "objective": rng.choice(["mean", "max", "coverage"])}
    choices = {
        "measure": (0.5, rng.choice(["ms", "ms", "hops"])),
        "within": (1 if goal["objective"] == "coverage" else 0.3, rng.choice([0, 0.3, 1, 2, 50])),
        "capacity": (0.3, rng.choice(["room", "50%", "70%", "100%", round(total * 0.6, 1)])),
        "survive": (0.25, True),
        "spread": (0.25, "city"),
        "among": (0.15, rng.choice([{"tier": [1]}, {"city": ["w", "x", "y"], "tier": [1, 2]}])),
        "exclude": (0.2, [rng.choice(ids)]),
        "pin": (0.2, [rng.choice(case.eligible)]),
        "serve_all": (0.3, True),
        "without": (0.15, [rng.choice(ids)]),
        "without_link": (0.15 * bool(links), [(link["source"], link["target"]) for link in links[:1]]),
    }
    return case, goal | {name: value for name, (chance, value) in choices.items() if rng.random() < chance}
