"""Questions about a network that is not stored.

Each takes a `Network`, a NetworkX graph, a DataFrame of links or a path, and a `demand` by router in place of its own.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Unpack, overload

import pandas as pd

from cdsma.drawing.notebook import shown, with_map
from cdsma.evaluation.changes import graph_of
from cdsma.evaluation.demand import Demand, with_demand
from cdsma.evaluation.instance import Instance
from cdsma.graph.areas import about_unused_areas
from cdsma.graph.arrays import Graph
from cdsma.loader.any_network import AnyNetwork, as_network
from cdsma.loader.services import service_table
from cdsma.method.memory_engine import MemoryEngine
from cdsma.model.errors import CdsmaError, KeywordError
from cdsma.model.keywords import complete, keywords, some_routers, wrong_type
from cdsma.model.messages import Message, message_fields
from cdsma.model.network import HOPS, Network
from cdsma.model.options import (
    CentralityOptions,
    EvaluateOptions,
    FailureOptions,
    PlaceOptions,
    SimulationOptions,
    SitesOptions,
    Top,
)
from cdsma.model.placement import Assessment, JointPlacement, Placement
from cdsma.model.question import Question
from cdsma.model.search_settings import SearchSettings
from cdsma.model.simulation import Simulation
from cdsma.placement.answer import Details
from cdsma.placement.caveats import Answer, about_unused, add_messages, varying_numbers
from cdsma.placement.centrality import score_routers
from cdsma.placement.failures import failures_asked
from cdsma.placement.fewest_sites import place_sites
from cdsma.placement.given_sites import assess, find_sites
from cdsma.placement.joint import place_table
from cdsma.placement.service_table import Each
from cdsma.placement.site_counts import compare_counts


@overload
def place(
    network: AnyNetwork, *, each: None = None, demand: "Demand | None" = None, **options: Unpack[PlaceOptions]
) -> Placement: ...
@overload
def place(network: AnyNetwork, *, each: Each, **options: Unpack[PlaceOptions]) -> JointPlacement: ...
@keywords
def place(
    network: AnyNetwork, *, each: "Each | None" = None, demand: "Demand | None" = None, **options: Unpack[PlaceOptions]
) -> Placement | JointPlacement:
    """Find where a service should run, with no database. `each` is a table of many, or the file that holds one.

    >>> place("grid:3x3").hosts, place("grid:3x3", demand={0: 5, 8: 1}).hosts
    (['4'], ['0'])
    """
    question, settings = Question.of(options), SearchSettings.of(options)
    if settings.engine == "database":
        raise CdsmaError("The database engine needs a stored network. Load it first, or use the memory engine.")
    if each is not None and demand is not None:
        raise CdsmaError("Each service of a table has its own demand. Give either each or demand.")
    found = _network(network, demand)
    if each is not None:
        joint = place_table(graph_of(found, question), question, service_table(each), options)
        return shown(_about(found, question, joint))
    answer = place_sites(instance_of(found, question), settings, details=Details.of(options))
    return with_map(_about(found, question, answer), lambda: found, options)


@keywords
def evaluate(
    network: AnyNetwork,
    at: Hashable | Sequence[Hashable] = (),
    *,
    demand: "Demand | None" = None,
    **options: Unpack[EvaluateOptions],
) -> Assessment:
    """Tell how good these sites are, with no database.

    >>> answer = evaluate("grid:3x3", at=0, compare=True)
    >>> answer.value, answer.best_hosts
    (2.0, ['4'])
    """
    found, question = _network(network, demand), Question.of(options)
    graph = graph_of(found, question)
    answer = assess(graph, question, find_sites(graph, some_routers("at", at)), options)
    return with_map(_about(found, question, answer), lambda: found, options)


@keywords
def sites(network: AnyNetwork, *, demand: "Demand | None" = None, **options: Unpack[SitesOptions]) -> pd.DataFrame:
    """Tell how many sites are enough: a row for each count, with its best hosts. `time_limit` is for each count.

    >>> sites("ring:6", objective="max", up_to=3)["value"].tolist()
    [3.0, 1.0, 1.0]
    """
    found, question = _network(network, demand), Question.of(options)
    instance, up_to = instance_of(found, question), complete(SitesOptions, options)["up_to"]
    table = compare_counts(instance, SearchSettings.of(options), up_to)
    return _described(table, found, instance.graph, _about_unused(found, question))


@keywords
def centrality(
    network: AnyNetwork, target: Hashable, *, demand: "Demand | None" = None, **options: Unpack[CentralityOptions]
) -> pd.DataFrame:
    """Return id, name, distance, paths, cbc and wcbc towards a router, with no database.

    >>> centrality("ring:5", target=0, top=1)[["id", "wcbc"]].values.tolist()
    [['1', 2.0]]
    """
    found, question = _network(network, demand), Question.of(options)
    graph = instance_of(found, question).graph
    scores = score_routers(graph, target, SearchSettings.of(options), MemoryEngine)
    return _described(scores[: complete(Top, options)["top"]], found, graph, graph.notes)


@keywords
def failures(network: AnyNetwork, *, demand: "Demand | None" = None, **options: Unpack[FailureOptions]) -> pd.DataFrame:
    """Rank every router and link failure, or those `by` a property, the worst first. `time_limit` is for each.

    >>> failures("ring:5", at=0, top=1)[["router", "cut_off"]].values.tolist()
    [['0', 5.0]]
    """
    found, question = _network(network, demand), Question.of(options)
    graph = graph_of(found, question)
    return _described(failures_asked(graph, question, options), found, graph, _about_unused(found, question))


@keywords
def simulate(
    network: AnyNetwork, start: Hashable, *, demand: "Demand | None" = None, **options: Unpack[SimulationOptions]
) -> Simulation:
    """Run cDSMA as a protocol among simulated routers, none of which sees the whole demand.

    >>> simulate("grid:3x3", start=0).host
    '4'
    """
    from cdsma.experiments.protocol import simulation

    return shown(simulation.simulate(_network(network, demand), start, options))


def instance_of(network: Network, question: Question) -> Instance:
    return Instance.of(graph_of(network, question), question)


def _network(given: AnyNetwork, demand: "Demand | None") -> Network:
    if demand is not None and (wrong := wrong_type(demand, Mapping)):
        raise KeywordError(f"The demand {wrong}")
    return as_network(given) if demand is None else with_demand(as_network(given), demand)


def _described(table: pd.DataFrame, network: Network, graph: Graph, messages: Sequence[Message]) -> pd.DataFrame:
    table.attrs |= {"network": network.name, "revision": None, "metric": graph.metric}
    add_messages(table, messages)
    return table


def _about(network: Network, question: Question, answer: Answer) -> Answer:
    messages = [*network.messages_by(answer.metric), *answer.messages, *_about_unused(network, question)]
    return replace(answer, network=network.name, **message_fields(messages))


def _about_unused(network: Network, question: Question) -> list[Message]:
    counts_hops_unasked = question.takes_default_metric and network.default_metric == HOPS
    costs = about_unused(varying_numbers(network)) if counts_hops_unasked else []
    return costs if question.routing else [*costs, *about_unused_areas(network)]
