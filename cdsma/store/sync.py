"""Make a stored network match a snapshot, in one transaction."""

from dataclasses import dataclass

from cdsma.model.changes import Changes, Delta
from cdsma.model.columns import to_records, to_values
from cdsma.model.errors import ConflictError
from cdsma.model.names import check_name
from cdsma.model.network import HOPS, ROUTER_DEFAULTS, Network
from cdsma.model.notes import note
from cdsma.store import networks, services
from cdsma.store.database import Transaction
from cdsma.store.difference import Difference, carried, compare_links, compare_routers
from cdsma.store.tables import Stored, read_links, read_routers


@dataclass(frozen=True)
class Sync:
    """`metric` is the default metric that the user asked for, if any."""

    name: str
    network: Network
    metric: str | None
    force: bool

    def preview(self, transaction: Transaction) -> Changes:
        header = networks.headers(transaction).get(check_name("network", self.name))
        if header is None:
            networks.check_unclaimed(transaction, self.name)
        _, routers, links = self._compare(transaction, only_warn=True)
        hosts = {service.name: service.host for service in services.read_all(transaction, self.name)}
        lost = [name for name, host in hosts.items() if host in routers.delta.removed]
        return Changes(self.name, header.revision if header else 0, routers.delta, links.delta, lost, dry_run=True)

    def apply(self, transaction: Transaction) -> Changes:
        header = networks.lock_or_create(transaction, self.name, self.metric or self.network.default_metric)
        stored, routers, links = self._compare(transaction, only_warn=False)
        if self.metric not in (None, header.default_metric):
            transaction.run("network/set_metric", uid=header.uid, metric=self.metric)
        elif header.default_metric == HOPS != self.network.default_metric and not self.metric:
            note(
                f"{self.name} stays measured by hops. To change that, load with --metric {self.network.default_metric}."
            )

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
        return conclude(transaction, header, self.network.source, routers.delta, links.delta)

    def _compare(self, transaction: Transaction, only_warn: bool) -> tuple[Stored, Difference, Difference]:
        old_routers = read_routers(transaction, self.name, list(self.network.routers.columns), elements=True)
        old_links = read_links(transaction, self.name, carried(self.network.links), elements=True)
        routers, links = (
            compare_routers(old_routers, self.network.routers),
            compare_links(old_links, self.network.links),
        )
        doubts = [
            f"removes {len(difference.removed):,} of the {len(old.elements):,} {kind}"
            for kind, old, difference in (("routers", old_routers, routers), ("links", old_links, links))
            if 2 * len(difference.removed) > len(old.elements)
        ]
        if self.network.routers.empty:
            doubts.insert(0, "is empty: it holds no routers and no links")
        if doubts and not self.force:
            message = f"The snapshot from {self.network.source} {doubts[0]}. If that is right, load it with --force."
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


def conclude(transaction: Transaction, header: networks.Header, source: str, routers: Delta, links: Delta) -> Changes:
    """End every write to routers, links or demand: raise the revision if anything changed, and update the services."""
    revision = header.revision
    if routers or links or not revision:
        revision = networks.revise(transaction, header, source, routers, links)
    stranded = [service.name for service in services.refresh(transaction, header.name) if service.status == "stranded"]
    return Changes(header.name, revision, routers, links, stranded)
