"""All routers together, with the users' requests that pass through them."""

from functools import partial

import numpy as np
import simpy

from cdsma.experiments.protocol.exchange import Process
from cdsma.experiments.protocol.host import Round
from cdsma.experiments.protocol.links import Delays, Links, RoutingTables
from cdsma.experiments.protocol.messages import Ask
from cdsma.experiments.protocol.router import Router
from cdsma.graph.arrays import Graph
from cdsma.model.options import EXACT, ProtocolOptions
from cdsma.model.search_settings import candidate_count
from cdsma.model.simulation import ControlTraffic

WINDOW_MS = 1000
# A count has an exchange under way on every link at once.
MOST_LINKS = 100_000


class World:
    def __init__(
        self, graph: Graph, protocol: ProtocolOptions, rng: np.random.Generator, delays: Delays | None = None
    ) -> None:
        # Losses have a stream of their own, so that they do not change which requests are drawn.
        self._rng, for_losses = rng.spawn(2)
        self.links, self.rounds = Links(delays or {}, float(protocol["loss"]), for_losses), list[Round]()
        self._demand, self._window = graph.demand, None if protocol["window"] == EXACT else int(protocol["window"])
        self._routing = RoutingTables(graph.ids, graph.inward, graph.outward)
        wanted = candidate_count(protocol["candidates"], len(graph.ids))
        self._routers = [
            Router(number, can_host, wanted, self.links, self._routing, self._take_over)
            for number, can_host in enumerate(graph.eligible.tolist())
        ]

    def migrate(self, start: int) -> Round:
        """Run until no message is under way, and return the round of the highest epoch."""
        self._take_over((start,))
        self.links.clock.run()
        return self.rounds[-1]

    def count_once(self, host: int) -> None:
        """With all routers as candidates, this collects a figure from each at one place."""
        self.links.clock.process(self._routers[host].answer(Ask("count", 0, host)))
        self.links.clock.run()

    def control_traffic(self) -> ControlTraffic:
        links, ids = self.links, self._routing.ids
        ends, most = next(iter(links.bytes.most_common(1)), ((), 0))
        return ControlTraffic(links.messages, links.lost, links.bytes.total(), [ids[end] for end in ends], most)

    def _take_over(self, hosts: tuple[int, ...]) -> None:
        self.rounds.append(Round(hosts, self.links.clock.now))
        self.links.clock.process(self._host(self.rounds[-1]))

    def _host(self, its: Round) -> Process[None]:
        its.outcome = yield from its.run(self._routers[its.host], self._routing.ids, partial(self._send_requests, its))
        its.ended = self.links.clock.now

    def _send_requests(self, towards: Round) -> simpy.Event:
        """A window's requests travel in bulk, and each router splits them among its next hops."""
        order, unmarked = self._routing.reaching(towards.host), np.zeros(len(self._demand))
        if (demand := self._demand[order]).any():
            unmarked[order] = self._split(self._window or demand.sum(), demand)
        for router in order[::-1].tolist():
            passed = self._routers[router].forward(towards.epoch, float(unmarked[router]))
            if passed and (hops := self._routing.next_hops(router, towards.host)):
                unmarked[hops] += self._split(passed, np.ones(len(hops)))
        return self.links.clock.timeout(WINDOW_MS)

    def _split(self, requests: float, weights: np.ndarray) -> np.ndarray:
        if self._window is None:
            return np.asarray(weights * (requests / weights.sum()))
        return self._rng.multinomial(int(requests), weights / weights.sum())
