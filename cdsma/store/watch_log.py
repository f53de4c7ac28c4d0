"""Signs of life of the watch loop and of its sources. All copies share them, so each failure is announced once."""

from dataclasses import dataclass
from datetime import datetime

from cdsma.model.watch import SourceStatus, WatchStatus
from cdsma.store import outbox
from cdsma.store.database import Database, Transaction
from cdsma.store.networks import catalog
from cdsma.store.node_properties import native, usable

# A source is announced as failing after this many failed syncs in a row.
FAILURES_TO_ANNOUNCE = 3


@dataclass(frozen=True)
class WatchLog:
    database: Database

    def status(self) -> WatchStatus:
        (row,) = self.database.run("watch/status")
        last_round = native(row["last_round"])
        sources, receivers = usable(SourceStatus, row["sources"], "A source"), outbox.Outbox(self.database).backlog()
        return WatchStatus(last_round if isinstance(last_round, datetime) else None, sources, receivers.receivers)

    def record_round(self) -> None:
        self.database.run("watch/round")

    def record_success(self, network: str, name: str) -> None:
        self.database.run("watch/success", network=network, name=name)

    def record_failure(self, network: str, name: str, failures: int, error: str) -> None:
        """`failures` is the count of this copy."""

        def store(transaction: Transaction) -> None:
            if network in catalog.headers(transaction):
                catalog.lock(transaction, network)
            source = {"network": network, "name": name, "failures": failures, "error": error}
            if transaction.one("watch/failure", **source, is_due=failures >= FAILURES_TO_ANNOUNCE)["is_news"]:
                data = {"source": name, "failures": failures, "error": error}
                outbox.add(transaction, [outbox.NewEvent("source.failing", network, f"/{name}", data)])

        self.database.transact(store)

    def keep_only(self, sources: list[list[str]]) -> None:
        """Forget those that have left the sources file. Each is given as its network and its name."""
        self.database.run("watch/keep_only", sources=sources)
