"""Setting the demand of a network, or of one of its services."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from cdsma.model.column_types import to_text, to_values
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Remedy
from cdsma.model.names import count, some
from cdsma.model.network import DEFAULTS, check_routers
from cdsma.model.options import DemandOptions
from cdsma.model.reports import Changes, Delta
from cdsma.model.router_ids import match_routers
from cdsma.output.notes import note
from cdsma.store.database import Transaction
from cdsma.store.networks import catalog, departed
from cdsma.store.networks.provenance import with_marks
from cdsma.store.networks.tables import StoredTable, read_routers
from cdsma.store.services import records
from cdsma.store.writes.mass_changes import refuse_zeroing
from cdsma.store.writes.updates import record_revision, router_delta, update


@dataclass(frozen=True)
class DemandUpdate:
    """`demand` is by id, or by a unique name or address. Routers that it leaves out get 0, unless `keep` is set."""

    network: str
    demand: "Mapping[Any, float] | pd.Series[float]"
    options: DemandOptions
    source: str
    watched: bool = False
    if_revision: int | None = None

    def apply(self, transaction: Transaction) -> Changes:
        header = catalog.lock(transaction, self.network)
        catalog.check_revision(self.network, header.revision, self.if_revision)
        service, keep = self.options["service"], self.options["keep"]
        key = "demand" if service is None else _own_demand(transaction, self.network, service, keep)
        stored = _routers(transaction, self.network, with_marks(["name", "addresses", key]))
        wanted = self._by_row(stored)
        unlisted = [] if keep else [row for row in range(stored.present) if row not in wanted]
        wanted |= dict.fromkeys(unlisted, 0.0)
        if self.watched:
            refuse_zeroing(self.source, stored, key, wanted)
        if unlisted:
            names = some(sorted(stored.ids[row] for row in unlisted))
            remedy = Remedy("keep", True)
            note(
                "unlisted_demand_zeroed",
                f"Demand is now 0 at {count(len(unlisted), 'router')} not listed: {names}. See {remedy}.",
                remedy,
            )
        changed = update(transaction, "routers", stored, {row: {key: demand} for row, demand in wanted.items()})
        return record_revision(transaction, header, self.source, router_delta(stored, changed), Delta())

    def preview(self, transaction: Transaction) -> Changes:
        """Say what `apply` would do, by doing it and taking it back."""
        revision = catalog.lock(transaction, self.network).revision
        changes = self.apply(transaction)
        transaction.roll_back()
        return replace(changes, revision=revision, dry_run=True)

    def _by_row(self, stored: StoredTable) -> dict[int, float]:
        """A departed router is no stranger: its demand waits for it."""
        given = check_routers(pd.DataFrame(self.demand.items(), columns=["id", "demand"], dtype=object)).dropna()
        row_of = self._rows_meant(to_values(given["id"]), stored, range(stored.present))
        others = [key for key in to_values(given["id"]) if key not in row_of]
        row_of |= self._rows_meant(others, stored, range(stored.present, len(stored.elements)))
        rows = given["id"].map(row_of)
        if unknown := to_values(given["id"][rows.isna()]):
            problem = f"The demand from {self.source} names routers that {self.network} lacks: {some(unknown)}."
            if rows.isna().all():
                raise CdsmaError(problem)
            if not self.options["skip_unknown"]:
                remedy = Remedy("skip_unknown", True)
                raise CdsmaError(
                    f"{problem} To set the rest all the same, use {remedy}.", code="unknown_routers", remedies=[remedy]
                )
            note("unknown_routers", problem)
        if given.empty:
            raise CdsmaError(f"The demand from {self.source} is empty.")
        if (twice := rows.notna() & rows.duplicated(keep=False)).any():
            raise CdsmaError(f"The demand from {self.source} names one router twice: {some(given['id'][twice])}.")
        return dict(zip(rows.dropna().astype(int).tolist(), to_values(given["demand"][rows.notna()]), strict=True))

    def _rows_meant(self, keys: list[str], stored: StoredTable, rows: range) -> dict[str, int]:
        ids = [stored.ids[row] for row in rows]
        names = [None if (name := stored.columns["name"][row]) is None else to_text(name) for row in rows]
        meant = match_routers(keys, ids, names, (stored.columns["addresses"][row] for row in rows))
        if renamed := min(meant.keys() - set(names), default=None):
            note(
                "alias_matched",
                f'In the demand from {self.source}, "{renamed}" is taken as the router "{meant[renamed]}".',
            )
        row_of = dict(zip(ids, rows, strict=True))
        return {key: row_of[router] for key in keys if (router := meant.get(key, key)) in row_of}


def _routers(transaction: Transaction, network: str, keys: list[str]) -> StoredTable:
    present = read_routers(transaction, network, keys, elements=True)
    return departed.with_departed(transaction, network, departed.ROUTERS, present)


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
        stored = _routers(transaction, network, ["demand", key])
        shared = [DEFAULTS["demand"] if demand is None else demand for demand in stored.columns["demand"]]
        update(transaction, "routers", stored, {row: {key: demand} for row, demand in enumerate(shared)})
    return key
