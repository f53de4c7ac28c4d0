"""A network as the map draws it, before any answer."""

from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from cdsma.drawing.geography import outlines_around, projected, unbroken
from cdsma.drawing.schematic import rank_in_group, schematic, sunflower
from cdsma.graph.costs import interpolated
from cdsma.model.column_types import to_values
from cdsma.model.names import count
from cdsma.model.network import Network, labels_of, link_ends, with_default

Layout = Literal["map", "schematic"]
# The share of the routers that must have coordinates for them to be used.
ENOUGH = 0.5


def scene(network: Network, layout: Layout | None = None) -> dict[str, Any]:
    """Routers are columns, and a link has their rows. Parallel links are one, which is down if they all are."""
    routers = network.routers.sort_values("id")
    ends = np.sort(np.column_stack(link_ends(routers, network.links)), axis=1)
    is_loop = ends[:, 0] == ends[:, 1]
    pairs, pair = np.unique(ends[~is_loop], axis=0, return_inverse=True)
    is_up = np.bincount(pair, ~with_default(network.links, "down")[~is_loop]) > 0

    degrees = _coordinates(routers, ["longitude", "latitude"])
    is_map = degrees is not None and layout != "schematic"
    if degrees is not None and is_map:
        place = _filled(projected(unbroken(degrees[:, 0]), degrees[:, 1]), pairs)
        outlines = outlines_around(place)
        remark = _about_map(int(np.isnan(degrees).any(axis=1).sum()), has_outlines=outlines is not None)
    else:
        drawn = _coordinates(routers, ["x", "y"]) if degrees is None else None
        place = schematic(len(routers), pairs) if drawn is None else _filled(drawn @ [1, 1j], pairs)
        outlines, remark = None, "Schematic, and not to scale."
    spots, spot = np.unique(place, return_inverse=True)
    hubs_first = np.argsort(-np.bincount(pairs.ravel(), minlength=len(spot)), kind="stable")
    rank = rank_in_group(spot[hubs_first])[np.argsort(hubs_first)]
    return {
        "ids": to_values(routers["id"]),
        "labels": labels_of(routers),
        "demand": with_default(routers, "demand").tolist(),
        "drained": np.flatnonzero(with_default(routers, "drained")).tolist(),
        "ineligible": np.flatnonzero(~with_default(routers, "can_host")).tolist(),
        "places": _as_points(place),
        # Routers in one spot are drawn side by side, this many marker widths from it, and its hubs in the middle.
        "asides": _as_points(sunflower(rank)) if len(spots) < len(place) else None,
        "spacing": _spacing(spots) / np.sqrt(len(spot) / max(len(spots), 1) or 1),
        "links": pairs[is_up].tolist(),
        "down": pairs[~is_up].tolist(),
        "has_map": degrees is not None,
        "is_map": is_map,
        "outlines": outlines,
        "remark": remark,
    }


def _coordinates(routers: pd.DataFrame, columns: list[str]) -> np.ndarray | None:
    numbers = routers.reindex(columns=columns).apply(pd.to_numeric, errors="coerce")
    given = numbers.to_numpy(dtype=float, na_value=np.nan, copy=True)
    is_known = np.isfinite(given).all(axis=1)
    given[~is_known] = np.nan
    return given if is_known.any() and is_known.mean() >= ENOUGH and np.ptp(given[is_known], axis=0).any() else None


def _filled(place: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """A router without coordinates goes among its neighbours, or else in a row below the rest."""
    points = interpolated(np.column_stack([place.real, place.imag]), *pairs.T).round(9)
    is_adrift = np.isnan(points).any(axis=1)
    (west, south), (east, north) = points[~is_adrift].min(axis=0), points[~is_adrift].max(axis=0)
    points[is_adrift, 0] = np.linspace(west, east, is_adrift.sum() + 2)[1:-1]
    points[is_adrift, 1] = south - 0.1 * max(east - west, north - south)
    return np.asarray(points @ [1, 1j])


def _about_map(unplaced: int, has_outlines: bool) -> str:
    remarks = ["Coastlines and borders are GSHHG's." if has_outlines else "The extra cdsma[map] adds coastlines."]
    if unplaced:
        remarks.append(f"Without coordinates, and placed by their links: {count(unplaced, 'router')}.")
    return " ".join(remarks)


def _spacing(spots: np.ndarray) -> float:
    """How far a router's nearest neighbour on the page typically is."""
    points = np.column_stack([spots.real, spots.imag])
    return float(np.median(KDTree(points).query(points, 2)[0][:, 1])) if len(spots) > 1 else 1.0


def _as_points(place: np.ndarray) -> list[list[float]]:
    points: list[list[float]] = np.column_stack([place.real, place.imag]).round(5).tolist()
    return points
