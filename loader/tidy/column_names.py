"""The column names that people use, and the names that they stand for."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

from cdsma.loader.tidy.units import split_header
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Remedy, option_name


def _ends(sides: str) -> list[str]:
    things = ["end", "side", "node", "router", "device", "site", "host", "pop", "endpoint"]
    things += [f"end{thing}" for thing in ("node", "router", "device", "site")]
    return [name for side in sides.split() for thing in things for name in (side + thing, thing + side)]


# Compared without case, spaces or punctuation: "A-End" is aend.
LINK_NAMES = {
    "source": ["from", "src", "a", "u", "local", "origin", *_ends("a 1 from source src local")],
    "target": ["to", "dst", "dest", "destination", "b", "z", "v", "remote", "peer", "neighbor", "neighbour",
               *_ends("b z 2 to target dst dest destination remote")],
    "id": ["linkid", "edgeid"],
    "metric": ["cost", "weight", "igp", "igpmetric", "igpcost", "igpweight", "ospfcost", "ospfmetric", "isismetric",
               "linkcost", "linkmetric"],
    "metric_back": ["costback", "weightback", "igpback", "reversecost", "reversemetric", "costreverse"],
    "km": ["lengthkm", "distancekm", "distkm", "kilometres", "kilometers"],
    "km_back": [],
    "oneway": ["unidirectional"],
    "down": ["disabled", "shutdown"],
}  # fmt: skip
ROUTER_NAMES = {
    "id": ["router", "node", "routerid", "nodeid", "hostname", "host", "device", "routername", "nodename"],
    "name": ["label"],
    "demand": ["traffic", "users", "subscribers", "customers", "clients", "requests", "queries", "qps", "load"],
    "can_host": ["eligible", "hostable"],
    "drained": ["overload", "overloaded"],
    "latitude": ["lat"],
    "longitude": ["lon", "lng", "long"],
}
NAMES = {"routers": ROUTER_NAMES, "links": LINK_NAMES}


def squeeze(header: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", header).casefold())


def snake_case(header: str) -> str:
    return re.sub(r"\W+", "_", unicodedata.normalize("NFKC", header).lower()).strip("_")


def is_total(name: str) -> bool:
    return bool(re.match(r"(?i)((grand |sub)?totals?|sum|summe|gesamt|totaal)(:?$| [a-z])", name))


def candidates(headers: Iterable[str], kind: str, chosen: Mapping[str, str]) -> dict[str, list[str]]:
    """List the headers that could be each of our columns. The user's choice comes first, then our own name."""
    free = {header: squeeze(header) for header in headers}
    found = {}
    for tier in (
        {ours: [squeeze(theirs)] for ours, theirs in chosen.items() if ours in NAMES[kind] or not _is_ours(ours)},
        {ours: [squeeze(ours)] for ours in NAMES[kind]},
        NAMES[kind],
    ):
        for ours, names in tier.items():
            if ours not in found and (matching := [header for header in free if free[header] in names]):
                found[ours] = [ours] if ours in matching else matching
                free = {header: name for header, name in free.items() if header not in matching}
    return found


def ambiguous_column(ours: str, header: str, other: str) -> CdsmaError:
    return CdsmaError(
        f'both "{header}" and "{other}" could be the {ours}. Choose with {option_name("columns", {ours: "NAME"})}.',
        code="ambiguous_column",
        remedies=[Remedy("columns", {ours: header}), Remedy("columns", {ours: other})],
    )


def renaming(headers: list[str], kind: str, chosen: Mapping[str, str]) -> dict[str, str]:
    """Map headers to our names. One that is pushed aside by the user's choice gets a prefix."""
    renamed = {}
    for ours, (header, *others) in candidates(headers, kind, chosen).items():
        if others:
            raise ambiguous_column(ours, header, others[0])
        renamed[header] = ours
    return {header: f"source_{header}" for header in headers if header in renamed.values()} | renamed


def stands_for(header: str, ours: str) -> bool:
    """Whether a header is one of the names of our metric or demand, with or without a unit after it."""
    words, unit = split_header(header)
    is_bare_rate = ours == "demand" and not words and unit is not None and unit.dimension == "rate"
    return is_bare_rate or squeeze(words) in (ours, *(ROUTER_NAMES | LINK_NAMES)[ours])


def _is_ours(name: str) -> bool:
    return name in ROUTER_NAMES or name in LINK_NAMES
