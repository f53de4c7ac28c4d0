"""How to read a source."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Literal, TypedDict

from cdsma.model.addresses import is_address, listed
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords import Option, complete
from cdsma.model.names import some
from cdsma.model.question import EstimateKm

READING, CLIENTS = "Reading files", "Demand from flows, logs and Prometheus"
QUERY = "A Cypher query, or a .cypher file, for a neo4j: source."
NETBOX_FILTERS = ("site", "role", "tag", "status")
IGP_FILTERS = ("area", "level", "protocol", "vrf", "instance")
FILTERS = (
    "NetBox is filtered by site, role, tag or status, and a router's database by area, level, protocol, vrf or instance"
)
Filters = Mapping[str, str | Sequence[str]]


def _encoding(_: str, encoding: str | None) -> str | None:
    try:
        "".encode(encoding or "utf-8")
    except (LookupError, ValueError):
        raise CdsmaError(f'There is no encoding "{encoding}". Examples are utf-8 and cp1250.') from None
    return encoding


def _decimal(_: str, mark: str | None) -> str | None:
    if mark not in (None, ".", ","):
        raise CdsmaError(f'The decimal mark is "{mark}". It must be a point or a comma.')
    return mark


def _to(_: str, to: str | Sequence[str] | None) -> str | Sequence[str] | None:
    if to is not None and not (listed(to) and all(map(is_address, listed(to)))):
        raise CdsmaError(f'"{to}" is no address. Give the service\'s own, such as 192.0.2.53, or its prefix.')
    return to


def _filters(_: str, filters: Filters) -> Filters:
    if unknown := filters.keys() - {*NETBOX_FILTERS, *IGP_FILTERS}:
        raise CdsmaError(f"{FILTERS}, not by {some(unknown)}.")
    return filters


class TableReading(TypedDict, total=False):
    format: Annotated[str | None, Option("The format, if it is not recognised.", metavar="F", panel=READING)]
    columns: Annotated[
        Mapping[str, str],
        Option("Map a column, such as source to Left.", {}, "OURS=THEIRS", flag="--column", panel=READING),
    ]
    encoding: Annotated[str | None, Option("Such as cp1250.", None, "E", _encoding, panel=READING)]
    decimal: Annotated[str | None, Option("The decimal mark.", None, ".|,", _decimal, panel=READING)]
    count: Annotated[
        Literal["bytes", "packets", "records"] | None,
        Option("What to add up. By default bytes for flows, and records for logs.", panel=CLIENTS),
    ]
    to: Annotated[
        str | Sequence[str] | None,
        Option("Only records to these addresses, with commas between.", None, "ADDRESS", _to, panel=CLIENTS),
    ]


class DemandReading(TableReading, total=False):
    """What no route takes, since it names a file or is for a live source."""

    prefixes: Annotated[
        str | Path | None, Option("A table of prefixes, each with its router.", metavar="FILE", panel=CLIENTS)
    ]
    query: Annotated[str | None, Option("PromQL, for a prometheus: source.", metavar="PROMQL", panel=CLIENTS)]
    label: Annotated[str | None, Option("Its label that names the router.", metavar="NAME", panel=CLIENTS)]
    service_label: Annotated[
        str | None,
        Option("Its label that names the service, to set the demand of each.", metavar="NAME", panel=CLIENTS),
    ]


class FileReading(TableReading, total=False):
    directed: Annotated[bool, Option("A row is one direction of a link.", False, panel=READING)]
    estimate_km: EstimateKm
    filters: Annotated[Filters, Option(f"{FILTERS}.", {}, "KEY=VALUE", _filters, flag="--filter", panel=READING)]


class Reading(FileReading, DemandReading, total=False):
    routers_query: Annotated[str | None, Option(QUERY, metavar="QUERY")]
    links_query: Annotated[str | None, Option(QUERY, metavar="QUERY")]


PLAIN_READING = complete(Reading, {})


def wanted(reading: Reading, keys: Sequence[str]) -> dict[str, list[str]]:
    """Return those of the filters that one kind of source takes."""
    given = {key: values for key, values in reading["filters"].items() if key in keys}
    return {key: list(map(str, values)) if _is_list(values) else [str(values)] for key, values in given.items()}


def _is_list(values: object) -> bool:
    return isinstance(values, Iterable) and not isinstance(values, str)
