"""Areas, levels, LANs and parallel links on real routers. What their kernels forward is held against `evaluate`."""

import io
import json
import os
import random
import subprocess
import time
from collections import Counter
from contextlib import contextmanager, suppress
from functools import partial
from itertools import combinations

import pytest
from pytest import approx

import cdsma
from cdsma.loader import read
from tests.frr import DATABASES, Namespaces, running_lab

# The routers of the backbone, and of two areas with two borders each. Under OSPF, area 2 is totally stubby.
AREAS = {0: [1, 2, 3, 4, 5], 1: [1, 2, 6, 7, 8], 2: [3, 4, 9, 10, 11]}
ROUTERS = range(1, 12)
SEED = int(os.environ.get("CDSMA_LAB_SEED", "24"))


class AreaLab(Namespaces):
    """`ports[router][name]` is an interface's cost and area, and `owner` has the router of each address."""

    def __init__(self, protocol, *place):
        super().__init__(*place)
        self.protocol, self.rng = protocol, random.Random(f"{protocol} {SEED}")
        self.ports, self.owner, self.addresses = {router: {} for router in ROUTERS}, {}, {}
        self.wires, self.lans = {}, []

    def id(self, router):
        return f"10.0.0.{router}" if self.protocol == "ospf" else f"r{router}"

    def start(self):
        self.add(*(f"r{router}" for router in ROUTERS))
        number = 0
        for area, members in AREAS.items():
            ring = self.rng.sample(members, len(members))
            wires = [(*pair, *self._costs(2)) for pair in zip(ring, ring[1:] + ring[:1], strict=True)]
            # Two parallel links that tie, and one that may not.
            for one, other, *costs in [*wires, wires[0], wires[2], (*wires[1][:2], *self._costs(2))]:
                number += 1
                self.wire(f"r{one}", f"e{number}", f"r{other}", f"e{number}")
                self.wires[f"e{number}"] = frozenset([one, other])
                for end, (router, cost) in enumerate(zip((one, other), costs, strict=True), 1):
                    self._port(router, f"e{number}", f"10.1.{number}.{end}/30", cost, area, is_point=True)
            on_lan = [ring[0], ring[2], ring[3]]
            self.lans.append(set(on_lan))
            self.lan(f"lan{area}", [f"r{router}" for router in on_lan])
            for router, cost in zip(on_lan, self._costs(3), strict=True):
                self._port(router, f"lan{area}", f"10.2.{area}.{router}/24", cost, area, is_point=False)
        for router in ROUTERS:
            areas = [area for area, members in AREAS.items() if router in members]
            if self.protocol == "ospf":
                own = [f"ip ospf area {areas[0]}", "ip ospf passive"]
                settings = [
                    "router ospf",
                    f"ospf router-id 10.0.0.{router}",
                    *["area 2 stub no-summary"] * (2 in areas),
                ]
            else:
                level = "level-1-2" if len(areas) > 1 else "level-1" if areas[0] else "level-2-only"
                own = ["ip router isis core", "isis passive"]
                settings = ["router isis core", "lsp-gen-interval 1", "spf-interval 1", f"is-type {level}"]
                settings += ["metric-style wide", f"net 49.{areas[-1]:04}.0000.0000.{router:04}.00"]
            self.interface(f"r{router}", "lo", f"10.0.0.{router}/32", *own)
            self.run(f"r{router}", [f"{self.protocol}d", "staticd"], [*settings, "exit"])

    def announce(self, choices):
        """Give each choice of sites an address of its own, and wait until the kernels have routes to all."""
        self.addresses = {sites: f"198.18.0.{number}" for number, sites in enumerate(choices, 1)}
        for sites, address in self.addresses.items():
            for site in sites:
                self.ip(f"r{site}", f"address add {address}/32 dev lo")
        self._settle(lambda: len(self.network().links) == 3 * (8 + 3))
        if self.protocol == "isis":
            for border in (1, 2, 3, 4):
                self._carry_into_level_2(border)
            self._settle(lambda: True)

    def network(self):
        commands = DATABASES[self.protocol] + ["show ip ospf database summary"] * (self.protocol == "ospf")
        return read(*(io.BytesIO(self.ask(border, *commands)) for border in ("r1", "r3")))

    @contextmanager
    def failing(self, ports):
        """Take these pairs of a router and its interface down, until the kernels have followed."""
        for router, port in ports:
            self.ip(f"r{router}", f"link set {port} down")
        self._settle(lambda: True)
        yield
        for router, port in ports:
            self.ip(f"r{router}", f"link set {port} up")

    def ways(self, router, sites):
        """Walk the kernels' tables. Each way has its share, its site, and its hops with their costs."""
        if router in sites:
            return [(1, router, [])]
        hops = self.tables[router].get(self.addresses[sites]) or self.tables[router]["default"]
        return [
            (share / len(hops), site, [(router, self.owner[gateway], self.ports[router][port][0]), *rest])
            for port, gateway in hops
            for share, site, rest in self.ways(self.owner[gateway], sites)
        ]

    def _costs(self, count):
        return self.rng.choices([10, 10, 20, 30], k=count)

    def _port(self, router, name, address, cost, area, is_point):
        self.ports[router][name], self.owner[address.partition("/")[0]] = (cost, area), router
        if self.protocol == "ospf":
            settings = ["ip ospf network point-to-point"] * is_point
            settings += [f"ip ospf cost {cost}", "ip ospf hello-interval 1", "ip ospf dead-interval 8"]
            settings += [f"ip ospf area {area}"]
        else:
            settings = ["ip router isis core", *["isis network point-to-point"] * is_point, "isis hello-interval 1"]
            settings += [f"isis circuit-type level-{1 if area else '2-only'}", f"isis metric {cost}"]
        self.interface(f"r{router}", name, address, *settings)

    def _carry_into_level_2(self, border):
        """RFC 1195 asks for this, but FRR 8 does not do it. So each level-1 route is redistributed as a static one."""
        routes, lines = json.loads(self.ask(f"r{border}", "show ip route isis json")), []
        for number, (sites, address) in enumerate(self.addresses.items(), 1):
            for route in [] if border in sites else routes.get(f"{address}/32", []):
                if all(self.ports[border][hop["interfaceName"]][1] for hop in route["nexthops"]):
                    lines += [f"ip prefix-list p{number} permit {address}/32", f"route-map up permit {number}"]
                    lines += [f"match ip address prefix-list p{number}", f"set metric {route['metric']}", "exit"]
                    lines += [f"ip route {address}/32 {hop['ip']}" for hop in route["nexthops"]]
        self.ask(f"r{border}", "configure", *lines, "router isis core", "redistribute ipv4 static level-2 route-map up")

    def _settle(self, is_whole):
        """Wait until no kernel's table has changed for twelve seconds."""
        self.tables, quiet = {}, 0
        for _ in range(100):
            time.sleep(2)
            before, self.tables = self.tables, {router: self._table(router) for router in ROUTERS}
            quiet = quiet + 1 if self.tables == before and any(before.values()) else 0
            with suppress(cdsma.CdsmaError):  # They are still meeting.
                if quiet >= 6 and is_whole():
                    return
        raise TimeoutError("The lab did not converge.")

    def _table(self, router):
        routes = json.loads(subprocess.check_output(["ip", "-n", self._namespace(f"r{router}"), "-json", "route"]))
        return {
            route["dst"]: sorted((hop["dev"], hop["gateway"]) for hop in route.get("nexthops", [route]))
            for route in routes
            if route.get("protocol") != "kernel"
        }


@pytest.mark.system
@pytest.mark.parametrize("protocol", ["ospf", "isis"])
@pytest.mark.system
def test_real_routers_forward_as_evaluate_says(protocol):
    pairs = list(combinations(ROUTERS, 2))
    choices = [*combinations(ROUTERS, 1), *pairs, *random.Random(SEED).sample(list(combinations(ROUTERS, 3)), 20)]
    with running_lab(partial(AreaLab, protocol)) as lab:
        lab.announce(choices)
        network, totals, differ_from_flat = lab.network(), {}, 0
        for sites in choices:
            shares, travelled, loads = Counter(), Counter(), Counter()
            for router in ROUTERS:
                for share, site, hops in lab.ways(router, sites):
                    shares[lab.id(router), lab.id(site)] += share
                    travelled[lab.id(router), lab.id(site)] += share * sum(cost for *_, cost in hops)
                    loads.update({(lab.id(sender), lab.id(receiver)): share for sender, receiver, _ in hops})
            totals[sites] = travelled.total()

            answer = cdsma.evaluate(network, map(lab.id, sites), routers=True, links=True)
            assert not answer.warnings
            assert {(row.router, row.site): row.share for row in answer.catchment} == approx(shares), sites
            assert {(row.router, row.site): row.share * row.distance for row in answer.catchment} == approx(travelled)
            ours = Counter()
            for link in answer.links:
                ours.update({(link.source, link.target): link.load, (link.target, link.source): link.load_back})
            assert +ours == approx(loads), sites
            differ_from_flat += cdsma.evaluate(network, answer.hosts, routing="flat").cost != approx(answer.cost)
    best = cdsma.place(network, sites=2)
    assert best.optimal and best.cost == approx(min(totals[pair] for pair in pairs))
    assert differ_from_flat > 5


@pytest.mark.system
def test_after_the_worst_case_of_a_plan_real_routers_forward_as_it_said():
    with running_lab(partial(AreaLab, "ospf")) as lab:
        lab.announce([])
        network, number = lab.network(), {lab.id(router): router for router in ROUTERS}
        # A LAN cannot be cut between two of its routers alone, so only the other pairs lie in ducts.
        pairs = [pair for pair in dict.fromkeys(lab.wires.values()) if not any(pair <= lan for lan in lab.lans)]
        duct = {pair: f"d{position % 4}" for position, pair in enumerate(pairs)}
        ends = network.links[["source", "target"]].map(number.get).to_numpy()
        network.links["duct"] = [duct.get(frozenset(pair)) for pair in ends]
        plans = {what: cdsma.place(network, sites=3, survive_any=what) for what in ("duct", "router")}
        lab.announce([tuple(map(number.get, plan.hosts)) for plan in plans.values()])
        for what, plan in plans.items():
            sites, name = tuple(map(number.get, plan.hosts)), plan.worst_case.name
            ports = [(router, port) for port, pair in lab.wires.items() for router in pair if duct.get(pair) == name]
            if what == "router":
                ports = [(number[name], port) for port in lab.ports[number[name]]]
            with lab.failing(ports):
                ways = [lab.ways(router, sites) for router in ROUTERS if lab.id(router) != name]
            travelled = sum(share * cost for way in ways for share, _, hops in way for *_, cost in hops)
            assert plan.optimal and travelled / len(ways) == approx(plan.value) and plan.value > plan.mean_distance
