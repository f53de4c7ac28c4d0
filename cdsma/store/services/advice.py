"""The watch loop's advice, kept on `Service` nodes for the Cypher dashboards."""

from cdsma.model.service import Advice, Service
from cdsma.store import outbox
from cdsma.store.database import Database, Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.tables import Values
from cdsma.store.services import events, nodes, records

FIGURES = ["best_host", "best_hosts", "best_cost", "best_value", "gain"]


def store_advice(database: Database, advice: Advice, is_recommended: bool, is_new: bool) -> bool:
    """Bring the service's node up to date, and say whether that made a recommendation which it did not have.

    Advice that is not new leaves that of another replica alone, since two searches that ran out of time may differ.
    """
    service = advice.service

    def wanted(stored: Values) -> Values:
        """A recommendation stands for as long as its sites are the best, so that a gain which wavers makes no noise."""
        best = sorted(advice.best_hosts)
        stands = is_recommended or (stored.get("recommended") == best != sorted(service.hosts))
        return {name: getattr(advice, name) for name in FIGURES} | {"recommended": best if stands else None}

    def is_stored(transaction: Transaction) -> bool:
        node = nodes.find(transaction, service.network, service.name)
        is_same = all(node.properties.get(name) == value for name, value in wanted(node.properties).items())
        return node.service == service and (is_same or (not is_new and "best_hosts" in node.properties))

    def store(transaction: Transaction) -> bool:
        catalog.lock(transaction, service.network)
        if service not in records.refresh(transaction, service.network):
            return False
        stored = nodes.find(transaction, service.network, service.name).properties
        transaction.run("service/advise", network=service.network, name=service.name, advice=wanted(stored))
        is_news = is_recommended and stored.get("recommended") != wanted(stored)["recommended"]
        if is_news:
            outbox.add(transaction, [events.about_recommendation(advice)])
        return is_news

    return not database.transact(is_stored) and database.transact(store)


def store_state(database: Database, service: Service) -> None:
    """Where there is no advice to give, the node still has to show whether the service has lost a site."""

    def store(transaction: Transaction) -> None:
        if records.find(transaction, service.network, service.name) != service:
            catalog.lock(transaction, service.network)
            records.refresh(transaction, service.network)

    database.transact(store)
