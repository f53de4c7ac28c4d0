"""The watch loop's sources that keep failing. They are stored, so that all copies announce each one only once."""

from dataclasses import dataclass

from cdsma.store import outbox
from cdsma.store.database import Database, Transaction
from cdsma.store.networks import catalog


@dataclass(frozen=True)
class FailingSources:
    database: Database

    def add(self, network: str, name: str, failures: int, error: str) -> None:
        def store(transaction: Transaction) -> None:
            if network in catalog.headers(transaction):
                catalog.lock(transaction, network)
            if transaction.one("source/failing", network=network, name=name, error=error)["is_new"]:
                data = {"source": name, "failures": failures, "error": error}
                outbox.add(transaction, "source.failing", network, f"/{name}", data)

        self.database.transact(store)

    def remove(self, network: str, name: str) -> None:
        self.database.run("source/working", network=network, name=name)

    def keep_only(self, sources: list[list[str]]) -> None:
        """Forget those that have left the sources file. Each is given as its network and its name."""
        self.database.run("source/keep_only", sources=sources)
