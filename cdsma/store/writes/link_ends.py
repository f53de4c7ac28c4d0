"""The link properties that belong to one end, or to one direction."""

import re
from collections.abc import Iterable

from cdsma.model.network import LINK_DEFAULTS, back
from cdsma.store.networks.tables import Values


def at_other_end(name: str) -> str:
    """source_port for target_port, and the other way round. Any other name stays."""
    return re.sub(r"^(source|target)(?=_|$)", lambda end: "target" if end[0] == "source" else "source", name)


def mirrored(link: Values) -> Values:
    """Return the same link, as told from its other end."""
    turned = {at_other_end(name): value for name, value in link.items()}
    for name, value in link.items():
        if link.get(back(name)) is not None:
            turned[name], turned[back(name)] = link[back(name)], value
    return turned


def carried(columns: Iterable[str]) -> list[str]:
    """Name the link properties that a snapshot speaks for. Each speaks for its other end and its way back too."""
    names = [
        name for column in columns if column not in ("source", "target") for name in (column, at_other_end(column))
    ]
    backs = [back(name) for name in names if name not in ("id", *LINK_DEFAULTS) and not name.endswith("_back")]
    return list(dict.fromkeys(["id", "oneway", *names, *backs]))


def paired(columns: Iterable[str]) -> set[str]:
    """Name the columns that stay right when a row is `mirrored`. Of any other we cannot tell which end it is for."""
    names = set(columns)
    ends = {name for name in names if name != at_other_end(name) and at_other_end(name) in names}
    ways = {either for name in names if back(name) in names for either in (name, back(name))}
    return {"id", "metric", "metric_back", "km", "km_back", *LINK_DEFAULTS, *ends, *ways}
