"""A question about a stored network, to which a `service` may lend its metric, its demand and its goal."""

from collections.abc import Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from typing import Any

from cdsma.migration.state import own_goal, with_goal_of
from cdsma.model.keywords.declaration import Group, complete
from cdsma.model.service import Service
from cdsma.store.database import Database
from cdsma.store.networks.snapshots import Snapshot, Snapshots, View
from cdsma.store.services import records

# Questions that waited in a queue can share any snapshot that was checked since they were asked.
asked_at: ContextVar[float | None] = ContextVar("asked_at", default=None)


@dataclass(frozen=True)
class Questions:
    database: Database
    snapshots: Snapshots

    def snapshot(self, network: str, options: Mapping[str, Any]) -> Snapshot:
        return self._read(network, options)[0]

    def asked(self, network: str, group: type[Group], options: Group) -> tuple[Snapshot, Group]:
        """Also return the options, with the service's goal for those that are at their defaults."""
        snapshot, service = self._read(network, options)
        if service is None:
            return snapshot, options
        return snapshot, complete(group, with_goal_of(service, snapshot.graph, options))

    def _read(self, network: str, options: Mapping[str, Any]) -> tuple[Snapshot, Service | None]:
        if options.get("service") is None:
            is_open = not options.get("metric") and not options.get("measure")
            view = View(network, options.get("metric"), unused_numbers=is_open).asking(options)
            return self.snapshots.read(view, asked_at.get()), None
        service = self.database.transact(partial(records.find, network=network, name=options["service"]))
        view = records.view_of(service, options.get("metric")).asking({**options, **service.goal, **own_goal(options)})
        return self.snapshots.read(view), service
