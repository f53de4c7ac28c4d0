"""Lengths and latencies for the links that lack one."""

import numpy as np
import pandas as pd

from cdsma.model.column_types import as_numbers
from cdsma.model.names import count
from cdsma.model.network import Network, back, link_ends

# Light covers about this much fibre in a millisecond.
KM_A_MS = 200


def with_latencies(links: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Return the links with `ms` wherever there is a length to work it out from, and a note if that was needed."""
    given = links.dropna(axis="columns", how="all").reindex(columns=["ms", back("ms"), "km", back("km")])
    is_derived = given["ms"].isna() & given["km"].notna()
    if not is_derived.any():
        return links, []
    forth = given["ms"].mask(is_derived, as_numbers(given["km"]) / KM_A_MS)
    reverse = given[back("ms")].fillna((as_numbers(given[back("km")]) / KM_A_MS).where(is_derived))
    remark = (
        f"The latency of {count(is_derived.sum(), 'link')} is taken as km / {KM_A_MS}, the speed of light in fibre."
    )
    return links.assign(ms=forth, ms_back=reverse), [remark]


def with_estimated_lengths(network: Network) -> tuple[pd.DataFrame, list[str]]:
    """Put each router that lacks coordinates at the mean of its neighbours, and measure its links from there."""
    routers, links = network.routers, network.links
    latitude, longitude = np.radians(routers.reindex(columns=["latitude", "longitude"]).to_numpy(dtype=float).T)
    place = np.column_stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )
    x, y, z = interpolated(place, *link_ends(routers, links)).T
    placed = routers[["id"]].assign(
        latitude=np.degrees(np.arctan2(z, np.hypot(x, y))), longitude=np.degrees(np.arctan2(y, x))
    )
    measured = Network(placed, links).links
    estimated = _lengths(measured) - _lengths(links)
    remark = f"The km of {count(estimated, 'link')} is estimated: routers without coordinates are put among neighbours."
    return measured, [remark] if estimated else []


def interpolated(place: np.ndarray, source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Fill each unknown row with the mean of its neighbours', on each island that has some known place."""
    from scipy.sparse import coo_array, diags_array
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import spsolve

    is_known = ~np.isnan(place).any(axis=1)
    linked = coo_array((np.ones(len(source)), (source, target)), shape=(len(place), len(place))).tocsr()
    linked = ((linked + linked.T) > 0).astype(float)
    island = connected_components(linked)[1]
    free = np.flatnonzero(~is_known & np.isin(island, island[is_known]))
    if len(free):
        laplacian = (diags_array(linked.sum(axis=1)) - linked).tocsr()[free]
        place = place.copy()
        place[free] = spsolve(laplacian[:, free].tocsc(), -laplacian[:, np.flatnonzero(is_known)] @ place[is_known])
    return place


def _lengths(links: pd.DataFrame) -> int:
    return int(links["km"].count()) if "km" in links else 0
