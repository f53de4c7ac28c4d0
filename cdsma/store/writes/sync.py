"""Make a stored network match a snapshot, in one transaction."""

from dataclasses import dataclass, replace
from functools import cache

from cdsma.model.changes import Changes
from cdsma.model.column_types import to_records, to_values
from cdsma.model.errors import ConflictError
from cdsma.model.keywords.spelling import spelled
from cdsma.model.names import check_name
from cdsma.model.network import HOPS, ROUTER_DEFAULTS, Network
from cdsma.output.notes import collecting_notes, note
from cdsma.store.database import Database, Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.snapshots import Snapshot, View, read_steadily
from cdsma.store.networks.tables import StoredTable, read_links, read_routers
from cdsma.store.services import records
from cdsma.store.writes.difference import Difference, carried, compare_links, compare_routers
from cdsma.store.writes.revision import record_revision, stranded


@dataclass(frozen=True)
class Sync:
    """`metric` is the default metric that the user asked for, if any."""

    name: str
    network: Network
    metric: str | None
    force: bool

    def preview(self, database: Database) -> Changes:
        """Say what `apply` would do. It only reads."""

        def predict(transaction: Transaction) -> tuple[Changes, list[str]]:
            with collecting_notes() as notes:
                return self._predict(transaction), notes

        is_stored = check_name("network", self.name) in database.transact(catalog.headers)
        changes, notes = read_steadily(database, self.name, predict)[0] if is_stored else database.transact(predict)
        for remark in notes:
            note(remark)
        return changes

    def apply(self, transaction: Transaction) -> Changes:
        header = catalog.lock_or_create(transaction, self.name, self.metric or self.network.default_metric)
        stored, routers, links = self._compare(transaction, only_warn=False)
        if self._changes_metric(header):
            transaction.run("network/set_metric", uid=header.uid, metric=self.metric)
        transaction.batched("edit/delete_links", links.removed)
        transaction.batched("edit/delete_routers", routers.removed)
        transaction.batched("edit/update_routers", list(routers.changed.items()))
        transaction.batched("edit/update_links", list(links.changed.items()))
        new_routers = [{**ROUTER_DEFAULTS, "name": router["id"], **router} for router in to_records(routers.added)]
        element = dict(zip(stored.columns["id"], stored.elements, strict=True))
        element |= create_routers(transaction, self.name, new_routers)
        ends = [map(element.get, to_values(links.added[end])) for end in ("source", "target")]
        properties = to_records(links.added.drop(columns=["source", "target"]))
        transaction.batched("edit/create_links", list(zip(*ends, properties, strict=True)))
        return record_revision(transaction, header, self.network.source, routers.delta, links.delta)

    def _predict(self, transaction: Transaction) -> Changes:
        header = catalog.headers(transaction).get(self.name)
        if header is None:
            catalog.check_unclaimed(transaction, self.name)
        _, routers, links = self._compare(transaction, only_warn=True)
        if header is None:
            return Changes(self.name, 0, routers.delta, links.delta, dry_run=True)
        self._changes_metric(header)

        @cache
        def afterwards(view: View) -> Snapshot:
            now = Snapshot.read(transaction, view, link_elements=True)
            return replace(now, routers=routers.applied_to(now.routers), links=links.applied_to(now.links))

        services = [records.as_of_now(service, afterwards) for service in records.read_all(transaction, self.name)]
        return Changes(self.name, header.revision, routers.delta, links.delta, stranded(services), dry_run=True)

    def _changes_metric(self, header: catalog.Header) -> bool:
        """Say whether the default metric changes, with a note wherever the user might expect otherwise."""
        if self.metric and self.metric != header.default_metric:
            note(f"The default metric of {self.name} changes from {header.default_metric} to {self.metric}.")
            return True
        if not self.metric and header.default_metric == HOPS != (own := self.network.default_metric):
            note(f"{self.name} stays measured by hops. To change that, load with {spelled('metric', own)}.")
        return False

    def _with_lengths(self, transaction: Transaction, routers: Difference, links: Difference) -> Difference:
        """New links get a length from stored coordinates too, which this snapshot may not carry."""
        if links.added.empty or "km" in links.added or len(links.added) == len(self.network.links):
            return links
        places = routers.applied_to(read_routers(transaction, self.name, ["latitude", "longitude"], elements=True))
        return replace(links, added=Network(places.frame(), links.added).links)

    def _compare(self, transaction: Transaction, only_warn: bool) -> tuple[StoredTable, Difference, Difference]:
        old_routers = read_routers(transaction, self.name, list(self.network.routers.columns), elements=True)
        old_links = read_links(transaction, self.name, carried(self.network.links), elements=True)
        routers = compare_routers(old_routers, self.network.routers)
        links = self._with_lengths(transaction, routers, compare_links(old_links, self.network.links))
        doubts = [
            f"removes {len(difference.removed):,} of the {len(old.elements):,} {kind}"
            for kind, old, difference in (("routers", old_routers, routers), ("links", old_links, links))
            if 2 * len(difference.removed) > len(old.elements)
        ]
        if self.network.routers.empty:
            doubts.insert(0, "is empty: it holds no routers and no links")
        if doubts and not self.force:
            message = (
                f"The snapshot from {self.network.source} {doubts[0]}. "
                f"If that is right, load it with {spelled('force', True)}."
            )
            if not only_warn:
                raise ConflictError(message)
            note(message)
        return old_routers, routers, links


def create_routers(transaction: Transaction, network: str, routers: list[dict[str, object]]) -> dict[object, str]:
    """Return the element that each id now has."""
    batches = transaction.batched("edit/create_routers", routers, network=network)
    return dict(
        zip(
            (router["id"] for router in routers),
            (found for batch in batches for found in batch["elements"]),
            strict=True,
        )
    )
