"""An operator's goal in exact fractions, by enumeration. It shares no code with the product."""

import random
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations

from tests.forwarding_oracle import COSTED_OUT, Routers, drained_by_metric, value
from tests.oracle import Oracle, random_case


def exact(number):
    return Fraction(str(number))


def groups(row, name):
    found = row.get(name) or []
    return [part.strip() for part in found.split(";")] if isinstance(found, str) else found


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
    link_load: dict
    failures: dict


class GoalOracle:
    def __init__(self, case, goal):
        self.case = case.after(without=goal.get("without", ()), without_link=goal.get("without_link", ()))
        self.goal, self.demand = goal, case.demand
        self.properties = {router["id"]: router for router in case.routers}
        self.objective = goal.get("objective", "mean")
        failures = goal.get("without", ()), goal.get("without_link", ())
        routing = goal.get("routing", "flat")
        self.links, self.failed = case.links, set(failures[0])
        self.routers = Routers(case.routers, case.links, case.metric, goal.get("measure"), routing, *failures)
        self.judge = cache(self._judge)
        self.after = {}
        for name, routers, cut in self.failures(goal.get("survive_any", ())):
            down = [*failures[0], *routers]
            left = Routers(case.routers, case.links, case.metric, goal.get("measure"), routing, down, failures[1], cut)
            self.after[name] = left, self.counting(left, down)

    def failures(self, families):
        """Yield each one's kind and name, its routers, and the numbers of its links."""
        for what in families:
            if what == "router":
                yield from ((("router", router), [router], []) for router in self.demand if router not in self.failed)
            elif what == "link":
                for pair in {tuple(sorted([port.sender, port.receiver])) for port in self.routers.ports}:
                    between = [n for n, link in enumerate(self.links) if {link["source"], link["target"]} == {*pair}]
                    yield ("link", " - ".join(pair)), [], between
            else:
                for name in {name for row in (*self.properties.values(), *self.links) for name in groups(row, what)}:
                    routers = [router for router, row in self.properties.items() if name in groups(row, what)]
                    yield (what, name), routers, [n for n, link in enumerate(self.links) if name in groups(link, what)]

    def counting(self, routers, down):
        island = {router: frozenset([router]) for router in self.demand if router not in down}
        for port in routers.usable(()):
            joined = island[port.sender] | island[port.receiver]
            island |= dict.fromkeys(joined, joined)
        size = {part: sum(self.demand[router] for router in part) for part in island.values()}
        enough = min(sum(self.demand.values()) / 20, max(size.values(), default=0))
        return {router for router, part in island.items() if size[part] >= enough}

    def assign(self, hosts):
        return self.forward(self.routers, hosts, self.demand)[:2]

    def forward(self, routers, hosts, counting):
        distance, load, link_load = {}, dict.fromkeys(hosts, 0), Counter()
        for router, demand in self.demand.items():
            if demand and router in counting and (ways := routers.ways(router, tuple(hosts))):
                distance[router] = sum(share * sum(port.measure for port in ports) for share, _, ports in ways)
                for share, site, ports in ways:
                    load[site] += share * demand
                    link_load.update({(port.link, port.is_back): share * demand for port in ports})
        return distance, load, link_load

    def link_room(self, number, is_back):
        capacity = self.goal["link_capacity"]
        return value(self.links[number], capacity, is_back) if isinstance(capacity, str) else exact(capacity)

    def meets_target(self, judged):
        unserved, target = judged.unserved / sum(self.demand.values()), exact(self.goal["target"])
        if unserved > exact(self.goal.get("max_unserved", 0.01)) or not judged.served:
            return False
        return (1 - judged.loss) * (1 - unserved) >= target if self.objective == "coverage" else judged.loss <= target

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
        distance, load, link_load = all_up = self.forward(self.routers, hosts, self.demand)
        served = sum(self.demand[router] for router in distance)
        without = {lost: self.forward(self.routers, [h for h in hosts if h != lost], distance) for lost in hosts}
        # Each case has its figures, and the routers that must reach a site in it.
        cases = {None: (all_up, self.counting(self.routers, self.failed) if self.goal.get("survive_any") else ())}
        cases |= {("site", lost): (without[lost], distance) for lost in hosts if self.goal.get("survive")}
        for name, (routers, counting) in self.after.items():
            cases[name] = self.forward(routers, [host for host in hosts if host in counting], counting), counting
        values = {
            name: None if any(self.demand[router] and router not in far for router in counting) else self.loss(far)
            for name, ((far, _, _), counting) in cases.items()
        }
        fits = None not in values.values() and all(
            all(amount <= self.room(host, served) for host, amount in loads.items())
            and all("link_capacity" not in self.goal or amount <= self.link_room(*way) for way, amount in on.items())
            for (_, loads, on), _ in cases.values()
        )
        losses = {
            lost: self.loss(far) if far.keys() == distance.keys() else None for lost, (far, *_) in without.items()
        }
        worst, unserved = max(self.loss(far) for (far, _, _), _ in cases.values()), sum(self.demand.values()) - served
        return Judged(hosts, unserved, served, fits, worst, distance, load, losses, link_load, values)

    def possible_hosts(self):
        among = self.goal.get("among", {}).items()
        return [
            host
            for host in self.case.eligible
            if host not in self.goal.get("exclude", ())
            and all(self.properties[host][key] in wanted for key, wanted in among)
        ]

    def islands(self):
        island = {router: frozenset([router]) for router in self.demand}
        for receiver, senders in self.case.senders.items():
            for sender in senders:
                joined = island[receiver] | island[sender]
                island |= dict.fromkeys(joined, joined)
        return set(island.values())

    def crumbs(self):
        size = {part: sum(self.demand[router] for router in part) for part in self.islands()}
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


def random_failure_goal(seed, most=8):
    """Either of those with more links, groups of routers and links that overlap, and capacities of links."""
    (case, goal), rng = (random_goal, random_routed_goal)[seed % 3 == 0](seed, most), random.Random(f"failures {seed}")
    ids, total = list(case.demand), float(sum(case.demand.values()))
    ring = list(zip(ids, ids[1:] + ids[:1], strict=True)) if case.links and rng.random() < 0.7 else []
    plain = {"down": False, "oneway": False, "metric": 2, "metric_back": 2}
    links = case.links + [rng.choice(case.links) | plain | {"source": one, "target": other} for one, other in ring]
    for router in case.routers:
        router["risk"] = rng.choice([None, None, None, "a", "b; c"])
    case.routers[0]["risk"] = "d"
    for link in links:
        link["risk"] = rng.choice([None, None, "a", "c", "e;f", ["b", "f"], "g"])
        link["gbps"] = round(total * rng.uniform(0.2, 1) + 0.1, 1)
        link |= {"gbps_back": rng.choice([0, total])} if rng.random() < 0.1 else {}
    goal |= {"survive_any": rng.choice([["link"], ["router"], ["risk"], ["risk"], ["link", "city"], []])}
    goal |= {"link_capacity": rng.choice(["gbps", round(total / 3, 1) + 0.1])} if links and rng.random() < 0.3 else {}
    drained = drained_by_metric(links, goal.get("routing", "flat"))
    case = Oracle(
        [router | {"drained": router["drained"] or router["id"] in drained} for router in case.routers],
        links,
        case.metric,
    )
    return case, {name: value for name, value in goal.items() if name != "pin" or set(value) <= set(case.eligible)}
