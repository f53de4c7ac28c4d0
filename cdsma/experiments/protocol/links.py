"""All that a simulated router knows of the network: its links, and what routing tells it."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np
import simpy

from cdsma.experiments.protocol.messages import Ask, Reply
from cdsma.graph.arcs import Arcs
from cdsma.graph.shortest_paths import distance_table, search_all

DEFAULT_MS = 1.0

Delays = Mapping[tuple[int, int], float]


class Links:
    """They take time, may lose a message, and are metered. The clock runs in milliseconds.

    A control message may cross a link either way, as those of routing do.
    """

    def __init__(self, delays: Delays, loss: float, rng: np.random.Generator) -> None:
        self.clock = simpy.Environment()
        self.listeners: dict[int, Callable[[int, Ask | Reply], None]] = {}
        self.messages = self.lost = 0
        self.bytes: Counter[tuple[int, int]] = Counter()
        self._delays, self._loss, self._rng = delays, loss, rng

    def delay(self, sender: int, receiver: int) -> float:
        return self._delays.get((sender, receiver), self._delays.get((receiver, sender), DEFAULT_MS))

    def send(self, sender: int, receiver: int, message: Ask | Reply) -> None:
        self.messages += 1
        self.bytes[min(sender, receiver), max(sender, receiver)] += message.size
        if self._loss and self._rng.random() < self._loss:
            self.lost += 1
        else:
            arrival = self.clock.timeout(self.delay(sender, receiver))
            arrival.callbacks.append(lambda _: self.listeners[receiver](sender, message))


class RoutingTables:
    """Who sends through each router, its own next hops, and its own distances."""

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
