"""What is left of a network once its hanging trees are folded. A core router stands for its whole tree."""

import numpy as np

from cdsma.exact.one_host.fold_trees import fold, restrict
from cdsma.graph.arrays import Graph
from cdsma.graph.reach import Reach


class Core:
    """A host costs as much as its `root`, plus its `extra`, which is infinite unless it serves the most."""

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
