"""Reads a stored network, with what has departed from it, and holds a snapshot against that."""

from dataclasses import dataclass, replace

from cdsma.model.column_types import to_text
from cdsma.model.names import count, some
from cdsma.model.network import Network
from cdsma.store.database import Transaction
from cdsma.store.networks import catalog, departed
from cdsma.store.networks.provenance import about_default_demand, with_marks
from cdsma.store.networks.tables import StoredTable, link_properties, read_links, read_routers
from cdsma.store.writes.difference import Difference, compare_links, compare_routers
from cdsma.store.writes.link_ends import carried
from cdsma.store.writes.respelling import Respelling


@dataclass(frozen=True)
class Comparison:
    old_routers: StoredTable
    old_links: StoredTable
    respelling: Respelling
    routers: Difference
    links: Difference

    @classmethod
    def read(cls, transaction: Transaction, name: str, network: Network) -> "Comparison":
        old_routers = read_routers(transaction, name, with_marks([*network.routers.columns, "demand"]), elements=True)
        old_links = read_links(transaction, name, with_marks(carried(network.links.columns)), elements=True)
        if name in catalog.headers(transaction):
            old_routers = departed.with_departed(transaction, name, departed.ROUTERS, old_routers)
            old_links = departed.with_departed(transaction, name, departed.LINKS, old_links)
        respelling = Respelling.of(old_routers, network)

        routers = compare_routers(old_routers, network.routers, respelling.renamed)
        routers = respelling.with_edits(transaction, old_routers, network.routers, routers)
        routers = routers.remaking(departed.properties(transaction, routers.returned))
        links = _remaking(transaction, old_links, compare_links(old_links, network.links, respelling.ids), respelling)
        if 0 < len(links.added) < len(network.links) and "km" not in links.added:
            links = _with_lengths(transaction, name, routers, links)
        return cls(old_routers, old_links, respelling, routers, links)

    def remarks(self, network: Network) -> list[str]:
        """What an operator might not expect of this sync."""
        remarks = []
        if self.routers.delta.added and self.old_routers.present:
            remarks += about_default_demand(self.routers.applied_to(self.old_routers))
        if self.respelling.ids:
            pairs = some((f"{old} is now {new}" for old, new in self.respelling.ids.items()), 3)
            remarks.append(f"Routers keep their services and edits under new ids: {pairs}.")
        has_own_directions = "oneway" not in network.links and any(self.old_links.columns["oneway"])
        if has_own_directions and (kept := sum(map(bool, self.links.applied_to(self.old_links).columns["oneway"]))):
            remarks.append(
                f"{count(kept, 'link')} will stay one-way, since no source is known to have set that. "
                "A column named oneway overrules it."
            )
        return remarks


def _remaking(transaction: Transaction, stored: StoredTable, links: Difference, respelling: Respelling) -> Difference:
    attached = {*links.turned, *respelling.to_rehang(stored, links)}.difference(links.returned)
    properties = link_properties(transaction, list(attached)) | departed.properties(transaction, links.returned)
    ids = respelling.ids
    for link in properties.values():
        link.update({end: ids.get(to_text(link[end]), to_text(link[end])) for end in ("source", "target")})
    return links.remaking(properties)


def _with_lengths(transaction: Transaction, name: str, routers: Difference, links: Difference) -> Difference:
    """New links get a length from stored coordinates too, which the snapshot may not carry."""
    places = routers.applied_to(read_routers(transaction, name, ["latitude", "longitude"], elements=True))
    return replace(links, added=Network(places.frame(), links.added).links)
