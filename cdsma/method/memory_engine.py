"""The memory engine: cDSMA's questions answered from arrays."""

import numpy as np
import pandas as pd

from cdsma.graph.arrays import Graph, PathsTo
from cdsma.graph.shortest_paths import distance_table
from cdsma.method.centralities import cbc, routes
from cdsma.method.subgraph import Subgraph, check_subgraph_size, nearby_candidates, rank_of, top_candidates
from cdsma.method.wcbc import ShortestPaths, count_paths, effective_demand
from cdsma.model.placement import Candidate
from cdsma.model.search_settings import SearchSettings, candidate_count


class MemoryEngine:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    def subgraph(self, host: str, settings: SearchSettings) -> Subgraph:
        graph = self.graph
        towards = PathsTo(graph, graph.number(host))
        scored = routes(towards, settings)
        scores = scored.gathered(graph.demand)
        rank = self.rank(towards, scores)
        if settings.radius is None:
            candidates = top_candidates(towards, rank, candidate_count(settings.candidates, len(graph.ids)))
        else:
            candidates = nearby_candidates(towards, rank, settings.radius)
        members = np.concatenate([[towards.target], candidates])
        check_subgraph_size(len(members))
        ids = [graph.ids[router] for router in members]
        # Whatever chose the members, demand is mapped along shortest paths: the safe rule rests on that.
        counts = scored.counts if isinstance(scored, ShortestPaths) else count_paths(towards)
        effective = effective_demand(counts, graph.demand, members).tolist()
        return Subgraph(
            members=list(map(Candidate, ids, [None, *scores[candidates].tolist()], effective)),
            eligible=graph.eligible[members],
            distances=self._distances_among(members),
            host_cost=towards.cost,
        )

    def _distances_among(self, members: np.ndarray) -> np.ndarray:
        """No path leads through a router that has one neighbour, and most routers of an ISP are such."""
        inward = self.graph.inward
        if self.graph.symmetric and not inward.uniform:  # A breadth-first search is over too soon for this to pay.
            is_needed = np.diff(inward.start) > 1
            is_needed[members] = True
            inward = inward.keep(is_needed[inward.other])
        return distance_table(inward, members, members).T

    def centrality(self, target: str, settings: SearchSettings) -> pd.DataFrame:
        graph = self.graph
        towards = PathsTo(graph, graph.number(target))
        scored, others = routes(towards, settings), towards.order[1:]
        return pd.DataFrame(
            {
                "id": pd.Series([graph.ids[router] for router in others], dtype="str"),
                "distance": towards.distance[others] / graph.scale,
                "paths": scored.paths[others],
                "cbc": cbc(scored)[others],
                "wcbc": scored.gathered(graph.demand)[others],
            }
        )

    def rank(self, towards: PathsTo, scores: np.ndarray) -> np.ndarray:
        """Rank every router as a candidate, by its wCBC. Experiments rank in other ways."""
        return rank_of(scores, towards.served)
