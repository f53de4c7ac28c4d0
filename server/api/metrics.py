"""Prometheus metrics. They are read from the inventory at each scrape, so every copy of the service agrees."""

from typing import get_args

from prometheus_client import CollectorRegistry, Counter, Gauge, disable_created_metrics, generate_latest

from cdsma.model.errors import CdsmaError, UnavailableError
from cdsma.model.service import Alarm, Service
from cdsma.output.notes import collecting_notes
from cdsma.server.inventory import ServerInventory
from cdsma.server.watch.loop import Watcher

NETWORK, SERVICE = ["network"], ["network", "service"]
FIGURES = {
    "cost": "Demand times distance at today's sites.",
    "best_cost": "The same at the sites that a migration would give it.",
    "value": "Its objective's value at today's sites.",
    "best_value": "The same at the sites that a migration would give it.",
    "gain_ratio": "The share by which moving would lower the value, or the share of the demand that it would cover.",
    "running_value": "Its objective's value where it really runs.",
    "unserved_ratio": "The share of all its demand that reaches no site.",
    "moves": "The hops that it has made.",
    "sites": "Its sites that are up.",
    "stranded": "Whether all its sites are gone or unusable.",
    "degraded": "Whether some of its sites are.",
    "goal_unmet": "Whether its sites break a condition of its goal.",
}
OF_RECEIVERS = {
    "waiting": "Events that wait for this receiver.",
    "failing": "Whether the last attempt failed.",
    "stopped": "Whether it has answered 410, and so is sent nothing more.",
}
OF_SOURCES = {"failures": "Its syncs that have failed in a row.", "last_success_seconds": "When it last synced."}

# The counter is read from the database, so the time at which this process made it says nothing.
disable_created_metrics()  # type: ignore[no-untyped-call]


class InventoryMetrics:
    """Gathered anew only after a commit, so that an idle scrape reads nothing."""

    def __init__(self, inventory: ServerInventory) -> None:
        self._inventory = inventory
        self._latest: tuple[str, bytes] | None = None

    def text(self) -> bytes:
        token = self._inventory.change_token()
        if self._latest is None or self._latest[0] != token:
            registry = CollectorRegistry()
            with collecting_notes():
                _add_services(self._inventory, services := self._inventory.services(), registry)
                for add in (_add_networks, _add_events, _add_sources):
                    add(self._inventory, registry)
            # Time alone can raise the alarm of a rollout.
            may_change = any(service.differs_since and "rollout" not in service.alarms for service in services)
            self._latest = "" if may_change else token, generate_latest(registry)
        return self._latest[1]


def render(of_inventory: bytes | None, watcher: Watcher | None) -> bytes:
    registry = CollectorRegistry()
    Gauge("cdsma_database_up", "Whether the database answers.", registry=registry).set(of_inventory is not None)
    if watcher:
        Gauge("cdsma_watch_last_round_seconds", "When the watch loop last ended a round.", registry=registry).set(
            watcher.last_round
        )
        Gauge("cdsma_watch_problems", "Sources and services that the watch loop cannot handle.", registry=registry).set(
            len(watcher.problems)
        )
    return generate_latest(registry) + (of_inventory or b"")


def _add_networks(inventory: ServerInventory, registry: CollectorRegistry) -> None:
    sizes = {
        name: Gauge(f"cdsma_network_{name}", f"The network's {name}.", NETWORK, registry=registry)
        for name in ("revision", "routers", "links")
    }
    for network in inventory.networks():
        for name, gauge in sizes.items():
            gauge.labels(network.name).set(getattr(network, name))


def _add_services(inventory: ServerInventory, services: list[Service], registry: CollectorRegistry) -> None:
    gauges = _gauges("service", FIGURES, SERVICE, registry)
    about = [*SERVICE, "host", "metric"]
    hosts = Gauge("cdsma_service_info", "Each of its hosts, and its metric.", about, registry=registry)
    alarms = Gauge("cdsma_service_alarm", "Whether this is wrong with it.", [*SERVICE, "reason"], registry=registry)
    for service in services:
        labels = service.network, service.name
        for reason in get_args(Alarm):
            alarms.labels(*labels, reason).set(reason in service.alarms)
        for host in service.hosts:
            hosts.labels(*labels, host, service.metric).set(1)
        for name, figure in _figures(inventory, service).items():
            if figure is not None:
                gauges[name].labels(*labels).set(figure)

    wrong = Gauge(
        "cdsma_service_problem", "It is invalid, or cannot be evaluated.", [*SERVICE, "kind"], registry=registry
    )
    for problem in inventory.service_problems():
        wrong.labels(problem.network, problem.name, problem.kind).set(1)


def _figures(inventory: ServerInventory, service: Service) -> dict[str, float | None]:
    figures = {
        "cost": service.cost,
        "value": service.value,
        "running_value": service.running_value,
        "unserved_ratio": service.unserved_share,
        "moves": service.hops,
        "sites": len(service.hosts) - len(service.lost),
        "stranded": service.status == "stranded",
        "degraded": service.status == "degraded",
        "goal_unmet": service.unmet is not None,
    }
    try:
        plan = inventory.plan(service.network, service.name)
    except UnavailableError:
        raise
    except CdsmaError:  # One service that cannot be evaluated should not hide the others.
        return figures
    if plan.is_evaluated:
        figures |= {"best_cost": plan.cost, "best_value": plan.value}
    return figures | {"gain_ratio": None if service.cost is None else plan.advice.gain or 0.0}


def _add_events(inventory: ServerInventory, registry: CollectorRegistry) -> None:
    backlog = inventory.outbox.backlog()
    Gauge("cdsma_events_waiting", "Events that are not delivered yet.", registry=registry).set(backlog.waiting)
    Counter("cdsma_events_dropped", "Events dropped because too many waited.", registry=registry).inc(backlog.dropped)
    gauges = _gauges("webhook", OF_RECEIVERS, ["receiver"], registry)
    for receiver in backlog.receivers:
        figures = receiver.waiting, receiver.error is not None, receiver.stopped_at is not None
        for gauge, figure in zip(gauges.values(), figures, strict=True):
            gauge.labels(receiver.name).set(figure)


def _add_sources(inventory: ServerInventory, registry: CollectorRegistry) -> None:
    status, gauges = inventory.watch_status(), _gauges("source", OF_SOURCES, ["network", "source"], registry)
    for source in status.sources:
        gauges["failures"].labels(source.network, source.name).set(source.failures)
        if source.last_success:
            gauges["last_success_seconds"].labels(source.network, source.name).set(source.last_success.timestamp())
    if status.last_round:
        text = "When any copy's watch loop last stored a sign of life."
        Gauge("cdsma_watch_heartbeat_seconds", text, registry=registry).set(status.last_round.timestamp())


def _gauges(subject: str, texts: dict[str, str], labels: list[str], registry: CollectorRegistry) -> dict[str, Gauge]:
    return {name: Gauge(f"cdsma_{subject}_{name}", text, labels, registry=registry) for name, text in texts.items()}
