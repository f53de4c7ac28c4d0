"""What a long-running service needs of the inventory, beyond the public interface."""

from functools import partial

from cdsma.inventory import Inventory
from cdsma.model.options import TIME_LIMIT, Search
from cdsma.model.service import Advice, Migration, Service
from cdsma.store.database import Database, Row, Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.snapshots import Snapshot, View
from cdsma.store.nodes import from_node, native
from cdsma.store.services import records
from cdsma.store.services.hops import Restraint

PROJECTIONS_KEPT, ADVICE_KEPT = 4, 10_000


class ServerInventory(Inventory):
    """It can be made while the database is down, and keeps projections and advice for as long as they hold."""

    def __init__(self, database: Database) -> None:
        super().__init__(database)
        self._projections.keep = PROJECTIONS_KEPT
        self._advised: dict[tuple[str, str], tuple[object, Advice]] = {}

    def check(self) -> None:
        self._database.transact(catalog.upgrade_all)

    def change_token(self) -> str:
        """It differs after any commit, by the product or by plain Cypher."""
        return self._database.bookmark()

    def snapshot(self, network: str, metric: str | None = None, service: str | None = None) -> Snapshot:
        return self._snapshot(network, metric, service)

    def whole_snapshot(self, network: str) -> Snapshot:
        return self._snapshots.read(View(network, everything=True))

    def panel(self, name: str) -> list[Row]:
        return [{key: native(value) for key, value in row.items()} for row in self._database.run(name)]

    def advise(self, network: str, name: str, *, time_limit: float = TIME_LIMIT) -> Advice:
        stored = self._database.transact(partial(records.find, network=network, name=name))
        basis = stored, self._snapshots.read(records.view_of(stored)).digest, time_limit
        known = self._advised.get((network, name))
        if known is None or known[0] != basis:
            if len(self._advised) > ADVICE_KEPT:
                self._advised.clear()
            known = self._advised[network, name] = basis, super().advise(network, name, time_limit=time_limit)
        return known[1]

    def migrate_if_automatic(self, network: str, name: str, min_gain: float, cooldown: float) -> Migration:
        """A service that is set to manual meanwhile makes no further hop."""
        restraint = Restraint(min_gain, cooldown, only_automatic=True)
        return self._migrator.migrate(network, name, Search(), restraint, dry_run=False)

    def store_advice(self, advice: Advice) -> bool:
        """Bring the service's node up to date, for the Cypher dashboards. Say whether it was behind."""
        service = advice.service
        values = {"best_host": advice.best_host, "best_cost": advice.best_cost, "gain": advice.gain}

        def is_stored(transaction: Transaction) -> bool:
            nodes = [row["service"] for row in transaction.run("service/all", network=service.network)]
            same = [node for node in nodes if from_node(Service, node) == service]
            return any({key: node.get(key) for key in values} == values for node in same)

        def store(transaction: Transaction) -> bool:
            catalog.lock(transaction, service.network)
            if service not in records.refresh(transaction, service.network):
                return False
            transaction.run("service/advise", network=service.network, name=service.name, **values)
            return True

        return not self._database.transact(is_stored) and self._database.transact(store)
