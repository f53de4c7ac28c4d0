"""What is said beside an answer. Above all: signs that the network was misread."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations
from typing import TypeVar

import numpy as np
import pandas as pd

from cdsma.evaluation.evaluate import Evaluation
from cdsma.evaluation.properties import places_of
from cdsma.graph.costs import is_less
from cdsma.model.messages import Message, Remedy, message_fields, option_name
from cdsma.model.names import some
from cdsma.model.network import Network, great_circle_km
from cdsma.model.placement import JointPlacement, Placement
from cdsma.model.units import percent
from cdsma.output.notes import note_all

Answer = TypeVar("Answer", bound=Placement | JointPlacement)

MUCH_UNSERVED = 0.05
# A failure that takes more of the demand with it than this was hardly meant to be survived.
MOST_OF_THE_DEMAND = 0.5
# Sites that are nearer than this are taken to be in one building, or on one campus.
SAME_PLACE_KM = 1.0
# Link properties that are numbers, and that nobody means as a cost.
NO_COST = r"(?i)(.*[\W_])?(id|key|index|port|vlan|mtu|back)|graphics_.*|LabelGraphics_.*"


def with_messages(answer: Answer, more: Iterable[Message]) -> Answer:
    return replace(answer, **message_fields([*answer.messages, *more]))


def add_messages(table: pd.DataFrame, more: Iterable[Message]) -> None:
    """Add messages to a table's `attrs`. Few callers look there, so they are logged as well."""
    more = list(more)
    table.attrs.update(message_fields([*table.attrs.get("messages", []), *more]))
    note_all(more)


def about_sites(evaluation: Evaluation) -> list[Message]:
    """Return all that should be said beside an answer that has these sites."""
    messages = [*evaluation.graph.notes, *_about_small_islands(evaluation), *_about_shared_fate(evaluation)]
    messages += _about_own_users(evaluation)
    # What a failure cuts off is the answer to the question, and no sign of a misreading.
    return messages if evaluation.instance.question.has_failures else [*messages, *_about_reach(evaluation)]


def about_unused(numbers: Iterable[str]) -> list[Message]:
    """`numbers` are the properties that every link has, though the answer is by hops and nobody asked for that."""
    if not (names := [name for name in numbers if not re.fullmatch(NO_COST, name)]):
        return []
    by_number, by_hops = Remedy("metric", names[0]), Remedy("metric", "hops")
    text = (
        f"This counts hops, though every link has a number for {some(names)}. "
        f"If that is its cost, add {by_number}, or {by_hops} if it is not."
    )
    return [Message("unused_cost", text, [by_number, by_hops], "warning")]


def varying_numbers(network: Network) -> list[str]:
    """Name the link properties that could be the metric.

    One that all links share would give the same answer as hops, and a length from coordinates is not the user's.
    """
    links, ours = network.links, ["km"] if "latitude" in network.routers else []
    numbers = [str(name) for name, kind in links.dtypes.items() if kind.kind in "iuf" and name not in ours]
    return [name for name in numbers if not links[name].hasnans and links[name].nunique() > 1]


def _about_reach(evaluation: Evaluation) -> list[Message]:
    graph, warnings = evaluation.graph, []
    share = evaluation.unserved_share
    if evaluation.sites and share >= MUCH_UNSERVED:
        remedy = Remedy("routers", True)
        text = (
            f"{percent(share)} of the demand cannot reach {graph.labels.some(evaluation.hosts)}. "
            f"Is a link missing or one-way, or is a router spelt in two ways? {remedy} lists those that are cut off."
        )
        warnings.append(Message("unserved_demand", text, [remedy], "warning"))
    alone = [graph.ids[site] for site in evaluation.sites if site not in graph.links.receiver]
    if alone and len(graph.ids) > len(evaluation.sites):
        text = f"No usable link leads to the host {graph.labels.some(alone)}, so it serves only itself."
        warnings.append(Message("isolated_host", text, level="warning"))
    return warnings


def _about_small_islands(evaluation: Evaluation) -> list[Message]:
    """They are mentioned only where one of them could have had a site."""
    if len(evaluation.sites) == 1 or not evaluation.unserved:
        return []
    graph = evaluation.graph
    is_left_out = evaluation.instance.on_small_island & np.isinf(evaluation.distance)
    demand = graph.demand[is_left_out].sum()
    if not demand or not graph.eligible[is_left_out].any():
        return []
    remedy, share = Remedy("serve_all", True), percent(demand / graph.demand.sum())
    text = f"{share} of the demand is on small islands, which get no site. {remedy} serves them first."
    return [Message("small_islands", text, [remedy])]


def _about_shared_fate(evaluation: Evaluation) -> list[Message]:
    """Sites that are to stand in for each other should not fail together, unless that is among the failures."""
    graph, cases = evaluation.graph, evaluation.instance.failure_cases
    if not evaluation.instance.question.survive or len(evaluation.sites) < 2:
        return []
    pairs = np.array(list(combinations(evaluation.sites, 2)))
    places, apart = places_of(graph, evaluation.sites), great_circle_km(graph.properties, *pairs.T)
    for (one, other), km in zip(pairs.tolist(), apart, strict=True):
        shared = [place for place in places[one] if place in places[other]]
        if (shared or km <= SAME_PLACE_KM) and not {*cases.with_any([one])} & {*cases.with_any([other])}:
            remedy = Remedy("survive_any", shared[0][0] if shared else None)
            where = "are both in the {} {}".format(*shared[0]) if shared else "lie within a kilometre"
            how = f"{remedy}" if shared else f"{remedy}, with a property that they share,"
            text = (
                f"{graph.label(one)} and {graph.label(other)} {where}, so one failure could take both. "
                f"{option_name('survive', True)} counts only the loss of one site. {how} plans for that too."
            )
            return [Message("sites_share_fate", text, [remedy], "warning")]
    return []


def _about_own_users(evaluation: Evaluation) -> list[Message]:
    """A failure's value is only about the routers that count in it."""
    graph, cases = evaluation.graph, evaluation.instance.failure_cases
    if not len(cases) or not evaluation.served:
        return []
    counted = evaluation.screened.counted
    worst = int(np.argmin(counted))
    if not is_less(counted[worst], evaluation.served):
        return []
    share = float(1 - counted[worst] / graph.demand.sum())
    failure = graph.labels.failure(cases.what[worst], cases.name(worst))
    text = (
        "The value leaves out the users who are down with a failure, or on a small island after it. "
        f"That is up to {percent(share)} of the demand, with {failure}."
    )
    return [Message("own_users_left_out", text, level="warning" if share > MOST_OF_THE_DEMAND else "note")]
