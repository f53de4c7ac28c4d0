"""The form of the question: what it offers for a network, and what it calls each option."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from cdsma.model.addresses import LISTS
from cdsma.model.column_types import as_text
from cdsma.model.messages import Remedy, as_parameter
from cdsma.model.network import HOPS, LINK_DEFAULTS, ROUTER_DEFAULTS, Network, with_default
from cdsma.placement.caveats import NO_COST

MOST_VALUES = 200
NO_GROUP = ["id", "name", "latitude", "longitude", *ROUTER_DEFAULTS, *LISTS]
FIELDS = {
    "sites": "Sites",
    "objective": "Aim for",
    "measure": "Distance in",
    "survive": "Survive the loss of a site",
    "within": "In reach means within",
    "target": "Target",
    "max_unserved": "Demand that may go unserved",
    "survive_any": "Survive the failure of any",
    "capacity": "Capacity of a site",
    "link_capacity": "Capacity of a link",
    "room": "Room of a host",
    "size": "Room that a site takes",
    "metric": "Routes follow",
    "spread": "Sites differ in",
    "among": "Only routers with",
    "routing": "Routing",
    "time_limit": "Seconds to search",
    "serve_all": "Give small islands a site too",
    "estimate_km": "Estimate missing lengths",
}
BUTTONS = {"pin": "Pin", "exclude": "Exclude", "without": "Fail", "without_link": "Fail", "with_link": "Try a link"}


def as_label(name: str, value: object) -> str:
    """Name an option as the page does."""
    if not (label := (FIELDS | BUTTONS).get(name)):
        return as_parameter(name, value)
    return f"“{label}”" if value is None or value is True else f"“{label}” set to {value}"


def buttons_for(remedies: Iterable[Remedy]) -> list[dict[str, Any]]:
    """Each that has a value becomes a button, which gives the field of that `name` the `value`."""
    usable = {(way.option, way.value) for way in remedies if way.option in FIELDS and isinstance(way.value, str | int)}
    return [
        {"text": FIELDS[name] if value is True else f"Set “{FIELDS[name]}” to {value}", "name": name, "value": value}
        for name, value in sorted(usable, key=repr)
    ]


def choices(network: Network) -> dict[str, Any]:
    """The metrics in `estimated` need `estimate_km`, since some routers lack coordinates."""
    links, routers = network.links[~with_default(network.links, "down")], network.routers
    numbers = links.select_dtypes("number")
    whole = [str(name) for name in numbers if numbers[name].notna().all() and not re.fullmatch(NO_COST, str(name))]
    lengths = numbers.reindex(columns=["ms", "km"]).notna()
    whole += ["ms"] if lengths.any(axis="columns").all() else []
    estimated = [name for name in ("km", "ms") if name not in whole and "latitude" in routers and lengths["km"].any()]
    shared = [name for table in (links, routers) for name in table if table[name].dtype.kind != "f"]
    not_shared = ["source", "target", *LINK_DEFAULTS, *NO_GROUP]
    return {
        "default_metric": network.default_metric,
        "metrics": list(dict.fromkeys([network.default_metric, HOPS, *whole, *estimated])),
        "estimated": estimated,
        "properties": {name: _values(routers[name]) for name in routers if name not in NO_GROUP},
        "link_numbers": [name for name in numbers if not re.fullmatch(NO_COST, str(name))],
        "groups": list(dict.fromkeys(["link", "router", *(name for name in shared if name not in not_shared)])),
        "numbers": [name for name in routers.select_dtypes("number") if name not in NO_GROUP],
    }


def _values(column: "pd.Series[Any]") -> list[str]:
    return sorted(as_text(column).value_counts().index[:MOST_VALUES])
