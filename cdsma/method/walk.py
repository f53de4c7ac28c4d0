"""The cDSMA loop, written once for both engines."""

import math
from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np
import pandas as pd

from cdsma.graph.arrays import Graph
from cdsma.graph.costs import TIE, is_less
from cdsma.method.subgraph import Subgraph, reduced_costs
from cdsma.model.placement import Step
from cdsma.model.search_settings import SearchSettings


class Subgraphs(Protocol):
    def subgraph(self, host: str, settings: SearchSettings) -> Subgraph:
        """Choose the candidates around a host, and map all demand onto them."""


class Engine(Subgraphs, Protocol):
    def centrality(self, target: str, settings: SearchSettings) -> pd.DataFrame:
        """Return id, distance, paths, cbc and wcbc for every other router that reaches the target."""


# Makes an engine for a graph, which differs from the stored one at most in its demand and in who may host.
EngineFor = Callable[[Graph], Engine]


def walk(
    engine: Subgraphs, start: str, settings: SearchSettings, tie_breaker: np.random.Generator | None = None
) -> Iterator[Step]:
    """Yield cDSMA's steps from `start` until no candidate beats the host. The last step's host is its answer."""
    host, previous = start, math.inf
    while True:
        subgraph = engine.subgraph(host, settings)
        yield Step(host, subgraph.host_cost, subgraph.members)
        reduced = reduced_costs(subgraph)
        best = cheapest(subgraph, reduced, tie_breaker)
        to_beat = reduced[0] if settings.rule == "safe" else previous
        if best == 0 or not is_less(reduced[best], to_beat):
            return
        host, previous = subgraph.members[best].id, reduced[best]


def cheapest(subgraph: Subgraph, reduced: np.ndarray, tie_breaker: np.random.Generator | None = None) -> int:
    """Return the position of the member whose reduced cost is least."""
    tied = np.flatnonzero(reduced * (1 - TIE) <= reduced.min()).tolist()
    tied.sort(key=lambda member: subgraph.members[member].id)
    return int(tied[0] if tie_breaker is None else tie_breaker.choice(tied))
