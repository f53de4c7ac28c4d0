"""A made-up ISP on one of SNDlib's maps, built as real ones are. The benchmarks use it too.

Each city is a PoP with two core routers. Two planes join the PoPs, and both lie in one duct. Users hang on rings of
access routers.
"""

import random
from itertools import pairwise

import pandas as pd
import topohub

from cdsma import Network


def isp(size, city_map="germany50"):
    """It has about `size` routers."""
    return _built(size, city_map, random.Random(1))


def isp_with_tenants(size, services):
    """Also return a table of small services. Each has its users in a few PoPs, and most often in the big ones."""
    network = _built(size, "germany50", rng := random.Random(1))
    access = network.routers[network.routers["role"] == "access"]
    pops, in_pop, rows = access["pop"].tolist(), access.groupby("pop")["id"].agg(list).to_dict(), []
    for number in range(services):
        nearby = [router for pop in dict.fromkeys(rng.sample(pops, rng.randint(1, 6))) for router in in_pop[pop]]
        users = rng.sample(nearby, min(len(nearby), rng.randint(5, 35)))
        rows += [(f"t{number:05}", router, rng.randint(1, 100)) for router in users]
    return network, pd.DataFrame(rows, columns=["service", "router", "demand"])


def _built(size, city_map, rng):
    graph = topohub.get(f"sndlib/{city_map}")
    cities, routers, links = {node["id"]: node for node in graph["nodes"]}, [], []

    def link(source, target, km, metric, gbps, duct=None):
        figures = {"metric": metric, "ms": round(km / 200, 4), "gbps": gbps}
        links.append({"source": source, "target": target, "duct": duct, **figures})

    for edge in graph.get("edges") or graph["links"]:
        one, other, km = cities[edge["source"]]["name"], cities[edge["target"]]["name"], edge["dist"]
        for plane in ("c1", "c2"):
            link(f"{one}-{plane}", f"{other}-{plane}", km, max(round(km / 10), 2), 400, f"{one}/{other}")
    weights = {city["name"]: rng.lognormvariate(0, 0.8) for city in cities.values()}
    for city in cities.values():
        pop, (longitude, latitude) = city["name"], city["pos"]
        place, cores = {"pop": pop, "latitude": latitude, "longitude": longitude}, [f"{pop}-c1", f"{pop}-c2"]
        for core in cores:
            routers.append({"id": core, "role": "core", "demand": 0, "slots": rng.choice([100, 150, 300]), **place})
        link(*cores, 0.2, 1, 800)
        count = max(round((size - 2 * len(cities)) * weights[pop] / sum(weights.values())), 1)
        access = [f"{pop}-a{number}" for number in range(1, count + 1)]
        for name in access:
            routers.append(
                {"id": name, "role": "access", "demand": round(rng.uniform(0.1, 1.9), 2), "slots": 0, **place}
            )
        while access:
            length = rng.randint(1, 8)
            # A lone router is single-homed.
            ring, access = [cores[0], *access[:length], *cores[1:] * (length > 1)], access[length:]
            for one, other in pairwise(ring):
                link(one, other, rng.uniform(2, 30), 10, 100)
    return Network(pd.DataFrame(routers), pd.DataFrame(links), name="isp")
