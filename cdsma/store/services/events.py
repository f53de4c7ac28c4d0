"""The events about a service. docs/webhooks.md shows their data."""

from collections.abc import Mapping
from typing import Any

from cdsma.model.service import Advice, Origin, Service
from cdsma.store import outbox
from cdsma.store.database import Transaction
from cdsma.store.outbox import EventType


def announce_migration(transaction: Transaction, service: Service, origin: Origin) -> None:
    before, after = {"hosts": origin.hosts, "value": origin.value}, {"hosts": service.hosts, "value": service.value}
    hops = {"first_hop": origin.hops + 1, "last_hop": service.hops}
    _announce(transaction, "service.moved", service, before=before, after=after, **hops)


def announce_loss(transaction: Transaction, service: Service, was: Mapping[str, Any]) -> None:
    """`was` has the `status` and the `lost` sites that were stored before. Format version 1 has only the first."""
    if service.lost and (was["status"], was["lost"] or service.lost) != (service.status, service.lost):
        type: EventType = "service.stranded" if service.status == "stranded" else "service.degraded"
        _announce(transaction, type, service, hosts=service.hosts, lost=service.lost, value=service.value)


def announce_recommendation(transaction: Transaction, advice: Advice) -> None:
    service = advice.service
    before = {"hosts": service.hosts, "value": service.value}
    after = {"hosts": advice.best_hosts, "value": advice.best_value}
    _announce(
        transaction,
        "service.recommended",
        service,
        before=before,
        after=after,
        gain=advice.gain,
        optimal=advice.optimal,
    )


def _announce(transaction: Transaction, type: EventType, service: Service, /, **data: object) -> None:
    about = {name: getattr(service, name) for name in ("revision", "metric", "measure", "objective")}
    outbox.add(
        transaction, [outbox.NewEvent(type, service.network, service.name, {"service": service.name, **about, **data})]
    )
