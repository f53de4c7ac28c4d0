"""What a long-running service needs of the inventory, beyond the public interface."""

import hashlib
import math
import threading
import time
from copy import copy
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Unpack
from weakref import WeakKeyDictionary

from cdsma.cypher import statement
from cdsma.graph.arrays import Graph
from cdsma.inventory import Inventory
from cdsma.migration.plan import Plan
from cdsma.migration.policy import MigrationPolicy
from cdsma.migration.state import State
from cdsma.model.errors import NoFitError
from cdsma.model.keywords import complete
from cdsma.model.messages import option_name
from cdsma.model.network import Network
from cdsma.model.options import MigrateAllOptions, MigrateOptions, ServiceListing
from cdsma.model.placement import Placement
from cdsma.model.question import Question
from cdsma.model.reports import Changes
from cdsma.model.search_settings import EngineName, SearchSettings, TimeLimit
from cdsma.model.service import Advice, JointMigration, Migration, Service
from cdsma.placement.answer import NO_DETAILS, Details
from cdsma.placement.site_counts import SiteCounts
from cdsma.store.database import Database, Row
from cdsma.store.networks import catalog
from cdsma.store.networks.shares import read_room_taken
from cdsma.store.networks.snapshots import Snapshot, View
from cdsma.store.node_properties import native
from cdsma.store.outbox import Outbox
from cdsma.store.services import nodes, records
from cdsma.store.services.advice import Verdict, store_round
from cdsma.store.services.all_services import AllServices, read_all_steadily
from cdsma.store.services.catchments import store_catchments
from cdsma.store.services.hops import with_history
from cdsma.store.services.joint_hops import JointMigrator
from cdsma.store.services.nodes import ServiceNode
from cdsma.store.services.questions import Asked
from cdsma.store.watch_log import WatchLog
from cdsma.store.writes.demand import DemandUpdate
from cdsma.store.writes.sync import Sync

PROJECTIONS_KEPT = 4
PLANS_KEPT = 10_000
ANSWERS_KEPT = 32
COUNTS_KEPT = 8
# Time alone can raise the alarm of a rollout, so what is kept of the services is judged again this often.
FRESH_SECONDS = 30


class ServerInventory(Inventory):
    """It can be made while the database is down, and keeps projections, plans and answers for as long as they hold."""

    def __init__(self, database: Database, engine: EngineName | None = None) -> None:
        super().__init__(database)
        self._projections.keep, self._engines.default = PROJECTIONS_KEPT, engine
        self._plans: dict[tuple[str, str], tuple[object, Plan | NoFitError]] = {}
        self._answers: WeakKeyDictionary[Snapshot, dict[str, Placement]] = WeakKeyDictionary()
        self._counts: WeakKeyDictionary[Snapshot, dict[str, SiteCounts]] = WeakKeyDictionary()
        self._services: tuple[str, AllServices] | None = None
        self._reading_services = threading.Lock()
        self.outbox, self.watch_log = Outbox(database), WatchLog(database)

    def change_token(self) -> str:
        """It differs after any commit, by the product or by plain Cypher."""
        return self._database.bookmark()

    def version(self) -> str:
        return f"{self.change_token()} {time.time() // FRESH_SECONDS:.0f}"

    def graph(self, network: str, **given: object) -> Graph:
        """Return what a question with these options is answered on, before any failures."""
        return self._questions.asked(network, {**given, "without_link": ()}).graph

    def snapshot_for(self, network: str, question: Question, service: Service | None) -> Snapshot:
        view = replace(View.of(network, question), link_details=True)
        return self._snapshots.read(view.of_service(service) if service else view)

    def place_on(self, asked: Asked, settings: SearchSettings) -> Placement:
        return self._place(asked, replace(settings, engine="memory"), NO_DETAILS)

    def site_counts(self, asked: Asked) -> SiteCounts:
        """Questions that differ only in their count of sites share what has been found."""
        known = self._counts.setdefault(asked.snapshot, {})
        key = repr(replace(asked.question, sites=1, wants_fewest_sites=False))
        if key not in known and len(known) >= COUNTS_KEPT:
            known.clear()
        return known.setdefault(key, SiteCounts(asked.instance))

    def whole_snapshot(self, network: str, service: str | None = None) -> Snapshot:
        return self._snapshots.read(self._whole_view(network, service))

    def plan_digest(self, network: str, service: str | None, room: str | None) -> str:
        stored = self._database.transact(partial(records.find, network=network, name=service)) if service else None
        own = stored and (stored.hosts, stored.goal, stored.metric)
        taken = self._database.transact(partial(read_room_taken, network=network)) if room else {}
        return hashlib.sha256(repr((self.whole_snapshot(network, service).digest, own, taken)).encode()).hexdigest()

    def router_count(self, network: str, service: str, metric: str | None) -> int:
        stored = self._database.transact(partial(records.find, network=network, name=service))
        return len(self._snapshots.read(records.view_of(stored, metric)).routers.elements)

    def panel(self, name: str, network: str | None = None, services: list[str] | None = None) -> list[Row]:
        """Return its rows, or only those of one network, or of some of its services."""
        query = statement("service/only_some").replace("PANEL", statement(name)) if services else statement(name)
        about = {"network": network, "services": services}
        rows = self._database.transact(lambda found: list(map(dict, found.stream(query, **about))))
        return [
            {key: _for_json(value) for key, value in row.items()} for row in rows if network in (None, row["network"])
        ]

    def headers(self) -> list[catalog.Header]:
        return list(self._database.transact(catalog.headers).values())

    def stored_services(self, network: str) -> list[ServiceNode]:
        """As the last write or the watch loop left them, with that loop's advice."""
        return self._database.transact(partial(nodes.all_of, network=network))

    def page(self, network: str | None, listing: ServiceListing) -> tuple[list[Service], int]:
        found, total = self._page(network, listing)
        return records.usable_services(found), total

    def all_services(self, network: str) -> AllServices:
        """Those of the network that was last asked for are kept, until the `version` changes."""
        with self._reading_services:
            version, (kept_version, kept) = self.version(), self._services or ("", None)
            if kept is None or (kept_version, kept.network) != (version, network):
                read = partial(AllServices.read, network=network, read=self._snapshots.read, earlier=kept)
                self._services = version, (kept := self._database.transact(read))
            return kept

    def read_for_round(self, network: str, earlier: AllServices | None) -> tuple[AllServices, str]:
        return read_all_steadily(self._database, network, earlier)

    def set_rollout_time(self, seconds: float, done: set[str]) -> None:
        """Store it where every reader finds it. `done` has the networks, by uid, for which this process has."""
        for header in self.headers():
            if header.uid not in done and header.rollout_time != seconds:
                self._database.run("network/set_rollout_time", uid=header.uid, seconds=seconds)
            done.add(header.uid)

    def load_watched(self, name: str, network: Network) -> Changes:
        return self._load(Sync(name, network, watched=True))

    def set_watched_demand(self, update: DemandUpdate) -> Changes:
        return self._write(replace(update, watched=True).apply)

    def advise(self, network: str, name: str, **options: Unpack[TimeLimit]) -> Advice:
        return self.plan(network, name, **options).advice

    def has_plan(self, network: str, name: str) -> bool:
        """Whether `plan` would need no search."""
        return self._plans.get((network, name), [None])[0] == self._basis(network, name, {})

    def plan(self, network: str, name: str, **options: Unpack[TimeLimit]) -> Plan:
        basis, known = self._basis(network, name, options), self._plans.get((network, name))
        if known is None or known[0] != basis:
            if len(self._plans) > PLANS_KEPT:
                self._plans.clear()
            try:
                known = basis, self._plan(network, name, options)
            except NoFitError as refusal:  # It took a whole search too.
                known = basis, copy(refusal)  # A copy has no traceback, which would keep the search alive.
            self._plans[network, name] = known
        if isinstance(known[1], NoFitError):
            raise copy(known[1])
        return known[1]

    def migrate_by(self, policy: MigrationPolicy, network: str, name: str) -> Migration:
        """The policy is asked again before each hop, so a service that is set to manual meanwhile makes no more."""
        return self._migrator.migrate(network, name, complete(MigrateOptions, {}), policy)

    def migrate_pooled(self, policy: MigrationPolicy, network: str, time_limit: float) -> JointMigration:
        options = complete(MigrateAllOptions, {"time_limit": time_limit})
        return JointMigrator(self._database, network, options, policy, only_pooled=True).run()

    def with_history(self, plan: Plan, state: State) -> Plan:
        return self._database.transact(partial(with_history, plan, state))

    def store_round(self, found: AllServices, bookmark: str, verdicts: list[Verdict]) -> list[Advice]:
        return store_round(self._database, found, bookmark, verdicts)

    def with_catchments(self, network: str) -> set[str]:
        """Name the services whose catchments are stored."""
        return set(self._database.run("catchment/services", network=network)[0]["names"])

    def store_catchments(self, network: str, name: str) -> None:
        self._database.transact(partial(store_catchments, network=network, name=name))

    def _basis(self, network: str, name: str, options: TimeLimit) -> object:
        stored = self._database.transact(partial(records.find, network=network, name=name))
        snapshot = self._snapshots.read(records.view_of(stored))
        return stored, stored.is_overdue(snapshot.header.rollout_time), snapshot.digest, options

    def _place(self, asked: Asked, settings: SearchSettings, details: Details) -> Placement:
        """Only a proved answer is kept: another try at any other may do better. Its notes name options."""
        known, key = (
            self._answers.setdefault(asked.snapshot, {}),
            repr((asked.question, asked.today, settings, details, option_name("sites", 1))),
        )
        answer = known.get(key) or super()._place(asked, settings, details)
        if len(known) >= ANSWERS_KEPT:
            known.clear()
        if answer.optimal:
            known[key] = answer
        return answer


def _for_json(value: object) -> object:
    """Plain Cypher can leave any value in a panel's row."""
    value = native(value)
    if isinstance(value, list):
        return [_for_json(item) for item in value]
    is_plain = isinstance(value, str | int | datetime | None) or (isinstance(value, float) and math.isfinite(value))
    return value if is_plain else str(value)
