"""Setting the demand of a network, or of one of its services."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from cdsma.model.changes import Changes, Delta
from cdsma.model.column_types import to_text, to_values
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords.spelling import spelled
from cdsma.model.names import count, some
from cdsma.model.network import DEFAULTS, check_routers
from cdsma.model.options.writes import DemandOptions
from cdsma.model.router_ids import match_routers
from cdsma.output.notes import note
from cdsma.store.database import Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.tables import StoredTable, read_routers
from cdsma.store.services import records
from cdsma.store.writes.changed_values import router_delta, update
from cdsma.store.writes.revision import record_revision


@dataclass(frozen=True)
class DemandUpdate:
    """`demand` is by id or unique name. Routers that it leaves out get 0, unless `keep` is set."""

    network: str
    demand: "Mapping[Any, float] | pd.Series[float]"
    options: DemandOptions
    source: str

    def apply(self, transaction: Transaction) -> Changes:
        header = catalog.lock(transaction, self.network)
        service, keep = self.options["service"], self.options["keep"]
        key = "demand" if service is None else _own_demand(transaction, self.network, service, keep)
        stored = read_routers(transaction, self.network, ["name", key], elements=True)
        wanted = self._by_row(stored)
        if not keep:
            unlisted = [row for row in range(len(stored.elements)) if row not in wanted]
            wanted |= dict.fromkeys(unlisted, 0.0)
            if unlisted:
                names = some(sorted(stored.columns["id"][row] for row in unlisted))
                note(
                    f"Demand is now 0 at {count(len(unlisted), 'router')} not listed: {names}. "
                    f"See {spelled('keep', True)}."
                )
        changed = update(transaction, "routers", stored, {row: {key: demand} for row, demand in wanted.items()})
        return record_revision(transaction, header, self.source, router_delta(stored, changed), Delta())

    def _by_row(self, stored: StoredTable) -> dict[int, float]:
        given = check_routers(pd.DataFrame(self.demand.items(), columns=["id", "demand"], dtype=object)).dropna()
        ids, names = stored.columns["id"], [None if name is None else to_text(name) for name in stored.columns["name"]]
        meant = match_routers(to_values(given["id"]), ids, names)
        if respelt := min(meant.keys() - set(names), default=None):
            note(f'In the demand from {self.source}, "{respelt}" is taken as the router "{meant[respelt]}".')
        row_of = {router: row for row, router in enumerate(ids)}
        rows = given["id"].map(row_of | {key: row_of[router] for key, router in meant.items()})
        if unknown := to_values(given["id"][rows.isna()]):
            problem = f"The demand from {self.source} names routers that {self.network} lacks: {some(unknown)}."
            if rows.isna().all():
                raise CdsmaError(problem)
            if not self.options["skip_unknown"]:
                raise CdsmaError(f"{problem} To set the rest all the same, use {spelled('skip_unknown', True)}.")
            note(problem)
        if given.empty:
            raise CdsmaError(f"The demand from {self.source} is empty.")
        if (twice := rows.notna() & rows.duplicated(keep=False)).any():
            raise CdsmaError(f"The demand from {self.source} names one router twice: {some(given['id'][twice])}.")
        return dict(zip(rows.dropna().astype(int).tolist(), to_values(given["demand"][rows.notna()]), strict=True))


def _own_demand(transaction: Transaction, network: str, name: str, keep: bool) -> str:
    """Give a service a demand property of its own. For a partial update it starts as a copy of the shared one."""
    service = records.find(transaction, network, name)
    if service.demand_property != "demand":
        return service.demand_property
    key, taken = f"demand_{name}", transaction.one("network/keys", network=network)["routers"]
    while key in taken:
        key += "_"
    records.save(transaction, replace(service, demand_property=key))
    if keep:
        stored = read_routers(transaction, network, ["demand", key], elements=True)
        shared = [DEFAULTS["demand"] if demand is None else demand for demand in stored.columns["demand"]]
        update(transaction, "routers", stored, {row: {key: demand} for row, demand in enumerate(shared)})
    return key
