"""How every write to routers, links or demand ends."""

from dataclasses import replace

from cdsma.model.changes import Changes, Delta
from cdsma.model.service import Service
from cdsma.store.database import Transaction
from cdsma.store.networks import catalog
from cdsma.store.services import records


def record_revision(
    transaction: Transaction, header: catalog.Header, source: str, routers: Delta, links: Delta
) -> Changes:
    """Raise the revision if anything changed, and update the services."""
    revision = header.revision
    if routers or links or not revision:
        revision = catalog.revise(transaction, header, source, routers, links)
    return with_losses(Changes(header.name, revision, routers, links), records.refresh(transaction, header.name))


def with_losses(changes: Changes, services: list[Service]) -> Changes:
    stranded, degraded = (
        [service.name for service in services if service.status == status] for status in ("stranded", "degraded")
    )
    return replace(changes, stranded=stranded, degraded=degraded)
