"""For networks whose arcs all cost the same: 64 breadth-first searches at once, one to a bit.

`weight[router]` is its demand, and `total` the demand that reaches the hosts.
"""

import numpy as np

from cdsma.graph.arcs import Arcs
from cdsma.graph.compiled import kernel
from cdsma.graph.shortest_paths import span

WIDTH = 64
LEVELS = 4


@kernel
def neighbourhood_bounds(inward: Arcs, weight: np.ndarray, total: float, symmetric: bool) -> np.ndarray:
    """Return a lower bound on each router's cost as the host.

    Demand that is not within k hops pays for hop k + 1. Walks of k hops overcount the demand that is.
    """
    start, other, _, step = inward
    before, level, within = np.zeros(len(weight)), weight.copy(), weight.copy()
    bound = np.zeros(len(weight))
    for hops in range(LEVELS):
        following = np.empty(len(weight))
        for router in range(len(weight)):
            bound[router] += max(total - within[router], 0.0) * step
            reached = 0.0
            for arc in range(start[router], start[router + 1]):
                reached += level[other[arc]]
            if symmetric:  # Walks that turn straight back need not count.
                reached -= (start[router + 1] - start[router] - (hops > 1)) * before[router]
            following[router] = reached
            within[router] += reached
        before, level = level, following
    return bound


@kernel
def price_by_bits(inward: Arcs, weight: np.ndarray, total: float, hosts: np.ndarray, budget: np.ndarray) -> np.ndarray:
    """Return the cost of each of up to 64 `hosts`, or inf where it passes `budget[host]`.

    Each router has three words, with a bit for each host: the searches that have `seen` it, that are `fresh` there at
    this level, and that are `arriving` at the next.
    """
    start, other, _, step = inward
    none, one = np.uint64(0), np.uint64(1)
    seen, fresh, arriving = np.zeros((3, len(weight)), np.uint64)
    cost, missing = np.zeros(len(hosts)), np.full(len(hosts), total)
    for bit in range(len(hosts)):
        arriving[hosts[bit]] = one << np.uint64(bit)
    alive, level = ~none, 0
    while True:
        # Weights are summed by each byte of the word, then split by bit: 8 additions a router in place of 64.
        by_byte = np.zeros((8, 256))
        moved = none
        for router in range(len(weight)):
            word = arriving[router] & ~seen[router]
            fresh[router] = word
            if word:
                seen[router] |= word
                moved |= word
                for byte in range(8):
                    by_byte[byte, (word >> np.uint64(8 * byte)) & np.uint64(255)] += weight[router]
        found = _split_by_bit(by_byte)
        for bit in range(len(hosts)):
            cost[bit] += found[bit] * level * step
            missing[bit] -= found[bit]
            if cost[bit] + missing[bit] * (level + 1) * step > budget[hosts[bit]]:
                cost[bit] = np.inf
                alive &= ~(one << np.uint64(bit))
        if not moved & alive:
            return cost
        level += 1
        for router in range(len(weight)):
            word = fresh[router] & alive
            if word:
                for arc in span(start, router):
                    arriving[np.uint32(other[arc])] |= word


@kernel
def _split_by_bit(by_byte: np.ndarray) -> np.ndarray:
    """From the weight at each value of each byte, `by_byte[byte, value]`, to the weight at each bit."""
    found = np.zeros(WIDTH)
    for byte in range(8):
        for bit in range(7, -1, -1):
            half, total = 1 << bit, 0.0
            for value in range(half):
                total += by_byte[byte, half + value]
                by_byte[byte, value] += by_byte[byte, half + value]
            found[8 * byte + bit] = total
    return found
