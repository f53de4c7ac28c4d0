"""The stored networks and their services: the library's face. The command line and the HTTP API both call this."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Self

import pandas as pd

from cdsma.graph.arrays import Graph
from cdsma.model.changes import Changes
from cdsma.model.errors import CdsmaError, ConflictError
from cdsma.model.network import Network
from cdsma.model.options import TIME_LIMIT, EngineName, Search, parse_gain
from cdsma.model.placement import Placement
from cdsma.model.service import Advice, Migration, Move, Service
from cdsma.model.summaries import Inspection, Revision, Summary
from cdsma.output.notes import collecting_notes, note
from cdsma.parallel import open_cluster
from cdsma.placement import solve
from cdsma.placement.failures import rank_failures
from cdsma.placement.migration_policy import MigrationPolicy
from cdsma.store import backup, schema
from cdsma.store.address import Address
from cdsma.store.database import Database, Result, Transaction
from cdsma.store.gds import inspection
from cdsma.store.gds.engine_choice import Engines
from cdsma.store.gds.projections import Projections
from cdsma.store.networks import catalog
from cdsma.store.networks.snapshots import Snapshot, Snapshots, View, read_steadily
from cdsma.store.services import records
from cdsma.store.services.hops import Migrator
from cdsma.store.writes import edits
from cdsma.store.writes.demand import DemandUpdate
from cdsma.store.writes.scores import write_scores
from cdsma.store.writes.sync import Sync


def connect(
    uri: str | None = None, *, username: str | None = None, password: str | None = None, database: str | None = None
) -> "Inventory":
    """Open the server at `uri`, or else the environment's, or else the local one. Close it with `with`."""
    address = Address.at(uri) if uri else Address.chosen()
    login = {"username": username, "password": password, "database": database}
    inventory = Inventory(Database(replace(address, **{key: value for key, value in login.items() if value})))
    try:
        inventory.check()
    except BaseException:
        inventory.close()
        raise
    return inventory


class Inventory:
    """Made by `connect`. Threads may share one. Every write is one transaction, but for a migration's hops."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._snapshots = Snapshots(database)
        self._projections = Projections(database)
        self._engines = Engines(self._projections, self._snapshots)
        self._migrator = Migrator(database, self._snapshots, self._engines)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._projections.close()
        self._database.driver.close()

    def check(self) -> None:
        """Raise unless the database answers, and holds networks in a format that this cdsma knows."""
        self._database.transact(catalog.upgrade_all)

    def load(
        self,
        network: Network,
        name: str | None = None,
        *,
        metric: str | None = None,
        dry_run: bool = False,
        force: bool = False,
    ) -> Changes:
        """Store a network, or sync the stored one to it. `metric` sets its default metric."""
        name = network.name if name is None else name
        if name is None:
            raise CdsmaError("This network has no name of its own. Give it one with --network.")
        # Its tables may have been edited since they were checked.
        network = Network(network.routers, network.links, source=network.source, default_metric=network.default_metric)
        if metric:
            Graph.of(network, metric)
        sync = Sync(name, network, metric, force)
        if dry_run:
            return self._database.transact(sync.preview)
        self._database.transact(catalog.headers)
        schema.install_constraints(self._database)
        return self._database.transact(sync.apply)

    def networks(self) -> list[Summary]:
        return self._database.transact(catalog.summaries)

    def network(self, name: str) -> Network:
        """Read a stored network back, with all its properties but the written scores."""
        found = self._snapshots.read(View(name, everything=True)).network
        return Network(found.routers, found.links, name=name, source=name, default_metric=found.default_metric)

    def revisions(self, network: str) -> list[Revision]:
        """The newest first."""
        return self._database.transact(
            lambda transaction: catalog.revisions(transaction, catalog.find(transaction, network))
        )

    def drop(self, network: str) -> None:
        """Delete a network with its services and their history."""
        self._database.transact(partial(catalog.drop, name=network))

    def set_demand(
        self,
        network: str,
        demand: "Mapping[Any, float] | pd.Series[float]",
        *,
        service: str | None = None,
        keep: bool = False,
        skip_unknown: bool = False,
        source: str = "python",
    ) -> Changes:
        """Set demand by router. Routers left out get 0, unless `keep`. With `service`, the demand is its own."""
        return self._database.transact(DemandUpdate(network, demand, service, keep, skip_unknown, source).apply)

    def set_router(
        self,
        network: str,
        router: str,
        *,
        demand: float | None = None,
        drained: bool | None = None,
        can_host: bool | None = None,
    ) -> Changes:
        given = {"demand": demand, "drained": drained, "can_host": can_host}
        values = {key: value for key, value in given.items() if value is not None}
        return self._database.transact(partial(edits.edit_router, network=network, router=router, values=values))

    def set_link(
        self,
        network: str,
        one: str,
        other: str,
        *,
        cost: float | None = None,
        cost_back: float | None = None,
        down: bool | None = None,
        metric: str | None = None,
        id: str | None = None,
    ) -> Changes:
        """Edit all links between two routers, or the one with `id`. `cost_back` is by default `cost`."""
        return self._database.transact(edits.LinkEdit(network, one, other, id, metric, cost, cost_back, down).apply)

    def place(self, network: str, *, service: str | None = None, **options: Any) -> Placement:
        """Find where a service should run. The keywords match the flags of `cdsma place`.

        With `service`, that service's metric and demand are used.
        """
        search = Search(**options)
        snapshot = self._snapshot(network, search.metric, service)
        with collecting_notes() as notes:
            answer = self._engines.run(
                snapshot, search, partial(solve.solve, solve.what_if(snapshot.graph, search), search)
            )
        return replace(answer, network=network, revision=snapshot.header.revision, notes=[*answer.notes, *notes])

    def centrality(
        self,
        network: str,
        target: str,
        *,
        metric: str | None = None,
        service: str | None = None,
        engine: EngineName | None = None,
        top: int | None = None,
        write: bool = False,
    ) -> pd.DataFrame:
        """Return id, name, distance, paths, cbc and wcbc towards a router. `write` keeps them as router properties."""
        snapshot = self._snapshot(network, metric, service)
        graph = snapshot.graph
        target = graph.ids[graph.find(target)]
        scores = self._engines.run(snapshot, Search(engine=engine), partial(solve.centrality, graph, target))

        def store(transaction: Transaction) -> None:
            if not snapshot.lock_if_current(transaction):
                raise ConflictError(f'The network "{network}" changed while it was scored. Try again.')
            write_scores(transaction, network, target, scores)

        if write:
            self._database.transact(store)
        return _described(scores[:top], snapshot)

    def failures(
        self,
        network: str,
        *,
        service: str | None = None,
        metric: str | None = None,
        time_limit: float = TIME_LIMIT,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> pd.DataFrame:
        """Rank every single router and link failure, the worst first. `time_limit` is for each one's proof."""
        snapshot = self._snapshot(network, metric, service)
        graph, host = snapshot.graph, None
        if service is not None:
            found = self.service(network, service)
            if found.status == "stranded":
                raise ConflictError(f"The service {service} is stranded already. `cdsma migrate` rescues it.")
            host = graph.find(found.host)
        with open_cluster(workers, scheduler) as cluster:
            return _described(rank_failures(graph, host, Search(time_limit=time_limit).time_limit, cluster), snapshot)

    def inspect(self, network: str, *, top: int = 10) -> Inspection:
        return inspection.inspect(self._projections, self._snapshots, network, max(top, 1))

    def add_service(
        self, network: str, name: str, at: str, *, metric: str | None = None, automatic: bool = False
    ) -> Service:
        """Record where a service runs today. The watch loop migrates one that is `automatic`."""
        return self._database.transact(
            lambda transaction: records.add(transaction, network, name, at, metric, automatic)
        )

    def set_service(
        self, network: str, name: str, *, automatic: bool | None = None, metric: str | None = None
    ) -> Service:
        return self._database.transact(
            lambda transaction: records.change(transaction, network, name, automatic, metric)
        )

    def remove_service(self, network: str, name: str) -> None:
        self._database.transact(partial(records.remove, network=network, name=name))

    def services(self, network: str | None = None) -> list[Service]:
        """Status and cost are as of now, even after an edit in plain Cypher."""

        def read(transaction: Transaction) -> list[Service]:
            names = catalog.headers(transaction) if network is None else [catalog.find(transaction, network).name]
            return [service for name in names for service in records.read_all(transaction, name)]

        return [records.as_of_now(service, self._snapshots.read) for service in self._database.transact(read)]

    def service(self, network: str, name: str) -> Service:
        return records.as_of_now(
            self._read(network, partial(records.find, network=network, name=name)), self._snapshots.read
        )

    def history(self, network: str, name: str) -> list[Move]:
        return self._read(network, partial(records.history, network=network, name=name))

    def advise(self, network: str, name: str, *, time_limit: float = TIME_LIMIT) -> Advice:
        """Compare a service's host with the best one, and change nothing."""
        return self._migrator.plan(network, name, Search(engine="memory", time_limit=time_limit))[2].advice

    def migrate(
        self,
        network: str,
        name: str,
        *,
        steps: int | None = None,
        min_gain: float | str = 0.0,
        cooldown: float = 0.0,
        dry_run: bool = False,
        **options: Any,
    ) -> Migration:
        """Move a service towards its best host. `min_gain` is "2%" or 0.02, and other keywords are those of `place`."""
        if unfit := options.keys() - {"metric", "candidates", "radius", "rule", "engine", "prove", "time_limit"}:
            raise CdsmaError(f"A migration has no option {min(unfit)}.")
        return self._migrator.migrate(
            network, name, Search(**options), MigrationPolicy(parse_gain(min_gain), cooldown), steps, dry_run
        )

    def backup(self, path: str | Path) -> list[str]:
        """Save all networks, services and history, and return the networks' names."""
        return backup.save(self._database, Path(path))

    def restore(self, path: str | Path, *, force: bool = False) -> list[str]:
        """Bring back a backup's networks. Replacing one that exists needs `force`."""
        return backup.restore(self._database, Path(path), force)

    def _read(self, network: str, read: Callable[[Transaction], Result]) -> Result:
        return read_steadily(self._database, network, read)[0]

    def _snapshot(self, network: str, metric: str | None, service: str | None) -> Snapshot:
        if service is None:
            return self._snapshots.read(View(network, metric))
        found = self._database.transact(partial(records.find, network=network, name=service))
        return self._snapshots.read(records.view_of(found, metric))


def _described(table: pd.DataFrame, snapshot: Snapshot) -> pd.DataFrame:
    for remark in snapshot.graph.notes:
        note(remark)
    table.attrs = {
        "network": snapshot.header.name,
        "revision": snapshot.header.revision,
        "metric": snapshot.graph.metric,
    }
    return table
