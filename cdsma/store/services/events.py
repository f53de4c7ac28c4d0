"""The events about a service. docs/webhooks.md shows their data."""

from collections.abc import Iterator, Mapping
from typing import Any

from cdsma.model.service import Advice, Origin, Service
from cdsma.store.outbox import EventType, NewEvent

WITH_LOSSES = ("stranded", "degraded")


def about_change(service: Service, was: Mapping[str, Any], ended: Origin | None) -> Iterator[NewEvent]:
    """`ended` is where a migration began that has now ended.

    Format version 1 has no `lost` among what it `was`, and version 2 no `alarms`.
    """
    if ended:
        before, after = {"hosts": ended.hosts, "value": ended.value}, {"hosts": service.hosts, "value": service.value}
        yield _event(
            "service.moved", service, before=before, after=after, first_hop=ended.hops + 1, last_hop=service.hops
        )
    if service.lost and (was.get("status"), was.get("lost") or service.lost) != (service.status, service.lost):
        type: EventType = "service.stranded" if service.status == "stranded" else "service.degraded"
        yield _event(type, service, hosts=service.hosts, lost=service.lost, value=service.value)

    state = {name: getattr(service, name) for name in ("hosts", "running", "value", "running_value", "unserved_share")}
    had = was["alarms"] if isinstance(was.get("alarms"), list) else []
    has_recovered = was.get("status") in WITH_LOSSES and service.status not in WITH_LOSSES
    if new := [alarm for alarm in service.alarms if alarm not in had]:
        yield _event("service.alarm", service, **state, alarms=service.alarms, new=new, details=service.alarm_details)
    elif not service.alarms and (had or has_recovered):
        yield _event("service.healthy", service, **state)


def about_recommendation(advice: Advice) -> NewEvent:
    service = advice.service
    before = {"hosts": service.hosts, "value": service.value}
    after = {"hosts": advice.best_hosts, "value": advice.best_value}
    return _event("service.recommended", service, before=before, after=after, gain=advice.gain, optimal=advice.optimal)


def _event(type: EventType, service: Service, /, **data: object) -> NewEvent:
    about = {name: getattr(service, name) for name in ("revision", "metric", "measure", "objective")}
    return NewEvent(type, service.network, service.name, {"service": service.name, **about, **data})
