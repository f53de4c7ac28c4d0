"""From a network and a search to an answer."""

from dataclasses import replace
from typing import Unpack

import numpy as np
import pandas as pd

from cdsma.exact.one_host.proof import prove
from cdsma.exact.several_sites.sites import choose_sites
from cdsma.graph.arrays import Graph
from cdsma.graph.costs import is_less
from cdsma.graph.reach import Reach
from cdsma.graph.search import search_all
from cdsma.method.memory_engine import MemoryEngine
from cdsma.method.walk import Engine, walk
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords.declaration import keywords
from cdsma.model.network import HOPS, Network
from cdsma.model.options.placement import PlaceOptions, Question, wants_sites
from cdsma.model.placement import Placement, Ranked, Site, Walk, ratio
from cdsma.placement.misreadings import about_reach, about_unused, varying_numbers, with_warnings


@keywords
def place(network: Network, **options: Unpack[PlaceOptions]) -> Placement:
    """Find where a service should run, with no database.

    >>> from cdsma.loader import read
    >>> place(read("grid:3x3")).hosts
    ['4']
    """
    if options["engine"] == "database":
        raise CdsmaError("The database engine needs a stored network. Load it first, or use the memory engine.")
    answer = solve(what_if(Graph.of(network, options["metric"]), options), options)
    answer = replace(answer, network=network.name, notes=[*network.notes_by(answer.metric), *answer.notes])
    if answer.metric == HOPS and not options["metric"]:
        return with_warnings(answer, about_unused(varying_numbers(network)))
    return answer


def what_if(graph: Graph, question: Question) -> Graph:
    routers, links = question["without"], question["without_link"]
    if not routers and not links:
        return graph
    return graph.without(map(graph.find, routers), [graph.find_link(*ends) for ends in links])


def solve(graph: Graph, options: PlaceOptions, engine: Engine | None = None) -> Placement:
    reach = Reach.of(graph)
    answer = _several_sites(graph, reach, options) if wants_sites(options) else _one_host(graph, reach, options, engine)
    # What a failure cuts off is the answer to the question, and no sign of a misreading.
    is_what_if = options["without"] or options["without_link"]
    return answer if is_what_if else with_warnings(answer, about_reach(graph, answer))


def _one_host(graph: Graph, reach: Reach, options: PlaceOptions, engine: Engine | None) -> Placement:
    start = reach.default_start(graph) if options["start"] is None else graph.find_host(options["start"])
    steps = list(walk(engine or MemoryEngine(graph), graph.ids[start], options))
    last = steps[-1]
    host = graph.number(last.host)
    cdsma = Walk(steps[0].host, last.host, last.cost, len(steps) - 1, steps)
    if not options["prove"]:
        return replace(describe(graph, [host], options["routers"]), cdsma=cdsma)

    proof = prove(graph, reach, [graph.number(member.id) for member in last.candidates], options["time_limit"])
    best, best_cost = proof.ranking[0]
    answer = describe(graph, [best], options["routers"])
    excess = None
    if reach.serves_most[host]:
        excess = ratio(last.cost - answer.cost if is_less(answer.cost, last.cost) else 0.0, answer.cost)
    return replace(
        answer,
        optimal=proof.complete,
        lower_bound=answer.cost if proof.complete else min(proof.lower_bound, answer.cost),
        ranking=[
            Ranked(graph.ids[router], graph.names[router], cost if is_less(best_cost, cost) else answer.cost)
            for router, cost in proof.ranking
        ],
        cdsma=replace(cdsma, excess=excess),
    )


def describe(graph: Graph, hosts: list[int], with_routers: bool = False) -> Placement:
    """Price hosts afresh, whatever chose them. A router goes to its nearest, and on a tie to the smallest id."""
    hosts = sorted(hosts)
    distance, nearest = np.full(len(graph.ids), np.inf), np.full(len(graph.ids), -1)
    for host in hosts:
        to_host = search_all(graph.inward, int(host))[0]
        nearest = np.where(to_host < distance, host, nearest)
        distance = np.minimum(distance, to_host)
    is_served = (nearest >= 0) & (graph.demand > 0)
    demand, distance = graph.demand[is_served], distance[is_served]
    cost, served = float((demand * distance).sum()) / graph.scale, float(demand.sum())

    def routers_of(host: int) -> list[str] | None:
        return [graph.ids[router] for router in np.flatnonzero(nearest == host)] if with_routers else None

    return Placement(
        network=None,
        revision=None,
        metric=graph.metric,
        hosts=[graph.ids[host] for host in hosts],
        sites=[
            Site(graph.ids[host], graph.names[host], float(graph.demand[nearest == host].sum()), routers_of(host))
            for host in hosts
        ],
        cost=cost,
        mean_distance=ratio(cost, served),
        max_distance=float(distance.max(initial=0.0)) / graph.scale,
        served_demand=served,
        unserved_demand=float(graph.demand[nearest < 0].sum()),
        optimal=False,
        lower_bound=None,
        ranking=[],
        cdsma=None,
        unserved_routers=routers_of(-1),
        notes=list(graph.notes),
    )


def centrality(graph: Graph, target: str, engine: Engine | None = None) -> pd.DataFrame:
    """Score the routers that reach a target, the highest wCBC first."""
    scores = (engine or MemoryEngine(graph)).centrality(graph.ids[graph.find(target)])
    scores.insert(1, "name", pd.Series([graph.names[graph.number(router)] for router in scores["id"]], dtype="str"))
    denoised = (scores["wcbc"] / (graph.demand.sum() or 1.0)).round(12)
    order = pd.DataFrame({"score": -denoised, "id": scores["id"]}).sort_values(["score", "id"]).index
    return scores.loc[order].reset_index(drop=True)


def _several_sites(graph: Graph, reach: Reach, options: PlaceOptions) -> Placement:
    if options["start"] is not None:
        raise CdsmaError("A start is for cDSMA, which places one site. To keep an existing site among several, pin it.")
    pinned = sorted({graph.find_host(router) for router in options["pin"]})
    choice = choose_sites(graph, reach, int(options["sites"]), pinned, options["time_limit"], options["prove"])
    answer = describe(graph, choice.hosts, options["routers"])
    if not options["prove"]:
        return answer
    lower_bound = answer.cost if choice.proved else min(choice.lower_bound, answer.cost)
    return replace(answer, optimal=choice.proved, lower_bound=lower_bound)
