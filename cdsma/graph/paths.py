"""The shortest paths from every router towards one."""

from functools import cached_property

from cdsma.graph.arrays import Graph
from cdsma.graph.search import search_all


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
