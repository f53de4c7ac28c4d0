"""Prometheus metrics. They are read from the inventory at each scrape, so every copy of the service agrees."""

from prometheus_client import CollectorRegistry, Gauge, generate_latest

from cdsma.model.errors import CdsmaError, UnavailableError
from cdsma.output.notes import collecting_notes
from cdsma.server.inventory import ServerInventory
from cdsma.server.watch.loop import Watcher

NETWORK, SERVICE = ["network"], ["network", "service"]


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
                _add_inventory(self._inventory, registry)
            self._latest = token, generate_latest(registry)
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


def _add_inventory(inventory: ServerInventory, registry: CollectorRegistry) -> None:
    sizes = {
        name: Gauge(f"cdsma_network_{name}", f"The network's {name}.", NETWORK, registry=registry)
        for name in ("revision", "routers", "links")
    }
    for network in inventory.networks():
        for name, gauge in sizes.items():
            gauge.labels(network.name).set(getattr(network, name))

    cost = Gauge("cdsma_service_cost", "Demand times distance at today's host.", SERVICE, registry=registry)
    best_cost = Gauge("cdsma_service_best_cost", "The same at the best host.", SERVICE, registry=registry)
    gain = Gauge(
        "cdsma_service_gain_ratio", "The share of the cost that moving would save.", SERVICE, registry=registry
    )
    stranded = Gauge("cdsma_service_stranded", "Whether its host is gone or unusable.", SERVICE, registry=registry)
    moves = Gauge("cdsma_service_moves", "The hops that it has made.", SERVICE, registry=registry)
    hosts = Gauge("cdsma_service_info", "Its host and metric.", [*SERVICE, "host", "metric"], registry=registry)
    for service in inventory.services():
        labels = service.network, service.name
        moves.labels(*labels).set(service.hops)
        stranded.labels(*labels).set(service.status == "stranded")
        hosts.labels(*labels, service.host, service.metric).set(1)
        if service.cost is not None:
            cost.labels(*labels).set(service.cost)
        try:
            plan = inventory.plan(*labels)
        except UnavailableError:
            raise
        except CdsmaError:  # One service that cannot be priced should not hide the others.
            continue
        if plan.is_priced:
            best_cost.labels(*labels).set(plan.advice.best_cost)
        if service.cost is not None:
            gain.labels(*labels).set(plan.advice.gain or 0.0)

    wrong = Gauge("cdsma_service_problem", "It is spoilt, or cannot be priced.", [*SERVICE, "kind"], registry=registry)
    for problem in inventory.service_problems():
        wrong.labels(problem.network, problem.name, problem.kind).set(1)
