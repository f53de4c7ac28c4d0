"""What an operator does to a stored service: change it, move it, say where it runs, remove it."""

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
from cdsma.model.keywords import declared
from cdsma.model.messages import Remedy, option_name
from cdsma.model.names import count
from cdsma.model.options import ServiceGoal, ServiceOptions, goal_of
from cdsma.model.service import Service
from cdsma.output.notes import note
from cdsma.store.database import Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.snapshots import Snapshot
from cdsma.store.services import nodes, records, saving
from cdsma.store.services.all_services import refresh_if_overfull
from cdsma.store.services.nodes import ServiceNode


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
        return saving.save(transaction, service if is_same else _as_of_now(transaction, service))

    service = replace(service, metric=options["metric"] or service.metric, goal=given | kept)
    graph = Snapshot.read(transaction, records.view_of(service)).graph
    service = replace(service, goal=kept | by_ids(given, graph, stored.goal))
    state = check_goal(State.of(service, graph, rollout_time=header.rollout_time))
    service = state.assessed(header.revision)
    if options["at"]:  # Its new size has to fit only where it goes.
        service = _move(transaction, replace(state, service=service), options["at"])
    else:
        service = saving.save(transaction, service)
    refresh_if_overfull(transaction, stored)
    return service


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
    return service if reported == service else saving.save(transaction, reported)


def remove(transaction: Transaction, network: str, name: str) -> None:
    catalog.lock(transaction, network)
    node = nodes.find(transaction, network, name)
    remove_all(transaction, network, [node])
    if not node.problems:
        refresh_if_overfull(transaction, node.service)


def remove_all(transaction: Transaction, network: str, found: list[ServiceNode]) -> None:
    """The hops that a migration has made are still announced. A demand that only these read goes from the routers."""
    under_way = {node.name: node for node in found if not node.problems and node.service.origin}
    saving.save_all(transaction, [replace(node.service, status="placed") for node in under_way.values()], under_way)
    transaction.batched("service/remove", [node.element for node in found])
    on_routers = transaction.one("network/keys", network=network)["routers"] if found else []
    own = {
        key
        for node in found
        if (key := node.properties.get("demand_property")) in on_routers
        and re.fullmatch(f"demand_{re.escape(node.name)}_*", str(key))
    }
    if own:
        own -= {str(other.properties.get("demand_property")) for other in nodes.all_of(transaction, network)}
        transaction.run("service/remove_demand", network=network, blank=dict.fromkeys(own))


def _goal_after(service: Service, options: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the options that are given, and those that stay. One that is given its default is in neither."""
    named = [name for name in declared(ServiceGoal) if options[name] != declared(ServiceOptions)[name].default]
    if both := [name for name in named if name in options["clear"]]:
        raise CdsmaError(f"Give either {option_name(both[0])} or {option_name('clear', both[0])}.")
    return goal_of(options), {
        name: value for name, value in service.goal.items() if name not in (*named, *options["clear"])
    }


def by_ids(goal: dict[str, Any], graph: Graph, stored: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """A router that the `stored` goal names already may be down or gone."""
    found = dict(goal)
    for name, find in (("pin", graph.find_host), ("exclude", graph.find)):
        if name in goal:
            known = (stored or {}).get(name, ())
            ids = (router if router in known else graph.ids[find(router)] for router in goal[name])
            found[name] = list(dict.fromkeys(ids))
    return found


def _with_address(service: Service, options: ServiceOptions) -> Service:
    """What told where it runs goes with its address."""
    if options["address"] and "address" in options["clear"]:
        raise CdsmaError(f"Give either {option_name('address')} or {option_name('clear', 'address')}.")
    address = None if "address" in options["clear"] else options["address"] or service.address
    is_forgotten = address != service.address or "running" in options["clear"]
    return replace(service, address=address, running=None if is_forgotten else service.running)


def _as_of_now(transaction: Transaction, service: Service) -> Service:
    return records.as_of_now(service, partial(Snapshot.read, transaction))


def host_ids(graph: Graph, at: Sequence[str]) -> list[str]:
    hosts = [graph.ids[graph.find_host(router)] for router in at]
    if twice := [host for host in hosts if hosts.count(host) > 1]:
        raise CdsmaError(f"The router {twice[0]} is given twice. It can hold one site of a service.")
    return hosts


def _move(transaction: Transaction, state: State, at: Sequence[str]) -> Service:
    hosts, service = host_ids(state.graph, at), state.service
    if len(hosts) != service.sites:
        raise CdsmaError(f"It should have {count(service.sites, 'site')}, so give {option_name('at')} as often.")
    if not state.moved_to(hosts).up:
        raise CdsmaError(f"It would be stranded at {state.graph.labels.some(hosts)}, which is cut off.")
    if not (hops := Plan.of(state, by_hand(state, hosts), service.revision, False, is_evaluated=True).hops):
        return saving.save(transaction, service)
    moved = hops[0].service
    placed = replace(moved, status="placed") if moved.status == "converged" else moved
    return saving.record_hops(transaction, [replace(hops[0], service=placed)])[0].service


def check_goal(state: State) -> State:
    """Today's sites may break the goal, but one that too few hosts, its pins or its spread rule out is refused."""
    service = state.service
    if service.goal and state.instance.graph.demand.any():
        SearchSpace.of(state.instance, service.sites)
    if service.address and state.graph.announcing(service.address) is None:
        note(
            "no_prefixes",
            f"No router of {service.network} has prefixes, so nothing tells yet where {service.name} runs.",
        )
    return state
