"""Seeded demand, as an array with a value for each router."""

import numpy as np
import pandas as pd

from cdsma.graph.arrays import Graph
from cdsma.graph.shortest_paths import search_all
from cdsma.model.errors import CdsmaError
from cdsma.model.network import HOPS, Network


def drawn(network: Network, skew: float, seed: int, cluster_radius: int | None = None) -> "pd.Series[float]":
    """Return Zipf demand by router id. It does not depend on the order of the routers."""
    graph, rng = Graph.of(network, HOPS), np.random.default_rng(seed)
    if cluster_radius is None or not graph.ids:
        return pd.Series(zipf(len(graph.ids), skew, rng), graph.ids)
    return pd.Series(clustered(graph, skew, cluster_radius, rng)[0], graph.ids)


def zipf(routers: int, skew: float, rng: np.random.Generator) -> np.ndarray:
    """The router of rank n asks for 1/n^skew, and ranks fall at random. A skew of 0 is uniform demand."""
    if not 0 <= skew <= 50:
        raise CdsmaError(f"The Zipf skew is {skew}. It must be between 0 and 50.")
    return rng.permutation(np.arange(1.0, routers + 1) ** -skew)


def clustered(graph: Graph, skew: float, radius: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Give Zipf's highest ranks to a cluster: a head of the highest degree, and all within `radius` hops of it.

    Return the demand and the cluster.
    """
    degree = np.diff(graph.inward.start)
    head = int(rng.choice(np.flatnonzero(degree == degree.max())))
    hops = search_all(graph.inward.by_hops(), head)[0]
    shuffled = rng.permutation(len(hops))
    by_rank = shuffled[np.argsort(np.minimum(hops, radius + 1)[shuffled], kind="stable")]
    demand = np.empty(len(hops))
    demand[by_rank] = np.sort(zipf(len(hops), skew, rng))[::-1]
    return demand, np.flatnonzero(hops <= radius)


def contrast(demand: np.ndarray, cluster: np.ndarray) -> float:
    """The cluster's demand over that of all other routers."""
    inside = demand[cluster].sum()
    return float(inside / (demand.sum() - inside))


def misjudged(demand: np.ndarray, error: float, rng: np.random.Generator) -> np.ndarray:
    """Each router's estimate is off by up to this share, either way."""
    return np.asarray(demand * rng.uniform(1 - error, 1 + error, len(demand)))
