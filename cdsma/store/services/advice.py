"""The watch loop's advice, kept on `Service` nodes for the dashboards, the lists and the metrics."""

from collections.abc import Sequence
from typing import NamedTuple

from cdsma.model.service import Advice
from cdsma.store import outbox
from cdsma.store.database import Database, Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.tables import Values
from cdsma.store.services import events
from cdsma.store.services.all_services import AllServices
from cdsma.store.services.nodes import ADVICE_KEYS


class Verdict(NamedTuple):
    """Advice that is not new leaves that of another replica alone, since searches that run out of time may differ."""

    advice: Advice
    is_recommended: bool
    is_new: bool

    def changes(self, stored: Values) -> Values:
        """A recommendation stands for as long as its sites are the best, so that a gain which wavers makes no noise."""
        if not self.is_new and "best_hosts" in stored:
            return {}
        best = sorted(self.advice.best_hosts)
        stands = self.is_recommended or (stored.get("recommended") == best != sorted(self.advice.service.hosts))
        wanted = {name: getattr(self.advice, name) for name in ADVICE_KEYS} | {"recommended": best if stands else None}
        return {name: value for name, value in wanted.items() if value != stored.get(name)}


def store_round(database: Database, found: AllServices, bookmark: str, verdicts: Sequence[Verdict]) -> list[Advice]:
    """Store how each service stands, and the advice for it, in one transaction. Return the new recommendations.

    `bookmark` is that of the read. A service that has changed since then gets its advice in the next round.
    """

    def store(transaction: Transaction) -> list[Advice]:
        catalog.lock(transaction, found.network)
        now = found if database.bookmark() == bookmark else AllServices.read(transaction, found.network, earlier=found)
        saved, current = now.store_current(transaction), {service.name: service for service in now.current}
        rows, news = [], []
        for verdict in verdicts:
            service = verdict.advice.service
            if current.get(service.name) != service:
                continue
            node = now.by_name[service.name]
            # Saving a service has cleared its advice.
            stored = {"recommended": node.properties.get("recommended")} if service.name in saved else node.properties
            if changes := verdict.changes(stored):
                rows.append((node.element, changes))
            if verdict.is_recommended and "recommended" in changes:
                news.append(verdict.advice)
        transaction.batched("edit/update_nodes", rows)
        outbox.add(transaction, list(map(events.about_recommendation, news)))
        return news

    nodes = found.by_name
    is_stored = all(service == nodes[service.name].service for service in found.current) and not any(
        verdict.changes(nodes[verdict.advice.service.name].properties) for verdict in verdicts
    )
    return [] if is_stored else database.transact(store)
