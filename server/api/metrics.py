"""Prometheus metrics. They are the stored values, so every copy of the service agrees, and none has to plan."""

from collections import Counter
from typing import Literal, get_args

import prometheus_client
from prometheus_client import CollectorRegistry, Gauge, disable_created_metrics, generate_latest

from cdsma.model.service import Alarm, Status
from cdsma.output.notes import collecting_notes
from cdsma.server.inventory import ServerInventory
from cdsma.server.watch.loop import Watcher
from cdsma.store.networks.catalog import Header
from cdsma.store.services.nodes import ServiceNode

# Which services get series of their own.
Detail = Literal["all", "alarmed", "none"]
ALARMS = get_args(Alarm)
OF_SERVICES = {
    "service_cost": "Demand times distance at today's sites.",
    "service_best_cost": "The same at the sites that a migration would give it.",
    "service_value": "Its objective's value at today's sites.",
    "service_best_value": "The same at the sites that a migration would give it.",
    "service_gain_ratio": "The share by which moving would lower the value, or of the demand that it would cover.",
    "service_running_value": "Its objective's value where it really runs.",
    "service_unserved_ratio": "The share of all its demand that reaches no site.",
    "service_moves": "The hops that it has made.",
    "service_sites": "Its sites that are up.",
    "service_stranded": "Whether all its sites are gone or unusable.",
    "service_degraded": "Whether some of its sites are.",
    "service_goal_unmet": "Whether its sites break a condition of its goal.",
    "service_info": "Each of its hosts, and its metric.",
    "service_alarm": "Whether this is wrong with it.",
    "service_problem": "It is invalid, or cannot be evaluated.",
    "network_services": "How many services have this status.",
    "network_alarms": "How many services have this alarm.",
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

    def __init__(self, inventory: ServerInventory, detail: Detail) -> None:
        self._inventory, self._detail = inventory, detail
        self._latest: tuple[str, bytes] | None = None

    def text(self) -> bytes:
        token = self._inventory.change_token()
        if self._latest is None or self._latest[0] != token:
            registry, services = CollectorRegistry(), _ServiceSeries(self._detail)
            with collecting_notes():
                for header in self._inventory.headers():
                    services.add(header, self._inventory.stored_services(header.name))
                for add in (_add_networks, _add_events, _add_sources):
                    add(self._inventory, registry)
            self._latest = "" if services.may_change else token, generate_latest(registry) + services.text()
        return self._latest[1]


class _ServiceSeries:
    """The lines are written here, since the client library takes seconds for those of ten thousand services.

    They `may_change` with no commit, where time alone can raise the alarm of a rollout.
    """

    def __init__(self, detail: Detail) -> None:
        self._detail, self.may_change = detail, False
        self._lines: dict[str, list[str]] = {name: [] for name in OF_SERVICES}

    def add(self, header: Header, nodes: list[ServiceNode]) -> None:
        network, statuses, alarms = _label("network", header.name), Counter[str](), Counter[str]()
        for node in nodes:
            labels = f"{network},{_label('service', node.name)}"
            if node.problems:
                self._add("service_problem", f'kind="service",{labels}', 1)
                continue
            service = node.service
            raised = {*service.alarms, *["rollout"] * service.is_overdue(header.rollout_time)}
            self.may_change |= bool(service.differs_since) and "rollout" not in raised
            statuses[service.status] += 1
            alarms.update(raised)
            if service.cost is None and service.status != "stranded":
                self._add("service_problem", f'kind="pricing",{labels}', 1)
            if self._detail == "all" or (self._detail == "alarmed" and raised):
                self._add_service(node, network, raised)
        for status in get_args(Status):
            self._add("network_services", f'{network},status="{status}"', statuses[status])
        for reason in ALARMS:
            self._add("network_alarms", f'{network},reason="{reason}"', alarms[reason])

    def text(self) -> bytes:
        parts = (
            f"# HELP cdsma_{name} {text}\n# TYPE cdsma_{name} gauge\n{''.join(self._lines[name])}"
            for name, text in OF_SERVICES.items()
        )
        return "".join(parts).encode(errors="replace")

    def _add_service(self, node: ServiceNode, network: str, alarms: set[str]) -> None:
        service, name = node.service, _label("service", node.name)
        for reason in ALARMS:
            self._add("service_alarm", f'{network},reason="{reason}",{name}', reason in alarms)
        for host in service.hosts:
            self._add("service_info", f"{_label('host', host)},{_label('metric', service.metric)},{network},{name}", 1)
        for figure, value in _figures(node).items():
            if isinstance(value, int | float):
                self._add(figure, f"{network},{name}", value)

    def _add(self, name: str, labels: str, value: float) -> None:
        self._lines[name].append(f"cdsma_{name}{{{labels}}} {float(value)}\n")


def _label(name: str, value: str) -> str:
    escaped = value.replace("\\", r"\\").replace("\n", r"\n").replace('"', r"\"")
    return f'{name}="{escaped}"'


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
        name: Gauge(f"cdsma_network_{name}", f"The network's {name}.", ["network"], registry=registry)
        for name in ("revision", "routers", "links")
    }
    for network in inventory.networks():
        for name, gauge in sizes.items():
            gauge.labels(network.name).set(getattr(network, name))


def _figures(node: ServiceNode) -> dict[str, object]:
    """The watch loop stores the advice."""
    service, stored = node.service, node.properties
    has_gain = "best_hosts" in stored and service.cost is not None
    return {
        "service_cost": service.cost,
        "service_best_cost": stored.get("best_cost"),
        "service_value": service.value,
        "service_best_value": stored.get("best_value"),
        "service_gain_ratio": stored.get("gain", 0.0) if has_gain else None,
        "service_running_value": service.running_value,
        "service_unserved_ratio": service.unserved_share,
        "service_moves": service.hops,
        "service_sites": len(service.hosts) - len(service.lost),
        "service_stranded": service.status == "stranded",
        "service_degraded": service.status == "degraded",
        "service_goal_unmet": service.unmet is not None,
    }


def _add_events(inventory: ServerInventory, registry: CollectorRegistry) -> None:
    backlog = inventory.outbox.backlog()
    Gauge("cdsma_events_waiting", "Events that are not delivered yet.", registry=registry).set(backlog.waiting)
    text = "Events dropped because too many waited."
    prometheus_client.Counter("cdsma_events_dropped", text, registry=registry).inc(backlog.dropped)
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
