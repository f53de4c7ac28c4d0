"""Routers and links that a snapshot left out. They wait outside the network, in case a later one has them again."""

from cdsma.store.database import Transaction
from cdsma.store.networks.tables import StoredTable, Values, node_properties

DAYS = 30
ROUTERS, LINKS = "DepartedRouter", "DepartedLink"
BOOKKEEPING = ("cdsma_departed_from", "cdsma_departed_at")


def with_departed(transaction: Transaction, network: str, label: str, stored: StoredTable) -> StoredTable:
    """Add the departed routers or links below the present ones, the latest first."""
    row = transaction.one("departed/read", network=network, label=label, keys=list(stored.columns), days=DAYS)
    columns = {key: present + away for (key, present), away in zip(stored.columns.items(), row["columns"], strict=True)}
    return StoredTable(columns, stored.elements + row["elements"], departed=len(row["elements"]))


def properties(transaction: Transaction, elements: list[str]) -> dict[str, Values]:
    """Return what each had when it left."""
    return {
        element: {key: value for key, value in values.items() if key not in BOOKKEEPING}
        for element, values in node_properties(transaction, elements).items()
    }


def forget(transaction: Transaction, network: str, after_days: int | None = None) -> None:
    transaction.run("departed/forget", network=network, days=after_days)
