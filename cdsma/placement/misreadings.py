"""Signs that an answer is exact, but for another network than the one that was meant."""

import re
from collections.abc import Iterable
from dataclasses import replace

from cdsma.graph.arrays import Graph
from cdsma.model.messages import Message, Remedy, message_fields
from cdsma.model.names import some
from cdsma.model.network import Network
from cdsma.model.placement import Placement
from cdsma.model.units import percent

MUCH = 0.05
NO_COST = r"(?i)(.*[\W_])?(id|key|index|port|vlan|mtu|back)|graphics_.*|LabelGraphics_.*"


def with_messages(answer: Placement, more: Iterable[Message]) -> Placement:
    return replace(answer, **message_fields([*answer.messages, *more]))


def about_reach(graph: Graph, answer: Placement) -> list[Message]:
    warnings = []
    if (share := answer.unserved_demand / (answer.unserved_demand + answer.served_demand)) >= MUCH:
        remedy = Remedy("routers", True)
        text = (
            f"{percent(share)} of the demand cannot reach {graph.labels.some(answer.hosts)}. "
            f"Is a link missing or one-way, or is a router spelt in two ways? {remedy} lists those that are cut off."
        )
        warnings.append(Message("unserved_demand", text, [remedy], "warning"))
    alone = [host for host in answer.hosts if not len(graph.inward.of(graph.number(host)))]
    if alone and len(graph.ids) > len(answer.hosts):
        text = f"No usable link leads to the host {graph.labels.some(alone)}, so it serves only itself."
        warnings.append(Message("isolated_host", text, level="warning"))
    return warnings


def about_crumbs(graph: Graph, demand: float) -> list[Message]:
    if not demand:
        return []
    remedy, share = Remedy("serve_all", True), percent(demand / graph.demand.sum())
    text = f"{share} of the demand is on small islands, which get no site. {remedy} serves them first."
    return [Message("small_islands", text, [remedy])]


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
    """A number that all links share gives the same answer as hops, and a length from coordinates is our own."""
    links, ours = network.links, ["km"] if "latitude" in network.routers else []
    numbers = [str(name) for name, kind in links.dtypes.items() if kind.kind in "iuf" and name not in ours]
    return [name for name in numbers if not links[name].hasnans and links[name].nunique() > 1]
