"""Islands and one-way links: which hosts serve the most demand. Only they are compared by cost."""

from dataclasses import dataclass

import numpy as np

from cdsma.graph.arcs import Arcs, build_arcs
from cdsma.graph.arrays import Graph
from cdsma.graph.costs import TIE, is_less
from cdsma.graph.shortest_paths import search_all
from cdsma.model.errors import CdsmaError


@dataclass(frozen=True)
class Reach:
    """`serves_most` marks the eligible routers that serve `most`. `component` numbers the strong components."""

    most: float
    serves_most: np.ndarray
    component: np.ndarray

    @classmethod
    def of(cls, graph: Graph) -> "Reach":
        if not graph.ids:
            raise CdsmaError("The network is empty: it holds no routers and no links.")
        if not graph.demand.any():
            raise CdsmaError("No router has any demand, so no host is better than another.")
        if not graph.eligible.any():
            raise CdsmaError("No router can host: all are ineligible or drained.")
        is_whole = graph.symmetric and len(search_all(graph.inward.by_hops(), 0)[1]) == len(graph.ids)
        if is_whole:
            return cls(float(graph.demand.sum()), graph.eligible, np.zeros(len(graph.ids), dtype=np.int32))
        component = components(graph.inward, "strong")
        demand = np.bincount(component, graph.demand)
        can_host = np.bincount(component, graph.eligible) > 0
        served = demand if graph.symmetric else _served_by_components(graph.inward, component, demand, can_host)
        most = float(served[can_host].max())
        return cls(most, graph.eligible & (served >= most * (1 - TIE))[component], component)

    def default_start(self, graph: Graph) -> int:
        """Of the hosts that serve most, that of highest demand, and then of highest degree."""
        busiest = np.flatnonzero(self.serves_most & (graph.demand == graph.demand[self.serves_most].max()))
        degree = np.diff(graph.inward.start) + np.diff(graph.outward.start)
        return int(busiest[np.argmax(degree[busiest])])


def components(arcs: Arcs, connection: str) -> np.ndarray:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    matrix = csr_array((arcs.cost, arcs.other, arcs.start.astype(np.int32)), shape=(arcs.routers, arcs.routers))
    labels: np.ndarray = connected_components(matrix, connection=connection)[1]
    return labels


def condensed(arcs: Arcs, component: np.ndarray) -> Arcs:
    """Return the arcs between components."""
    head, tail = component[arcs.owners()], component[arcs.other]
    crossing = head != tail
    return build_arcs(component.max() + 1, head[crossing], tail[crossing], np.ones(crossing.sum()))


def _served_by_components(inward: Arcs, component: np.ndarray, demand: np.ndarray, can_host: np.ndarray) -> np.ndarray:
    """Return the demand that reaches each component, or 0 for a component that is sure to serve less than another."""
    between = condensed(inward, component)
    is_fed = np.diff(between.start) > 0
    served = np.where(is_fed, 0.0, demand)
    most = served[can_host].max()

    island = components(between, "weak")
    at_most = np.bincount(island, demand)[island]
    # SciPy numbers the components downstream last. Those rule out the most, though any order is correct.
    for downstream in np.flatnonzero(can_host & is_fed)[::-1]:
        if is_less(at_most[downstream], most):
            continue
        feeding = search_all(between, int(downstream))[1]
        served[downstream] = demand[feeding].sum()
        most = max(most, served[downstream])
        at_most[feeding[1:]] = np.minimum(at_most[feeding[1:]], demand[feeding[1:]].sum())
    return served
