"""Signs that an answer is exact, but for another network than the one that was meant."""

import re
from collections.abc import Iterable
from dataclasses import replace

from cdsma.graph.arrays import Graph
from cdsma.model.keywords.spelling import spelled
from cdsma.model.names import some
from cdsma.model.network import Network
from cdsma.model.placement import Placement
from cdsma.output.wording import percent

MUCH = 0.05
NO_COST = r"(?i)(.*[\W_])?(id|key|index|port|vlan|mtu|back)|graphics_.*|LabelGraphics_.*"


def with_warnings(answer: Placement, warnings: Iterable[str]) -> Placement:
    new = list(warnings)
    return replace(answer, notes=[*answer.notes, *new], warnings=[*answer.warnings, *new])


def about_reach(graph: Graph, answer: Placement) -> list[str]:
    warnings = []
    if (share := answer.unserved_demand / (answer.unserved_demand + answer.served_demand)) >= MUCH:
        warnings.append(
            f"{percent(share)} of the demand cannot reach {graph.labels.some(answer.hosts)}. "
            "Is a link missing or one-way, or is a router spelt in two ways? "
            f"{spelled('routers', True)} lists those that are cut off."
        )
    alone = [host for host in answer.hosts if not len(graph.inward.of(graph.number(host)))]
    if alone and len(graph.ids) > len(answer.hosts):
        warnings.append(f"No usable link leads to the host {graph.labels.some(alone)}, so it serves only itself.")
    return warnings


def about_crumbs(graph: Graph, demand: float) -> list[str]:
    if not demand:
        return []
    return [
        f"{percent(demand / graph.demand.sum())} of the demand is on small islands, which get no site. "
        f"{spelled('serve_all', True)} serves them first."
    ]


def about_unused(numbers: Iterable[str]) -> list[str]:
    """`numbers` are the properties that every link has, though the answer is by hops and nobody asked for that."""
    if not (names := [name for name in numbers if not re.fullmatch(NO_COST, name)]):
        return []
    return [
        f"This counts hops, though every link has a number for {some(names)}. "
        f"If that is its cost, add {spelled('metric', names[0])}, or {spelled('metric', 'hops')} if it is not."
    ]


def varying_numbers(network: Network) -> list[str]:
    """A number that all links share gives the same answer as hops, and a length from coordinates is our own."""
    links, ours = network.links, ["km"] if "latitude" in network.routers else []
    numbers = [str(name) for name, kind in links.dtypes.items() if kind.kind in "iuf" and name not in ours]
    return [name for name in numbers if not links[name].hasnans and links[name].nunique() > 1]
