"""The driver's errors in the operator's words, each with its cause and its cure."""

import ssl
from collections.abc import Iterator
from contextlib import contextmanager

from neo4j import exceptions

from cdsma.model.errors import CdsmaError, TooLargeError, UnavailableError
from cdsma.store.address import Address

ATTEMPTS = 6
NOT_ALLOWED = ("Forbidden", "ForbiddenOnReadOnlyDatabase", "WriteOnReadOnlyAccessDatabase")
OUT_OF_MEMORY = (
    "MemoryPoolOutOfMemoryError",
    "TransactionMemoryLimit",
    "OutOfMemoryError",
    "TransactionOutOfMemoryError",
)


class StatementError(CdsmaError):
    """The server refused a statement. `status` is the last word of Neo4j's status code."""

    code = "statement_refused"

    def __init__(self, message: str, status: str = "") -> None:
        super().__init__(message)
        self.status = status


@contextmanager
def explaining(address: Address) -> Iterator[None]:
    try:
        yield
    except UnicodeEncodeError as error:
        raise CdsmaError(f"{error.object[:80]!a} is not valid Unicode.") from None
    except exceptions.AuthError:
        raise UnavailableError(
            f"Neo4j at {address.uri} refused the user or the password. {address.login_remedy}"
        ) from None
    except exceptions.ConfigurationError:
        raise address.as_invalid() from None
    except exceptions.IncompleteCommit as error:
        raise UnavailableError(
            f"The connection to Neo4j at {address.uri} broke as a transaction ended. It was stored wholly or not "
            "at all, and the command can be repeated."
        ) from error
    except exceptions.DriverError as error:
        raise UnavailableError(f"Cannot reach Neo4j at {address.uri}. {_why_unreached(error, address)}") from error
    except exceptions.Neo4jError as error:
        raise _explained(error, address) from error


def _code(error: Exception) -> str:
    return str(getattr(error, "code", None) or "").rpartition(".")[2]


def attempts_for(error: exceptions.Neo4jError | exceptions.DriverError) -> int:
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
    if code == "CredentialsExpired":
        return UnavailableError(
            f"Neo4j at {address.uri} still has its factory password, or one that has expired. "
            f"Change it in Neo4j Browser or cypher-shell. {address.login_remedy}"
        )
    if code == "AuthenticationRateLimit":
        return UnavailableError(f"Neo4j at {address.uri} refused the password too often. {address.login_remedy}")
    if code in NOT_ALLOWED:
        return StatementError(
            f"Neo4j at {address.uri} does not allow this to {address.username}: {said} A question with "
            "`--file neo4j:` only reads. docs/own-database.md has the rights that each command needs.",
            code,
        )
    if isinstance(error, exceptions.TransientError) or code in ("Terminated", "LockClientStopped"):
        return UnavailableError(f"Neo4j at {address.uri} cannot answer now: {said}")
    return StatementError(f"Neo4j refused: {said}", code)


def _why_unreached(error: BaseException, address: Address) -> str:
    scheme = address.uri.partition(":")[0].partition("+")[0]
    for cause in _causes(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            return (
                f"Its TLS certificate is not trusted: {cause.verify_message.rstrip('.')}. Name its authority's file in "
                f"SSL_CERT_FILE, or use {scheme}+ssc:// to accept any certificate."
            )
        if isinstance(cause, ssl.SSLError) or type(cause).__name__ == "BoltSecurityError":
            return f"It does not speak TLS on that port. Use {scheme}://, or turn on TLS for Bolt."
        if "looks like HTTP" in str(cause):
            return "That port speaks HTTP. Use the server's Bolt port, which is usually 7687."
    return address.remedy


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    """The deepest first. Under routing, each server's error is in a group."""
    if error is not None:
        for inner in error.exceptions if isinstance(error, BaseExceptionGroup) else [error.__cause__]:
            yield from _causes(inner)
        yield error
