"""The cDSMA loop, written once for both engines."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd

from cdsma.graph.costs import TIE, is_less
from cdsma.model.errors import TooLargeError
from cdsma.model.options import Search
from cdsma.model.placement import Candidate, Step

MAX_MEMBERS = 5000
# Engines rank by floor(wCBC / (GRAIN * served demand) + SHIFT), which rounds float noise away.
# The odd shift keeps the edges of the rounding off the tidy fractions that real scores take.
GRAIN, SHIFT = 1e-10, 0.37


@dataclass(frozen=True)
class Subgraph:
    """The host and its candidates, the host first. `distances[u, v]` is from u towards v, in the whole network."""

    members: list[Candidate]
    eligible: np.ndarray
    distances: np.ndarray
    host_cost: float


class Engine(Protocol):
    def subgraph(self, host: str, search: Search) -> Subgraph:
        """Choose the candidates around a host, and map all demand onto them."""

    def centrality(self, target: str) -> pd.DataFrame:
        """Return id, distance, paths, cbc and wcbc for every other router that reaches the target."""


def walk(engine: Engine, start: str, search: Search, tie_breaker: np.random.Generator | None = None) -> Iterator[Step]:
    """Yield cDSMA's steps from `start` until no candidate beats the host. The last step's host is its answer."""
    host, previous = start, math.inf
    while True:
        subgraph = engine.subgraph(host, search)
        yield Step(host, subgraph.host_cost, subgraph.members)
        reduced = reduced_costs(subgraph)
        best = _cheapest(subgraph, reduced, tie_breaker)
        to_beat = reduced[0] if search.rule == "safe" else previous
        if best == 0 or not is_less(reduced[best], to_beat):
            return
        host, previous = subgraph.members[best].id, reduced[best]


def reduced_costs(subgraph: Subgraph) -> np.ndarray:
    """Solve the small 1-median: price each member as the host of the subgraph's effective demand."""
    demand = np.array([member.effective_demand for member in subgraph.members])
    has_demand = demand > 0
    return np.where(subgraph.eligible, demand[has_demand] @ subgraph.distances[has_demand], np.inf)


def check_subgraph_size(members: int) -> None:
    if members > MAX_MEMBERS:
        raise TooLargeError(
            f"A step would compare {members:,} routers with each other, and the limit is {MAX_MEMBERS:,}. "
            "Use fewer candidates: the proof finds the optimum all the same."
        )


def _cheapest(subgraph: Subgraph, reduced: np.ndarray, tie_breaker: np.random.Generator | None) -> int:
    tied = np.flatnonzero(reduced * (1 - TIE) <= reduced.min()).tolist()
    tied.sort(key=lambda member: subgraph.members[member].id)
    return int(tied[0] if tie_breaker is None else tie_breaker.choice(tied))
