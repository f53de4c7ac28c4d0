"""The stored networks and their services: the library's face. The command line and the HTTP API both call this."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, Unpack, overload

import pandas as pd

from cdsma.drawing.notebook import OneService, shown, with_map
from cdsma.graph.arrays import Graph
from cdsma.method.centralities import routing_name
from cdsma.migration.plan import Plan
from cdsma.migration.policy import MigrationPolicy
from cdsma.model.column_types import to_text
from cdsma.model.errors import CdsmaError, ConflictError, NotFoundError
from cdsma.model.keywords import complete, declared, keywords, keywords_on_methods, some_routers
from cdsma.model.messages import Message, Remedy, option_name
from cdsma.model.names import Labels, some
from cdsma.model.network import Network, RouterTable
from cdsma.model.options import (
    AddServiceOptions,
    ApplyOptions,
    InspectOptions,
    LinkOptions,
    LoadOptions,
    MigrateAllOptions,
    MigrateOptions,
    NewServiceOptions,
    PlaceOptions,
    RestoreOptions,
    RouterOptions,
    ServiceFilter,
    ServiceListing,
    ServiceOptions,
    SetDemandOptions,
    StoredCentralityOptions,
    StoredEvaluateOptions,
    StoredFailureOptions,
    StoredPlaceOptions,
    StoredSitesOptions,
    Top,
    parse_gain,
)
from cdsma.model.placement import Assessment, JointPlacement, Placement
from cdsma.model.question import RoutingOptions
from cdsma.model.reports import Changes, Inspection, Problem, Revision, Summary, with_notes
from cdsma.model.search_settings import SearchSettings, TimeLimit
from cdsma.model.service import Advice, GoalChange, JointMigration, Migration, Move, Service, ServiceChanges
from cdsma.model.watch import WatchStatus
from cdsma.model.what_if import WhatIfOptions
from cdsma.output.notes import collecting_notes, keeping_notes
from cdsma.placement.answer import Details
from cdsma.placement.caveats import Answer, about_unused, add_messages, with_messages
from cdsma.placement.centrality import score_routers
from cdsma.placement.failures import failures_asked
from cdsma.placement.fewest_sites import place_sites
from cdsma.placement.given_sites import assess, find_sites
from cdsma.placement.joint import place_table
from cdsma.placement.service_table import Each, ServiceTable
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
from cdsma.store.services import nodes, records
from cdsma.store.services.all_services import AllServices
from cdsma.store.services.catchments import store_catchments
from cdsma.store.services.hops import Migrator
from cdsma.store.services.joint_hops import JointMigrator
from cdsma.store.services.nodes import ServiceNode
from cdsma.store.services.questions import Asked, Questions
from cdsma.store.watch_log import WatchLog
from cdsma.store.writes import edits
from cdsma.store.writes.declarations import Declaration, ServicesUpdate, with_demand_of
from cdsma.store.writes.demand import DemandUpdate
from cdsma.store.writes.router_table import RouterUpdate
from cdsma.store.writes.sync import Sync
from cdsma.store.writes.updates import rehearsed

# The readers take a while to import, and a question about a stored network needs none.
if TYPE_CHECKING:
    from cdsma.loader.any_network import AnyNetwork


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

    def load(
        self, network: "AnyNetwork | RouterTable", name: str | None = None, **options: Unpack[LoadOptions]
    ) -> Changes:
        """Store a network, or sync the stored one to it. A `RouterTable` only updates the stored routers."""
        from cdsma.loader.any_network import as_network

        network = network if isinstance(network, RouterTable) else as_network(network)
        name = network.name if name is None else name
        if name is None:
            remedy = Remedy("name")
            raise CdsmaError(
                f"This network has no name of its own. Give it one with {remedy}.",
                code="network_name_missing",
                remedies=[remedy],
            )
        options = complete(LoadOptions, options)
        if isinstance(network, RouterTable):
            if given := next((option for option in ("metric", "routing") if options.get(option)), None):
                raise CdsmaError(
                    f"{option_name(given)} is set by a load that has links, and {network.source} has none."
                )
            return self._write(RouterUpdate(name, network, options["if_revision"]).apply, options["dry_run"])
        sync = Sync(name, network.rechecked(), options["metric"], options["force"], routing=options["routing"])
        return self._load(replace(sync, if_revision=options["if_revision"]), options["dry_run"])

    def networks(self) -> list[Summary]:
        return self._database.transact(catalog.summaries)

    def network(self, name: str, service: str | None = None) -> Network:
        """Read a stored network back, with all its properties but the written scores, and a `service`'s demand."""
        return self._snapshots.read(self._whole_view(name, service)).network.rechecked()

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
        demand: "Mapping[Any, float] | pd.Series[float] | None" = None,
        *,
        each: "Each | None" = None,
        source: str = "python",
        **options: Unpack[SetDemandOptions],
    ) -> Changes:
        """Set demand by router, or that of `each` service of a table. `source` names it in the network's revisions."""
        given = demand if each is None else _service_table(each)
        if given is None or (each is not None and demand is not None):
            raise CdsmaError(f"Give either a demand or {option_name('each')}.")
        options = complete(SetDemandOptions, options)
        update = DemandUpdate(network, given, options, source, if_revision=options["if_revision"])
        return self._write(update.apply, options["dry_run"])

    def set_router(self, network: str, router: Hashable, **options: Unpack[RouterOptions]) -> Changes:
        """Edit one router."""
        return self._write(partial(edits.edit_router, network=network, router=router, options=options))

    def set_link(self, network: str, one: Hashable, other: Hashable, **options: Unpack[LinkOptions]) -> Changes:
        """Edit all links between two routers, or the one with `id`."""
        return self._write(edits.LinkUpdate(network, one, other, complete(LinkOptions, options)).apply)

    @overload
    def place(self, network: str, *, each: None = None, **options: Unpack[StoredPlaceOptions]) -> Placement: ...
    @overload
    def place(self, network: str, *, each: Each, **options: Unpack[StoredPlaceOptions]) -> JointPlacement: ...
    def place(
        self, network: str, *, each: "Each | None" = None, **options: Unpack[StoredPlaceOptions]
    ) -> Placement | JointPlacement:
        """Find where a service should run, or `each` of a table. Stored services of other names keep their room."""
        if each is None:
            asked = self._questions.asked(network, options)
            return self._with_map(self._place(asked, SearchSettings.of(options), Details.of(options)), asked, options)
        asked = self._questions.asked(network, options, (table := _service_table(each)).names)
        return shown(_about(asked.snapshot, place_table(asked.graph, asked.question, table, options)))

    def evaluate(
        self, network: str, at: Hashable | Sequence[Hashable] = (), **options: Unpack[StoredEvaluateOptions]
    ) -> Assessment:
        """Tell how good these sites are. With none, they are those of the `service`."""
        asked, routers = self._questions.asked(network, options), some_routers("at", at)
        gone: list[str] = []
        if options.get("write"):
            _check_is_of_service(asked, [*options, *["at"] * bool(routers)])
        if asked.service and not routers:
            sites, gone = asked.today, [host for host in asked.service.hosts if host not in asked.graph]
            options["sites"] = asked.question.sites
        else:
            sites = find_sites(asked.graph, routers)
        answer = _about(asked.snapshot, assess(asked.graph, asked.question, sites, options, gone))
        if options.get("write") and asked.service:
            self._database.transact(partial(store_catchments, network=network, name=asked.service.name))
            if asked.service.differs_since:
                text = f"SERVED_BY is about where it really runs: {some(asked.service.running or ['nowhere'])}."
                answer = with_messages(answer, [Message("served_by_running", text)])
        return self._with_map(answer, asked, options)

    def sites(self, network: str, **options: Unpack[StoredSitesOptions]) -> pd.DataFrame:
        """Tell how many sites are enough: a row for each count, with its best hosts. `time_limit` is for each count."""
        asked, up_to = self._questions.asked(network, options), complete(StoredSitesOptions, options)["up_to"]
        table = compare_counts(asked.instance, SearchSettings.of(options), up_to)
        return _described(table, asked, about_unused(asked.snapshot.unused_numbers))

    def centrality(self, network: str, target: Hashable, **options: Unpack[StoredCentralityOptions]) -> pd.DataFrame:
        """Return id, name, distance, paths, cbc and wcbc towards a router."""
        asked, settings = self._questions.asked(network, options), SearchSettings.of(options)
        snapshot, question, graph = asked.snapshot, asked.question, asked.graph
        if question.has_changes and options.get("write"):
            raise CdsmaError(f"The scores of a what-if are not stored. Leave out {option_name('write', True)}.")
        target_id = graph.ids[graph.find(target)]
        scores = self._engines.run(snapshot, question, settings, partial(score_routers, graph, target_id, settings))

        def store(transaction: Transaction) -> None:
            if not snapshot.lock_if_current(transaction):
                raise ConflictError(f'The network "{network}" changed while it was scored. Try again.')
            edits.write_scores(transaction, network, target_id, routing_name(settings), scores)

        if options.get("write"):
            self._database.transact(store)
        return _described(scores[: complete(Top, options)["top"]], asked, graph.notes)

    def failures(self, network: str, **options: Unpack[StoredFailureOptions]) -> pd.DataFrame:
        """Rank every single router and link failure, or those `by` a property, the worst first.

        `time_limit` is for each one's proof.
        """
        asked = self._questions.asked(network, options)
        question, held = asked.question, None
        if asked.service and not complete(StoredFailureOptions, options)["at"]:
            service = self.service(network, asked.service.name)
            if service.status == "stranded":
                raise ConflictError(f"The service {service.name} is stranded already. `cdsma migrate` rescues it.")
            held = [asked.graph.find(host) for host in service.hosts if host not in service.lost]
            question = replace(question, sites=max(question.sites, len(service.hosts)))
        ranked = failures_asked(asked.graph, question, options, held)
        return _described(ranked, asked, about_unused(asked.snapshot.unused_numbers))

    def inspect(self, network: str, **options: Unpack[InspectOptions]) -> Inspection:
        """Describe a network's shape, by hops."""
        return inspection.inspect(
            self._projections, self._snapshots, network, max(complete(InspectOptions, options)["top"], 1)
        )

    def add_service(
        self, network: str, name: str, at: str | Sequence[str] = (), **options: Unpack[AddServiceOptions]
    ) -> Service:
        """Record a service and its goal. It starts at the routers where it runs today, or else at its best sites."""
        declaration = Declaration(name, complete(NewServiceOptions, options), some_routers("", at))

        def add(transaction: Transaction) -> Service:
            new = with_demand_of(transaction, network, options.get("demand_of"), declaration)
            if not ServicesUpdate(network, [new]).apply(transaction).added:
                raise ConflictError(f'The network "{network}" already has a service "{name}".')
            return records.find(transaction, network, name)

        return self._database.transact(add)

    def add_services(self, network: str, each: "Each", **options: Unpack[NewServiceOptions]) -> ServiceChanges:
        """Add those of a table that are new, each with its own demand, at their best sites. It is all or none."""
        if options.get("address"):
            raise CdsmaError(f"{option_name('address')} is for one service, and {option_name('each')} adds many.")
        update = ServicesUpdate(network, [Declaration(_service_table(each), complete(NewServiceOptions, options))])
        self._prepare_for_many()
        return self._database.transact(update.apply)

    def apply(self, path: str | Path, **options: Unpack[ApplyOptions]) -> list[ServiceChanges]:
        """Make the services of the networks that a TOML file names what it declares. It is all or none."""
        from cdsma.services_file import read_services_file

        wanted, options = read_services_file(Path(path)), complete(ApplyOptions, options)
        updates = [ServicesUpdate(name, wanted[name], True, options["prune"]) for name in sorted(wanted)]

        def write(transaction: Transaction) -> list[ServiceChanges]:
            changes = [replace(update.apply(transaction), dry_run=options["dry_run"]) for update in updates]
            if options["dry_run"]:
                transaction.roll_back()
            return changes

        if not options["dry_run"]:
            self._prepare_for_many()
        return self._database.transact(write)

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

    def services(self, network: str | None = None, **listing: Unpack[ServiceListing]) -> list[Service]:
        """Status and cost are as of now, even after an edit in plain Cypher. An invalid one is among `problems`.

        A list that is filtered, sorted or paged has the stored values, and reads no network.
        """
        if listing:
            return records.usable_services(self._page(network, listing)[0])
        return [service for found in self._all_services(network) for service in found.current]

    def count_services(self, network: str | None = None, **filters: Unpack[ServiceFilter]) -> int:
        """Tell how many there are on all pages."""
        return self._page(network, complete(ServiceListing, {**filters, "limit": 1}))[1]

    def problems(self, network: str | None = None) -> list[Problem]:
        """List the stored values that cannot be used, and the services that cannot be evaluated."""
        problems = list[Problem]()
        with collecting_notes():
            for found in self._all_services(network):
                snapshot = self._snapshots.read(View(found.network))
                problems += self._database.transact(partial(catalog.problems, header=snapshot.header))
                problems += [*snapshot.problems, *found.problems]
        return problems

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

    def migrate_all(self, network: str, **options: Unpack[MigrateAllOptions]) -> JointMigration:
        """Move all of a network's services, the most gain first. If it is stopped, the next call does the rest."""
        options = complete(MigrateAllOptions, options)
        return JointMigrator(self._database, network, options, MigrationPolicy(parse_gain(options["min_gain"]))).run()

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

    def _with_map(self, answer: OneService, asked: Asked, options: PlaceOptions) -> OneService:
        """The map needs the whole network, so that is read only if a notebook asks, and only if it has not changed."""
        name, service = asked.snapshot.header.name, asked.service

        def whole() -> Network | None:
            snapshot = self._snapshots.read(self._whole_view(name, service.name if service else None))
            return snapshot.network if snapshot.header.revision == answer.revision else None

        return with_map(answer, whole, options, service)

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

    def _whole_view(self, network: str, service: str | None) -> View:
        view = View(network, everything=True)
        if service is None:
            return view
        return view.of_service(self._database.transact(partial(records.find, network=network, name=service)))

    def _all_services(self, network: str | None) -> Iterator[AllServices]:
        for name in self._names(network):
            with suppress(NotFoundError):  # It has just been dropped.
                yield self._database.transact(partial(AllServices.read, network=name, read=self._snapshots.read))

    def _page(self, network: str | None, listing: ServiceListing) -> tuple[list[ServiceNode], int]:
        read = partial(nodes.page, networks=self._names(network), listing=complete(ServiceListing, listing))
        return self._database.transact(read)

    def _prepare_for_many(self) -> None:
        """A database that an older release filled has no index of services yet."""
        self.check()
        schema.install_constraints(self._database)

    def _names(self, network: str | None) -> list[str]:
        if network is None:
            return list(self._database.transact(catalog.headers))
        return [self._database.transact(partial(catalog.find, name=network)).name]

    def _write(self, write: Callable[[Transaction], Changes], dry_run: bool = False) -> Changes:
        with keeping_notes() as notes:
            return with_notes(self._database.transact(partial(rehearsed, write=write) if dry_run else write), notes)

    def _read(self, network: str, read: Callable[[Transaction], Result]) -> Result:
        return read_steadily(self._database, network, read)[0]


def _service_table(each: Each) -> ServiceTable:
    from cdsma.loader.services import service_table

    return service_table(each)


def _check_is_of_service(asked: Asked, given: Sequence[str]) -> None:
    """The watch loop keeps SERVED_BY current, and knows only the service's own sites and routes."""
    write = option_name("write", True)
    if asked.service is None:
        raise CdsmaError(
            f"{write} stores whom the sites of a stored service serve. Name it with {option_name('service')}."
        )
    if other := [
        name for name in given if name in ("at", "measure", *declared(RoutingOptions), *declared(WhatIfOptions))
    ]:
        raise CdsmaError(f"{write} stores what the service really does. Leave out {option_name(other[0])}.")


def _about(snapshot: Snapshot, answer: Answer, notes: Sequence[Message] = ()) -> Answer:
    answer = replace(answer, network=snapshot.header.name, revision=snapshot.header.revision)
    return with_messages(answer, [*notes, *about_unused(snapshot.unused_numbers)])


def _described(table: pd.DataFrame, asked: Asked, messages: Sequence[Message]) -> pd.DataFrame:
    header = asked.snapshot.header
    table.attrs |= {"network": header.name, "revision": header.revision, "metric": asked.graph.metric}
    add_messages(table, messages)
    return table
