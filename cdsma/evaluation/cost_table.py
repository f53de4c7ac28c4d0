"""What each of many services would cost at each host: their demands, as one sparse matrix, times the hosts' distances.

A lone site takes all the traffic that reaches it, so the routes to it are the same for every service.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from cdsma.evaluation.instance import Instance
from cdsma.graph.arrays import Graph
from cdsma.graph.costs import TIE
from cdsma.model.service import OwnDemand
from cdsma.routing.forwarding import Forwarding

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False)
class Demands:
    """Each service has its `row` of the `matrix`, whose columns are routers. Those with one demand share a row."""

    matrix: "csr_array"
    row: np.ndarray

    @classmethod
    def shared(cls, graph: Graph, services: int) -> "Demands":
        from scipy.sparse import csr_array

        return cls(csr_array(graph.demand[None]), np.zeros(services, dtype=np.int64))

    @classmethod
    def own(cls, graph: Graph, demands: Sequence[OwnDemand]) -> "Demands":
        """Demand at a router that is gone does not count."""
        from scipy.sparse import csr_array

        number = {router: position for position, router in enumerate(graph.ids)}
        column = np.array([number.get(router, -1) for own in demands for router in own.routers], dtype=np.int64)
        value = np.fromiter(chain.from_iterable(own.values for own in demands), float)
        services = np.arange(len(demands))
        row, is_here = np.repeat(services, [len(own.routers) for own in demands]), (column >= 0) & (value > 0)
        shape = len(demands), len(graph.ids)
        return cls(csr_array((value[is_here], (row[is_here], column[is_here])), shape=shape), services)

    @cached_property
    def totals(self) -> np.ndarray:
        return np.asarray(self.matrix.sum(axis=1)[self.row])

    def of_one(self, service: int) -> np.ndarray:
        return np.asarray(self.matrix[[self.row[service]]].toarray()[0])

    def times(self, by_router: np.ndarray, services: np.ndarray) -> np.ndarray:
        rows, position = np.unique(self.row[services], return_inverse=True)
        return np.asarray((self.matrix[rows] @ by_router)[position])


class CostTable:
    """Its columns are the `hosts`."""

    def __init__(self, instance: Instance, hosts: np.ndarray) -> None:
        self.hosts, self._scale = hosts, instance.graph.measure_scale
        self._distance = np.empty((len(instance.graph.ids), len(hosts)))
        for column, host in enumerate(hosts.tolist()):
            self._distance[:, column] = Forwarding(instance.routing, [host]).distance
        is_cut_off = np.isinf(self._distance)
        self._distance[is_cut_off] = 0.0
        self._is_cut_off = is_cut_off.astype(float) if is_cut_off.any() else None

    def costs(self, demands: Demands, services: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return a row of costs for each of these services, and the least demand that it must leave unserved.

        Only the hosts that serve the most of its demand compare. At the others its cost is infinite.
        """
        cost = demands.times(self._distance, services) / self._scale
        if self._is_cut_off is None:
            return cost, np.zeros(len(services))
        unserved = demands.times(self._is_cut_off, services)
        least = unserved.min(axis=1)
        cost[unserved > (least + TIE * demands.totals[services])[:, None]] = np.inf
        return cost, least


def costs_at(instance: Instance, demands: Demands, hosts: np.ndarray) -> np.ndarray:
    """Return each service's cost at its own host. It is infinite where demand is cut off, or the host is -1."""
    cost = np.full(len(hosts), np.inf)
    for host in np.unique(hosts[hosts >= 0]).tolist():
        services = np.flatnonzero(hosts == host)
        cost[services] = demands.times(Forwarding(instance.routing, [host]).distance, services)
    return np.asarray(cost / instance.graph.measure_scale)
