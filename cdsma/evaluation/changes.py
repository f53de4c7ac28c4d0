"""The network that a question is about: the real one, with the links, the routers and the growth of a what-if."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from cdsma.graph.arrays import Graph
from cdsma.model.column_types import as_text, to_values
from cdsma.model.errors import CdsmaError, NotFoundError
from cdsma.model.igp import AREA_PROPERTY, CONFIGURED_METRIC, COSTED_OUT, TOTALLY_STUBBY
from cdsma.model.messages import Message, Remedy, option_name
from cdsma.model.names import find_router, some, suggestion
from cdsma.model.network import LINK_CAPACITY, LINK_DEFAULTS, ROUTER_DEFAULTS, Network, back, with_default
from cdsma.model.question import Question
from cdsma.model.what_if import Change

ROUTER_PROPERTIES = [*ROUTER_DEFAULTS, "name", "latitude", "longitude"]
LINK_NUMBERS = ["metric", "km", "ms", LINK_CAPACITY]
LINK_PROPERTIES = [*LINK_NUMBERS, *LINK_DEFAULTS, *AREA_PROPERTY.values(), TOTALLY_STUBBY, CONFIGURED_METRIC]


def graph_of(network: Network, question: Question) -> Graph:
    found = changed(network, question)
    graph = Graph.of(found, question.metric, question.measure, question.estimate_km, question.routing)
    for (router,), values in question.with_router:
        if "drained" in values and not values["drained"] and graph.drained[graph.find(router)]:
            remedy = Remedy("with_link")
            text = f"{router} is drained by the metrics of its links. Give them others with {remedy}."
            raise CdsmaError(text, code="drained_by_metrics", remedies=[remedy])
    return replace(graph, notes=[*graph.notes, *_about_unused(question, graph)])


def _about_unused(question: Question, graph: Graph) -> list[Message]:
    """A what-if of only costs that the question does not use would pass for one that makes no difference."""
    used = {graph.metric, graph.measure_name, *(["km"] if "ms" in (graph.metric, graph.measure) else [])}
    for change in question.with_link:
        names = {name.removesuffix(back("")).replace("cost", "metric") for name in change.values}
        if names <= {"metric", "km", "ms"} - used:
            remedy = Remedy("metric", min(names))
            text = f"The {min(names)} of {' - '.join(change.routers)} does not count, since this is by {graph.metric}."
            return [Message("change_unused", f"{text} {remedy} would use it.", [remedy])]
    return []


def changed(network: Network, question: Question) -> Network:
    if not question.has_changes:
        return network
    routers, links = network.routers, network.links
    for change in question.with_router:
        routers = _with_router(routers, change)
    for change in question.with_link:
        links = _with_link(links, routers, change)
    _refuse_unlinked(routers[len(network.routers) :], links, network.routers)
    result = network.with_tables(routers, links)
    if question.growth == 1:
        return result
    grown = with_default(result.routers, "demand") * question.growth
    return result.with_tables(result.routers.assign(demand=grown), result.links)


def _with_router(routers: pd.DataFrame, change: Change) -> pd.DataFrame:
    _check_names(change, [*ROUTER_PROPERTIES, *routers.columns.drop("id")], "router")
    try:
        router = _find(routers, change.routers[0])
    except NotFoundError:
        return _with_row(routers, {"id": change.routers[0], **change.values})
    return _with_values(routers, (routers["id"] == router).to_numpy(), change.values)


def _with_link(links: pd.DataFrame, routers: pd.DataFrame, change: Change) -> pd.DataFrame:
    """A value holds both ways, unless its `_back` is given too. That is from the second router to the first."""
    own = [*LINK_PROPERTIES, *links.columns.drop(["source", "target"])]
    values = {name if name in own else name.replace("cost", "metric"): value for name, value in change.values.items()}
    _check_names(change._replace(values=values), [*own, *map(back, own)], "link")
    one, other = (_find(routers, router) for router in change.routers)
    if one == other:
        raise CdsmaError(f"In {option_name('with_link')}, both ends are {one}.")
    forth = ((links["source"] == one) & (links["target"] == other)).to_numpy()
    turned = ((links["source"] == other) & (links["target"] == one)).to_numpy()
    if not (forth | turned).any():
        return _with_row(links, {"source": one, "target": other, **_shared_area(links, one, other), **values})
    links = _with_configured(links, forth | turned, values)
    values = {back(name): None for name in values if back(name) in links} | values
    return _with_values(_with_values(links, forth, values), turned, _turned(links, turned, values))


def _with_configured(links: pd.DataFrame, rows: np.ndarray, values: Mapping[str, Any]) -> pd.DataFrame:
    """A link that the what-if costs out is still as long as it was."""
    metrics = [values.get(name) for name in ("metric", back("metric"))]
    if not any(isinstance(metric, Real) and float(metric) >= min(COSTED_OUT.values()) for metric in metrics):
        return links
    old = links[rows].reindex(columns=["metric", back("metric"), CONFIGURED_METRIC, back(CONFIGURED_METRIC)])
    forth, reverse, known, known_back = (old[name] for name in old)
    kept = {
        CONFIGURED_METRIC: known.fillna(forth),
        back(CONFIGURED_METRIC): known_back.fillna(known).fillna(reverse).fillna(forth),
    }
    return _with_values(links, rows, {name: to_values(cells) for name, cells in kept.items()})


def _turned(links: pd.DataFrame, rows: np.ndarray, values: dict[str, Any]) -> dict[str, Any]:
    """Return the same values for rows that name the link from its other end."""
    turned = dict(values)
    for name in (name.removesuffix(back("")) for name, value in values.items() if value is not None):
        if values.get(back(name)) is not None:
            stored = links[rows].reindex(columns=[name, back(name)])
            kept = stored[back(name)].fillna(stored[name]).to_numpy()
            turned[name], turned[back(name)] = values[back(name)], values.get(name, kept)
    return turned


def _shared_area(links: pd.DataFrame, one: str, other: str) -> dict[str, str]:
    """A new link is in the area of its ends, where that leaves no doubt. A new router is in none yet."""
    found = {}
    for key in (key for key in AREA_PROPERTY.values() if key in links):
        of_ends = [
            set(as_text(links[key][(links["source"] == end) | (links["target"] == end)]).dropna())
            for end in (one, other)
        ]
        shared = of_ends[0] & of_ends[1] if all(of_ends) else of_ends[0] | of_ends[1]
        if len(shared) == 1:
            found[key] = shared.pop()
    return found


def _with_row(table: pd.DataFrame, values: Mapping[str, Any]) -> pd.DataFrame:
    longer = table.reindex(range(len(table) + 1))
    return _with_values(longer, np.arange(len(longer)) == len(table), values)


def _with_values(table: pd.DataFrame, rows: np.ndarray, values: Mapping[str, Any]) -> pd.DataFrame:
    """The columns lose their types, so that any value fits. `Network` checks them again."""
    table = table.copy()
    for name, value in values.items():
        cells = np.array(to_values(table[name]) if name in table else [None] * len(table), dtype=object)
        cells[rows] = value
        table[name] = pd.Series(cells, table.index, dtype=object)
    return table


def _find(routers: pd.DataFrame, router: str) -> str:
    routers = routers.sort_values("id")
    ids = to_values(routers["id"])
    names = to_values(routers["name"].fillna(routers["id"])) if "name" in routers else ids
    return str(ids[find_router(router, ids, names)])


def _check_names(change: Change, known: Collection[str], kind: str) -> None:
    """A misspelt property would change nothing, and the answer would pass for that of the what-if."""
    for name, value in change.values.items():
        if name not in known:
            hint = suggestion(name, list(known)) or f"It may have {some(dict.fromkeys(known), 10)}."
            raise CdsmaError(f'No {kind} has a "{name}". {hint}')
        if not np.isscalar(value):
            raise CdsmaError(f"The {name} of {' - '.join(change.routers)} must be a number, a flag or text.")


def _refuse_unlinked(new: pd.DataFrame, links: pd.DataFrame, old: pd.DataFrame) -> None:
    for router in new["id"]:
        if not ((links["source"] == router) | (links["target"] == router)).any():
            hint = suggestion(router, to_values(old["id"][:20_000])) or ""
            add = f"To add it, link it with {option_name('with_link')}."
            raise NotFoundError(" ".join(filter(None, [f'There is no router "{router}".', hint, add])))
