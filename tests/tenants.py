"""Small networks with many services, and an oracle that tries every assignment."""

import math
import random
from collections import Counter
from itertools import product

import networkx as nx
import pandas as pd

from tests.support import network


def table(text):
    """Build one from "dns:a=5,b=1 ntp*2:c=3", where a star gives the size."""
    rows = []
    for entry in text.split():
        head, demands = entry.split(":")
        name, _, size = head.partition("*")
        for router, demand in (pair.split("=") for pair in demands.split(",")):
            rows.append({"service": name, "router": router, "demand": float(demand), "size": float(size or "nan")})
    return pd.DataFrame(rows)


class Tenants:
    """Small whole costs make many ties, and the room is tight."""

    def __init__(self, seed, services=None, hosts=4):
        self.rng = rng = random.Random(seed)
        self.graph = nx.connected_watts_strogatz_graph(hosts + 3, 2, 0.5, seed=seed)
        self.graph = nx.relabel_nodes(self.graph, lambda node: f"r{node}")
        nx.set_edge_attributes(self.graph, {edge: rng.randint(1, 3) for edge in self.graph.edges}, "weight")
        names, sizes = (
            [f"s{n:02}" for n in range(services or rng.randint(2, 6))],
            rng.choice([[1], [1, 2, 3], [0.1, 0.25]]),
        )
        self.size = {name: rng.choice(sizes) for name in names}
        self.demand = {
            name: {router: rng.randint(1, 3) for router in rng.sample(sorted(self.graph), 2)} for name in names
        }
        each = sum(self.size.values()) / hosts
        self.room = {host: round(each * rng.uniform(0.7, 2.2) + sizes[0] / 2, 2) for host in sorted(self.graph)[:hosts]}
        self.distance = dict(nx.all_pairs_dijkstra_path_length(self.graph))

    @property
    def network(self):
        links = " ".join(f"{one}-{other}:{cost}" for one, other, cost in self.graph.edges(data="weight"))
        return network(links, {host: {"slots": room} for host, room in self.room.items()})

    @property
    def table(self):
        rows = [(name, *pair, self.size[name]) for name, demand in self.demand.items() for pair in demand.items()]
        return pd.DataFrame(rows, columns=["service", "router", "demand", "size"])

    def cost(self, hosts):
        pairs = ((host, *pair) for name, host in hosts.items() for pair in self.demand[name].items())
        return sum(demand * self.distance[router][host] for host, router, demand in pairs)

    def overfull(self, hosts):
        taken = Counter()
        for name, host in hosts.items():
            taken[host] += self.size[name]
        return {host for host in taken if taken[host] > self.room.get(host, 0) + 1e-9}

    def assignments(self):
        every = (dict(zip(self.size, hosts, strict=True)) for hosts in product(self.room, repeat=len(self.size)))
        return [hosts for hosts in every if not self.overfull(hosts)]

    def least_cost(self):
        return min(map(self.cost, self.assignments()), default=math.inf)
