"""What an operator does to a service: add it, change it, remove it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from cdsma.exact.search_space import SearchSpace
from cdsma.graph.arrays import Graph
from cdsma.migration.state import State
from cdsma.model.errors import CdsmaError, ConflictError
from cdsma.model.keywords import declared, some_routers
from cdsma.model.messages import Remedy, option_name
from cdsma.model.names import check_name
from cdsma.model.options import NewServiceOptions, ServiceGoal, ServiceOptions, goal_of
from cdsma.model.question import Question
from cdsma.model.service import Service
from cdsma.store.database import Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.snapshots import Snapshot, View
from cdsma.store.services import nodes, records


def add(
    transaction: Transaction, network: str, name: str, at: str | Sequence[str], options: NewServiceOptions
) -> Service:
    header = catalog.lock(transaction, network)
    if any(node.name == name for node in nodes.all_of(transaction, network)):
        raise ConflictError(f'The network "{network}" already has a service "{name}".')
    graph = Snapshot.read(transaction, View.of(network, Question.of({**options, "sites": 1}))).graph
    hosts = [graph.ids[graph.find_host(router)] for router in some_routers("at", at)]
    if not hosts:
        remedy = Remedy("at")
        raise CdsmaError(f"Say where it runs today, with {remedy}.", code="sites_missing", remedies=[remedy])
    if twice := [host for host in hosts if hosts.count(host) > 1]:
        raise CdsmaError(f"The router {twice[0]} is given twice. It can hold one site of a service.")
    service = Service(
        network=network,
        name=check_name("service", name),
        host=hosts[0],
        status="placed",
        hops=0,
        path=hosts[:1],
        metric=graph.metric,
        demand_property="demand",
        automatic=options["automatic"],
        revision=header.revision,
        hosts=hosts,
        goal=({"sites": len(hosts)} if len(hosts) > 1 else {}) | _by_ids(goal_of(options), graph),
    )
    return records.save(transaction, _checked(service, graph, header.revision))


def change(transaction: Transaction, network: str, name: str, options: ServiceOptions) -> Service:
    header = catalog.lock(transaction, network)
    nodes.find(transaction, network, name).repair(transaction, header)
    service = records.find(transaction, network, name)
    if options["automatic"] is not None:
        service = replace(service, automatic=options["automatic"])
    given, kept = _goal_after(service, options)
    if options["metric"] or given | kept != service.goal:
        # A migration towards another goal has ended.
        status = "placed" if service.status == "migrating" and given | kept != service.goal else service.status
        service = replace(service, metric=options["metric"] or service.metric, goal=given | kept, status=status)
        graph = Snapshot.read(transaction, records.view_of(service)).graph
        service = _checked(replace(service, goal=kept | _by_ids(given, graph)), graph, header.revision)
    return records.save(transaction, service)


def remove(transaction: Transaction, network: str, name: str) -> None:
    catalog.lock(transaction, network)
    node = nodes.find(transaction, network, name)
    if not node.problems and node.service.origin:  # The hops that it has made are still announced.
        records.save(transaction, replace(node.service, status="placed"))
    transaction.run("service/remove", element=node.element)
    key = node.properties.get("demand_property")
    is_shared = any(other.properties.get("demand_property") == key for other in nodes.all_of(transaction, network))
    if isinstance(key, str) and re.fullmatch(f"demand_{re.escape(name)}_*", key) and not is_shared:
        transaction.run("service/remove_demand", network=network, blank={key: None})


def _goal_after(service: Service, options: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the options that are given, and those that stay. One that is given its default is in neither."""
    named = [name for name in declared(ServiceGoal) if options[name] != declared(ServiceOptions)[name].default]
    if both := [name for name in named if name in options["clear"]]:
        raise CdsmaError(f"Give either {option_name(both[0])} or {option_name('clear', both[0])}.")
    return goal_of(options), {
        name: value for name, value in service.goal.items() if name not in (*named, *options["clear"])
    }


def _by_ids(goal: dict[str, Any], graph: Graph) -> dict[str, Any]:
    finders = {"pin": graph.find_host, "exclude": graph.find}
    return goal | {
        name: list(dict.fromkeys(graph.ids[find(router)] for router in goal[name]))
        for name, find in finders.items()
        if name in goal
    }


def _checked(service: Service, graph: Graph, revision: int) -> Service:
    """Today's sites may break the goal, but one that too few hosts, its pins or its spread rule out is refused."""
    state = State.of(service, graph)
    if service.goal and graph.demand.any():
        SearchSpace.of(state.instance, service.sites)
    return state.assessed(revision)
