"""What a long-running service needs of the inventory, beyond the public interface."""

from functools import partial
from typing import Unpack

from cdsma.graph.arrays import Graph
from cdsma.inventory import Inventory
from cdsma.model.keywords.declaration import complete
from cdsma.model.options.placement import TimeLimit
from cdsma.model.options.services import MigrateOptions
from cdsma.model.service import Advice, Migration
from cdsma.placement.migration_policy import MigrationPolicy
from cdsma.store.database import Database, Row
from cdsma.store.networks.snapshots import Snapshot, View
from cdsma.store.node_properties import native
from cdsma.store.services import records
from cdsma.store.services.advice import store_advice

PROJECTIONS_KEPT, ADVICE_KEPT = 4, 10_000


class ServerInventory(Inventory):
    """It can be made while the database is down, and keeps projections and advice for as long as they hold."""

    def __init__(self, database: Database) -> None:
        super().__init__(database)
        self._projections.keep = PROJECTIONS_KEPT
        self._advised: dict[tuple[str, str], tuple[object, Advice]] = {}

    def change_token(self) -> str:
        """It differs after any commit, by the product or by plain Cypher."""
        return self._database.bookmark()

    def graph(self, network: str, metric: str | None = None, service: str | None = None) -> Graph:
        return self._snapshot(network, metric, service).graph

    def whole_snapshot(self, network: str) -> Snapshot:
        return self._snapshots.read(View(network, everything=True))

    def panel(self, name: str) -> list[Row]:
        return [{key: native(value) for key, value in row.items()} for row in self._database.run(name)]

    def advise(self, network: str, name: str, **options: Unpack[TimeLimit]) -> Advice:
        stored = self._database.transact(partial(records.find, network=network, name=name))
        basis = stored, self._snapshots.read(records.view_of(stored)).digest, options
        known = self._advised.get((network, name))
        if known is None or known[0] != basis:
            if len(self._advised) > ADVICE_KEPT:
                self._advised.clear()
            known = self._advised[network, name] = basis, super().advise(network, name, **options)
        return known[1]

    def migrate_by(self, policy: MigrationPolicy, network: str, name: str) -> Migration:
        """The policy is asked again before each hop, so a service that is set to manual meanwhile makes no more."""
        return self._migrator.migrate(network, name, complete(MigrateOptions, {}), policy)

    def store_advice(self, advice: Advice) -> bool:
        return store_advice(self._database, advice)
