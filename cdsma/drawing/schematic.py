"""Places for routers such that distances on the page follow hops. A place is a complex number, x + iy."""

from functools import lru_cache

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

# Routers times pivots. Up to about 550 routers, every one is a pivot.
TERMS = 300_000
LEAST_PIVOTS = 8
# Rounds of the layout.
ROUNDS = 80
# Rounds of pushing apart routers that lie too close.
NUDGES = 60
# The neighbours that each router is pushed away from.
NEAREST = 7
# Leaves sit around their parent as the seeds of a sunflower do.
GOLDEN_ANGLE = 2.39996
LEAF_SPACE = 0.16


def schematic(routers: int, pairs: np.ndarray) -> np.ndarray:
    """`pairs` holds the two rows of each link."""
    return _laid_out(routers, pairs.astype(np.int64).tobytes())


def sunflower(rank: np.ndarray) -> np.ndarray:
    """Pack ranks 0, 1, 2... around the origin, about 1.7 apart."""
    return np.asarray(np.sqrt(rank) * np.exp(1j * GOLDEN_ANGLE * rank))


def rank_in_group(group: np.ndarray) -> np.ndarray:
    order, rank = np.argsort(group, kind="stable"), np.empty(len(group))
    rank[order] = np.arange(len(group)) - np.searchsorted(group[order], group[order])
    return rank


@lru_cache(maxsize=8)
def _laid_out(routers: int, pairs: bytes) -> np.ndarray:
    """Where several routers hang off one, they form a disc around it. In an ISP's map that is most of them."""
    if routers < 3:
        return np.arange(routers, dtype=complex)
    linked = _with_islands_joined(routers, np.frombuffer(pairs, dtype=np.int64).reshape(-1, 2))
    parent, is_leaf = linked.indices[linked.indptr[:-1]], np.diff(linked.indptr) == 1
    leaves = np.bincount(parent[is_leaf], minlength=len(parent))
    is_folded = is_leaf & (leaves[parent] > 2) & (routers > 60)
    radius = LEAF_SPACE * np.sqrt(np.bincount(parent[is_folded], minlength=len(parent)) + 2)[~is_folded]
    core = linked[~is_folded][:, ~is_folded].tocoo()
    lengths = csr_array((0.6 + radius[core.row] + radius[core.col], core.coords), shape=core.shape)
    place = np.zeros(len(parent), dtype=complex)
    if len(radius) > 2:
        place[~is_folded] = _apart(_by_stress(lengths), radius)
    else:
        place[~is_folded] = np.arange(len(radius)) * (1 + radius.sum())
    place[is_folded] = place[parent[is_folded]] + LEAF_SPACE * sunflower(rank_in_group(parent[is_folded]) + 2)
    return place[:routers]


def _with_islands_joined(routers: int, pairs: np.ndarray) -> csr_array:
    """Small islands gather at one more node, which hangs off the rim of the largest."""
    linked = _adjacency(routers, pairs)
    islands, island = connected_components(linked)
    if islands == 1:
        return linked
    one_of_each, largest = np.unique(island, return_index=True)[1], np.bincount(island).argmax()
    hops = dijkstra(linked, indices=one_of_each[largest])
    one_of_each[largest] = np.where(np.isfinite(hops), hops, -1).argmax()
    return _adjacency(routers + 1, np.vstack([pairs, np.column_stack([one_of_each, np.full(islands, routers)])]))


def _adjacency(routers: int, pairs: np.ndarray) -> csr_array:
    matrix = coo_array((np.ones(len(pairs)), pairs.T.astype(np.int32)), shape=(routers, routers))
    return ((matrix + matrix.T) > 0).astype(float).tocsr()


def _by_stress(lengths: csr_array) -> np.ndarray:
    """Sparse stress (Ortmann, Klimenta and Brandes), from a scaling by pivots (Brandes and Pich)."""
    routers, links = lengths.shape[0], lengths.tocoo()
    pivots = np.random.default_rng(0).permutation(routers)[: max(TERMS // routers, LEAST_PIVOTS)]
    wanted = dijkstra(lengths, indices=pivots).T.astype(np.float32)
    # Each pivot stands for its share of the routers.
    weight = np.divide(routers / len(pivots), wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    link_weight = np.sqrt(routers / len(pivots)) / links.data**2
    total = weight.sum(axis=1) + np.bincount(links.row, link_weight)
    place = _by_scaling(wanted, pivots)
    for _ in range(ROUNDS):
        by_pivots = (weight * _asked(place[:, None], place[pivots], wanted)).sum(axis=1)
        by_links = link_weight * _asked(place[links.row], place[links.col], links.data)
        asked = by_pivots + np.bincount(links.row, by_links.real) + 1j * np.bincount(links.row, by_links.imag)
        place = (0.2 * place + 0.8 * asked / total).astype(np.complex64)
    return place.astype(complex)


def _asked(place: np.ndarray, other: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """The nearest place that has this distance from the other."""
    apart = place - other
    return np.asarray(other + apart * (distance / np.abs(apart).clip(min=1e-6)))


def _by_scaling(distance: np.ndarray, pivots: np.ndarray) -> np.ndarray:
    squared = distance.astype(float) ** 2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1, keepdims=True) + squared.mean()
    axes = np.linalg.eigh(centred.T @ centred)[1]
    place = centred @ axes[:, -1] + 1j * (centred @ axes[:, -2])
    place *= distance.mean() / np.abs(place[:, None] - place[pivots]).mean()
    return np.asarray(place + np.random.default_rng(0).normal(0, 0.1, (len(place), 2)) @ [1, 1j], dtype=np.complex64)


def _apart(place: np.ndarray, radius: np.ndarray) -> np.ndarray:
    """Push discs off each other, after making room for all of them."""
    spread = np.median(np.abs(place - place.mean()))
    place = place * max(1.1 * np.sqrt((radius**2).sum()) / spread, 1.0)
    for _ in range(min(NUDGES, 2 * TERMS // len(place))):
        points = np.column_stack([place.real, place.imag])
        near = KDTree(points).query(points, min(NEAREST, len(place)))[1][:, 1:]
        apart = place[:, None] - place[near]
        overlap = (1.15 * (radius[:, None] + radius[near]) - np.abs(apart)).clip(min=0)
        yields = radius[near] / (radius[:, None] + radius[near])
        place = place + 0.7 * (apart / np.abs(apart).clip(min=1e-9) * overlap * yields).sum(axis=1)
    return np.asarray(place)
