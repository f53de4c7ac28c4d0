"""The version of the stored graph, its migrations, and its constraints."""

import time
from collections.abc import Callable

from cdsma.model.errors import ConflictError
from cdsma.model.limits import MAX_DEMAND
from cdsma.store.database import Database, Transaction
from cdsma.store.driver_errors import StatementError


def _list_hosts(transaction: Transaction, network: str) -> None:
    """From version 2 a service may have several sites and a goal, which an older cdsma would misread."""
    transaction.run("schema/list_hosts", network=network)


def _note_units_and_list_demand(transaction: Transaction, network: str) -> None:
    """From version 3 a history keeps its units, and a service its own demand.

    A service may also have alarms, running sites and further goals.
    """
    transaction.run("schema/note_units", network=network)
    transaction.run("schema/list_own_demand", network=network, most=MAX_DEMAND)


# MIGRATIONS[n] takes a network from version n + 1 to n + 2, in the transaction that holds its lock.
# A change to the stored graph adds one here, and a fixture of the old version to tests/fixtures.
MIGRATIONS: list[Callable[[Transaction, str], None]] = [_list_hosts, _note_units_and_list_demand]


def current_version() -> int:
    return len(MIGRATIONS) + 1


def check_version(version: object, holder: str) -> None:
    if not isinstance(version, int) or not 1 <= version <= current_version():
        raise ConflictError(
            f"{holder} has schema version {version}, and this cdsma knows up to {current_version()}. "
            "Upgrade cdsma. Nothing was changed."
        )


def upgrade(transaction: Transaction, network: str, uid: str, version: int) -> None:
    for migration in MIGRATIONS[version - 1 :]:
        migration(transaction, network)
    transaction.run("schema/set_version", uid=uid, version=current_version())


def install_constraints(database: Database) -> None:
    installed = {row["name"] for row in database.run("schema/installed")}
    if "cdsma_network" not in installed:
        _create(database, "schema/network_constraint")
    if "cdsma_service" not in installed:
        _create(database, "schema/service_index")
    if not installed & {"cdsma_router", "cdsma_router_index"}:
        try:
            _create(database, "schema/router_constraint")
        except StatementError as error:
            if error.status not in ("ConstraintCreationFailed", "IndexAlreadyExists"):
                raise
            _create(database, "schema/router_index")


def _create(database: Database, name: str) -> None:
    try:
        database.run(name)
    except StatementError:
        # Another client may be creating it this moment, which IF NOT EXISTS does not cover.
        time.sleep(1)
        database.run(name)
