"""What the planning form can offer for a network: its metrics, and its routers' properties."""

import re
from typing import Any

import pandas as pd

from cdsma.model.addresses import LISTS
from cdsma.model.column_types import as_text
from cdsma.model.network import HOPS, ROUTER_DEFAULTS, Network, with_default
from cdsma.placement.misreadings import NO_COST

MOST_VALUES = 200
NO_GROUP = ["id", "name", "latitude", "longitude", *ROUTER_DEFAULTS, *LISTS]


def choices(network: Network) -> dict[str, Any]:
    """The metrics in `estimated` need `estimate_km`, since some routers lack coordinates."""
    links, routers = network.links[~with_default(network.links, "down")], network.routers
    numbers = links.select_dtypes("number")
    whole = [str(name) for name in numbers if numbers[name].notna().all() and not re.fullmatch(NO_COST, str(name))]
    lengths = numbers.reindex(columns=["ms", "km"]).notna()
    whole += ["ms"] if lengths.any(axis="columns").all() else []
    estimated = [name for name in ("km", "ms") if name not in whole and "latitude" in routers and lengths["km"].any()]
    return {
        "default_metric": network.default_metric,
        "metrics": list(dict.fromkeys([network.default_metric, HOPS, *whole, *estimated])),
        "estimated": estimated,
        "properties": {name: _values(routers[name]) for name in routers if name not in NO_GROUP},
        "numbers": [name for name in routers.select_dtypes("number") if name not in NO_GROUP],
    }


def _values(column: "pd.Series[Any]") -> list[str]:
    return sorted(as_text(column).value_counts().index[:MOST_VALUES])
