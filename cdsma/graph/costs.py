"""Link costs in whole units, so that paths of equal cost tie exactly in both engines."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cdsma.model.column_types import CellError, to_text
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords.spelling import spelled
from cdsma.model.names import count
from cdsma.model.network import HOPS, as_costs, back, link_label

DIGITS = 9
# Sums of demand that agree this closely differ by float noise only.
TIE = 1e-11


@dataclass(frozen=True)
class Costs:
    """`forth` is from source to target. A cost in the file's units is one of these divided by `scale`."""

    forth: np.ndarray
    back: np.ndarray
    scale: float
    notes: list[str]


def link_costs(links: pd.DataFrame, metric: str) -> Costs:
    """Price links that are up."""
    if metric == HOPS or links.empty:
        return Costs(np.ones(len(links)), np.ones(len(links)), 1.0, [])
    forth, reverse = link_values(links, metric, "metric")
    largest = max(forth.max(), reverse.max()) or 1.0
    scale = 10.0 ** min(max(DIGITS - 1 - math.floor(math.log10(largest)), 0), 300)
    forth, reverse = np.floor(forth * scale + 0.5), np.floor(reverse * scale + 0.5)
    free = np.flatnonzero((forth == 0) | (reverse == 0))
    notes = []
    if len(free):
        notes.append(
            f"The {metric} is zero on {count(len(free), 'link')}, such as {link_label(links, free[0])}. "
            f"Each counts as {1 / scale:g}."
        )
    return Costs(forth.clip(min=1), reverse.clip(min=1), scale, notes)


def link_values(links: pd.DataFrame, name: str, role: str) -> tuple[np.ndarray, np.ndarray]:
    """Return a metric or a measure from source to target, and back. A link that lacks it is refused by name."""
    if name == HOPS:
        return np.ones(len(links)), np.ones(len(links))
    forth = _read(links, name)
    lacking = np.flatnonzero(np.isnan(forth))
    if len(lacking):
        others = f", like {count(len(lacking) - 1, 'other')}" if len(lacking) > 1 else ""
        raise CdsmaError(
            f'The link {link_label(links, lacking[0])} has no "{name}"{others}. Give {_remedy(name)}, '
            f"or choose another {role}, such as hops. A source's cost or weight is called metric."
        )
    reverse = _read(links, back(name))
    return forth, np.where(np.isnan(reverse), forth, reverse)


def _remedy(name: str) -> str:
    length = f"a length, load coordinates for its routers, estimate those with {spelled('estimate_km', True)}"
    return {"km": f"it {length}", "ms": f"it a latency with a unit or {length}"}.get(name, "it one")


def is_less(cost: float, other: float) -> bool:
    """Compare two costs or demands, taking float noise for a tie."""
    return cost < other * (1 - TIE)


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
