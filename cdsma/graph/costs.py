"""Link costs in whole units, so that paths of equal cost tie exactly in both engines.

Also lengths and latencies for the links that lack one, and distances for those that are costed out.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cdsma.model.column_types import CellError, as_numbers, to_text
from cdsma.model.errors import CdsmaError
from cdsma.model.igp import CONFIGURED_METRIC, COSTED_OUT, RoutingName
from cdsma.model.messages import Message, Remedy, option_name
from cdsma.model.names import count
from cdsma.model.network import HOPS, Network, as_costs, back, link_ends, link_label, with_default

DIGITS = 9
# Sums of demand that agree this closely differ by float noise only.
TIE = 1e-11
# Distances, loads and sizes may pass their limits by this share, which is rounding.
ROUNDING = 1e-9
# Light covers about this much fibre in a millisecond.
KM_A_MS = 200


@dataclass(frozen=True)
class Costs:
    """`forth` is from source to target. A cost in the file's units is one of these divided by `scale`."""

    forth: np.ndarray
    back: np.ndarray
    scale: float
    notes: list[Message]


def link_costs(links: pd.DataFrame, metric: str) -> Costs:
    """Return the costs of links that are up."""
    if metric == HOPS or links.empty:
        return Costs(np.ones(len(links)), np.ones(len(links)), 1.0, [])
    forth, reverse = link_values(links, metric, "metric")
    largest = max(forth.max(), reverse.max()) or 1.0
    scale = 10.0 ** min(max(DIGITS - 1 - math.floor(math.log10(largest)), 0), 300)
    forth, reverse = np.floor(forth * scale + 0.5), np.floor(reverse * scale + 0.5)
    free = np.flatnonzero((forth == 0) | (reverse == 0))
    notes = []
    if len(free):
        zero = f"The {metric} is zero on {count(len(free), 'link')}, such as {link_label(links, free[0])}."
        notes.append(Message("zero_cost", f"{zero} Each counts as {1 / scale:g}."))
    return Costs(forth.clip(min=1), reverse.clip(min=1), scale, notes)


def link_values(links: pd.DataFrame, name: str, role: str) -> tuple[np.ndarray, np.ndarray]:
    """Return a metric or a measure from source to target, and back. A link that lacks it is refused by name."""
    if name == HOPS:
        return np.ones(len(links)), np.ones(len(links))
    forth, reverse = _both_ways(links, name)
    lacking = np.flatnonzero(np.isnan(forth))
    if len(lacking):
        others = f", like {count(len(lacking) - 1, 'other')}" if len(lacking) > 1 else ""
        raise CdsmaError(
            f'The link {link_label(links, lacking[0])} has no "{name}"{others}. Give {_what_to_give(name)}, '
            f"or choose another {role}, such as hops. A source's cost or weight is called metric.",
            code="cost_missing",
            remedies=[*([Remedy("estimate_km", True)] if name in ("km", "ms") else []), Remedy(role)],
        )
    return forth, reverse


def costed_out(links: pd.DataFrame, routing: RoutingName) -> np.ndarray:
    """Mark the directions whose metric is only there to keep traffic away. The rows are forth and back."""
    if routing not in COSTED_OUT or "metric" not in links:
        return np.zeros((2, len(links)), dtype=bool)
    return np.asarray((_both_ways(links, "metric") >= COSTED_OUT[routing]) & _is_usable(links))


def with_configured_metrics(links: pd.DataFrame, routing: RoutingName) -> tuple[pd.DataFrame, list[Message]]:
    """Return the links with a `metric` that is a distance also where they are costed out, and a note."""
    metric, configured = _both_ways(links, "metric"), _both_ways(links, CONFIGURED_METRIC)
    is_out, is_known = costed_out(links, routing), configured < COSTED_OUT[routing]
    others = metric[~is_out & _is_usable(links)]
    median = float(np.median(others)) if len(others) else 1.0
    forth, reverse = np.where(is_out, np.where(is_known, configured, median), metric)
    ways = {"the configured cost": is_out & is_known, f"{median:g}, the median of the others": is_out & ~is_known}
    text = (
        f"The metric of {count(is_out.any(axis=0).sum(), 'link')} only keeps traffic away, and is no distance. "
        f"It is measured as {', or else as '.join(way for way, is_used in ways.items() if is_used.any())}."
    )
    return links.assign(metric=forth, metric_back=reverse), [Message("costed_out", text)]


def _is_usable(links: pd.DataFrame) -> np.ndarray:
    """Mark the directions that exist and have a metric."""
    exists = np.array([np.ones(len(links), dtype=bool), ~with_default(links, "oneway")])
    return np.asarray(exists & ~np.isnan(_both_ways(links, "metric")))


def _both_ways(links: pd.DataFrame, name: str) -> np.ndarray:
    forth, reverse = _read(links, name), _read(links, back(name))
    return np.array([forth, np.where(np.isnan(reverse), forth, reverse)])


def _what_to_give(name: str) -> str:
    length = f"a length, load coordinates for its routers, estimate those with {option_name('estimate_km', True)}"
    return {"km": f"it {length}", "ms": f"it a latency with a unit or {length}"}.get(name, "it one")


def is_less(cost: float, other: float) -> bool:
    """Compare two costs or demands, taking float noise for a tie."""
    return cost < other * (1 - TIE)


def denoised(*figures: float) -> list[float]:
    """Keep twelve digits, so that float noise does not decide the order of figures that are equal."""
    return [float(f"{figure:.12g}") for figure in figures]


def _read(links: pd.DataFrame, column: str) -> np.ndarray:
    if column not in links:
        return np.full(len(links), np.nan)
    values = links[column]
    try:
        # Text is refused even where it looks like a number: Cypher could not add it up.
        if not pd.api.types.is_any_real_numeric_dtype(values) and values.notna().any():
            unreadable = values.notna() & pd.to_numeric(values.astype(str), errors="coerce").isna()
            raise CellError(int(np.argmax(unreadable if unreadable.any() else values.notna())), "It must be a number")
        return as_costs(values).to_numpy()
    except CellError as error:
        value = to_text(values.iat[error.position])
        raise CdsmaError(
            f'The {column} of {link_label(links, error.position)} is "{value}". {error.problem}.'
        ) from None


def with_latencies(links: pd.DataFrame) -> tuple[pd.DataFrame, list[Message]]:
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
    return links.assign(ms=forth, ms_back=reverse), [Message("latency_from_length", remark)]


def with_estimated_lengths(network: Network) -> tuple[pd.DataFrame, list[Message]]:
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
    return measured, [Message("length_estimated", remark)] if estimated else []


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
