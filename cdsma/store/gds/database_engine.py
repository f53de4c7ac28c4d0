"""The database engine: cDSMA's questions answered by GDS and Cypher. Only the subgraph crosses the wire."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from cdsma.graph.arrays import Graph
from cdsma.method.subgraph import GRAIN, SHIFT, Subgraph, check_subgraph_size
from cdsma.method.wcbc import check_path_count
from cdsma.model.placement import Candidate
from cdsma.model.search_settings import SearchSettings, candidate_count
from cdsma.store.database import Row


class DatabaseEngine:
    def __init__(self, run: Callable[..., list[Row]], stored: Graph, has_shared_demand: bool, graph: Graph) -> None:
        """Any demand but the routers' shared one is sent with each statement."""
        self._run, self._routers, self._scale = run, len(graph.ids), graph.scale
        self._ineligible = [graph.ids[router] for router in np.flatnonzero(stored.eligible & ~graph.eligible)]
        self._cannot_host, self._served = int((~graph.eligible).sum()), None
        if not has_shared_demand or graph.demand is not stored.demand:
            self._served = {graph.ids[router]: float(graph.demand[router]) for router in np.flatnonzero(graph.demand)}

    def subgraph(self, host: str, settings: SearchSettings) -> Subgraph:
        if settings.radius is None:
            found = self._towards(host, candidates=candidate_count(settings.candidates, self._routers))
        else:
            found = self._towards(host, within=self._run("engine/within", host=host, radius=settings.radius)[0]["ids"])
        ids, eligible = found["ids"], np.array(found["eligible"])
        check_subgraph_size(len(ids))
        position = {router: row for row, router in enumerate(ids)}
        distances = np.full((len(ids), len(ids)), np.inf)
        distances[:, 0] = found["distance"]
        hosts = [router for router, can_host in zip(ids[1:], eligible[1:], strict=True) if can_host]
        for row in self._run("engine/distances", members=ids, hosts=hosts):
            distances[[position[member] for member in row["members"]], position[row["host"]]] = row["distances"]
        members = map(Candidate, ids, [None, *found["wcbc"][1:]], found["effective_demand"])
        return Subgraph(list(members), eligible, distances, found["cost"] / self._scale)

    def centrality(self, target: str, settings: SearchSettings) -> pd.DataFrame:
        found, by_unit_demand = self._towards(target), self._towards(target, demand=None, served=None)
        ids = pd.Series(found["ids"], dtype="str")
        cbc = pd.Series(by_unit_demand["wcbc"], by_unit_demand["ids"])[ids].to_numpy() - 1
        distance = np.array(found["distance"]) / self._scale
        scores = pd.DataFrame(
            {"id": ids, "distance": distance, "paths": found["paths"], "cbc": cbc, "wcbc": found["wcbc"]}
        )
        return scores[1:].reset_index(drop=True)

    def _towards(self, host: str, **given: Any) -> Row:
        choice: dict[str, Any] = {
            "candidates": None,
            "within": None,
            "ineligible": self._ineligible,
            "served": self._served,
        }
        choice = choice | {"demand": "demand", "no_demand": 1.0} | given
        found = self._run("engine/wcbc", host=host, cannot_host=self._cannot_host, grain=GRAIN, shift=SHIFT, **choice)[
            0
        ]
        check_path_count(found["most_paths"])
        return found
