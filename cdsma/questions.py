"""Questions about a network that is not stored."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Unpack, overload

import pandas as pd

from cdsma.evaluation.changes import graph_of
from cdsma.evaluation.instance import Instance
from cdsma.graph.areas import about_unused_areas
from cdsma.loader.services import service_table
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords import complete, keywords, some_routers
from cdsma.model.messages import Message, message_fields
from cdsma.model.network import HOPS, Network
from cdsma.model.options import EvaluateOptions, PlaceOptions, SitesOptions
from cdsma.model.placement import Assessment, JointPlacement, Placement
from cdsma.model.question import Question
from cdsma.model.search_settings import SearchSettings
from cdsma.placement.answer import Details
from cdsma.placement.caveats import Answer, about_unused, add_messages, varying_numbers
from cdsma.placement.fewest_sites import place_sites
from cdsma.placement.given_sites import assess, find_sites
from cdsma.placement.joint import place_table
from cdsma.placement.service_table import Each
from cdsma.placement.site_counts import compare_counts


@overload
def place(network: Network, *, each: None = None, **options: Unpack[PlaceOptions]) -> Placement: ...
@overload
def place(network: Network, *, each: Each, **options: Unpack[PlaceOptions]) -> JointPlacement: ...
@keywords
def place(
    network: Network, *, each: "Each | None" = None, **options: Unpack[PlaceOptions]
) -> Placement | JointPlacement:
    """Find where a service should run, with no database. `each` is a table of many, or the file that holds one.

    >>> from cdsma.loader import read
    >>> place(read("grid:3x3")).hosts
    ['4']
    """
    question, settings = Question.of(options), SearchSettings.of(options)
    if settings.engine == "database":
        raise CdsmaError("The database engine needs a stored network. Load it first, or use the memory engine.")
    if each is not None:
        return _about(
            network, question, place_table(graph_of(network, question), question, service_table(each), options)
        )
    answer = place_sites(instance_of(network, question), settings, details=Details.of(options))
    return _about(network, question, answer)


@keywords
def evaluate(network: Network, at: str | Sequence[Hashable] = (), **options: Unpack[EvaluateOptions]) -> Assessment:
    """Tell how good these sites are, with no database.

    >>> from cdsma.loader import read
    >>> answer = evaluate(read("grid:3x3"), at="0", compare=True)
    >>> answer.value, answer.best_hosts
    (2.0, ['4'])
    """
    question = Question.of(options)
    graph = graph_of(network, question)
    sites = find_sites(graph, some_routers("at", at))
    return _about(network, question, assess(graph, question, sites, options))


@keywords
def sites(network: Network, **options: Unpack[SitesOptions]) -> pd.DataFrame:
    """Tell how many sites are enough: a row for each count, with its best hosts. `time_limit` is for each count.

    >>> from cdsma.loader import read
    >>> sites(read("ring:6"), objective="max", up_to=3)["value"].tolist()
    [3.0, 1.0, 1.0]
    """
    question, up_to = Question.of(options), complete(SitesOptions, options)["up_to"]
    table = compare_counts(instance_of(network, question), SearchSettings.of(options), up_to)
    table.attrs |= {"network": network.name, "revision": None}
    add_messages(table, _about_unused(network, question))
    return table


def instance_of(network: Network, question: Question) -> Instance:
    return Instance.of(graph_of(network, question), question)


def _about(network: Network, question: Question, answer: Answer) -> Answer:
    messages = [*network.messages_by(answer.metric), *answer.messages, *_about_unused(network, question)]
    return replace(answer, network=network.name, **message_fields(messages))


def _about_unused(network: Network, question: Question) -> list[Message]:
    counts_hops_unasked = question.takes_default_metric and network.default_metric == HOPS
    costs = about_unused(varying_numbers(network)) if counts_hops_unasked else []
    return costs if question.routing else [*costs, *about_unused_areas(network)]
