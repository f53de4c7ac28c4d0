"""The subgraph of one cDSMA step: which routers are candidates, and the small 1-median among them."""

from dataclasses import dataclass

import numpy as np

from cdsma.graph.arrays import PathsTo
from cdsma.graph.shortest_paths import search_all
from cdsma.model.errors import TooLargeError
from cdsma.model.placement import Candidate

MAX_MEMBERS = 5000
# Engines rank by floor(wCBC / (GRAIN * served demand) + SHIFT), which rounds float noise away.
# The odd shift keeps the edges of the rounding off the tidy fractions that real scores take.
GRAIN = 1e-10
SHIFT = 0.37


@dataclass(frozen=True)
class Subgraph:
    """The host and its candidates, the host first. `distances[u, v]` is from u towards v, in the whole network."""

    members: list[Candidate]
    eligible: np.ndarray
    distances: np.ndarray
    host_cost: float


def rank_of(scores: np.ndarray | float, served: float) -> np.ndarray:
    return np.asarray(np.floor(scores / (GRAIN * (served or 1.0)) + SHIFT))


def reduced_costs(subgraph: Subgraph) -> np.ndarray:
    """Solve the small 1-median: return each member's cost as the host of the subgraph's effective demand."""
    demand = np.array([member.effective_demand for member in subgraph.members])
    has_demand = demand > 0
    return np.where(subgraph.eligible, demand[has_demand] @ subgraph.distances[has_demand], np.inf)


def check_subgraph_size(members: int) -> None:
    if members > MAX_MEMBERS:
        raise TooLargeError(
            f"A step would compare {members:,} routers with each other, and the limit is {MAX_MEMBERS:,}. "
            "Use fewer candidates: the proof finds the optimum all the same."
        )


def top_candidates(towards: PathsTo, rank: np.ndarray, wanted: int) -> np.ndarray:
    """The routers of highest rank. Where some of them cannot host, as many of the highest that can are added."""
    others, eligible = towards.order[1:], towards.graph.eligible
    top = _highest(others, rank, wanted)
    if eligible[top].all():
        return top
    both = np.union1d(top, _highest(others[eligible[others]], rank, wanted))
    return _highest(both, rank, len(both))


def nearby_candidates(towards: PathsTo, rank: np.ndarray, radius: int) -> np.ndarray:
    """The paper's baseline, LOM: all routers within `radius` hops of the host."""
    hops, order = search_all(towards.graph.inward.by_hops(), towards.target)
    return _highest(order[1:][hops[order[1:]] <= radius], rank, len(order))


def _highest(routers: np.ndarray, rank: np.ndarray, wanted: int) -> np.ndarray:
    if len(routers) > wanted:
        ranks = rank[routers]
        # Sorting beats partitioning here, because so many routers tie.
        routers = routers[ranks >= np.sort(ranks)[-wanted]]
    return routers[np.lexsort((routers, -rank[routers]))][:wanted].astype(np.int64)
