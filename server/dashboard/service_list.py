"""The view of services: a page of their list, the cards of a few, the hosts' room, and the panels."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from typing import Annotated, Any, Literal, TypedDict
from weakref import WeakKeyDictionary

import numpy as np

from cdsma.drawing.figures import Table
from cdsma.graph.deadline import Deadline
from cdsma.migration.together import advise_together
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords import Option, complete
from cdsma.model.names import Labels, count, letters
from cdsma.model.service import Service
from cdsma.model.units import amount, percent
from cdsma.server.dashboard.cards import card, figure, invalid_card
from cdsma.server.dashboard.panel_rows import panel_bodies
from cdsma.server.inventory import ServerInventory
from cdsma.store.services.all_services import AllServices
from cdsma.store.services.nodes import ServiceNode

# Up to this many services, each has a card and there is no list.
FEW = 6
PAGE = 25
MOST_HOSTS = 200
SEARCH_SECONDS = 2.0

_searched_gains: WeakKeyDictionary[AllServices, dict[str, float | None]] = WeakKeyDictionary()


class ServicesView(TypedDict, total=False):
    network: Annotated[str, Option("A stored network.", ...)]
    search: Annotated[str, Option("A part of a service's name, or of a host's.", "")]
    sort: Annotated[Literal["alarm", "gain", "name"], Option("What comes first.", "alarm")]
    offset: Annotated[int, Option("Leave out the first N.", 0, least=0)]
    open: Annotated[str | None, Option("Among many, the service whose card is shown.")]
    advise: Annotated[bool, Option("Search for the advice that is not known yet.", True)]


def of_network(inventory: ServerInventory, view: ServicesView) -> dict[str, Any]:
    """It `is_whole` unless advice is still to be searched for."""
    view = complete(ServicesView, view)
    found, labels = inventory.all_services(view["network"]), inventory.labels(view["network"])
    is_few = len(found.nodes) <= FEW
    with_cards = [service for service in found.current if is_few or service.name == view["open"]]
    cards = [
        card(inventory, found, service, labels, view["advise"]) for service in sorted(with_cards, key=_alarms_first)
    ]
    cards += [invalid_card(node) for node in found.nodes if node.problems and (is_few or node.name == view["open"])]
    listed = None if is_few else _page(inventory, found, labels, view)
    return {
        "services": cards,
        "list": listed,
        "room": asdict(room) if (room := _room(found)).rows else None,
        "panels": panel_bodies(inventory, found.network, [service.name for service in with_cards], labels),
        "can_migrate_all": len(found.current) > 1,
        "is_whole": not any("is_searching" in shown for shown in cards) and (is_few or found in _searched_gains),
    }


def about_trouble(found: AllServices) -> str | None:
    """For the badge beside the view's name."""
    alarmed = sum(bool(service.alarms) for service in found.current)
    others = sum(not service.alarms and bool(service.unmet or service.cost is None) for service in found.current)
    others += len(found.nodes) - len(found.current)
    return ", ".join([f"{alarmed:,} alarmed"] * bool(alarmed) + [f"{others:,} to repair"] * bool(others)) or None


def _alarms_first(service: Service) -> tuple[int, bool, str]:
    return -len(service.alarms), not service.unmet and service.cost is not None, service.name


def _page(inventory: ServerInventory, found: AllServices, labels: Labels, view: ServicesView) -> dict[str, Any]:
    """An invalid service has only a name, and comes first."""
    may_search = view["advise"] or view["sort"] == "gain"
    typed, gains = view["search"].strip().casefold(), _gains(inventory, found, may_search)
    orders: dict[str, Callable[[Service], Any]] = {
        "alarm": _alarms_first,
        "gain": lambda service: -(gains.get(service.name) or 0.0),
        "name": lambda service: service.name.casefold(),
    }

    def matches(*texts: str) -> bool:
        return any(typed in text.casefold() for text in texts)

    def cells(service: Service | ServiceNode) -> list[str]:
        if isinstance(service, ServiceNode):
            return [service.name, "invalid", "-", "-", "-", "-"]
        trouble = ", ".join(service.alarms) or (
            "goal not met" if service.unmet else "no value" * (service.cost is None)
        )
        running = "-" if service.running is None else labels.some(service.running, 3) or "no router"
        value, gain = figure(service, service.value), percent(gains.get(service.name))
        return [service.name, trouble, labels.some(service.hosts, 3), running, value, gain]

    valid = [one for one in found.current if matches(one.name, *one.hosts, *map(labels.__getitem__, one.hosts))]
    invalid = [node for node in found.nodes if node.problems and matches(node.name)]
    listed: list[Service | ServiceNode] = [*invalid, *sorted(valid, key=orders[view["sort"]])]
    start = min(view["offset"], max(len(listed) - 1, 0) // PAGE * PAGE)
    rows = list(map(cells, listed[start : start + PAGE]))
    header = ["Service", "Alarms", "Should run at", "Really runs at", ">Value", ">Gain"]
    place = f"{start + 1:,} to {start + len(rows):,} of {count(len(listed), 'service')}." * bool(rows)
    lacking = sum(service.name not in gains for service in valid) if found in _searched_gains else 0
    return asdict(Table(header, rows, "No service matches.")) | {
        "remark": place + f" The gain of {lacking:,} is known only to a watch loop, or on its card." * bool(lacking),
        "previous": max(start - PAGE, 0) if start else None,
        "next": start + PAGE if start + PAGE < len(listed) else None,
    }


def _gains(inventory: ServerInventory, found: AllServices, may_search: bool) -> dict[str, float | None]:
    """Take what a watch loop has stored. Services in pools are advised together, and the others for a while."""
    nodes = ((found.by_name[service.name], service) for service in found.current)
    stored = {
        node.name: gain if isinstance(gain := node.properties.get("gain"), float) else None
        for node, service in nodes
        if "best_hosts" in node.properties and node.service == service
    }
    if may_search and found not in _searched_gains:
        advised = advise_together([group for group in found.groups if group.is_pooled], 0.0, SEARCH_SECONDS)
        gains, deadline = {advice.service.name: advice.gain for advice, _ in advised}, Deadline(SEARCH_SECONDS)
        for name in (service.name for service in found.current):
            if name not in gains and name not in stored and not deadline.has_passed():
                with suppress(CdsmaError):  # Its card says why.
                    gains[name] = inventory.advise(found.network, name).gain
        _searched_gains[found] = gains
    return stored | _searched_gains.get(found, {})


def _room(found: AllServices) -> Table:
    """The fullest hosts come first."""
    rows = []
    for key, group in {group.room.key: group for group in found.groups if group.room}.items():
        room, graph = group.room, group.like.graph
        assert room is not None
        services = Counter(
            host for service in found.current if letters(service.room or "") == key for host in service.hosts
        )
        for host in np.flatnonzero((room.total > 0) | (room.taken > 0)).tolist():
            taken, total = float(room.taken[host]), float(room.total[host])
            cells = [graph.label(host), room.name, *map(amount, (services[graph.ids[host]], taken, total))]
            rows.append(
                (
                    -taken / total if total else -np.inf,
                    [*cells, "overfull" if room.free[host] < 0 else amount(total - taken)],
                )
            )
    header = ["Host", "Room by", ">Services", ">Taken", ">Of", ">Free"]
    return Table(header, [cells for _, cells in sorted(rows)[:MOST_HOSTS]])
