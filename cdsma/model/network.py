"""A network: a table of routers and a table of links."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, get_args

import numpy as np
import pandas as pd

from cdsma.model import limits
from cdsma.model.addresses import LISTS
from cdsma.model.column_types import (
    CellError,
    as_flags,
    as_found,
    as_lists,
    as_numbers,
    as_text,
    refuse_first,
    to_text,
    to_values,
)
from cdsma.model.errors import CdsmaError, RowError
from cdsma.model.igp import CAVEAT, RoutingName, about_caveats
from cdsma.model.messages import Message, texts
from cdsma.model.names import Labels, count, some, suggestion

HOPS = "hops"
LINK_CAPACITY = "capacity"
EARTH_RADIUS_KM = 6371.0
COORDINATES = ("latitude", "longitude")
# Routers with the same value of one of these are likely to fail together.
PLACES = ("pop", "site", "city")
ROUTER_DEFAULTS: dict[str, float | bool] = {"demand": 1.0, "can_host": True, "drained": False}
LINK_DEFAULTS: dict[str, float | bool] = {"oneway": False, "down": False}
DEFAULTS = ROUTER_DEFAULTS | LINK_DEFAULTS
# The product writes these router properties itself, so a source's own get a prefix.
RESERVED = ("network", "cbc", "wcbc", "wcbc_target", "wcbc_routing", "paths", "distance")

Typing = Callable[["pd.Series[Any]"], "pd.Series[Any]"]


class Network:
    """Routers and links, in pandas tables whose columns are named like the graph's properties.

    `routers` needs the column `id`, and `links` needs `source` and `target`. The tables are checked and copied.
    A missing demand or flag says nothing: a load keeps what is stored, and otherwise the default holds.
    `routing` is the protocol whose rules a question follows by default.

    >>> Network(pd.DataFrame({"id": ["a", "b"]}), pd.DataFrame({"source": ["a"], "target": ["b"]}))
    <Network: 2 routers, 1 links, by hops>
    """

    def __init__(
        self,
        routers: pd.DataFrame,
        links: pd.DataFrame,
        *,
        name: str | None = None,
        source: str = "python",
        default_metric: str | None = None,
        routing: RoutingName = "flat",
    ) -> None:
        if not isinstance(routers, pd.DataFrame) or not isinstance(links, pd.DataFrame):
            raise CdsmaError("A Network takes two pandas DataFrames: routers and links.")
        if routing not in get_args(RoutingName):
            raise CdsmaError(f'The routing is "{routing}". It must be flat or ospf or isis.')
        limits.check_size(len(routers), len(links))
        self.routers = check_routers(routers)
        self.links = _with_lengths(check_links(links), self.routers)
        self.name = name
        self.source = source
        self.routing = routing
        self.read_summary: ReadSummary | None = None
        self.default_metric = default_metric or ("metric" if _has_values(self.links, "metric") else HOPS)

    def rechecked(self) -> "Network":
        """Return a copy, since the tables may have been edited after they were checked."""
        return self.with_tables(self.routers, self.links)

    def with_tables(self, routers: pd.DataFrame, links: pd.DataFrame) -> "Network":
        """Return a network that differs only in its tables."""
        copy = Network(
            routers, links, name=self.name, source=self.source, default_metric=self.default_metric, routing=self.routing
        )
        copy.read_summary = self.read_summary
        return copy

    @property
    def notes(self) -> list[str]:
        """What was read, in one line, and then all that the reader assumed. Empty unless a reader made it."""
        return self.notes_by(None)

    @property
    def understanding(self) -> "ReadSummary | None":
        """Another name for `read_summary`, which programs may rely on."""
        return self.read_summary

    def notes_by(self, metric: str | None) -> list[str]:
        return texts(self.messages_by(metric))

    def messages_by(self, metric: str | None) -> list[Message]:
        if self.read_summary is None:
            return []
        sizes = len(self.routers), len(self.links), int(with_default(self.links, "oneway").sum())
        summary = Message("read_summary", self.read_summary.sentence(*sizes, metric or self.default_metric))
        return [summary, *self.read_summary.remarks]

    def __repr__(self) -> str:
        return f"<Network: {len(self.routers):,} routers, {len(self.links):,} links, by {self.default_metric}>"


@dataclass(frozen=True)
class RouterTable:
    """Routers with no links. Loading them updates those of a stored network, and adds or removes none."""

    routers: pd.DataFrame
    name: str | None = None
    source: str = "python"
    remarks: Sequence[Message] = ()


def back(metric: str) -> str:
    """Name the property that holds a cost in the direction from target to source."""
    return f"{metric}_back"


def labels_of(routers: pd.DataFrame) -> Labels:
    return Labels.of(to_values(routers["id"]), to_values(routers["name"])) if "name" in routers else Labels()


def routing_warnings(routers: pd.DataFrame) -> list[Message]:
    if CAVEAT not in routers:
        return []
    marked = routers[routers[CAVEAT].notna()]
    labels = labels_of(routers) if len(marked) else Labels()
    return about_caveats((labels[router], text) for router, text in zip(marked["id"], marked[CAVEAT], strict=True))


def with_default(table: pd.DataFrame, column: str) -> np.ndarray:
    """Return a demand or flag column, with its default wherever it is missing."""
    default = DEFAULTS[column]
    if column not in table:
        return np.full(len(table), default)
    return table[column].fillna(default).to_numpy(dtype=type(default), copy=True)


def default_demand(demand_property: str) -> float:
    """A service's own demand names its users, so a router that it leaves out has none."""
    return ROUTER_DEFAULTS.get(demand_property, 0.0)


def with_demand_from(routers: pd.DataFrame, demand_property: str) -> pd.DataFrame:
    """Put a service's own demand, if it has one, in the place of the shared one."""
    if demand_property == "demand":
        return routers
    own = routers.reindex(columns=[demand_property])[demand_property]
    return routers.assign(demand=own.fillna(default_demand(demand_property)))


def ordered_ends(links: pd.DataFrame) -> "tuple[pd.Series[Any], pd.Series[Any]]":
    """Return the smaller id of each link's ends, and the larger."""
    is_forward = links["source"] <= links["target"]
    return links["source"].where(is_forward, links["target"]), links["target"].where(is_forward, links["source"])


def link_label(links: pd.DataFrame, position: int) -> str:
    return f"{links['source'].iat[position]} - {links['target'].iat[position]}"


def as_costs(column: "pd.Series[Any]") -> "pd.Series[Any]":
    costs = as_numbers(column)
    refuse_first(costs < 0, "A link's cost cannot be negative")
    refuse_first(costs > limits.MAX_COST, f"A link's cost cannot be above {limits.MAX_COST:g}")
    return costs


def check_routers(routers: pd.DataFrame) -> pd.DataFrame:
    routers = _plain(routers, "routers", ["id"])
    routers = routers.rename(columns={name: _unused(f"source_{name}", routers) for name in RESERVED})
    types: dict[str, Typing] = {
        "id": _as_unique_ids,
        "name": as_text,
        "demand": as_demand,
        "can_host": as_flags,
        "drained": as_flags,
        "latitude": _as_degrees(90),
        "longitude": _as_degrees(360),
        **dict.fromkeys(LISTS, as_lists),
    }
    return _typed(routers, "routers", types, lambda position: f"router {routers['id'].iat[position]}")


def check_links(links: pd.DataFrame) -> pd.DataFrame:
    links = _plain(links, "links", ["source", "target"])
    types: dict[str, Typing] = {
        "source": _as_ids,
        "target": _as_ids,
        "id": as_text,
        "oneway": as_flags,
        "down": as_flags,
    }
    types |= dict.fromkeys(["metric", "metric_back", "km", "km_back"], as_costs)
    return _typed(links, "links", types, lambda position: link_label(links, position))


def link_ends(routers: pd.DataFrame, links: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return the row in `routers` of each link's source, and of its target."""
    # One factorize is several times quicker than two index look-ups on Arrow strings.
    codes, _ = pd.factorize(pd.concat([routers["id"], links["source"], links["target"]]))
    source, target = np.split(codes[len(routers) :], 2)
    for end, rows in (("source", source), ("target", target)):
        if (rows >= len(routers)).any():
            position = int(np.argmax(rows >= len(routers)))
            stranger = links[end].iat[position]
            message = f'The link {link_label(links, position)} ends at "{stranger}", which is not among the routers.'
            hint = (
                suggestion(stranger, routers["id"][:20_000].tolist())
                or f"Their ids are {some(routers['id'], 3) or 'missing'}."
            )
            raise RowError(f"{message} {hint}", "links", position)
    return source, target


def _plain(table: pd.DataFrame, kind: str, required: list[str]) -> pd.DataFrame:
    table = table.reset_index(drop=True).rename(columns=str)
    limits.check_columns(len(table.columns))
    if table.columns.has_duplicates:
        raise CdsmaError(f'The {kind} have two columns named "{table.columns[table.columns.duplicated()][0]}".')
    for name in table.columns:
        if not name or not name.isprintable():
            raise CdsmaError(f"The {kind} have a property named {name!r}. A name must be printable text.")
    for name in required:
        if name not in table and len(table):
            raise CdsmaError(f'The {kind} need a column named "{name}".')
    return table.reindex(columns=[*required, *table.columns.difference(required, sort=False)])


def _typed(table: pd.DataFrame, kind: str, types: dict[str, Typing], label: Callable[[int], str]) -> pd.DataFrame:
    columns = {}
    for name in table.columns:
        try:
            columns[name] = types.get(name, as_found)(table[name])
        except CellError as error:
            value = table[name].iat[error.position]
            if value is None or value is pd.NA or value != value or value == "":
                message = f"A {kind[:-1]} has no {name}."
            elif types.get(name) in (_as_ids, _as_unique_ids):
                message = f'The {name} "{to_text(value)[:80]}" cannot be used. {error.problem}.'
            else:
                message = f'The {name} of {label(error.position)} is "{to_text(value)[:80]}". {error.problem}.'
            raise RowError(message, kind, error.position) from None
    return pd.DataFrame(columns)


def _as_ids(column: "pd.Series[Any]") -> "pd.Series[Any]":
    ids = as_text(column)
    refuse_first(ids.isna(), "It is missing")
    refuse_first(ids.str.len() > limits.MAX_ID_LENGTH, f"An id has at most {limits.MAX_ID_LENGTH:,} characters")
    return ids


def _as_unique_ids(column: "pd.Series[Any]") -> "pd.Series[Any]":
    ids = _as_ids(column)
    refuse_first(ids.duplicated(), "An earlier router already has it")
    return ids


def as_demand(column: "pd.Series[Any]") -> "pd.Series[Any]":
    demand = as_numbers(column)
    refuse_first(demand < 0, "Demand cannot be negative")
    refuse_first(demand > limits.MAX_DEMAND, f"Demand cannot be above {limits.MAX_DEMAND:g}")
    return demand


def _as_degrees(most: int) -> Typing:
    def typing(column: "pd.Series[Any]") -> "pd.Series[Any]":
        degrees = as_numbers(column)
        refuse_first(degrees.abs() > most, f"It must be between -{most} and {most} degrees")
        return degrees

    return typing


def great_circle_km(routers: pd.DataFrame, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Between the routers in these rows. It is NaN where one lacks coordinates."""
    latitude, longitude = np.radians(routers.reindex(columns=list(COORDINATES)).to_numpy(float).T)
    haversine = (
        np.sin((latitude[one] - latitude[other]) / 2) ** 2
        + np.cos(latitude[one]) * np.cos(latitude[other]) * np.sin((longitude[one] - longitude[other]) / 2) ** 2
    )
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1))))


def _with_lengths(links: pd.DataFrame, routers: pd.DataFrame) -> pd.DataFrame:
    """Give each link that has no length of its own the great-circle distance between its ends."""
    source, target = link_ends(routers, links)
    if not (_has_values(routers, "latitude") and _has_values(routers, "longitude")):
        return links
    # Rounded to millimetres, so that a reload on another processor changes nothing.
    km = pd.Series(great_circle_km(routers, source, target)).round(6)
    return links.assign(km=links["km"].fillna(km) if "km" in links else km)


def _has_values(table: pd.DataFrame, column: str) -> bool:
    return column in table and bool(table[column].notna().any())


def _unused(name: str, table: pd.DataFrame) -> str:
    return _unused(f"source_{name}", table) if name in table else name


@dataclass(frozen=True)
class ReadSummary:
    """What a reader made of its sources. It is said in one line, so that a misreading shows.

    `cost` and `demand` say where each was found, and `remarks` what was assumed on the way. `former_ids` has the id
    for each alias under which a router may have been stored.
    """

    cost: str | None = None
    demand: str | None = None
    remarks: Sequence[Message] = ()
    former_ids: Mapping[str, str] = field(default_factory=dict)

    def sentence(self, routers: int, links: int, one_way: int, metric: str) -> str:
        ways = "two-way" if not one_way else "one-way" if one_way == links else f"{one_way:,} of them one-way"
        cost = self.cost if metric == "metric" and self.cost else metric
        demand = f"The demand is {self.demand}." if self.demand else "No demand is given, and its default is 1."
        return f"Read {count(routers, 'router')} and {count(links, 'link')}, {ways}. The cost is {cost}. {demand}"
