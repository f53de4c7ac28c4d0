"""The three routings that a router's wCBC can be taken under."""

from typing import Protocol

import numpy as np

from cdsma.graph.arrays import PathsTo
from cdsma.method.k_paths import KPaths
from cdsma.method.random_walk import RandomWalk
from cdsma.method.wcbc import ShortestPaths
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import option_name
from cdsma.model.options.placement import Centrality


class Routes(Protocol):
    """How traffic goes to one target. `paths[router]` counts its routes, and is NaN where they have no end."""

    paths: np.ndarray

    def gathered(self, demand: np.ndarray) -> np.ndarray:
        """Return the demand that each router passes on, its own included."""


def routes(towards: PathsTo, chosen: Centrality) -> Routes:
    if chosen["slack"] is not None and chosen["centrality"] != "k-paths":
        raise CdsmaError(f"A slack is only for {option_name('centrality', 'k-paths')}.")
    match chosen["centrality"]:
        case "random-walk":
            return RandomWalk(towards)
        case "k-paths":
            return KPaths(towards, _slack(chosen))
        case "wcbc":
            return ShortestPaths(towards)


def cbc(scored: Routes) -> np.ndarray:
    """wCBC under a demand of 1 everywhere, without the router's own."""
    return np.asarray(scored.gathered(np.ones(len(scored.paths))) - 1)


def is_plain_wcbc(chosen: Centrality) -> bool:
    return chosen["centrality"] == "wcbc" and chosen["slack"] is None


def routing_name(chosen: Centrality) -> str | None:
    """Shortest paths need none."""
    names = {"random-walk": "random-walk", "k-paths": f"k-paths, slack {_slack(chosen)}"}
    return names.get(chosen["centrality"])


def _slack(chosen: Centrality) -> int:
    return 1 if chosen["slack"] is None else chosen["slack"]
