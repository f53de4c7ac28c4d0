"""Stored routers that a source now gives other ids. They keep their services and edits."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from cdsma.model.column_types import to_records
from cdsma.model.network import DEFAULTS, Network
from cdsma.store.database import Transaction
from cdsma.store.networks.provenance import MARKS
from cdsma.store.networks.tables import StoredTable, node_properties
from cdsma.store.writes.difference import Difference


@dataclass(frozen=True)
class Renaming:
    """`renamed` and `merged` map old ids to new ones. A router is merged if another already has its new id."""

    renamed: dict[str, str]
    merged: dict[str, str]

    @classmethod
    def of(cls, stored: StoredTable, network: Network) -> "Renaming":
        former = network.read_summary.former_ids if network.read_summary else {}
        found = cls({}, {})
        wanted, taken = (set(network.routers["id"]), set(stored.ids)) if former else (set(), set())
        for row, old in enumerate(stored.ids):
            new = former.get(old)
            if new is None or old in wanted or new not in wanted:
                continue
            if new not in taken:
                found.renamed[old] = new
                taken.add(new)
            elif row < stored.present:
                found.merged[old] = new
        return found

    @property
    def ids(self) -> Mapping[str, str]:
        return self.renamed | self.merged

    def applied_to(self, links: StoredTable) -> StoredTable:
        ids = self.ids
        ends = {end: [ids.get(router, router) for router in links.columns[end]] for end in ("source", "target")}
        return replace(links, columns=links.columns | ends)

    def to_reattach(self, links: StoredTable, difference: Difference) -> list[str]:
        """Name the links that stay, though they are attached to a router that is merged into another."""
        if not self.merged:
            return []
        rows = zip(links.elements[: links.present], links.columns["source"], links.columns["target"], strict=False)
        return [link for link, *ends in rows if link not in difference.removed and self.merged.keys() & map(str, ends)]

    def with_edits(
        self, transaction: Transaction, stored: StoredTable, routers: pd.DataFrame, difference: Difference
    ) -> Difference:
        """A merged router hands over each property that the snapshot and the router that it joins both lack."""
        if not self.merged:
            return difference
        rows = zip(reversed(stored.ids), reversed(stored.elements), strict=True)
        element = {self.renamed.get(router, router): found for router, found in rows}
        properties = node_properties(transaction, [element[router] for pair in self.merged.items() for router in pair])
        given = {row["id"]: row for row in to_records(routers[routers["id"].isin(self.merged.values())])}
        changed = dict(difference.changed)
        for old, new in self.merged.items():
            ignored = {"id", "name", *MARKS.values(), *given[new], *(set(routers.columns) - DEFAULTS.keys())}
            edits = {
                key: value
                for key, value in properties[element[old]].items()
                if key not in ignored and properties[element[new]].get(key) in (None, DEFAULTS.get(key))
            }
            changed[element[new]] = edits | changed.get(element[new], {})
        return replace(difference, changed=changed)
