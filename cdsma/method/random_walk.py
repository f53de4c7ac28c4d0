"""wCBC under a random walk: demand is a current, the target is ground, and a link conducts 1/metric (Newman, 2005)."""

import numpy as np

from cdsma.graph.arrays import Graph, PathsTo
from cdsma.model.errors import CdsmaError

# For conjugate gradients.
PRECISION = 1e-14
MOST_ITERATIONS = 500


class RandomWalk:
    def __init__(self, towards: PathsTo) -> None:
        from scipy.sparse import csr_array, diags_array

        if reason := why_undefined(towards.graph):
            raise CdsmaError(f"A random walk needs links that conduct alike both ways, but {reason}. Use k-paths.")
        self._arcs = arcs = towards.graph.inward
        self._conductance, self._free = arcs.cost.min(initial=np.inf) / arcs.cost, np.sort(towards.order[1:])
        linked = csr_array((self._conductance, arcs.other, arcs.start), shape=(arcs.routers, arcs.routers))
        self._laplacian = (diags_array(linked.sum(axis=1)) - linked).tocsr()[self._free][:, self._free]
        self.paths = np.full(arcs.routers, np.nan)

    def gathered(self, demand: np.ndarray) -> np.ndarray:
        """The sum of the currents that flow out of each router."""
        owner, voltage = self._arcs.owners(), np.zeros(len(demand))
        if (most := demand[self._free].max(initial=0.0)) > 0:
            voltage[self._free] = most * self._voltages(demand[self._free] / most)
        current = self._conductance * (voltage[owner] - voltage[self._arcs.other])
        # No less than its own leaves a router, though rounding may say so.
        return np.asarray(np.maximum(np.bincount(owner, np.maximum(current, 0.0), len(demand)), demand))

    def _voltages(self, current: np.ndarray) -> np.ndarray:
        """Iterating is quick on a small world, where elimination fills the matrix. A wide network is the reverse."""
        from scipy.sparse import diags_array
        from scipy.sparse.linalg import cg, spsolve

        scaling = diags_array(1 / self._laplacian.diagonal())
        voltages, has_failed = cg(self._laplacian, current, rtol=PRECISION, maxiter=MOST_ITERATIONS, M=scaling)
        return np.asarray(spsolve(self._laplacian.tocsc(), current, "MMD_AT_PLUS_A") if has_failed else voltages)


def why_undefined(graph: Graph) -> str | None:
    if graph.symmetric:
        return None
    inward = graph.inward
    arcs = zip(inward.other.tolist(), inward.owners().tolist(), strict=True)
    cost = dict(zip(arcs, inward.cost.tolist(), strict=True))
    sender, receiver = next(arc for arc in cost if cost.get(arc[::-1]) != cost[arc])
    if graph.drained[sender]:
        return f"the router {graph.label(sender)} is drained"
    fault = f"has another {graph.metric} on the way back" if (receiver, sender) in cost else "is one-way"
    return f"the link from {graph.label(sender)} to {graph.label(receiver)} {fault}"
