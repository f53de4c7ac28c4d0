"""What every write to routers, links or demand shares: storing the values that differ, and recording a revision."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from cdsma.model.network import DEFAULTS
from cdsma.model.reports import Changes, Delta
from cdsma.model.service import Service
from cdsma.store.database import Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.provenance import MARKS
from cdsma.store.networks.tables import StoredTable, Values
from cdsma.store.services.all_services import refresh

STATEMENTS = {"routers": "edit/update_nodes", "links": "edit/update_links"}


def is_same(value: Any, other: Any) -> bool:
    """Python takes 0 for false. Cypher does not."""
    return bool(value == other) and isinstance(value, bool) == isinstance(other, bool)


def update(transaction: Transaction, kind: str, stored: StoredTable, wanted: dict[int, Values]) -> list[int]:
    """Write the values that differ, and return the rows that had any. Each loses its mark, if `stored` shows one."""

    def differs(row: int, key: str, value: Any) -> bool:
        old = stored.columns[key][row]
        return not is_same(value, DEFAULTS.get(key) if old is None else old)

    marks = {key: mark for key, mark in MARKS.items() if mark in stored.columns}
    changed, rows = [], []
    for row, values in wanted.items():
        unmarked = {mark: None for key, mark in marks.items() if key in values and stored.columns[mark][row]}
        if is_changed := any(differs(row, *item) for item in values.items()):
            changed.append(row)
        if is_changed or unmarked:
            rows.append((stored.elements[row], values | unmarked))
    transaction.batched(STATEMENTS[kind], rows)
    return changed


def router_delta(stored: StoredTable, rows: list[int]) -> Delta:
    return Delta(changed=sorted(stored.ids[row] for row in rows if row < stored.present))


def record_revision(
    transaction: Transaction, header: catalog.Header, source: str, routers: Delta, links: Delta
) -> Changes:
    """Raise the revision if anything changed, and update the services."""
    revision = header.revision
    if routers or links or not revision:
        revision = catalog.revise(transaction, header, source, routers, links)
    return with_losses(Changes(header.name, revision, routers, links), refresh(transaction, header.name))


def rehearsed(transaction: Transaction, write: Callable[[Transaction], Changes]) -> Changes:
    """Say what a write would do, by doing it and taking it back."""
    changes = write(transaction)
    transaction.roll_back()
    return replace(changes, revision=changes.revision - bool(changes.routers or changes.links), dry_run=True)


def with_losses(changes: Changes, services: list[Service]) -> Changes:
    stranded, degraded = (
        [service.name for service in services if service.status == status] for status in ("stranded", "degraded")
    )
    alarms = {service.name: list[str](service.alarms) for service in services if service.alarms}
    return replace(changes, stranded=stranded, degraded=degraded, alarms=alarms)
