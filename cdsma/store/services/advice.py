"""The watch loop's advice, kept on `Service` nodes for the Cypher dashboards."""

from cdsma.model.service import Advice, Service
from cdsma.store.database import Database, Transaction
from cdsma.store.networks import catalog
from cdsma.store.services import nodes, records


def store_advice(database: Database, advice: Advice) -> bool:
    """Bring the service's node up to date, and say whether it was behind."""
    service = advice.service
    values = {"best_host": advice.best_host, "best_cost": advice.best_cost, "gain": advice.gain}

    def is_stored(transaction: Transaction) -> bool:
        node = nodes.find(transaction, service.network, service.name)
        return node.service == service and {key: node.properties.get(key) for key in values} == values

    def store(transaction: Transaction) -> bool:
        catalog.lock(transaction, service.network)
        if service not in records.refresh(transaction, service.network):
            return False
        transaction.run("service/advise", network=service.network, name=service.name, **values)
        return True

    return not database.transact(is_stored) and database.transact(store)


def store_state(database: Database, service: Service) -> None:
    """Where there is no advice to give, the node still has to show whether the service is stranded."""

    def store(transaction: Transaction) -> None:
        if records.find(transaction, service.network, service.name) != service:
            catalog.lock(transaction, service.network)
            records.refresh(transaction, service.network)

    database.transact(store)
