"""Prunes hosts in a small world whose links all cost the same, as when hops are counted.

With W the demand served and W_k(h) that within k hops of h, C(h) = sum_k (W - W_k(h)) hops: demand that is not within
k hops pays for hop k + 1. Counting walks in place of routers can only overstate W_k, so it bounds C from below, for all
hosts in one pass a level. That is the neighbourhood-based bound of Bergamini et al., "Computing top-k closeness
centrality faster in unweighted graphs" (2016), here with demands.

The hosts that are left are searched 64 at a time, one to a bit of a word, as in Then et al., "The more the merrier:
efficient multi-source graph traversal" (2014). A search stops once the same sum, over its levels so far, is too high.

In the kernels, `weight[router]` is its demand, and `total` the demand that reaches the hosts.
"""

from collections.abc import Iterator
from functools import partial
from itertools import chain, repeat

import numpy as np

from cdsma.exact.one_host.component import ComponentSearch, Threads
from cdsma.graph.arcs import Arcs
from cdsma.graph.compiled import kernel
from cdsma.graph.shortest_paths import span

WORD_BITS = 64
# In a small world, the walks of more hops than this count all the demand many times over, and add nothing to the bound.
LEVELS = 4
# Words for each thread between two prunings. The first hosts lower the budgets most, so pruning follows them sooner.
FIRST_WORDS = (1, 2)
LATER_WORDS = 16


def by_bit_parallel_bfs(search: ComponentSearch, threads: Threads) -> Iterator[None]:
    core = search.core
    search.bound = _neighbourhood_bounds(core.inward, core.weight, core.served, core.symmetric)
    for words in chain(FIRST_WORDS, repeat(LATER_WORDS)):
        yield
        taken = search.pending[: WORD_BITS * threads.count * words]
        batches = [taken[begin : begin + WORD_BITS] for begin in range(0, len(taken), WORD_BITS)]
        work = partial(_costs_by_bits, core.inward, core.weight, core.served, budget=search.budget)
        costs = np.concatenate([[], *threads.map(work, batches)])
        within_budget = np.argsort(costs)[: np.isfinite(costs).sum()]
        for position in within_budget:
            search.record(taken[position], costs[position])
        search.is_open[taken] = False


@kernel
def _neighbourhood_bounds(inward: Arcs, weight: np.ndarray, total: float, symmetric: bool) -> np.ndarray:
    """Return a lower bound on each router's cost as the host. `level` is the demand at the end of its walks so far."""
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
            # Walks that turn straight back need not count. With A the adjacency matrix and D the degrees, the others
            # are A_2 = A^2 - D, and from then on A_(k+1) = A * A_k - (D - I) * A_(k-1).
            if symmetric:
                reached -= (start[router + 1] - start[router] - (hops > 1)) * before[router]
            following[router] = reached
            within[router] += reached
        before, level = level, following
    return bound


@kernel
def _costs_by_bits(inward: Arcs, weight: np.ndarray, total: float, hosts: np.ndarray, budget: np.ndarray) -> np.ndarray:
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
    found = np.zeros(WORD_BITS)
    for byte in range(8):
        for bit in range(7, -1, -1):
            half, total = 1 << bit, 0.0
            for value in range(half):
                total += by_byte[byte, half + value]
                by_byte[byte, value] += by_byte[byte, half + value]
            found[8 * byte + bit] = total
    return found
