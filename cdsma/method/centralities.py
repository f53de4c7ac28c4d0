"""The three routings that a router's wCBC can be taken under."""

from typing import Protocol

import numpy as np

from cdsma.graph.arrays import PathsTo
from cdsma.method.k_paths import KPaths
from cdsma.method.random_walk import RandomWalk
from cdsma.method.wcbc import ShortestPaths
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Remedy
from cdsma.model.search_settings import SearchSettings


class Routes(Protocol):
    """How traffic goes to one target. `paths[router]` counts its routes, and is NaN where they have no end."""

    paths: np.ndarray

    def gathered(self, demand: np.ndarray) -> np.ndarray:
        """Return the demand that each router passes on, its own included."""


def routes(towards: PathsTo, settings: SearchSettings) -> Routes:
    if settings.slack is not None and settings.centrality != "k-paths":
        remedy = Remedy("centrality", "k-paths")
        raise CdsmaError(f"A slack is only for {remedy}.", code="slack_without_k_paths", remedies=[remedy])
    match settings.centrality:
        case "random-walk":
            return RandomWalk(towards)
        case "k-paths":
            return KPaths(towards, _slack(settings))
        case "wcbc":
            return ShortestPaths(towards)


def cbc(scored: Routes) -> np.ndarray:
    """wCBC under a demand of 1 everywhere, without the router's own."""
    return np.asarray(scored.gathered(np.ones(len(scored.paths))) - 1)


def routing_name(settings: SearchSettings) -> str | None:
    """Shortest paths need none."""
    names = {"random-walk": "random-walk", "k-paths": f"k-paths, slack {_slack(settings)}"}
    return names.get(settings.centrality)


def _slack(settings: SearchSettings) -> int:
    return 1 if settings.slack is None else settings.slack
