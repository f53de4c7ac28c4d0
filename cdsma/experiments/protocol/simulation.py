"""`cdsma simulate`: run the protocol, and evaluate what it did with the whole network at hand."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from cdsma.evaluation.instance import Instance
from cdsma.experiments.protocol.links import DEFAULT_MS, Delays
from cdsma.experiments.protocol.world import MOST_LINKS, World
from cdsma.graph.areas import Areas
from cdsma.graph.arrays import Graph, PathsTo
from cdsma.graph.costs import is_less, with_estimated_lengths, with_latencies
from cdsma.method.subgraph import check_subgraph_size
from cdsma.model.errors import TooLargeError
from cdsma.model.keywords import complete
from cdsma.model.messages import Message, message_fields
from cdsma.model.names import count
from cdsma.model.network import Network
from cdsma.model.options import SimulationOptions
from cdsma.model.question import Question
from cdsma.model.search_settings import SearchSettings, candidate_count
from cdsma.model.simulation import Epoch, Simulation
from cdsma.model.units import percent, ratio
from cdsma.placement.solve import solve


def simulate(network: Network, start: Hashable, options: SimulationOptions) -> Simulation:
    options = complete(SimulationOptions, options)
    if len(network.links) > MOST_LINKS:
        raise TooLargeError(f"There are {len(network.links):,} links, and a simulation takes up to {MOST_LINKS:,}.")
    graph = _flat(Graph.of(network, options["metric"], estimate_km=options["estimate_km"], routing="flat"), network)
    first = graph.find_host(start)
    check_subgraph_size(min(candidate_count(options["candidates"], len(graph.ids)) + 1, len(graph.ids)))
    best = solve(Instance.of(graph, Question.of({})), SearchSettings.of({"time_limit": options["time_limit"]}))
    delays, notes = _delays(network, options["estimate_km"])

    world = World(graph, options, np.random.default_rng(options["seed"]), delays)
    last = world.migrate(first)
    paths = [PathsTo(graph, its.host) for its in world.rounds]
    steps = [
        Epoch(its.epoch, graph.ids[its.host], to.cost, ratio(to.cost, to.served), its.began / 1000, its.members)
        for its, to in zip(world.rounds, paths, strict=True)
    ]
    cost, serves_less = paths[-1].cost, is_less(paths[-1].served, best.served_demand)
    if is_less(paths[-1].served, total := graph.demand.sum()):
        unserved = percent(1 - paths[-1].served / total)
        notes.append(Message("unserved_demand", f"{unserved} of the demand cannot reach {graph.label(last.host)}."))
    said = message_fields([*graph.notes, *notes])
    return Simulation(
        network=network.name,
        metric=graph.metric,
        start=steps[0].host,
        host=steps[-1].host,
        cost=cost,
        hops=last.epoch,
        steps=steps,
        outcome=last.outcome,
        best_host=best.hosts[0],
        best_cost=best.cost,
        best_mean_distance=best.mean_distance,
        best_is_proved=best.optimal,
        excess=None if serves_less else ratio(cost - best.cost, best.cost) if is_less(best.cost, cost) else 0.0,
        control=world.control_traffic(),
        seconds=last.ended / 1000,
        notes=said["notes"],
        messages=said["messages"],
    )


def _flat(graph: Graph, network: Network) -> Graph:
    """The protocol is the paper's, on flat shortest paths. So the best host that it is held against must be too."""
    if graph.is_flat and Areas.of(network.links, network.routing) is None:
        return graph
    text = "The simulation takes the shortest paths by the metric as it stands. `cdsma place` follows real forwarding."
    notes = [note for note in graph.notes if note.code != "costed_out"]
    notes.append(Message("simulation_is_flat", text, level="warning"))
    return replace(graph, links=graph.links._replace(measure=graph.links.cost), has_costed_out=False, notes=notes)


def _delays(network: Network, estimate_km: bool) -> tuple[Delays, list[Message]]:
    """Of parallel links, a message takes the quickest."""
    links, notes = with_latencies(with_estimated_lengths(network)[0] if estimate_km else network.links)
    ms = links.reindex(columns=["ms"])["ms"]
    if lacking := int(ms.isna().sum()):
        text = f"A message takes {DEFAULT_MS:g} ms on the {count(lacking, 'link')} with no latency or length."
        notes.append(Message("default_latency", text))
    timed = Graph.of(Network(network.routers, links.assign(ms=ms.fillna(DEFAULT_MS))), "ms")
    arcs = zip(timed.inward.other.tolist(), timed.inward.owners().tolist(), strict=True)
    return dict(zip(arcs, (timed.inward.cost / timed.scale).tolist(), strict=True)), notes
