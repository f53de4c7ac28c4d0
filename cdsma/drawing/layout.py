"""Where to draw each router: at its coordinates, or else so that distances on the page follow hops."""

from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist
from scipy.stats import rankdata

ROUNDS = 150


def positions(routers: pd.DataFrame, pairs: np.ndarray) -> np.ndarray:
    """`pairs` holds the two rows of each link."""
    for columns in (["longitude", "latitude"], ["x", "y"]):
        given = (
            routers.reindex(columns=columns)
            .apply(pd.to_numeric, errors="coerce")
            .to_numpy(dtype=float, na_value=np.nan, copy=True)
        )
        is_known = np.isfinite(given).all(axis=1)
        if is_known.mean() >= 0.6 and np.ptp(given[is_known], axis=0).any():
            return _spread(_with_gaps_filled(given, is_known, _hops(len(routers), pairs)), evenness=0.7)
    return _spread(_by_stress(len(routers), pairs.astype(np.int64).tobytes()), evenness=0.35)


def _spread(place: np.ndarray, evenness: float) -> np.ndarray:
    """Fill the unit square, with room for each marker. North stays north, but the scale is lost.

    One far router would otherwise squeeze all the others into a corner.
    """
    place = (1 - evenness) * _unit(place) + evenness * _unit(rankdata(place, axis=0))
    room = 0.45 / np.sqrt(len(place))
    jitter = np.random.default_rng(0).normal(0, 1e-6, place.shape)
    for _ in range(30):
        apart = (place + jitter)[:, None] - (place + jitter)[None]
        gap = np.hypot(apart[..., 0], apart[..., 1]).clip(min=1e-12)
        place = place + 0.3 * (apart * ((room - gap).clip(min=0) / gap)[..., None]).sum(axis=1)
    return np.asarray(place)


def _unit(values: np.ndarray) -> np.ndarray:
    result: np.ndarray = (values - values.min(axis=0)) / np.ptp(values, axis=0).clip(min=1e-12)
    return result


def _hops(routers: int, pairs: np.ndarray) -> np.ndarray:
    matrix = coo_array((np.ones(len(pairs)), pairs.T.astype(np.int32)), shape=(routers, routers)).tocsr()
    hops: np.ndarray = shortest_path(matrix, directed=False, unweighted=True)
    # Islands lie just beyond the farthest router.
    return np.where(np.isinf(hops), hops[np.isfinite(hops)].max() * 0.7 + 1, hops)


def _with_gaps_filled(given: np.ndarray, is_known: np.ndarray, hops: np.ndarray) -> np.ndarray:
    """A router without coordinates goes beside the nearest that have some."""
    to_known = hops[~is_known][:, is_known]
    is_nearest = to_known == to_known.min(axis=1, keepdims=True)
    angle = 2.4 * np.arange(len(to_known))
    aside = 0.025 * np.ptp(given[is_known], axis=0).max() * np.column_stack([np.cos(angle), np.sin(angle)])
    given[~is_known] = is_nearest @ given[is_known] / is_nearest.sum(axis=1, keepdims=True) + aside
    return given


@lru_cache(maxsize=16)
def _by_stress(routers: int, pairs: bytes) -> np.ndarray:
    """Stress majorisation (Gansner, Koren and North), from a classical scaling."""
    if routers < 3:
        return np.column_stack([np.arange(routers), np.zeros(routers)])
    hops = _hops(routers, np.frombuffer(pairs, dtype=np.int64).reshape(-1, 2))
    squared = hops**2
    values, vectors = np.linalg.eigh(-(squared - squared.mean(0) - squared.mean(1)[:, None] + squared.mean()) / 2)
    place = vectors[:, [-1, -2]] * np.sqrt(np.abs(values[[-1, -2]])) + np.random.default_rng(0).normal(
        0, 0.1, (routers, 2)
    )
    weight = np.divide(1, squared, out=np.zeros_like(squared), where=squared > 0)
    inverse = np.linalg.pinv(np.diag(weight.sum(1)) - weight, hermitian=True)
    for _ in range(ROUNDS):
        pull = weight * hops / cdist(place, place).clip(min=1e-9)
        place = inverse @ (pull.sum(1)[:, None] * place - pull @ place)
    result: np.ndarray = place
    return result
