"""What routing tells each router: who sends through it, its own next hops, and its own distances."""

from functools import lru_cache

import numpy as np

from cdsma.graph.arcs import Arcs
from cdsma.graph.search import distance_table, search_all


class Routing:
    def __init__(self, ids: list[str], inward: Arcs, outward: Arcs) -> None:
        self.ids, self._inward, self._outward = ids, inward, outward
        # One search serves all routers. A round has one host and one set of members.
        self._towards, self._among = lru_cache(2)(self._search), lru_cache(2)(self._tabulate)

    def senders(self, router: int) -> list[int]:
        return list(self._inward.of(router).tolist())

    def next_hops(self, router: int, host: int) -> list[int]:
        """The smallest comes first."""
        return list(self._towards(host)[0].of(router).tolist())

    def distances(self, router: int, members: tuple[int, ...]) -> np.ndarray:
        return self._among(members)[:, members.index(router)]

    def reaching(self, host: int) -> np.ndarray:
        """Return the routers that have a route, nearest first. No router knows this."""
        return self._towards(host)[1]

    def _search(self, host: int) -> tuple[Arcs, np.ndarray]:
        outward = self._outward
        distance, order = search_all(self._inward, host)
        onwards = distance[outward.other] + outward.cost
        return outward.keep(np.isfinite(onwards) & (onwards == distance[outward.owners()])), order

    def _tabulate(self, members: tuple[int, ...]) -> np.ndarray:
        return distance_table(self._inward, np.array(members), np.array(members))
