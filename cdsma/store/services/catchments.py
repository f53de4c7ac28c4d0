"""Whom each site of a service serves, kept as `SERVED_BY` relationships for those who ask in Cypher."""

from cdsma.migration.state import running_sites
from cdsma.placement.answer import catchment
from cdsma.store.database import Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.snapshots import Snapshot
from cdsma.store.services import nodes, records


def store_catchments(transaction: Transaction, network: str, name: str) -> None:
    """They are those of the sites where it really runs, if that is known. Only what differs is written."""
    revision, node = catalog.lock(transaction, network).revision, nodes.find(transaction, network, name)
    service = node.service
    state, why = records.state_in(Snapshot.read(transaction, records.view_of(service)), service)
    if why:  # What is stored can no longer be vouched for.
        transaction.batched("edit/update_nodes", [(node.element, {"served_by_revision": None})])
        return
    running = running_sites(service, state.graph)
    evaluation, about = state.evaluated_at(running), {"network": network, "service": name}
    wanted = {(row.router, row.site, row.share, row.distance) for row in catchment(evaluation)}
    stored = {found["element"]: tuple(found["row"]) for found in transaction.run("catchment/read", **about)}
    transaction.batched("edit/delete_links", [element for element, row in stored.items() if row not in wanted])
    transaction.batched("catchment/create", sorted(wanted - set(stored.values())), **about)
    summary = {
        "unserved_routers": evaluation.cut_off_routers,
        "served_by_sites": service.hosts if running is None else running,
        "served_by_revision": revision,
    }
    transaction.batched("edit/update_nodes", [(node.element, summary)])
