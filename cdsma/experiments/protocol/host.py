"""The host's part: one round, from its first window of requests to the hand-over."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import simpy

from cdsma.experiments.protocol.exchange import Process
from cdsma.experiments.protocol.messages import Ask, Count, Reply
from cdsma.experiments.protocol.router import Router
from cdsma.graph.costs import is_less
from cdsma.method.subgraph import Subgraph, reduced_costs
from cdsma.method.walk import cheapest
from cdsma.model.placement import Candidate
from cdsma.model.simulation import Outcome


@dataclass
class Round:
    """`hosts` are all so far, and this round's is the last. The `outcome` matters only if no later round begins."""

    hosts: tuple[int, ...]
    began: float
    ended: float = math.nan
    members: list[Candidate] = field(default_factory=list)
    outcome: Outcome = "gave_up"

    @property
    def host(self) -> int:
        return self.hosts[-1]

    @property
    def epoch(self) -> int:
        return len(self.hosts) - 1

    def run(self, router: Router, ids: list[str], window: Callable[[], simpy.Event]) -> Process[Outcome]:
        host, epoch = self.host, self.epoch
        yield window()
        counted = yield from router.answer(Ask("count", epoch, host, total=router.memory(epoch).requests))
        members = host, *(count.router for count in counted.counts)
        if not (yield from router.answer(Ask("mark", epoch, host, members))).is_whole:
            return "gave_up"
        yield window()
        if not (reported := (yield from router.answer(Ask("report", epoch, host)))).is_whole:
            return "gave_up"

        subgraph = _subgraph(ids, members, list(counted.counts), reported)
        self.members, reduced = subgraph.members, reduced_costs(subgraph)
        best = cheapest(subgraph, reduced)
        if not is_less(reduced[best], reduced[0]):
            return "settled" if counted.is_whole else "gave_up"
        if members[best] in self.hosts:  # Only noise leads back, and it could do so for ever.
            return "wavered"
        yield from router.answer(Ask("hand over", epoch, host, (*self.hosts, members[best])))
        return "gave_up"  # Unless it arrived, and a later round has begun.


def _subgraph(ids: list[str], members: tuple[int, ...], counts: list[Count], reported: Reply) -> Subgraph:
    """No router knows the host's true cost."""
    by_router = {report.router: report for report in reported.reports}
    reports, scores = [by_router[member] for member in members], [None, *(count.requests for count in counts)]
    return Subgraph(
        members=[
            Candidate(ids[told.router], score, told.requests) for told, score in zip(reports, scores, strict=True)
        ],
        eligible=np.array([True, *(count.can_host for count in counts)]),
        distances=np.array([report.distances for report in reports]),
        host_cost=math.nan,
    )
