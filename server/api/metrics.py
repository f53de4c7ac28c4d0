"""Prometheus metrics. They are read from the inventory at each scrape, so every copy of the service agrees."""

from contextlib import suppress

from prometheus_client import CollectorRegistry, Gauge, generate_latest

from cdsma.model.errors import CdsmaError, UnavailableError
from cdsma.server.inventory import ServerInventory
from cdsma.server.watch.loop import Watcher

NETWORK, SERVICE = ["network"], ["network", "service"]


def render(inventory: ServerInventory, watcher: Watcher | None) -> bytes:
    registry = CollectorRegistry()
    is_up = Gauge("cdsma_database_up", "Whether the database answers.", registry=registry)
    with suppress(UnavailableError):
        _add_inventory(inventory, registry)
        is_up.set(1)
    if watcher:
        Gauge("cdsma_watch_last_round_seconds", "When the watch loop last ended a round.", registry=registry).set(
            watcher.last_round
        )
        Gauge("cdsma_watch_problems", "Sources and services that the watch loop cannot handle.", registry=registry).set(
            len(watcher.problems)
        )
    return generate_latest(registry)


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
        with suppress(CdsmaError):  # One service that cannot be priced should not hide the others.
            advice = inventory.advise(*labels)
            best_cost.labels(*labels).set(advice.best_cost)
            if service.cost is not None:
                gain.labels(*labels).set(advice.gain or 0.0)
