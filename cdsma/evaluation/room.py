"""The room that hosts have for services. All services that name one router property share it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cdsma.evaluation import properties
from cdsma.graph.arrays import Graph
from cdsma.graph.costs import ROUNDING
from cdsma.model.names import letters


@dataclass(frozen=True, eq=False)
class Room:
    """By router: the `total` that the property gives it, and how much of that is `taken`."""

    name: str
    total: np.ndarray
    taken: np.ndarray

    @classmethod
    def of(cls, graph: Graph, name: str) -> "Room":
        return cls(name, properties.rooms(graph, name), graph.by_router(graph.room_taken.items()))

    @property
    def key(self) -> str:
        """It is the same however the property is spelt."""
        return letters(self.name)

    @property
    def free(self) -> np.ndarray:
        """It is below 0 where a host is overfull."""
        return np.asarray(self.total * (1 + ROUNDING) - self.taken)

    def taking(self, sites: Sequence[int] | np.ndarray, sizes: float | np.ndarray) -> "Room":
        """A size below 0 gives room back."""
        taken = self.taken.copy()
        np.add.at(taken, np.asarray(sites, dtype=np.int64), sizes)
        return replace(self, taken=taken)

    def shortage(self, graph: Graph, site: int, size: float = 0.0) -> str:
        """Describe a host that is overfull, or would be with this size more."""
        needed, total = self.taken[site] + size, self.total[site]
        return f"{graph.label(site)} has room for {total:.10g} by its {self.name}, and its services take {needed:.10g}"
