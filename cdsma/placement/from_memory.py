"""Questions about a network that is not stored."""

from dataclasses import replace
from typing import Unpack

import pandas as pd

from cdsma.graph.arrays import Graph
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords.declaration import keywords
from cdsma.model.messages import message_fields
from cdsma.model.network import HOPS, Network
from cdsma.model.options.placement import PlaceOptions, SitesOptions
from cdsma.model.placement import Placement
from cdsma.placement.misreadings import about_unused, varying_numbers, with_messages
from cdsma.placement.site_counts import compare_counts
from cdsma.placement.solve import solve, what_if


@keywords
def place(network: Network, **options: Unpack[PlaceOptions]) -> Placement:
    """Find where a service should run, with no database.

    >>> from cdsma.loader import read
    >>> place(read("grid:3x3")).hosts
    ['4']
    """
    if options["engine"] == "database":
        raise CdsmaError("The database engine needs a stored network. Load it first, or use the memory engine.")
    answer = solve(graph_for(network, options), options)
    answer = replace(
        answer, network=network.name, **message_fields([*network.messages_by(answer.metric), *answer.messages])
    )
    if answer.metric == HOPS and not options["metric"] and not options["measure"]:
        return with_messages(answer, about_unused(varying_numbers(network)))
    return answer


@keywords
def sites(network: Network, **options: Unpack[SitesOptions]) -> pd.DataFrame:
    """Tell how many sites are enough: a row for each count, with its best hosts. `time_limit` is for each count.

    >>> from cdsma.loader import read
    >>> sites(read("ring:6"), objective="max", up_to=3)["value"].tolist()
    [3.0, 1.0, 1.0]
    """
    table = compare_counts(graph_for(network, options), options)
    table.attrs |= {"network": network.name, "revision": None}
    return table


def graph_for(network: Network, options: PlaceOptions | SitesOptions) -> Graph:
    return what_if(Graph.of(network, options["metric"], options["measure"], options["estimate_km"]), options)
