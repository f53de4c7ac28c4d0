"""Networks that the benchmarks make for themselves. Each is seeded."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.spatial import Delaunay

import cdsma
from cdsma.evaluation.instance import Instance
from cdsma.graph.arrays import Graph
from cdsma.loader import from_frames
from cdsma.model.placement import Placement
from cdsma.model.question import Question
from cdsma.placement.solve import solve
from cdsma.synthetic.demand import drawn


def with_zipf_demand(network: cdsma.Network, seed: int = 0) -> cdsma.Network:
    demand = network.routers["id"].map(drawn(network, 1.0, seed))
    return cdsma.Network(network.routers.assign(demand=demand), network.links)


def with_metrics(network: cdsma.Network) -> cdsma.Network:
    """From 1 to 100."""
    metric = np.random.default_rng(0).integers(1, 101, len(network.links))
    return cdsma.Network(network.routers, network.links.assign(metric=metric), default_metric="metric")


def planar(routers: int) -> cdsma.Network:
    places = np.random.default_rng(0).uniform([40, -5], [55, 25], (routers, 2))
    ends = _triangulated(places)
    table = pd.DataFrame(places, columns=["latitude", "longitude"]).assign(id=range(routers))
    return from_frames(pd.DataFrame(ends, columns=["source", "target"]), table)


def ten_areas(hosts_inside: bool, totally_stubby: bool = False) -> cdsma.Network:
    """2,000 routers on a plane, with costs by distance. 100 are the backbone, and each other area has two borders."""
    rng = np.random.default_rng(0)
    places = rng.uniform(0, 300, (2000, 2))
    area = (places[:, 0] // 100 * 3 + places[:, 1] // 100 + 1).astype(int)
    area[:100] = 0
    members = {0: np.arange(100)}
    for number in range(1, 10):
        inside = np.flatnonzero(area == number)
        nearest = np.linalg.norm(places[:100] - places[inside].mean(axis=0), axis=1).argsort()
        members[number] = np.concatenate([nearest[[0, 4]], inside])
    tables = []
    for number, routers in members.items():
        ends = routers[_triangulated(places[routers])]
        metric = np.linalg.norm(places[ends[:, 0]] - places[ends[:, 1]], axis=1).round() + 1
        tables.append(pd.DataFrame(ends, columns=["source", "target"]).assign(metric=metric, area=number))
    hosts = rng.choice(np.arange(100, 2000), 100, replace=False) if hosts_inside else members[0]
    table = pd.DataFrame({"id": range(2000), "demand": rng.integers(1, 100, 2000)})
    links = pd.concat(tables).assign(totally_stubby=totally_stubby)
    return cdsma.Network(table.assign(can_host=table["id"].isin(hosts)), links, routing="ospf")


def _triangulated(places: np.ndarray) -> np.ndarray:
    corners = Delaunay(places).simplices
    return np.unique(np.sort(np.concatenate([corners[:, :2], corners[:, 1:], corners[:, ::2]]), axis=1), axis=0)


def random_links(routers: int, links: int) -> pd.DataFrame:
    """A connected small world, with metrics of 1 to 100."""
    rng = np.random.default_rng(0)
    source = np.concatenate([np.arange(1, routers), rng.integers(1, routers, links - routers + 1)])
    target = (source * rng.random(links) ** 2).astype(int)
    return pd.DataFrame({"source": source, "target": target, "metric": rng.integers(1, 101, links)})


def copies(network: cdsma.Network, count: int) -> pd.DataFrame:
    """The links of copies of a network, joined in a ring at their twenty best-connected routers."""
    ends = network.links[["source", "target"]]
    hubs = ends.stack().value_counts().index[:20]
    joins = [
        pd.DataFrame({"source": f"{copy}/" + hubs, "target": f"{(copy + 1) % count}/" + hubs}) for copy in range(count)
    ]
    alone = network.routers["id"][~network.routers["id"].isin(ends.stack())]
    loops = pd.DataFrame({"source": alone, "target": alone})
    return pd.concat([*(f"{copy}/" + pd.concat([ends, loops]) for copy in range(count)), *joins])


def search(graph: Graph, **options: object) -> Placement:
    """The whole answer, from a graph's arrays. A copy of the graph forgets what it has worked out."""
    return solve(Instance.of(replace(graph), Question.of(options)))
