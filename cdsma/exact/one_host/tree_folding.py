"""Folds hanging trees into their roots, which loses nothing. ISP maps are mostly such trees.

Take a leaf l whose only neighbour is p, and let w_l be its demand and W all that is served. Hosting at l in place of p
spares w_l the link up, and sends all other demand down it:

    C(l) = C(p) + (W - w_l) * d(p, l) - w_l * d(l, p)

So l can be removed and its demand given to p, and that repeated. The search then runs on the core that is left, and
the cost of every host in a tree follows exactly from that of its root.
"""

from typing import NamedTuple

import numpy as np

from cdsma.graph.arcs import Arcs
from cdsma.graph.arrays import Graph
from cdsma.graph.compiled import kernel
from cdsma.graph.reach import Reach


class Folded(NamedTuple):
    """For each router: the core router that is its `root`, and the `extra` that it costs as a host over that root.

    For each core router: its `weight`, the demand with its trees', and the cost of `gathering` theirs at it.
    """

    root: np.ndarray
    extra: np.ndarray
    weight: np.ndarray
    gathering: np.ndarray


@kernel
def fold(inward: Arcs, outward: Arcs, demand: np.ndarray, served: float) -> Folded:
    """Peel leaves until none is left. `extra` holds only for the hosts that serve the demand `served`."""
    routers = len(demand)
    weight, gathering = demand.copy(), np.zeros(routers)
    ins, outs = inward.start[1:] - inward.start[:-1], outward.start[1:] - outward.start[:-1]
    parent, step = np.full(routers, -1), np.zeros(routers)
    peeled, count = np.empty(routers, np.int64), 0
    for first in range(routers):
        leaf = first
        while parent[leaf] < 0 and ins[leaf] == 1 and outs[leaf] == 1:
            down, up = inward.start[leaf], outward.start[leaf]
            while parent[inward.other[down]] >= 0:
                down += 1
            while parent[outward.other[up]] >= 0:
                up += 1
            above = outward.other[up]
            if inward.other[down] != above:
                break
            parent[leaf], peeled[count] = above, leaf
            count += 1
            # Moving the host to the leaf spares its own demand the way up, and sends all other demand down.
            step[leaf] = (served - weight[leaf]) * inward.cost[down] - weight[leaf] * outward.cost[up]
            weight[above] += weight[leaf]
            gathering[above] += gathering[leaf] + weight[leaf] * outward.cost[up]
            ins[above] -= 1
            outs[above] -= 1
            leaf = above

    root, extra = np.arange(routers), np.zeros(routers)
    for position in range(count - 1, -1, -1):
        leaf = peeled[position]
        root[leaf], extra[leaf] = root[parent[leaf]], extra[parent[leaf]] + step[leaf]
    return Folded(root, extra, weight, gathering)


@kernel
def restrict(arcs: Arcs, kept: np.ndarray, number: np.ndarray) -> Arcs:
    """Return the arcs among the routers listed in `kept`. `number[router]` is its new number, or else -1."""
    start = np.zeros(len(kept) + 1, np.int64)
    other, cost = np.empty(len(arcs.other), np.int32), np.empty(len(arcs.other))
    count = 0
    for position in range(len(kept)):
        for arc in range(arcs.start[kept[position]], arcs.start[kept[position] + 1]):
            if number[arcs.other[arc]] >= 0:
                other[count], cost[count] = number[arcs.other[arc]], arcs.cost[arc]
                count += 1
        start[position + 1] = count
    return Arcs(start, other[:count], cost[:count], arcs.uniform)


class Core:
    """What is left of a network once its trees are folded. A core router stands for its whole tree.

    A host costs as much as its `root`, plus its `extra`. That is infinite for a host that does not serve the most.
    """

    def __init__(self, graph: Graph, reach: Reach) -> None:
        folded = fold(graph.inward, graph.outward, graph.demand, reach.most)
        kept = np.flatnonzero(folded.root == np.arange(len(graph.ids)))
        number = np.full(len(graph.ids), -1)
        number[kept] = np.arange(len(kept))

        self.symmetric = graph.symmetric
        self.served = reach.most
        self.inward = restrict(graph.inward, kept, number)
        self.outward = self.inward if self.symmetric else restrict(graph.outward, kept, number)
        self.weight = folded.weight[kept]
        self.gathering = folded.gathering[kept]
        self.component = reach.component[kept]
        self.root = number[folded.root]
        self.extra = np.where(reach.serves_most, folded.extra, np.inf)
        self.least_extra = np.full(len(kept), np.inf)
        np.minimum.at(self.least_extra, self.root, self.extra)

    def hosts_under(self, root: int) -> np.ndarray:
        tree = np.flatnonzero(self.root == root)
        return tree[np.isfinite(self.extra[tree])]
