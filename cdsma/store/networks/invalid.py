"""Routers and links that plain Cypher has made invalid: what is wrong with them, and what can be recovered."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from cdsma.graph.arrays import Graph
from cdsma.model import limits
from cdsma.model.column_types import as_text, to_text
from cdsma.model.errors import CdsmaError
from cdsma.model.network import DEFAULTS, HOPS, LINK_DEFAULTS, Network, default_demand
from cdsma.model.reports import Kind, Problem
from cdsma.store.networks.tables import StoredTable

MOST_PROBLEMS = 100
TEXT, FLAG, NUMBER = ({str}, "text"), ({bool}, "true or false"), ({int, float}, "a number")
LINK_TYPES = dict.fromkeys(LINK_DEFAULTS, FLAG) | dict.fromkeys(["metric", "metric_back", "km", "km_back"], NUMBER)
FLAG_WORDS = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}


def wrong_types(network: str, routers: StoredTable, links: StoredTable, demand: str) -> list[Problem]:
    """A table would take "5" for 5, and 1 for true. Cypher does not, and the two engines have to agree."""

    def among(kind: Kind, stored: StoredTable, naming: list[str], types: dict[str, Any]) -> Iterator[Problem]:
        for name, (allowed, wanted) in types.items():
            for row, value in enumerate(stored.columns.get(name, [])):
                if value is not None and (type(value) not in allowed or value != value):
                    owner = " - ".join(to_text(stored.columns[key][row]) for key in naming)
                    message = f'In "{network}", the stored {name} of {owner} is {value!r}. It must be {wanted}.'
                    if name == "id":
                        message = f'The id of the router {owner} in "{network}" is not text. Store it with toString().'
                    yield Problem(kind, network, owner, message, name)

    of_routers = among("router", routers, ["id"], {"id": TEXT, "can_host": FLAG, "drained": FLAG, demand: NUMBER})
    return list(islice(chain(of_routers, among("link", links, ["source", "target"], LINK_TYPES)), MOST_PROBLEMS))


@dataclass(frozen=True)
class Recovered:
    """The network as far as it can be read. That tells whether a host is there, and is enough for a rescue."""

    graph: Graph
    has_demand: bool

    @classmethod
    def of(cls, routers: StoredTable, links: StoredTable, metric: str, demand: str) -> "Recovered":
        given = [default_demand(demand) if value is None else value for value in routers.columns[demand]]
        numbers = pd.to_numeric(pd.Series(map(to_text, given), dtype=object), errors="coerce")
        is_valid = numbers.between(0, limits.MAX_DEMAND)
        nodes = pd.DataFrame({"id": routers.ids, "demand": numbers.where(is_valid, 0.0)})
        # A goal's `among` may name any of the others.
        others = routers.columns.keys() - {"id", "demand", demand}
        texts = {key: pd.Series(routers.columns[key], dtype=object).map(to_text, na_action="ignore") for key in others}
        nodes = (
            nodes.assign(**texts)
            .assign(**_flags(routers, "can_host", "drained"))
            .astype({"id": "str"})
            .drop_duplicates("id")
        )
        nodes = nodes[nodes["id"].str.len().between(1, limits.MAX_ID_LENGTH)]
        edges = links.frame().assign(**_flags(links, *LINK_DEFAULTS))
        edges = edges[as_text(edges["source"]).isin(nodes["id"]) & as_text(edges["target"]).isin(nodes["id"])]
        has_demand = bool(nodes["demand"].any() and is_valid.all()) and {*map(type, given)} <= NUMBER[0]
        with suppress(CdsmaError):
            return cls(Graph.of(Network(nodes, edges), metric), has_demand)
        return cls(Graph.of(Network(nodes, edges[["source", "target", *LINK_DEFAULTS]]), HOPS), has_demand)

    def for_rescue(self) -> tuple[Graph, str]:
        """Return the graph to choose a host in, and what it goes by."""
        if self.has_demand:
            return self.graph, self.graph.metric
        return replace(self.graph, demand=np.ones(len(self.graph.ids))), f"{self.graph.metric} and even demand"


def _flags(stored: StoredTable, *names: str) -> dict[str, list[Any]]:
    return {
        name: [FLAG_WORDS.get(to_text(value).lower(), DEFAULTS[name]) for value in stored.columns[name]]
        for name in names
    }
