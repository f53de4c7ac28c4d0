"""The one place that talks to the driver: transactions, retries, and its errors in the operator's words."""

import logging
import random
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Self, TypeVar

import neo4j
from neo4j import exceptions

from cdsma.cypher import statement
from cdsma.model.errors import CdsmaError, TooLargeError, UnavailableError
from cdsma.store.address import Address

Result = TypeVar("Result")
Row = dict[str, Any]

ATTEMPTS = 6
BATCH = 20_000
# So that a client which hangs cannot hold a network's lock, or the server's memory, for good.
TIMEOUT_SECONDS = 1800
OUT_OF_MEMORY = (
    "MemoryPoolOutOfMemoryError",
    "TransactionMemoryLimit",
    "OutOfMemoryError",
    "TransactionOutOfMemoryError",
)

# Its complaints about a lost connection reach the user as our own errors.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class StatementError(CdsmaError):
    """The server refused a statement. `code` is the last word of its status code."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class Transaction:
    def __init__(self, transaction: neo4j.Transaction) -> None:
        self._transaction = transaction

    def run(self, name: str, /, **parameters: Any) -> list[Row]:
        """Run the statement in `cypher/<name>.cypher`."""
        return [dict(record) for record in self.stream(statement(name), **parameters)]

    def one(self, name: str, /, **parameters: Any) -> Row:
        return self.run(name, **parameters)[0]

    def batched(self, name: str, rows: Sequence[Any], /, **parameters: Any) -> list[Row]:
        batches = (rows[begin : begin + BATCH] for begin in range(0, len(rows), BATCH))
        return [row for batch in batches for row in self.run(name, rows=batch, **parameters)]

    def stream(self, query: str, /, **parameters: Any) -> neo4j.Result:
        return self._transaction.run(query, parameters)


class Database:
    def __init__(self, address: Address) -> None:
        self.address = address
        with self.explaining():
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
        self.driver.close()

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
        with self.explaining():
            while True:
                attempt += 1
                try:
                    with self.driver.session(
                        database=self.address.database, bookmarks=bookmarks, default_access_mode=access
                    ) as session:
                        with session.begin_transaction(timeout=TIMEOUT_SECONDS) as transaction:
                            result = work(Transaction(transaction))
                        return result, " ".join(sorted(session.last_bookmarks().raw_values))
                except (exceptions.Neo4jError, exceptions.DriverError) as error:
                    if attempt >= _attempts_for(error):
                        raise
                    time.sleep(random.uniform(0, 0.05 * 2**attempt))

    @contextmanager
    def explaining(self) -> Iterator[None]:
        address = self.address
        try:
            yield
        except UnicodeEncodeError as error:
            raise CdsmaError(f"{error.object[:80]!a} is not valid Unicode.") from None
        except exceptions.AuthError:
            raise UnavailableError(
                f"Neo4j at {address.uri} refused the user or the password. {address.login_remedy}"
            ) from None
        except exceptions.ConfigurationError:
            raise UnavailableError(f'"{address.uri}" is no Neo4j address. One looks like neo4j://host:7687.') from None
        except exceptions.IncompleteCommit as error:
            raise UnavailableError(
                f"The connection to Neo4j at {address.uri} broke as a transaction ended. It was stored wholly or not "
                "at all, and the command can be repeated."
            ) from error
        except exceptions.DriverError as error:
            raise UnavailableError(f"Cannot reach Neo4j at {address.uri}. {address.remedy}") from error
        except exceptions.Neo4jError as error:
            raise _explained(error, address) from error


def _code(error: Exception) -> str:
    return str(getattr(error, "code", None) or "").rpartition(".")[2]


def _attempts_for(error: exceptions.Neo4jError | exceptions.DriverError) -> int:
    if isinstance(error, exceptions.DriverError):
        return 2 if error.is_retryable() else 1  # A pooled connection may predate a restart.
    # A reader sees other commits land, so a node that it has just found can be gone.
    is_passing = error.is_retryable() or _code(error) == "EntityNotFound"
    return ATTEMPTS if is_passing and _code(error) not in OUT_OF_MEMORY else 1


def _explained(error: exceptions.Neo4jError, address: Address) -> CdsmaError:
    code, said = _code(error), (error.message or "").strip().partition("\n")[0][:500]
    if code in OUT_OF_MEMORY:
        return TooLargeError("Neo4j ran out of memory. Give it a larger heap: for the local one, set CDSMA_HEAP_MB.")
    if code == "DatabaseNotFound":
        return UnavailableError(f'Neo4j at {address.uri} has no database "{address.database}".')
    if code == "AuthenticationRateLimit":
        return UnavailableError(f"Neo4j at {address.uri} refused the password too often. {address.login_remedy}")
    if isinstance(error, exceptions.TransientError) or code in ("Terminated", "LockClientStopped"):
        return UnavailableError(f"Neo4j at {address.uri} cannot answer now: {said}")
    return StatementError(f"Neo4j refused: {said}", code)
