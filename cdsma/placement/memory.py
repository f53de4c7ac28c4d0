"""The memory engine: cDSMA's questions answered from arrays."""

import numpy as np
import pandas as pd

from cdsma.graph.arrays import Graph
from cdsma.graph.paths import PathsTo
from cdsma.graph.search import distance_table, search_all
from cdsma.model.options import Search
from cdsma.model.placement import Candidate
from cdsma.placement.walk import GRAIN, SHIFT, Subgraph, check_subgraph_size


class MemoryEngine:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    def subgraph(self, host: str, search: Search) -> Subgraph:
        graph = self.graph
        paths = PathsTo(graph, graph.number(host))
        wcbc = paths.gather(graph.demand)
        members = np.concatenate([[paths.target], self._candidates(paths, self.rank(paths, wcbc), search)])
        check_subgraph_size(len(members))
        effective = paths.gather(graph.demand, absorbing=members)
        return Subgraph(
            members=[
                Candidate(
                    graph.ids[router], None if router == paths.target else float(wcbc[router]), float(effective[router])
                )
                for router in members
            ],
            eligible=graph.eligible[members],
            distances=distance_table(graph.inward, members, members).T,
            host_cost=paths.cost,
        )

    def centrality(self, target: str) -> pd.DataFrame:
        graph = self.graph
        paths = PathsTo(graph, graph.number(target))
        others = paths.order[1:]
        return pd.DataFrame(
            {
                "id": pd.Series([graph.ids[router] for router in others], dtype="str"),
                "distance": paths.distance[others] / graph.scale,
                "paths": paths.counted[0][others],
                "cbc": paths.gather(np.ones(len(graph.ids)))[others] - 1,
                "wcbc": paths.gather(graph.demand)[others],
            }
        )

    def rank(self, paths: PathsTo, wcbc: np.ndarray) -> np.ndarray:
        """Score every router as a candidate. Experiments put other scores in wCBC's place."""
        return np.asarray(np.floor(wcbc / (GRAIN * (paths.served or 1.0)) + SHIFT))

    def _candidates(self, paths: PathsTo, score: np.ndarray, search: Search) -> np.ndarray:
        graph = self.graph
        if search.radius is not None:
            hops, order = search_all(graph.inward._replace(uniform=1.0), paths.target)
            return _highest(order[1:][hops[order[1:]] <= search.radius], score, len(order))
        others, wanted = paths.order[1:], search.candidate_count(len(graph.ids))
        top = _highest(others, score, wanted)
        if graph.eligible[top].all():
            return top
        both = np.union1d(top, _highest(others[graph.eligible[others]], score, wanted))
        return _highest(both, score, len(both))


def _highest(routers: np.ndarray, score: np.ndarray, wanted: int) -> np.ndarray:
    if len(routers) > wanted:
        scores = score[routers]
        # Sorting beats partitioning here, because so many routers tie.
        routers = routers[scores >= np.sort(scores)[-wanted]]
    return routers[np.lexsort((routers, -score[routers]))][:wanted].astype(np.int64)
