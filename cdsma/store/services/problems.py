"""All that is wrong with what is stored."""

from collections.abc import Callable

from cdsma.model.problem import Problem
from cdsma.store.database import Database
from cdsma.store.networks import catalog
from cdsma.store.networks.snapshots import Snapshot, View
from cdsma.store.services import nodes, records


def of_services(database: Database, read: Callable[[View], Snapshot], network: str) -> list[Problem]:
    found = []
    for node in database.transact(lambda transaction: nodes.all_of(transaction, network)):
        found += node.problems
        if not node.problems and (why := records.state_in(read(records.view_of(node.service)), node.service)[1]):
            found.append(records.about_pricing(node.service, why))
    return found


def of_network(database: Database, read: Callable[[View], Snapshot], network: str) -> list[Problem]:
    snapshot = read(View(network))
    own = database.transact(lambda transaction: catalog.problems(transaction, snapshot.header))
    return [*own, *snapshot.problems, *of_services(database, read, network)]
