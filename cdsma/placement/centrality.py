"""Every router's centrality towards one target, as a table."""

from collections.abc import Hashable

import pandas as pd

from cdsma.graph.arrays import Graph
from cdsma.method.walk import EngineFor
from cdsma.model.search_settings import SearchSettings


def score_routers(graph: Graph, target: Hashable, settings: SearchSettings, engine_for: EngineFor) -> pd.DataFrame:
    """Score the routers that reach a target, the highest wCBC first."""
    scores = engine_for(graph).centrality(graph.ids[graph.find(target)], settings)
    scores.insert(1, "name", pd.Series([graph.names[graph.number(router)] for router in scores["id"]], dtype="str"))
    share = (scores["wcbc"] / (graph.demand.sum() or 1.0)).round(12)
    order = pd.DataFrame({"score": -share, "id": scores["id"]}).sort_values(["score", "id"]).index
    return scores.loc[order].reset_index(drop=True)
