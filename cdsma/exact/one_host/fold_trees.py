"""Fold hanging trees into their roots. ISP maps are mostly such trees."""

from typing import NamedTuple

import numpy as np

from cdsma.graph.arcs import Arcs
from cdsma.graph.compiled import kernel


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
    """`extra` is right for the hosts that serve `served`, which are the only ones compared."""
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
