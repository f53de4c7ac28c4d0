"""Demand that is given apart from its network, by each router's id, or by a unique name or address."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import pandas as pd

from cdsma.model.addresses import without_addresses
from cdsma.model.column_types import to_values
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Remedy
from cdsma.model.names import some
from cdsma.model.network import Network, check_routers
from cdsma.model.router_ids import match_routers
from cdsma.output.notes import note

Demand: TypeAlias = "Mapping[Any, float] | pd.Series[float]"


def with_demand(network: Network, demand: Demand) -> Network:
    """Routers that it leaves out have none."""
    routers = network.routers
    ids, names, addresses = (
        to_values(column) for _, column in routers.reindex(columns=["id", "name", "addresses"]).items()
    )

    def ids_meant(keys: list[str]) -> dict[str, str]:
        return known_ids(keys, match_routers(keys, ids, names, addresses), ids)

    found = by_router(demand, ids_meant, "The demand", network.name or "the network", skip_unknown=None)
    changed = network.with_tables(routers.assign(demand=routers["id"].map(found).fillna(0.0)), network.links)
    if network.read_summary:
        changed.read_summary = replace(network.read_summary, demand="the one that was given")
    return changed


def known_ids(keys: list[str], meant: Mapping[str, str], ids: list[str]) -> dict[str, str]:
    """Return the id for each key that is one, or that `meant` has one for."""
    known = set(ids)
    return {key: router for key in keys if (router := meant.get(key, key)) in known}


def by_router(
    demand: Demand,
    ids_meant: Callable[[list[str]], dict[str, str]],
    origin: str,
    network: str,
    skip_unknown: bool | None,
) -> dict[str, float]:
    """`skip_unknown` is None where the caller has no such option."""
    given = check_routers(pd.DataFrame(demand.items(), columns=["id", "demand"], dtype=object)).dropna()
    ids = given["id"].map(ids_meant(to_values(given["id"])))
    if unknown := to_values(given["id"][ids.isna()]):
        # Where most are unknown, they may be the addresses of clients.
        shown = map(without_addresses, unknown) if 2 * len(unknown) >= len(ids) else unknown
        problem = f"{origin} names routers that {network} lacks: {some(shown)}."
        if ids.isna().all() or skip_unknown is None:
            raise CdsmaError(problem)
        if not skip_unknown:
            remedy = Remedy("skip_unknown", True)
            raise CdsmaError(
                f"{problem} To set the rest all the same, use {remedy}.", code="unknown_routers", remedies=[remedy]
            )
        note("unknown_routers", problem)
    if given.empty:
        raise CdsmaError(f"{origin} is empty.")
    if (twice := ids.notna() & ids.duplicated(keep=False)).any():
        raise CdsmaError(f"{origin} names one router twice: {some(given['id'][twice])}.")
    return dict(zip(to_values(ids.dropna()), to_values(given["demand"][ids.notna()]), strict=True))
