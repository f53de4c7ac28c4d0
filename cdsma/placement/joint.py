"""Places many services. Those of one site by the mean go together, for the least sum of their costs.

Any others follow one at a time, by falling demand, in the room that is left. That order proves nothing, so their sum
is only called optimal where room cost none of them anything.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cdsma.evaluation.cost_table import Demands
from cdsma.evaluation.instance import Instance
from cdsma.evaluation.room import Room
from cdsma.exact.assignment import Assignment, assign
from cdsma.graph.arrays import Graph
from cdsma.graph.costs import is_less
from cdsma.graph.deadline import Deadline
from cdsma.model.errors import CdsmaError, NoFitError
from cdsma.model.messages import Message, Remedy, message_fields, option_name
from cdsma.model.names import count, some
from cdsma.model.placement import HostUse, JointPlacement, PlacedService
from cdsma.model.question import Question
from cdsma.model.router_ids import routers_meant
from cdsma.model.search_settings import SearchSettings
from cdsma.model.service import OwnDemand
from cdsma.model.units import percent, ratio
from cdsma.placement.answer import NO_DETAILS
from cdsma.placement.fewest_sites import place_sites
from cdsma.placement.pools import Batch, Pool, can_pool, pools
from cdsma.placement.service_table import ServiceTable

FOR_ONE_SERVICE = ["service", "start", "routers", "links"]


def place_table(graph: Graph, question: Question, table: ServiceTable, given: Mapping[str, Any]) -> JointPlacement:
    if unfit := [name for name in FOR_ONE_SERVICE if given.get(name)]:
        raise CdsmaError(f"{option_name(unfit[0])} is for one service, and {option_name('each')} places many.")
    demands = Demands.own(graph, demands_in(graph, table))
    demands = replace(demands, matrix=demands.matrix * question.growth)
    batch = Batch(Instance.with_full_hosts(graph, question), table.names, demands, table.sizes_or(question.size))
    return place_batches([batch], SearchSettings.of(given))


def demands_in(graph: Graph, table: ServiceTable, departed: Collection[str] = ()) -> list[OwnDemand]:
    """The demand at a router that has `departed` waits for it."""
    meant = routers_meant([router for router in table.routers if router not in departed], graph.properties)
    demands = table.own_demands(meant | {router: router for router in departed}, graph.ids)
    table.check_has_demand()
    return demands


def place_batches(batches: Sequence[Batch], settings: SearchSettings) -> JointPlacement:
    """The time limit is for each pool, and for each service that is placed alone."""
    rooms = {room.key: room for batch in batches if (room := batch.instance.room)}
    placing = _Placing(batches[0].instance.graph, settings, rooms)
    pooled = [batch for batch in batches if can_pool(batch.instance, len(batch.names))]
    for pool in pools(pooled):
        placing.add_pool(pool)
    others = [
        (-total, batch.names[service], batch, service)
        for batch in batches
        if batch not in pooled
        for service, total in enumerate(batch.demands.totals)
    ]
    for _, name, batch, service in sorted(others, key=lambda other: other[:2]):
        try:
            placing.add_one(batch, service)
        except CdsmaError as error:
            raise error.reworded(f"The service {name}: {error}") from None
    return placing.answer(batches[0].instance)


@dataclass
class _Placing:
    """The services that are placed so far, and the `rooms` as they leave them."""

    graph: Graph
    settings: SearchSettings
    rooms: dict[str, Room]
    services: list[PlacedService] = field(default_factory=list)
    bounds: list[float | None] = field(default_factory=list)
    served: float = 0.0
    is_optimal: bool = True

    def add_pool(self, pool: Pool) -> None:
        free = pool.free
        found = assign(pool.cost, pool.size, free, Deadline(self.settings.time_limit))
        if found.host is None:
            raise _no_room(pool, found)
        hosts, cost = pool.hosts[found.host], pool.cost[np.arange(len(found.host)), found.host]
        alone = pool.cost.min(axis=1, where=pool.size[:, None] <= free, initial=np.inf) if pool.room else cost
        columns = (column.tolist() for column in (hosts, cost, pool.served, pool.size, alone, pool.unserved))
        for name, host, its_cost, served, *rest in zip(pool.names, *columns, strict=True):
            self.services.append(PlacedService(name, [self.graph.ids[host]], its_cost, ratio(its_cost, served), *rest))
        self._take(pool.room, hosts, pool.size)
        self._count(found.lower_bound, found.is_proved, float(pool.served.sum()))

    def add_one(self, batch: Batch, service: int) -> None:
        room, size = batch.instance.room, float(batch.sizes[service])
        answer = alone = place_sites(batch.instance_of(service, room).within_room(), self.settings, details=NO_DETAILS)
        if room and (left := batch.instance_of(service, self.rooms[room.key])).lack_of_room(self._sites(alone.hosts)):
            answer = place_sites(left.within_room(), self.settings, details=NO_DETAILS)
        figures = answer.cost, answer.value, size, alone.cost, answer.unserved_demand
        self.services.append(PlacedService(batch.names[service], answer.hosts, *figures))
        self._take(room, self._sites(answer.hosts), size)
        is_as_good = len(answer.hosts) == len(alone.hosts) and not any(
            is_less(*pair) or is_less(*pair[::-1])
            for pair in ((answer.value, alone.value), (answer.served_demand, alone.served_demand))
        )
        self._count(alone.lower_bound, alone.optimal and is_as_good, answer.served_demand)

    def answer(self, instance: Instance) -> JointPlacement:
        graph, services = self.graph, sorted(self.services, key=lambda service: service.name)
        cost, unserved = sum(row.cost for row in services), sum(row.unserved_demand for row in services)
        bound = None if None in self.bounds else cost if self.is_optimal else sum(filter(None, self.bounds))
        return JointPlacement(
            network=None,
            revision=None,
            metric=graph.metric,
            measure=graph.measure_name,
            objective=instance.question.objective.name,
            room=instance.question.room,
            cost=cost,
            lower_bound=bound,
            optimal=self.is_optimal,
            served_demand=self.served,
            unserved_demand=unserved,
            services=services,
            hosts=self._hosts(instance.room and self.rooms[instance.room.key]),
            **message_fields([*graph.notes, *_about_unserved(services, unserved / (self.served + unserved or 1.0))]),
        )

    def _hosts(self, room: Room | None) -> list[HostUse]:
        services, sizes, found = Counter[str](), dict[str, float](), []
        for service in self.services:
            services.update(service.hosts)
            sizes |= {host: sizes.get(host, 0.0) + service.size for host in service.hosts}
        for host, number in zip(services, self._sites(list(services)), strict=True):
            taken, total = (float(room.taken[number]), float(room.total[number])) if room else (sizes[host], None)
            found.append(HostUse(host, self.graph.name(number), services[host], taken, total))
        return sorted(found, key=lambda use: (-use.taken / (use.room or 1.0), -use.taken, use.id))

    def _sites(self, hosts: list[str]) -> list[int]:
        return list(map(self.graph.number, hosts))

    def _take(self, room: Room | None, sites: Sequence[int] | np.ndarray, sizes: float | np.ndarray) -> None:
        if room:
            self.rooms[room.key] = self.rooms[room.key].taking(sites, sizes)

    def _count(self, bound: float | None, is_proved: bool, served: float) -> None:
        self.bounds.append(bound)
        self.is_optimal &= is_proved
        self.served += served


def _no_room(pool: Pool, found: Assignment) -> NoFitError:
    assert pool.room is not None
    free = (pool.room.total - pool.room.taken)[pool.hosts].clip(min=0)
    sums = f"Their sizes add up to {pool.size.sum():,.10g}, and the hosts' {pool.room.name} leave {free.sum():,.10g}."
    if not found.is_proved:
        remedy = Remedy("time_limit")
        text = f"No way to fit all services was found in time. {sums} A longer {remedy} may find one."
        return NoFitError(text, code="no_room", remedies=[remedy])
    # Where they would fit if they could be split, one whole service at least is left over.
    short = found.left_out or pool.size.min()
    why = (
        "" if pool.size.sum() > free.sum() else " What is left is in pieces that are too small, or out of their reach."
    )
    return NoFitError(f"The services cannot all fit: at least {short:,.10g} too much. {sums}{why}", code="no_room")


def _about_unserved(services: list[PlacedService], share: float) -> list[Message]:
    if not (names := [service.name for service in services if service.unserved_demand]):
        return []
    text = (
        f"{percent(share)} of all demand reaches no site, and is left out of the cost. "
        f"It is of {count(len(names), 'service')}: {some(names)}."
    )
    return [Message("unserved_demand", text, level="warning")]
