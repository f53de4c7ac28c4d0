"""The stored networks and their services: the library's face. The command line and the HTTP API both call this."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal, Self, Unpack

import pandas as pd

from cdsma.evaluation.instance import Instance
from cdsma.graph.arrays import Graph
from cdsma.method.centralities import routing_name
from cdsma.migration.plan import Plan
from cdsma.migration.policy import MigrationPolicy
from cdsma.model.column_types import to_text
from cdsma.model.errors import CdsmaError, ConflictError
from cdsma.model.keywords import complete, keywords, keywords_on_methods, some_routers
from cdsma.model.messages import Message, Remedy, option_name
from cdsma.model.names import Labels
from cdsma.model.network import Network
from cdsma.model.options import (
    CentralityOptions,
    FailureOptions,
    InspectOptions,
    LinkOptions,
    LoadOptions,
    MigrateOptions,
    NewServiceOptions,
    RestoreOptions,
    RouterOptions,
    ServiceOptions,
    SetDemandOptions,
    StoredEvaluateOptions,
    StoredPlaceOptions,
    StoredSitesOptions,
    Top,
    Workers,
    parse_gain,
)
from cdsma.model.placement import Assessment, Placement
from cdsma.model.reports import Changes, Inspection, Problem, Revision, Summary, with_notes
from cdsma.model.search_settings import SearchSettings, TimeLimit
from cdsma.model.service import Advice, GoalChange, Migration, Move, Service
from cdsma.model.watch import WatchStatus
from cdsma.output.notes import collecting_notes, keeping_notes
from cdsma.parallel import open_cluster
from cdsma.placement.answer import Details
from cdsma.placement.caveats import Answer, about_unused, add_messages, with_messages
from cdsma.placement.centrality import centrality
from cdsma.placement.failures import rank_failures
from cdsma.placement.fewest_sites import place_sites
from cdsma.placement.given_sites import assess, find_sites
from cdsma.placement.site_counts import compare_counts
from cdsma.store import backup, schema
from cdsma.store.address import Address
from cdsma.store.database import Database, Result, Transaction
from cdsma.store.gds import inspection
from cdsma.store.gds.engine_choice import Engines
from cdsma.store.gds.projections import Projections
from cdsma.store.networks import catalog
from cdsma.store.networks.snapshots import Snapshot, Snapshots, View, read_steadily
from cdsma.store.networks.tables import read_routers
from cdsma.store.services import edits as service_edits
from cdsma.store.services import records
from cdsma.store.services.hops import Migrator
from cdsma.store.services.questions import Asked, Questions
from cdsma.store.watch_log import WatchLog
from cdsma.store.writes import edits
from cdsma.store.writes.demand import DemandUpdate
from cdsma.store.writes.sync import Sync


@keywords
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


@keywords_on_methods
class Inventory:
    """Made by `connect`. Threads may share one. Each write, and each hop of a migration, is one transaction."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._snapshots = Snapshots(database)
        self._projections = Projections(database)
        self._engines = Engines(self._projections, self._snapshots)
        self._questions = Questions(database, self._snapshots)
        self._migrator = Migrator(database, self._snapshots, self._engines)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._projections.close()
        self._database.close()

    def check(self) -> None:
        """Raise unless the database answers, and holds networks in a format that this cdsma knows."""
        self._database.transact(catalog.headers)

    def load(self, network: Network, name: str | None = None, **options: Unpack[LoadOptions]) -> Changes:
        """Store a network, or sync the stored one to it."""
        name = network.name if name is None else name
        if name is None:
            remedy = Remedy("name")
            raise CdsmaError(
                f"This network has no name of its own. Give it one with {remedy}.",
                code="network_name_missing",
                remedies=[remedy],
            )
        options = complete(LoadOptions, options)
        sync = Sync(name, network.rechecked(), options["metric"], options["force"], routing=options["routing"])
        return self._load(replace(sync, if_revision=options["if_revision"]), options["dry_run"])

    def networks(self) -> list[Summary]:
        return self._database.transact(catalog.summaries)

    def network(self, name: str) -> Network:
        """Read a stored network back, with all its properties but the written scores."""
        found = self._snapshots.read(View(name, everything=True)).network
        return found.rechecked()

    def labels(self, network: str) -> Labels:
        """Tell what the command line and the dashboard call each router, by id."""
        routers = self._database.transact(lambda transaction: read_routers(transaction, network, ["name"]))
        return Labels.of(routers.ids, [None if name is None else to_text(name) for name in routers.columns["name"]])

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
        source: str = "python",
        **options: Unpack[SetDemandOptions],
    ) -> Changes:
        """Set demand by router. `source` names it in the network's revisions."""
        options = complete(SetDemandOptions, options)
        update = DemandUpdate(network, demand, options, source, if_revision=options["if_revision"])
        return self._write(update.preview if options["dry_run"] else update.apply)

    def set_router(self, network: str, router: Hashable, **options: Unpack[RouterOptions]) -> Changes:
        """Edit one router."""
        return self._write(partial(edits.edit_router, network=network, router=router, options=options))

    def set_link(self, network: str, one: Hashable, other: Hashable, **options: Unpack[LinkOptions]) -> Changes:
        """Edit all links between two routers, or the one with `id`."""
        return self._write(edits.LinkUpdate(network, one, other, complete(LinkOptions, options)).apply)

    def place(self, network: str, **options: Unpack[StoredPlaceOptions]) -> Placement:
        """Find where a service should run."""
        return self._place(self._questions.asked(network, options), SearchSettings.of(options), Details.of(options))

    def evaluate(
        self, network: str, at: str | Sequence[Hashable] = (), **options: Unpack[StoredEvaluateOptions]
    ) -> Assessment:
        """Tell how good these sites are. With none, they are those of the `service`."""
        asked, routers = self._questions.asked(network, options), some_routers("at", at)
        gone: list[str] = []
        if asked.service and not routers:
            sites, gone = asked.today, [host for host in asked.service.hosts if host not in asked.graph]
            options["sites"] = asked.question.sites
        else:
            sites = find_sites(asked.graph, routers)
        return _about(asked.snapshot, assess(asked.graph, asked.question, sites, options, gone))

    def sites(self, network: str, **options: Unpack[StoredSitesOptions]) -> pd.DataFrame:
        """Tell how many sites are enough: a row for each count, with its best hosts. `time_limit` is for each count."""
        asked, up_to = self._questions.asked(network, options), complete(StoredSitesOptions, options)["up_to"]
        table = compare_counts(asked.instance, SearchSettings.of(options), up_to)
        return _described(table, asked, about_unused(asked.snapshot.unused_numbers))

    def centrality(self, network: str, target: Hashable, **options: Unpack[CentralityOptions]) -> pd.DataFrame:
        """Return id, name, distance, paths, cbc and wcbc towards a router."""
        asked, settings = self._questions.asked(network, options), SearchSettings.of(options)
        snapshot, question, graph = asked.snapshot, asked.question, asked.graph
        if question.has_changes and options.get("write"):
            raise CdsmaError(f"The scores of a what-if are not stored. Leave out {option_name('write', True)}.")
        target_id = graph.ids[graph.find(target)]
        scores = self._engines.run(snapshot, question, settings, partial(centrality, graph, target_id, settings))

        def store(transaction: Transaction) -> None:
            if not snapshot.lock_if_current(transaction):
                raise ConflictError(f'The network "{network}" changed while it was scored. Try again.')
            edits.write_scores(transaction, network, target_id, routing_name(settings), scores)

        if options.get("write"):
            self._database.transact(store)
        return _described(scores[: complete(Top, options)["top"]], asked, graph.notes)

    def failures(self, network: str, **options: Unpack[FailureOptions]) -> pd.DataFrame:
        """Rank every single router and link failure, or those `by` a property, the worst first.

        `time_limit` is for each one's proof.
        """
        at = complete(FailureOptions, options)["at"]
        if "sites" in options and (at or "service" in options):
            other = option_name("at" if at else "service")
            owner = "Given sites have their own count" if at else "A service has its own sites"
            raise CdsmaError(f"{owner}. Give either {other} or {option_name('sites')}.")
        asked = self._questions.asked(network, options)
        question = asked.question
        held: list[int] | Literal["best"] | None = "best" if "sites" in options else None
        if at:
            held = find_sites(asked.graph, at)
            question = replace(question, sites=len(held))
        elif asked.service:
            service = self.service(network, asked.service.name)
            if service.status == "stranded":
                raise ConflictError(f"The service {service.name} is stranded already. `cdsma migrate` rescues it.")
            held = [asked.graph.find(host) for host in service.hosts if host not in service.lost]
            question = replace(question, sites=max(question.sites, len(service.hosts)))
        with open_cluster(**complete(Workers, options)) as cluster:
            instance, by = Instance.of(asked.graph, question), complete(FailureOptions, options)["by"]
            ranked = rank_failures(instance, SearchSettings.of(options), held, cluster, by)
        return _described(ranked[: complete(Top, options)["top"]], asked, about_unused(asked.snapshot.unused_numbers))

    def inspect(self, network: str, **options: Unpack[InspectOptions]) -> Inspection:
        """Describe a network's shape, by hops."""
        return inspection.inspect(
            self._projections, self._snapshots, network, max(complete(InspectOptions, options)["top"], 1)
        )

    def add_service(
        self, network: str, name: str, at: str | Sequence[str], **options: Unpack[NewServiceOptions]
    ) -> Service:
        """Record where a service runs today, at one router or several, and the goal that it keeps."""
        options = complete(NewServiceOptions, options)
        return self._database.transact(partial(service_edits.add, network=network, name=name, at=at, options=options))

    def set_service(self, network: str, name: str, **options: Unpack[ServiceOptions]) -> Service:
        """Change what is given, and leave the rest. An invalid service is repaired."""
        options = complete(ServiceOptions, options)
        return self._database.transact(partial(service_edits.change, network=network, name=name, options=options))

    def report_service(self, network: str, name: str, at: str | Sequence[str]) -> Service:
        """Record where a service really runs. Its alarms are then judged there."""
        routers = some_routers("at", at)
        return self._database.transact(partial(service_edits.report, network=network, name=name, at=routers))

    def remove_service(self, network: str, name: str) -> None:
        self._database.transact(partial(service_edits.remove, network=network, name=name))

    def services(self, network: str | None = None) -> list[Service]:
        """Status and cost are as of now, even after an edit in plain Cypher. An invalid one is among `problems`."""
        return [
            records.as_of_now(service, self._snapshots.read)
            for name in self._names(network)
            for service in self._database.transact(partial(records.read_all, network=name))
        ]

    def problems(self, network: str | None = None) -> list[Problem]:
        """List the stored values that cannot be used, and the services that cannot be evaluated."""
        read = self._snapshots.read
        return [found for name in self._names(network) for found in records.all_problems(self._database, read, name)]

    def service(self, network: str, name: str) -> Service:
        return records.as_of_now(
            self._read(network, partial(records.find, network=network, name=name)), self._snapshots.read
        )

    def history(self, network: str, name: str) -> list[Move]:
        return self._read(network, partial(records.history, network=network, name=name))

    def goal_changes(self, network: str, name: str) -> list[GoalChange]:
        """The oldest first."""
        return self._read(network, partial(records.goal_changes, network=network, name=name))

    def advise(self, network: str, name: str, **options: Unpack[TimeLimit]) -> Advice:
        """Compare a service's sites with those that `migrate` would give it, and change nothing."""
        return self._plan(network, name, options).advice

    def migrate(self, network: str, name: str, **options: Unpack[MigrateOptions]) -> Migration:
        """Move a service towards the best sites for its goal, hop by hop."""
        options = complete(MigrateOptions, options)
        policy = MigrationPolicy(parse_gain(options["min_gain"]), options["cooldown"])
        return self._migrator.migrate(network, name, options, policy)

    def watch_status(self) -> WatchStatus:
        """Tell when a watch loop last ended a round, and how its sources and the receivers of webhooks are doing."""
        return WatchLog(self._database).status()

    def backup(self, path: str | Path) -> list[str]:
        """Save all networks, services and history, and return the networks' names."""
        return backup.save(self._database, Path(path))

    def restore(self, path: str | Path, **options: Unpack[RestoreOptions]) -> list[str]:
        """Bring back a backup's networks. Either all come back, or none."""
        return backup.restore(self._database, Path(path), options.get("force", False))

    def _place(self, asked: Asked, settings: SearchSettings, details: Details) -> Placement:
        work = partial(place_sites, asked.instance, settings, details=details, today=asked.today)
        with collecting_notes() as notes:
            # Only cDSMA's steps can run in the database.
            if asked.instance.question.is_1_median and not asked.question.wants_fewest_sites:
                answer = self._engines.run(asked.snapshot, asked.question, settings, work)
            else:
                answer = work()
        return _about(asked.snapshot, answer, notes)

    def _load(self, sync: Sync, dry_run: bool = False) -> Changes:
        if sync.metric:
            Graph.of(sync.network, sync.metric)
        stored = self._database.transact(catalog.headers).get(sync.name)
        if dry_run:
            with keeping_notes() as notes:
                changes = with_notes(sync.preview(self._database), notes)
        else:
            schema.install_constraints(self._database)
            changes = self._write(sync.apply)
        metric = sync.metric or (stored.default_metric if stored else None)
        return with_notes(changes, [*sync.network.messages_by(metric), *changes.messages])

    def _plan(self, network: str, name: str, limit: TimeLimit) -> Plan:
        return self._migrator.plan(network, name, complete(MigrateOptions, {**limit, "engine": "memory"}))[2]

    def _names(self, network: str | None) -> list[str]:
        if network is None:
            return list(self._database.transact(catalog.headers))
        return [self._database.transact(partial(catalog.find, name=network)).name]

    def _write(self, write: Callable[[Transaction], Changes]) -> Changes:
        with keeping_notes() as notes:
            return with_notes(self._database.transact(write), notes)

    def _read(self, network: str, read: Callable[[Transaction], Result]) -> Result:
        return read_steadily(self._database, network, read)[0]


def _about(snapshot: Snapshot, answer: Answer, notes: Sequence[Message] = ()) -> Answer:
    answer = replace(answer, network=snapshot.header.name, revision=snapshot.header.revision)
    return with_messages(answer, [*notes, *about_unused(snapshot.unused_numbers)])


def _described(table: pd.DataFrame, asked: Asked, messages: Sequence[Message]) -> pd.DataFrame:
    header = asked.snapshot.header
    table.attrs |= {"network": header.name, "revision": header.revision, "metric": asked.graph.metric}
    add_messages(table, messages)
    return table
