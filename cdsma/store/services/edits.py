"""What an operator does to a service: add it, change it, move it, say where it runs, remove it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from cdsma.exact.search_space import SearchSpace
from cdsma.graph.arrays import Graph
from cdsma.migration.paths import by_hand
from cdsma.migration.plan import Plan
from cdsma.migration.state import State
from cdsma.model.errors import CdsmaError, ConflictError
from cdsma.model.keywords import declared, some_routers
from cdsma.model.messages import Remedy, option_name
from cdsma.model.names import check_name, count
from cdsma.model.options import NewServiceOptions, ServiceGoal, ServiceOptions, goal_of
from cdsma.model.question import Question
from cdsma.model.service import Service
from cdsma.output.notes import note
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
    view = replace(View.of(network, Question.of({**options, "sites": 1})), prefixes=bool(options["address"]))
    graph = Snapshot.read(transaction, view).graph
    if not (hosts := _hosts(graph, some_routers("at", at))):
        remedy = Remedy("at")
        raise CdsmaError(f"Say where it runs today, with {remedy}.", code="sites_missing", remedies=[remedy])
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
        address=options["address"],
    )
    return records.save(transaction, _checked(service, graph, header).assessed(header.revision))


def change(transaction: Transaction, network: str, name: str, options: ServiceOptions) -> Service:
    header = catalog.lock(transaction, network)
    nodes.find(transaction, network, name).repair(transaction, header)
    service = stored = records.find(transaction, network, name)
    if options["automatic"] is not None:
        service = replace(service, automatic=options["automatic"])
    service = _with_address(service, options)
    if options["at"] and options["sites"] is None and len(options["at"]) != service.sites:
        options = options | {"sites": len(options["at"])}
    given, kept = _goal_after(service, options)
    has_new_goal = given | kept != service.goal
    if service.status == "migrating" and (has_new_goal or options["at"]):  # That migration has ended.
        service = replace(service, status="placed")
    if not (has_new_goal or options["metric"] or options["at"] or options["address"]):
        is_same = (service.address, service.running) == (stored.address, stored.running)
        return records.save(transaction, service if is_same else _as_of_now(transaction, service))

    service = replace(service, metric=options["metric"] or service.metric, goal=given | kept)
    graph = Snapshot.read(transaction, records.view_of(service)).graph
    state = _checked(replace(service, goal=kept | _by_ids(given, graph)), graph, header)
    service = records.save(transaction, state.assessed(header.revision))
    return _move(transaction, replace(state, service=service), options["at"]) if options["at"] else service


def report(transaction: Transaction, network: str, name: str, at: Sequence[str]) -> Service:
    """Record where it really runs, which may be nowhere, or on a router that could not be chosen."""
    catalog.lock(transaction, network)
    service = records.find(transaction, network, name)
    if service.address:
        remedy = Remedy("clear", "address")
        raise ConflictError(
            f"The routers that announce {service.address} tell where {name} runs. To report it, first set {remedy}.",
            code="has_address",
            remedies=[remedy],
        )
    graph = records.state_in(Snapshot.read(transaction, records.view_of(service)), service)[0].graph
    running = sorted({graph.ids[graph.find(router)] for router in at})
    reported = _as_of_now(transaction, replace(service, running=running))
    return service if reported == service else records.save(transaction, reported)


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


def _with_address(service: Service, options: ServiceOptions) -> Service:
    """What told where it runs goes with its address."""
    if options["address"] and "address" in options["clear"]:
        raise CdsmaError(f"Give either {option_name('address')} or {option_name('clear', 'address')}.")
    address = None if "address" in options["clear"] else options["address"] or service.address
    is_forgotten = address != service.address or "running" in options["clear"]
    return replace(service, address=address, running=None if is_forgotten else service.running)


def _as_of_now(transaction: Transaction, service: Service) -> Service:
    return records.as_of_now(service, partial(Snapshot.read, transaction))


def _hosts(graph: Graph, at: Sequence[str]) -> list[str]:
    hosts = [graph.ids[graph.find_host(router)] for router in at]
    if twice := [host for host in hosts if hosts.count(host) > 1]:
        raise CdsmaError(f"The router {twice[0]} is given twice. It can hold one site of a service.")
    return hosts


def _move(transaction: Transaction, state: State, at: Sequence[str]) -> Service:
    hosts, service = _hosts(state.graph, at), state.service
    if len(hosts) != service.sites:
        raise CdsmaError(f"It should have {count(service.sites, 'site')}, so give {option_name('at')} as often.")
    if not state.moved_to(hosts).up:
        raise CdsmaError(f"It would be stranded at {state.graph.labels.some(hosts)}, which is cut off.")
    if not (hops := Plan.of(state, by_hand(state, hosts), service.revision, False, is_evaluated=True).hops):
        return service
    moved = hops[0].service
    placed = replace(moved, status="placed") if moved.status == "converged" else moved
    return records.record_hops(transaction, [replace(hops[0], service=placed)])[0].service


def _checked(service: Service, graph: Graph, header: catalog.Header) -> State:
    """Today's sites may break the goal, but one that too few hosts, its pins or its spread rule out is refused."""
    state = State.of(service, graph, rollout_time=header.rollout_time)
    if service.goal and graph.demand.any():
        SearchSpace.of(state.instance, service.sites)
    if service.address and graph.announcing(service.address) is None:
        note(
            "no_prefixes",
            f"No router of {service.network} has prefixes, so nothing tells yet where {service.name} runs.",
        )
    return state
