"""Make a stored network match a snapshot, in one transaction."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from cdsma.graph.areas import Areas, about_unused_areas
from cdsma.model.column_types import to_records, to_text
from cdsma.model.igp import AREA_PROPERTY, RoutingName
from cdsma.model.messages import Message, Remedy
from cdsma.model.names import check_name, count, some
from cdsma.model.network import HOPS, LINK_DEFAULTS, ROUTER_DEFAULTS, Network
from cdsma.model.reports import Changes
from cdsma.output.notes import collecting_notes, note, note_all, warn
from cdsma.store.database import Database, Transaction
from cdsma.store.networks import catalog, departed
from cdsma.store.networks.provenance import about_default_demand, with_marks
from cdsma.store.networks.snapshots import Snapshot, View, read_steadily
from cdsma.store.networks.tables import StoredTable, link_properties, read_links, read_routers
from cdsma.store.services.all_services import AllServices
from cdsma.store.writes.difference import Difference, compare_links, compare_routers
from cdsma.store.writes.link_identity import carried
from cdsma.store.writes.mass_changes import about_removal, refuse_lost_area, refuse_snapshot, refuse_zeroing
from cdsma.store.writes.new_values import about_new_values
from cdsma.store.writes.renaming import Renaming
from cdsma.store.writes.updates import record_revision, with_losses


@dataclass(frozen=True)
class Comparison:
    """A stored network, with what has departed from it, held against a snapshot."""

    old_routers: StoredTable
    old_links: StoredTable
    renaming: Renaming
    routers: Difference
    links: Difference

    @classmethod
    def read(cls, transaction: Transaction, name: str, network: Network) -> "Comparison":
        old_routers = read_routers(transaction, name, with_marks([*network.routers.columns, "demand"]), elements=True)
        old_links = read_links(transaction, name, with_marks(carried(network.links.columns)), elements=True)
        if name in catalog.headers(transaction):
            old_routers = departed.with_departed(transaction, name, departed.ROUTERS, old_routers)
            old_links = departed.with_departed(transaction, name, departed.LINKS, old_links)
        renaming = Renaming.of(old_routers, network)

        routers = compare_routers(old_routers, network.routers, renaming.renamed)
        routers = renaming.with_edits(transaction, old_routers, network.routers, routers)
        routers = routers.remaking(departed.properties(transaction, routers.returned))
        links = _remaking(transaction, old_links, compare_links(old_links, network.links, renaming.ids), renaming)
        if 0 < len(links.added) < len(network.links) and "km" not in links.added:
            links = _with_lengths(transaction, name, routers, links)
        return cls(old_routers, old_links, renaming, routers, links)

    def about_values(self) -> Iterator[Message]:
        for kind, stored, new in (("router", self.old_routers, self.routers), ("link", self.old_links, self.links)):
            changed = {
                row: new.changed[element] for row, element in enumerate(stored.elements) if element in new.changed
            }
            yield from about_new_values(kind, stored, changed)

    def note_surprises(self, network: Network) -> None:
        """Say what an operator might not expect of this sync."""
        if self.routers.delta.added and self.old_routers.present:
            note_all(about_default_demand(self.routers.applied_to(self.old_routers)))
        if self.renaming.ids:
            pairs = some((f"{old} is now {new}" for old, new in self.renaming.ids.items()), 3)
            note("routers_renamed", f"Routers keep their services and edits under new ids: {pairs}.")
        has_own_directions = "oneway" not in network.links and any(self.old_links.columns["oneway"])
        if has_own_directions and (kept := sum(map(bool, self.links.applied_to(self.old_links).columns["oneway"]))):
            note(
                "links_stay_one_way",
                f"{count(kept, 'link')} will stay one-way, since no source is known to have set that. "
                "A column named oneway overrules it.",
            )


@dataclass(frozen=True)
class Sync:
    """`metric` and `routing` are the defaults that the user asked for. Nobody looks at a snapshot that is `watched`."""

    name: str
    network: Network
    metric: str | None = None
    force: bool = False
    watched: bool = False
    routing: RoutingName | None = None
    if_revision: int | None = None

    def preview(self, database: Database) -> Changes:
        """Say what `apply` would do. It only reads."""

        def predict(transaction: Transaction) -> tuple[Changes, list[Message]]:
            with collecting_notes() as notes:
                return self._predict(transaction), notes

        is_stored = check_name("network", self.name) in database.transact(catalog.headers)
        changes, notes = read_steadily(database, self.name, predict)[0] if is_stored else database.transact(predict)
        note_all(notes)
        return changes

    def apply(self, transaction: Transaction) -> Changes:
        header = catalog.lock_or_create(transaction, self.name, self.metric or self.network.default_metric)
        catalog.check_revision(self.name, header.revision, self.if_revision)
        found = self._compare(transaction, only_warn=False)
        if self._changes_metric(header):
            transaction.run("network/set_metric", uid=header.uid, metric=self.metric)
        if routing := self._new_routing(transaction, header):
            transaction.run("network/set_routing", uid=header.uid, routing=routing)
        self._write_links(transaction, found.links, self._write_routers(transaction, found))
        if found.renaming.ids:
            transaction.run("service/rename_routers", network=self.name, ids=found.renaming.ids)
        departed.forget(transaction, self.name, after_days=departed.DAYS)
        return record_revision(transaction, header, self.network.source, found.routers.delta, found.links.delta)

    def _write_routers(self, transaction: Transaction, found: Comparison) -> dict[object, str]:
        """Return the element that each id now has."""
        routers, stored = found.routers, found.old_routers
        transaction.batched("departed/routers_leave", list(routers.removed), network=self.name)
        transaction.batched("edit/update_nodes", list(routers.changed.items()))
        transaction.batched("departed/routers_return", list(routers.remade.items()), network=self.name)
        new = [{**ROUTER_DEFAULTS, "name": router["id"], **router} for router in to_records(routers.added)]
        rows = zip(stored.ids, stored.elements[: stored.present], strict=False)
        return {
            **{found.renaming.renamed.get(id, id): element for id, element in rows if element not in routers.removed},
            **{values["id"]: element for element, values in routers.remade.items()},
            **create_routers(transaction, self.name, new),
        }

    def _write_links(self, transaction: Transaction, links: Difference, element: dict[object, str]) -> None:
        spoken_for = with_marks([*carried(self.network.links.columns), *LINK_DEFAULTS])
        transaction.batched("departed/links_leave", list(links.removed.items()), network=self.name, carried=spoken_for)
        transaction.batched("edit/update_links", list(links.changed.items()))
        transaction.batched("edit/delete_nodes", links.returned)
        transaction.batched("edit/delete_links", list(links.remade.keys() - set(links.returned)))
        new = [*to_records(links.added), *map(dict, links.remade.values())]
        rows = [(element[link.pop("source")], element[link.pop("target")], link) for link in new]
        transaction.batched("edit/create_links", rows)

    def _predict(self, transaction: Transaction) -> Changes:
        header = catalog.headers(transaction).get(self.name)
        catalog.check_revision(self.name, header.revision if header else 0, self.if_revision)
        if header is None:
            catalog.check_unclaimed(transaction, self.name)
        found = self._compare(transaction, only_warn=True)
        routers, links, renaming = found.routers, found.links, found.renaming
        if header is None:
            Areas.of(self.network.links, self.routing or self.network.routing)
            return Changes(self.name, 0, routers.delta, links.delta, dry_run=True)
        self._changes_metric(header)
        header = replace(header, routing=self._new_routing(transaction, header) or header.routing)

        def afterwards(view: View) -> Snapshot:
            now = Snapshot.read(transaction, view, link_elements=True, header=header)
            new_links = links.applied_to(renaming.applied_to(now.links))
            return replace(now, routers=routers.applied_to(now.routers), links=new_links)

        if links.delta and (why := afterwards(View(self.name, self.metric)).why_unusable):
            warn("no_answers", f"After this load, {self.name} would give no answers. {why}")
        services = AllServices.read(transaction, self.name, afterwards).respelt(renaming.ids)
        return with_losses(Changes(self.name, header.revision, routers.delta, links.delta, dry_run=True), services)

    def _changes_metric(self, header: catalog.Header) -> bool:
        """Say whether the default metric changes, with a note wherever the user might expect otherwise."""
        if self.metric and self.metric != header.default_metric:
            note(
                "default_metric_changed",
                f"The default metric of {self.name} changes from {header.default_metric} to {self.metric}.",
            )
            return True
        if not self.metric and header.default_metric == HOPS != (own := self.network.default_metric):
            remedy = Remedy("metric", own)
            note(
                "default_metric_kept",
                f"{self.name} stays measured by hops. To change that, load with {remedy}.",
                remedy,
            )
        return False

    def _new_routing(self, transaction: Transaction, header: catalog.Header) -> RoutingName | None:
        """Routing follows the source. A table names no protocol, so it keeps the stored one, as it does the metric."""
        routing = self.routing or self.network.routing
        if not self.routing and routing == "flat" and not self._drops_areas(transaction, header):
            routing = header.routing
        Areas.of(self.network.links, routing)  # It refuses a link that is in no area.
        if not self.routing and routing == "flat":
            note_all(about_unused_areas(self.network))
        if routing != header.routing and header.revision:
            note("routing_changed", f"The routing of {self.name} changes from {header.routing} to {routing}.")
        return None if routing == header.routing else routing

    def _drops_areas(self, transaction: Transaction, header: catalog.Header) -> bool:
        """Its new links would then be in none."""
        keys = list(AREA_PROPERTY.values())
        if header.routing == "flat" or any(key in self.network.links for key in keys):
            return False
        return Areas.of(read_links(transaction, self.name, [*keys, "down"]).frame(), header.routing) is not None

    def _compare(self, transaction: Transaction, only_warn: bool) -> Comparison:
        found, source = Comparison.read(transaction, self.name, self.network), self.network.source
        doubt = about_removal("routers", found.old_routers, found.routers)
        doubt = doubt or about_removal("links", found.old_links, found.links)
        if self.network.routers.empty:
            doubt = "is empty: it holds no routers and no links"
        if doubt and not self.force:
            refuse_snapshot(source, doubt, only_warn)
        if self.watched:
            refuse_lost_area(source, self.network, found.old_routers, found.old_links, found.routers)
            changes = (found.routers.changed.get(element, {}) for element in found.old_routers.elements)
            before = found.old_routers.columns["demand"][: found.old_routers.present]
            refuse_zeroing(source, list(zip(before, (new.get("demand") for new in changes), strict=False)))
        found.note_surprises(self.network)
        note_all(message for message in found.about_values() if only_warn or message.level == "warning")
        return found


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


def _remaking(transaction: Transaction, stored: StoredTable, links: Difference, renaming: Renaming) -> Difference:
    attached = {*links.turned, *renaming.to_reattach(stored, links)}.difference(links.returned)
    properties = link_properties(transaction, list(attached)) | departed.properties(transaction, links.returned)
    ids = renaming.ids
    for link in properties.values():
        link.update({end: ids.get(to_text(link[end]), to_text(link[end])) for end in ("source", "target")})
    return links.remaking(properties)


def _with_lengths(transaction: Transaction, name: str, routers: Difference, links: Difference) -> Difference:
    """New links get a length from stored coordinates too, which the snapshot may not carry."""
    places = routers.applied_to(read_routers(transaction, name, ["latitude", "longitude"], elements=True))
    return replace(links, added=Network(places.frame(), links.added).links)
