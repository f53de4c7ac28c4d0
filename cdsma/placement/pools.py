"""Services whose hosts are chosen together, from one table of their costs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cdsma.evaluation.cost_table import CostTable, Demands
from cdsma.evaluation.instance import Instance
from cdsma.evaluation.room import Room

# A table takes a search from every host. A service's own proof takes about as long as this many of those.
SEARCHES_IN_A_PROOF = 50
# A table has at most this many distances, and this many costs.
MOST_CELLS = 25_000_000
# Services that share no room do not depend on each other, so their costs are worked out in blocks of this many.
BLOCK_CELLS = 2_000_000


@dataclass(frozen=True, eq=False)
class Batch:
    """Services with one goal. The `instance` still has its full hosts."""

    instance: Instance
    names: list[str]
    demands: Demands
    sizes: np.ndarray

    def instance_of(self, service: int, room: Room | None) -> Instance:
        return self.instance.for_service(self.demands.of_one(service), float(self.sizes[service]), room)


def can_pool(instance: Instance, services: int) -> bool:
    """Whether a table of costs can answer this goal, and is worth making."""
    hosts, routers = int(instance.graph.eligible.sum()), len(instance.graph.ids)
    if not instance.question.is_lone_median or not 0 < hosts * routers <= MOST_CELLS:
        return False
    return hosts * services <= MOST_CELLS if instance.room else hosts <= SEARCHES_IN_A_PROOF * services


@dataclass(frozen=True, eq=False)
class Pool:
    """`cost` has a row for each service, and a column for each of the `hosts`. It is infinite where one may not go."""

    names: list[str]
    hosts: np.ndarray
    cost: np.ndarray
    size: np.ndarray
    served: np.ndarray
    unserved: np.ndarray
    room: Room | None

    @property
    def free(self) -> np.ndarray:
        """By column."""
        return np.full(len(self.hosts), np.inf) if self.room is None else self.room.free[self.hosts]


def pools(batches: Sequence[Batch]) -> Iterator[Pool]:
    """All services that share a room are in one pool."""
    sharing: dict[str, list[Pool]] = {}
    for batch in batches:
        table, room = CostTable(batch.instance, np.flatnonzero(batch.instance.graph.eligible)), batch.instance.room
        services = np.arange(len(batch.names))
        if room:
            sharing.setdefault(room.key, []).append(_pool(batch, table, services))
        else:
            blocks = min(len(services), 1 + len(services) * len(table.hosts) // BLOCK_CELLS)
            yield from (_pool(batch, table, block) for block in np.array_split(services, blocks))
    yield from map(_joined, sharing.values())


def _pool(batch: Batch, table: CostTable, services: np.ndarray) -> Pool:
    cost, unserved = table.costs(batch.demands, services)
    names, served = [batch.names[service] for service in services], batch.demands.totals[services] - unserved
    return Pool(names, table.hosts, cost, batch.sizes[services], served, unserved, batch.instance.room)


def _joined(parts: list[Pool]) -> Pool:
    if len(parts) == 1:
        return parts[0]
    names, hosts = [name for part in parts for name in part.names], np.unique(np.concatenate([p.hosts for p in parts]))
    cost, first = np.full((len(names), len(hosts)), np.inf), 0
    for part in parts:
        cost[first : first + len(part.names), np.searchsorted(hosts, part.hosts)] = part.cost
        first += len(part.names)
    size, served, unserved = (
        np.concatenate([getattr(p, key) for p in parts]) for key in ("size", "served", "unserved")
    )
    return Pool(names, hosts, cost, size, served, unserved, parts[0].room)
