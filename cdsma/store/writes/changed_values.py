"""Writing new values onto stored routers or links, where they differ."""

from typing import Any

from cdsma.model.changes import Delta
from cdsma.model.network import DEFAULTS
from cdsma.store.database import Transaction
from cdsma.store.networks.tables import StoredTable

STATEMENTS = {"routers": "edit/update_routers", "links": "edit/update_links"}


def update(transaction: Transaction, kind: str, stored: StoredTable, wanted: dict[int, dict[str, Any]]) -> list[int]:
    """Write the values that differ from the stored ones, and return the rows that had any."""

    def differs(row: int, key: str, value: Any) -> bool:
        old = stored.columns[key][row]
        return bool(value != (DEFAULTS.get(key) if old is None else old))

    changed = [row for row, values in wanted.items() if any(differs(row, *item) for item in values.items())]
    transaction.batched(STATEMENTS[kind], [(stored.elements[row], wanted[row]) for row in changed])
    return changed


def router_delta(stored: StoredTable, rows: list[int]) -> Delta:
    return Delta(changed=sorted(stored.columns["id"][row] for row in rows))
