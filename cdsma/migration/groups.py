"""Stored services with one goal, which share a graph and are judged at once."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import isclose

import numpy as np

from cdsma.evaluation.cost_table import Demands, costs_at
from cdsma.evaluation.room import Room
from cdsma.graph.costs import TIE
from cdsma.migration.state import State, running_sites
from cdsma.model.service import OwnDemand, Service
from cdsma.placement.pools import Batch, can_pool

# Fewer services than this are judged and planned one by one, unless they share room.
MANY = 16


@dataclass(frozen=True, eq=False)
class ServiceGroup:
    """They differ only in their size, their sites and their `own_demand`. With none, they have the graph's.

    `like` is the state of one of them, with the room that all services take. Where the network or the goal cannot be
    used, `why` says so, and that state only tells which sites are lost.
    """

    like: State
    why: str | None
    revision: int
    services: list[Service]
    own_demand: list[OwnDemand] | None

    @property
    def room(self) -> Room | None:
        return self.like.instance.room

    @property
    def is_pooled(self) -> bool:
        """Whether its hosts are chosen from a table of costs."""
        is_many = self.room is not None or len(self.services) >= MANY
        return is_many and self._has_lone_sites and can_pool(self.like.instance, len(self.services))

    @cached_property
    def batch(self) -> Batch:
        graph, own = self.like.graph, self.own_demand
        demands = Demands.shared(graph, len(self.services)) if own is None else Demands.own(graph, own)
        sizes = np.array([service.size for service in self.services])
        return Batch(self.like.instance, [service.name for service in self.services], demands, sizes)

    def sites_of(self, service: Service) -> list[int]:
        graph = self.like.graph
        return [graph.number(host) for host in service.hosts if host in graph]

    def state(self, position: int, room: Room | None = None) -> State:
        """`room` stands in for the stored one, once other services have moved."""
        service, graph, room = self.services[position], self.like.graph, room or self.room
        demand = graph.by_router(self.own_demand[position].by_id().items()) if self.own_demand else graph.demand
        others = room.taking(self.sites_of(service), -service.size) if room else None
        return replace(
            self.like, service=service, instance=self.like.instance.for_service(demand, service.size, others)
        )

    def with_services(self, services: dict[int, Service], room: Room | None) -> "ServiceGroup":
        """Keep only those at these positions, as they are now."""
        own = self.own_demand and [self.own_demand[position] for position in services]
        like = replace(self.like, instance=replace(self.like.instance, room=room))
        return replace(self, like=like, services=list(services.values()), own_demand=own)

    @cached_property
    def assessed(self) -> list[Service]:
        """Each is as `State.assessed` gives it. Among many, that is spared for those with which nothing is wrong."""
        healthy = self._healthy() if len(self.services) >= MANY and self._has_lone_sites else {}
        return [
            healthy.get(position) or self.state(position).assessed(self.revision, is_evaluated=not self.why)
            for position in range(len(self.services))
        ]

    @property
    def _has_lone_sites(self) -> bool:
        return not self.why and len(self.services[0].hosts) == 1 and self.like.instance.question.is_lone_median

    def _healthy(self) -> dict[int, Service]:
        """By position, those that run where they should and may, serve all their demand, and meet their target."""
        instance, demands, found = self.like.instance, self.batch.demands, {}
        graph, target = instance.graph, instance.question.target_value
        is_fine = graph.eligible & (self.room.free >= 0 if self.room else True)
        number = {graph.ids[host]: host for host in np.flatnonzero(is_fine).tolist()}
        costs = costs_at(instance, demands, np.array([number.get(service.host, -1) for service in self.services]))
        for position, (cost, demand) in enumerate(zip(costs.tolist(), demands.totals.tolist(), strict=True)):
            service = self.services[position]
            running = running_sites(service, graph)
            is_served = demand and cost < np.inf and running in (None, service.hosts)
            if is_served and (target is None or cost / demand <= target):
                found[position] = _with_nothing_wrong(service, cost, cost / demand, running, self.revision)
        return found


def _with_nothing_wrong(
    service: Service, cost: float, value: float, running: list[str] | None, revision: int
) -> Service:
    # A sum in another order differs in its last digit, and that is no change to store.
    cost, value = (
        old if old is not None and isclose(old, new, rel_tol=TIE) else new
        for old, new in ((service.cost, cost), (service.value, value))
    )
    return replace(
        service,
        status="placed" if service.status in ("stranded", "degraded") else service.status,
        revision=revision,
        cost=cost,
        value=value,
        lost=[],
        unmet=None,
        running=running,
        running_value=value if running else None,
        differs_since=None,
        alarms=[],
        alarm_details=[],
        unserved_share=0.0,
        hosts_unserved_share=0.0,
        least_unserved_share=0.0,
    )
