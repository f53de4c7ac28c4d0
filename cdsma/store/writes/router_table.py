"""Updating a stored network's routers from a table of routers alone."""

from dataclasses import dataclass

import pandas as pd

from cdsma.model.column_types import to_records, to_values
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Message, Remedy
from cdsma.model.names import count, letters, some
from cdsma.model.network import Network, RouterTable, check_routers
from cdsma.model.reports import Changes, Delta
from cdsma.model.router_ids import ADDRESS_NAMES, rows_meant
from cdsma.output.notes import note_all, warn
from cdsma.store.database import Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.provenance import with_marks
from cdsma.store.networks.tables import StoredTable, read_links, read_routers
from cdsma.store.writes.link_identity import stored_link_ids
from cdsma.store.writes.new_values import about_new_values
from cdsma.store.writes.updates import record_revision, router_delta, update

COORDINATES = ["latitude", "longitude"]


@dataclass(frozen=True)
class RouterUpdate:
    """Each value counts as the operator's own edit. A blank cell changes nothing."""

    network: str
    table: RouterTable
    if_revision: int | None = None

    def apply(self, transaction: Transaction) -> Changes:
        header, given = self._lock(transaction), check_routers(self.table.routers)
        keys = transaction.one("network/keys", network=self.network)["routers"]
        aliases = ["name", *(key for key in keys if letters(key) in ADDRESS_NAMES)]
        stored = read_routers(transaction, self.network, with_marks([*given.columns, *aliases]), elements=True)
        meant = self._meant(given, pd.DataFrame({key: stored.columns[key] for key in ["id", *aliases]}, dtype=object))
        row_of = {router: row for row, router in enumerate(stored.ids)}
        wanted = {row_of[meant[row.pop("id")]]: row for row in to_records(given[given["id"].isin(meant)])}
        note_all(about_new_values("router", stored, wanted))
        if given.columns.intersection(COORDINATES).empty:
            changed, links = update(transaction, "routers", stored, wanted), Delta()
        else:
            old_links = read_links(transaction, self.network, ["id", "km"], elements=True)
            before = self._lengths(transaction, old_links)
            changed = update(transaction, "routers", stored, wanted)
            links = self._follow_coordinates(transaction, old_links, before)
        return record_revision(transaction, header, self.table.source, router_delta(stored, changed), links)

    def _lock(self, transaction: Transaction) -> catalog.Header:
        if self.network not in (stored := catalog.headers(transaction)):
            known = f", or name one of {some(stored)} with {Remedy('name')}" if stored else ""
            raise CdsmaError(
                f'{self.table.source} has routers but no links, and there is no network "{self.network}" to update. '
                f"Load it together with its links{known}.",
                code="no_links",
                remedies=[Remedy("name")],
            )
        header = catalog.lock(transaction, self.network)
        catalog.check_revision(self.network, header.revision, self.if_revision)
        return header

    def _meant(self, given: pd.DataFrame, routers: pd.DataFrame) -> dict[str, str]:
        source, meant = self.table.source, rows_meant(given, routers, self.table.source)
        if not meant:
            raise CdsmaError(f"{source} names none of the routers of {self.network}, by id, name or address.")
        columns = some(given.columns.drop("id"), 12) or "nothing but ids"
        text = f"Read {count(len(given), 'router')} and no links, with {columns}. No router is added or removed."
        note_all([Message("read_summary", text), *self.table.remarks])
        if unknown := [row for row in to_values(given["id"]) if row not in meant]:
            left = f"left out {count(len(unknown), 'router')} that {self.network} lacks: {some(unknown)}"
            warn("unknown_routers", f"{source}: {left}. A new router is loaded together with its links.")
        return meant

    def _lengths(self, transaction: Transaction, links: StoredTable) -> list[float | None]:
        """Return those that the stored coordinates give."""
        routers, ends = read_routers(transaction, self.network, COORDINATES), links.frame()[["source", "target"]]
        return to_values(Network(routers.frame(), ends).links.reindex(columns=["km"])["km"])

    def _follow_coordinates(self, transaction: Transaction, stored: StoredTable, before: list[float | None]) -> Delta:
        """A link's length follows them, unless it has one of its own."""
        lengths = enumerate(zip(stored.columns["km"], before, self._lengths(transaction, stored), strict=True))
        wanted = {row: {"km": new} for row, (km, old, new) in lengths if new is not None and km in (None, old)}
        changed = update(transaction, "links", stored, wanted)
        return Delta(changed=sorted(to_values(stored_link_ids(stored.frame())[changed])))
