"""The watch loop's advice, kept on `Service` nodes for the Cypher dashboards."""

from cdsma.model.service import Advice, Service
from cdsma.store.database import Database, Transaction
from cdsma.store.networks import catalog
from cdsma.store.node_properties import from_node
from cdsma.store.services import records


def store_advice(database: Database, advice: Advice) -> bool:
    """Bring the service's node up to date, and say whether it was behind."""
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

    return not database.transact(is_stored) and database.transact(store)
