"""An operator's goal in exact fractions, by enumeration. It shares no code with the product."""

import random
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations

from tests.forwarding_oracle import COSTED_OUT, Routers, drained_by_metric
from tests.oracle import Oracle, random_case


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
        failures = goal.get("without", ()), goal.get("without_link", ())
        routing = goal.get("routing", "flat")
        self.routers = Routers(case.routers, case.links, case.metric, goal.get("measure"), routing, *failures)
        self.judge = cache(self._judge)

    def assign(self, hosts):
        distance, load = {}, dict.fromkeys(hosts, 0)
        for router, demand in self.demand.items():
            if demand and (ways := self.routers.ways(router, tuple(hosts))):
                distance[router] = sum(share * sum(port.measure for port in ports) for share, _, ports in ways)
                for share, site, _ in ways:
                    load[site] += share * demand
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


def random_routed_goal(seed, most=10):
    """The same with areas or levels, more ties and parallel links, and links that are costed out."""
    (case, goal), rng = random_goal(seed, most), random.Random(f"routed {seed}")
    routing, ids = rng.choice(["ospf", "isis"]), list(case.demand)
    links = case.links + [dict(link) for link in case.links if rng.random() < 0.15]
    links += [{**rng.choice(links), "source": rng.choice(ids), "target": rng.choice(ids)} for _ in ids[::2] if links]
    # Mostly a design that works: a backbone, and areas that hang on it. Sometimes any area for any link.
    home, stubby = {router: rng.choice([0, 0, 1, 2]) for router in ids}, rng.choice([(), (1,), (1, 2)])
    is_flat, is_wild = rng.random() < 0.2, rng.random() < 0.3
    for link in links:
        area = 0 if is_flat else rng.choice([0, 1, 2]) if is_wild else max(home[link["source"]], home[link["target"]])
        level = "2" if not area else rng.choice(["1", "1", "1-2"])
        link |= {"area": area, "level": level, "totally_stubby": area in stubby}
    hub = rng.choice(ids) if rng.random() < 0.4 else None
    for link in links:
        link["metric_back"] = link.get("metric_back", link["metric"])
        for end, name in (("source", "metric"), ("target", "metric_back")):
            if link[end] == hub or (hub and rng.random() < 0.05):
                link |= {"configured_metric": 3, "configured_metric_back": 4} if seed % 2 else {}
                link[name] = COSTED_OUT[routing]
        if hub and routing == "isis":  # A cost keeps nine digits beside the largest.
            link |= {name: max(round(link[name]), 1) for name in ("metric", "metric_back")}
    drained = drained_by_metric(links, routing)
    routers = [router | {"drained": router["drained"] or router["id"] in drained} for router in case.routers]
    case = Oracle(routers, links, case.metric)
    goal = {name: value for name, value in goal.items() if name != "pin" or set(value) <= set(case.eligible)}
    return case, goal | {"routing": routing}
