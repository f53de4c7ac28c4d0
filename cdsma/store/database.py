"""The one place that talks to the driver: transactions, retries, and its errors in the operator's words."""

import logging
import random
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, Self, TypeVar

import neo4j
from neo4j import exceptions

from cdsma.cypher import statement
from cdsma.output.progress import waiting_for
from cdsma.store.address import Address
from cdsma.store.driver_errors import attempts_for, explaining

Result = TypeVar("Result")
Row = dict[str, Any]

BATCH = 20_000
# So that a client which hangs cannot hold a network's lock, or the server's memory, for good.
TIMEOUT_SECONDS = 1800
# How long a command waits before it says what for.
PATIENCE_TO_BEGIN = 3
PATIENCE_TO_RUN = 15

# Its complaints about a lost connection reach the user as our own errors.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class Transaction:
    def __init__(self, transaction: neo4j.Transaction) -> None:
        self._transaction = transaction

    def run(self, name: str, /, **parameters: Any) -> list[Row]:
        """Run the statement in `cypher/<name>.cypher`."""
        with waiting_for(f"Neo4j to answer {name}", PATIENCE_TO_RUN):
            return [dict(record) for record in self.stream(statement(name), **parameters)]

    def one(self, name: str, /, **parameters: Any) -> Row:
        return self.run(name, **parameters)[0]

    def batched(self, name: str, rows: Sequence[Any], /, **parameters: Any) -> list[Row]:
        batches = (rows[begin : begin + BATCH] for begin in range(0, len(rows), BATCH))
        return [row for batch in batches for row in self.run(name, rows=batch, **parameters)]

    def stream(self, query: str, /, **parameters: Any) -> neo4j.Result:
        return self._transaction.run(query, parameters)

    def roll_back(self) -> None:
        self._transaction.rollback()


class Database:
    def __init__(self, address: Address) -> None:
        address.check()
        self.address = address
        self._members: dict[Address, Database] = {}
        self._guard = threading.Lock()
        with explaining(self.address):
            self.driver = neo4j.GraphDatabase.driver(
                address.uri,
                auth=(address.username, address.password) if address.password else None,
                connection_timeout=5,
                max_transaction_retry_time=1,
                notifications_min_severity="OFF",
                telemetry_disabled=True,
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def transact(self, work: Callable[[Transaction], Result], read_only: bool = False) -> Result:
        """Run `work` in one transaction. It may run again after a deadlock or a lost connection."""
        return self.transact_after(None, work, read_only)[0]

    def run(self, name: str, /, **parameters: Any) -> list[Row]:
        return self.transact(lambda transaction: transaction.run(name, **parameters))

    def bookmark(self) -> str:
        """Name the newest commit to the database, whoever made it."""
        return self.transact_after(None, lambda transaction: transaction.run("server/ping"))[1]

    def transact_after(
        self, bookmark: str | None, work: Callable[[Transaction], Result], read_only: bool = False
    ) -> tuple[Result, str]:
        """Wait until the bookmark's commit is wholly visible, and return the newest bookmark with the result."""
        bookmarks = neo4j.Bookmarks.from_raw_values(bookmark.split() if bookmark else [])
        # On a cluster even our reads go to the leader, which alone is sure to have every edit.
        access = neo4j.READ_ACCESS if read_only else neo4j.WRITE_ACCESS
        attempt = 0
        with explaining(self.address):
            while True:
                attempt += 1
                try:
                    with self.driver.session(
                        database=self.address.database, bookmarks=bookmarks, default_access_mode=access
                    ) as session:
                        with waiting_for(f"Neo4j at {self.address.uri}, which does not answer", PATIENCE_TO_BEGIN):
                            transaction = session.begin_transaction(timeout=TIMEOUT_SECONDS)
                        with transaction:
                            result = work(Transaction(transaction))
                        return result, " ".join(sorted(session.last_bookmarks().raw_values))
                except (exceptions.Neo4jError, exceptions.DriverError) as error:
                    if attempt >= attempts_for(error):
                        raise
                    time.sleep(random.uniform(0, 0.05 * 2**attempt))

    def leader(self) -> "Database":
        """Return the one server that takes writes now. A direct address means that server already."""
        if not self.address.is_routed:
            return self
        server = self.transact(
            lambda transaction: transaction.stream(statement("server/ping")).consume().server.address
        )
        # The driver has no public name for the host as it was advertised, which is what a certificate is for.
        # A test fails if this one goes.
        address = self.address.of_member(getattr(server, "_host_name", server.host), server.port)
        with self._guard:
            if address not in self._members:
                self._members[address] = Database(address)
            return self._members[address]

    def close(self) -> None:
        for database in (self, *self._members.values()):
            database.driver.close()
