"""Setting the demand of a network, of one of its services, or of each service of a table."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from cdsma.evaluation.demand import Demand, by_router, known_ids
from cdsma.model.column_types import to_text
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Remedy, option_name
from cdsma.model.names import count, some
from cdsma.model.network import DEFAULTS
from cdsma.model.options import DemandOptions
from cdsma.model.reports import Changes, Delta
from cdsma.model.router_ids import match_routers
from cdsma.output.notes import note
from cdsma.placement.service_table import ServiceTable
from cdsma.store.database import Transaction
from cdsma.store.networks import catalog, departed
from cdsma.store.networks.provenance import with_marks
from cdsma.store.networks.tables import StoredTable, read_routers
from cdsma.store.services import nodes, records
from cdsma.store.services.nodes import ServiceNode, own_demand_property
from cdsma.store.writes.mass_changes import refuse_zeroing
from cdsma.store.writes.updates import record_revision, update


@dataclass(frozen=True)
class DemandUpdate:
    """`demand` is by id, or by a unique name or address. Routers that it leaves out get 0, unless `keep` is set."""

    network: str
    demand: "Demand | ServiceTable"
    options: DemandOptions
    source: str
    watched: bool = False
    if_revision: int | None = None

    def apply(self, transaction: Transaction) -> Changes:
        header = catalog.lock(transaction, self.network)
        catalog.check_revision(self.network, header.revision, self.if_revision)
        stored = _routers(transaction, self.network, with_marks(["name", "addresses", "demand"]))
        if isinstance(self.demand, ServiceTable):
            changed = self._set_each(transaction, stored, self.demand)
        elif (name := self.options["service"]) is None:
            changed = self._set_property(transaction, stored, "demand", self._by_id(self.demand, stored))
        else:
            catalog.upgrade(transaction, self.network)
            node = nodes.find(transaction, self.network, name)
            changed = self._set_own(transaction, stored, [(node, self._by_id(self.demand, stored))])
        delta = Delta(changed=sorted(changed.intersection(stored.ids[: stored.present])))
        return record_revision(transaction, header, self.source, delta, Delta())

    def _set_property(
        self, transaction: Transaction, stored: StoredTable, key: str, given: dict[str, float]
    ) -> set[str]:
        """Like `_set_own`, return the routers whose demand has changed."""
        stored = stored if key in stored.columns else _routers(transaction, self.network, [key])
        row_of = _row_of(stored)
        wanted = {} if self.options["keep"] else dict.fromkeys(range(stored.present), 0.0)
        wanted |= {row_of[router]: demand for router, demand in given.items()}
        if self.watched:
            before = stored.columns[key][: stored.present]
            refuse_zeroing(self.source, [(demand, wanted.get(row)) for row, demand in enumerate(before)])
        changed = update(transaction, "routers", stored, {row: {key: demand} for row, demand in wanted.items()})
        return {stored.ids[row] for row in changed}

    def _set_each(self, transaction: Transaction, stored: StoredTable, table: ServiceTable) -> set[str]:
        if self.options["service"]:
            raise CdsmaError(f"Give either {option_name('service')} or {option_name('each')}.")
        catalog.upgrade(transaction, self.network)
        skip, ids = self.options["skip_unknown"], stored.ids
        demands = table.own_demands(self._ids_meant(table.routers, stored), ids, skip)
        known = {node.name: node for node in nodes.all_of(transaction, self.network)}
        if unknown := [name for name in table.names if name not in known]:
            problem = f"{table.origin} names services that {self.network} lacks: {some(unknown)}."
            if not skip or len(unknown) == len(table.names):
                remedy = Remedy("skip_unknown", True)
                hint = f"`cdsma service add --each` adds them, and {remedy} leaves them out."
                raise CdsmaError(f"{problem} {hint}", code="unknown_services", remedies=[remedy])
            note("unknown_services", problem)
        given = [(known[name], own.by_id()) for name, own in zip(table.names, demands, strict=True) if name in known]
        if len(given) > 1:  # One that is invalid stops no other.
            records.usable_services([node for node, _ in given])
            given = [(node, demand) for node, demand in given if not node.problems]
        return self._set_own(transaction, stored, given)

    def _set_own(
        self, transaction: Transaction, stored: StoredTable, given: list[tuple[ServiceNode, dict[str, float]]]
    ) -> set[str]:
        """A service that reads a property of the user's own keeps that. Any other has its demand on its node."""
        keys = set(transaction.one("network/keys", network=self.network)["routers"])
        departed_ids = set(stored.ids[stored.present :]) - set(stored.ids[: stored.present])
        changed, rows, compared = set[str](), [], list[tuple[float, float]]()
        has_left_shared = False
        for node, demand in given:
            key = node.service.demand_property
            if key != "demand" and node.own_demand is None:
                changed |= self._set_property(transaction, stored, key, demand)
                continue
            old = self._own_today(transaction, stored, node, keys)
            kept = old if self.options["keep"] else {router: old[router] for router in departed_ids & old.keys()}
            new = {router: value for router, value in sorted((kept | demand).items()) if value}
            differing = {router for router in old.keys() | new.keys() if old.get(router, 0) != new.get(router, 0)}
            if differing or key == "demand" or key in keys:
                lists = {"demand_routers": list(new), "demand_values": list(map(float, new.values()))}
                own_key = own_demand_property(node.name, keys) if key == "demand" else key
                rows.append((node.element, lists | {"demand_property": own_key}))
            changed |= differing
            has_left_shared |= key == "demand"
            compared += [] if key == "demand" else [(value, new.get(router, 0)) for router, value in old.items()]
        if self.watched:
            refuse_zeroing(self.source, compared)
        transaction.batched("edit/update_nodes", rows)
        return set(stored.ids) if has_left_shared else changed

    def _own_today(
        self, transaction: Transaction, stored: StoredTable, node: ServiceNode, keys: set[str]
    ) -> dict[str, float]:
        """A partial update starts from the shared demand. What plain Cypher has set on routers moves to the node."""
        key, found = node.service.demand_property, node.own_demand.by_id() if node.own_demand else {}
        if key == "demand":
            shared = (DEFAULTS["demand"] if value is None else value for value in stored.columns["demand"])
            return _numbers(stored.ids, shared) if self.options["keep"] else {}
        if key in keys:
            on_routers = _routers(transaction, self.network, [key])
            found |= _numbers(on_routers.ids, on_routers.columns[key])
            transaction.run("service/remove_demand", network=self.network, blank={key: None})
        return found

    def _by_id(self, demand: Demand, stored: StoredTable) -> dict[str, float]:
        meant = partial(self._ids_meant, stored=stored)
        found = by_router(demand, meant, f"The demand from {self.source}", self.network, self.options["skip_unknown"])
        if not self.options["keep"] and (unlisted := sorted(set(stored.ids[: stored.present]) - found.keys())):
            remedy = Remedy("keep", True)
            text = f"Demand is now 0 at {count(len(unlisted), 'router')} not listed: {some(unlisted)}. See {remedy}."
            note("unlisted_demand_zeroed", text, remedy)
        return found

    def _ids_meant(self, keys: list[str], stored: StoredTable) -> dict[str, str]:
        """A departed router is no stranger: its demand waits for it."""
        meant = self._among(keys, stored, range(stored.present))
        others = [key for key in keys if key not in meant]
        return meant | self._among(others, stored, range(stored.present, len(stored.elements)))

    def _among(self, keys: list[str], stored: StoredTable, rows: range) -> dict[str, str]:
        ids = [stored.ids[row] for row in rows]
        names = [None if (name := stored.columns["name"][row]) is None else to_text(name) for row in rows]
        meant = match_routers(keys, ids, names, (stored.columns["addresses"][row] for row in rows))
        if renamed := min(meant.keys() - set(names), default=None):
            note(
                "alias_matched",
                f'In the demand from {self.source}, "{renamed}" is taken as the router "{meant[renamed]}".',
            )
        return known_ids(keys, meant, ids)


def _routers(transaction: Transaction, network: str, keys: list[str]) -> StoredTable:
    present = read_routers(transaction, network, keys, elements=True)
    return departed.with_departed(transaction, network, departed.ROUTERS, present)


def _row_of(stored: StoredTable) -> dict[str, int]:
    """A router that is present comes before one of the same id that has departed."""
    return {router: row for row, router in reversed(list(enumerate(stored.ids)))}


def _numbers(ids: list[str], values: Iterable[Any]) -> dict[str, float]:
    return {router: value for router, value in zip(ids, values, strict=True) if type(value) in (int, float)}
