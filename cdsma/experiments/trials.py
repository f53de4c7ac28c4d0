"""One run of an experiment: draw a demand and a start, and walk with the product's own loop."""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np

from cdsma.exact.one_host.proof import prove
from cdsma.graph.arrays import Graph, PathsTo
from cdsma.graph.reach import Reach
from cdsma.graph.shortest_paths import search_all
from cdsma.method.centralities import cbc
from cdsma.method.memory_engine import MemoryEngine
from cdsma.method.walk import walk
from cdsma.method.wcbc import ShortestPaths
from cdsma.model.search_settings import CentralityName, Rule, SearchSettings, WalkOptions
from cdsma.synthetic import demand
from cdsma.synthetic.topologies import barabasi_albert

Row = dict[str, Any]
Choice = Literal[CentralityName, "degree", "betweenness", "random"]
RULES: tuple[Rule, ...] = ("paper", "safe")


class Topology:
    """A network by hops, with what experiments derive from its shape alone."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    @cached_property
    def degree(self) -> np.ndarray:
        return np.diff(self.graph.inward.start)

    @cached_property
    def betweenness(self) -> np.ndarray:
        total = np.zeros(len(self.graph.ids))
        for target in range(len(total)):
            through = cbc(ShortestPaths(PathsTo(self.graph, target)))
            through[target] = 0
            total += through
        return total.round(6)


@dataclass(frozen=True)
class Run:
    """`network` names a topology, or is `ba-N`: each run then draws its own. `measure` makes the run's rows."""

    measure: Callable[["Trial"], list[Row]]
    network: str
    skew: float
    seed: int
    number: int
    clustered: bool = False


class Trial:
    """All settings within a run share its demand and its start, so that they compare like with like."""

    def __init__(self, topologies: Mapping[str, Topology], run: Run) -> None:
        self.rng = np.random.default_rng([run.seed, run.number, zlib.crc32(run.network.encode())])
        if run.network in topologies:
            self.topology = topologies[run.network]
        else:
            drawn = barabasi_albert(int(run.network.removeprefix("ba-")), int(self.rng.integers(2**31)))
            self.topology = Topology(Graph.of(drawn))
        graph = self.topology.graph
        if run.clustered:
            weights, cluster = demand.clustered(graph, run.skew, 1, self.rng)
            self.contrast = demand.contrast(weights, cluster)
        else:
            weights, self.contrast = demand.zipf(len(graph.ids), run.skew, self.rng), np.nan
        self.graph = replace(graph, demand=weights)
        self.possible_starts = np.flatnonzero(Reach.of(self.graph).serves_most)
        self.start = int(self.rng.choice(self.possible_starts))
        self.best = optimum(self.graph)
        self.least_cost = PathsTo(self.graph, self.best).cost

    def beta(self, host: int) -> float:
        """A host's cost over the optimum's."""
        return PathsTo(self.graph, host).cost / self.least_cost if self.least_cost else 1.0

    def start_at(self, hops: int) -> int | None:
        """Draw a start that is this far from the optimum, if there is one."""
        found = self.possible_starts[search_all(self.graph.inward, self.best)[0][self.possible_starts] == hops]
        return int(self.rng.choice(found)) if len(found) else None

    def walk(
        self, options: WalkOptions, choice: Choice = "wcbc", start: int | None = None, believed: Graph | None = None
    ) -> Row:
        """Walk on the `believed` demand, and evaluate the end on the true one."""
        graph = believed or self.graph
        settings = SearchSettings.of(
            {**options, "centrality": choice if choice in get_args(CentralityName) else "wcbc"}
        )
        first = graph.ids[self.start if start is None else start]
        tie_breaker = self.rng if settings.rule == "paper" else None
        steps = list(walk(self._engine(graph, choice), first, settings, tie_breaker))
        ending = self.ending_at(graph.number(steps[-1].host))
        return {"rule": settings.rule, "moves": len(steps) - 1, "passes": len(steps), **ending}

    def ending_at(self, host: int) -> Row:
        beta = self.beta(host)
        return {"beta": beta, "optimal": beta < 1 + 1e-9}

    def _engine(self, graph: Graph, choice: Choice) -> MemoryEngine:
        match choice:
            case "random":
                return _RankedBy(graph, lambda: self.rng.random(len(graph.ids)))
            case "degree":
                return _RankedBy(graph, lambda: self.topology.degree)
            case "betweenness":
                return _RankedBy(graph, lambda: self.topology.betweenness)
            case _:
                return MemoryEngine(graph)


def carry_out(topologies: Mapping[str, Topology], run: Run) -> list[Row]:
    return [{"network": run.network, "s": run.skew, **row} for row in run.measure(Trial(topologies, run))]


def optimum(graph: Graph) -> int:
    return prove(graph, Reach.of(graph), [], np.inf, runners_up=0).ranking[0][0]


class _RankedBy(MemoryEngine):
    def __init__(self, graph: Graph, scores: Callable[[], np.ndarray]) -> None:
        super().__init__(graph)
        self._scores = scores

    def rank(self, towards: PathsTo, scores: np.ndarray) -> np.ndarray:
        return self._scores()
