"""The shortest paths from every router towards one."""

from functools import cached_property

import numpy as np

from cdsma.graph.arrays import Graph
from cdsma.graph.search import search_all
from cdsma.model.errors import TooLargeError
from cdsma.placement.kernels.flow import count_paths, gather


class PathsTo:
    """`distance` is in whole units, and infinite for the routers that are not in `order`."""

    def __init__(self, graph: Graph, target: int) -> None:
        self.graph = graph
        self.target = int(target)
        self.distance, self.order = search_all(graph.inward, self.target)

    @cached_property
    def served(self) -> float:
        return float(self.graph.demand[self.order].sum())

    @cached_property
    def cost(self) -> float:
        """In the file's own units."""
        return float((self.graph.demand[self.order] * self.distance[self.order]).sum()) / self.graph.scale

    @cached_property
    def counted(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each router's number of paths, then the far and the near end of each arc on one."""
        counted = count_paths(self.graph.inward, self.distance, self.order)
        check_path_count(counted[0].max())
        return counted

    def gather(self, demand: np.ndarray, absorbing: np.ndarray | None = None) -> np.ndarray:
        """Return wCBC, or with a subgraph absorbing, its effective demand."""
        absorbs = np.zeros(len(demand), dtype=bool)
        if absorbing is not None:
            absorbs[absorbing] = True
        return gather(*self.counted, demand, absorbs)


def check_path_count(most: float) -> None:
    if not np.isfinite(most):
        raise TooLargeError("Some routers have over 1e308 equally short paths, too many to count. Use a finer metric.")
