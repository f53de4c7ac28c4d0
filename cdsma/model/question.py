"""What is asked of a network: the options that say so, and the one value that they are parsed into.

A new condition is a key of `GoalTerms` and a field of `Question`. That makes it a keyword, a flag, an HTTP parameter
and a part of a stored service's goal. `evaluation/conditions.py` then says what it means.
"""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, TypedDict

from cdsma.model.errors import CdsmaError
from cdsma.model.igp import RoutingName
from cdsma.model.keywords import GOAL, Option, complete, declared, some_routers, whole_number
from cdsma.model.limits import MAX_DEMAND
from cdsma.model.objective import MEAN, OBJECTIVES, Objective, ObjectiveName
from cdsma.model.units import parse_distance, parse_share
from cdsma.model.what_if import Change, WhatIfOptions

# Every search handles these options. They shape the graph, the objective, or the sets of sites that may be tried.
CLASSIC_OPTIONS = {
    *("metric", "estimate_km", "without", "without_link", "with_link", "with_router", "growth"),
    *("sites", "objective", "within", "target", "max_unserved"),
    *("among", "exclude", "pin", "spread", "serve_all", "room", "size"),
}
MAX_UNSERVED = 0.01


@dataclass(frozen=True)
class Capacity:
    """The most load of a site or a link: an `amount`, which may be a share of the served demand, or a `property`."""

    text: str
    amount: float = math.nan
    is_share: bool = False
    property: str | None = None

    @classmethod
    def parse(cls, given: float | str) -> "Capacity":
        text = str(given).strip()
        amount, is_share = parse_share(text), text.endswith("%")
        if math.isnan(amount) and re.fullmatch(r"\d+,\d+", text):
            raise CdsmaError(f'The capacity is "{text}". Write {text.replace(",", "")} or {text.replace(",", ".")}.')
        if math.isnan(amount) and not is_share and isinstance(given, str) and text:
            return cls(text, property=text)
        if not 0 < amount < math.inf:
            raise CdsmaError(
                f'The capacity is "{text}". Give a number above 0, a share such as 40%, or a router property.'
            )
        return cls(text, amount, is_share)


def _capacity(_: str, capacity: float | str | None) -> float | str | None:
    if capacity is not None:
        Capacity.parse(capacity)
    return capacity


def _link_capacity(_: str, capacity: float | str | None) -> float | str | None:
    """A share would be taken for a utilisation, and `10G` for a property. Demand has no unit to convert that to."""
    with suppress(CdsmaError):
        if capacity is None or not (
            Capacity.parse(capacity).is_share or re.fullmatch(r"[\d.,]+ ?[kMGT].*", str(capacity))
        ):
            return capacity
    raise CdsmaError(
        f'The link capacity is "{capacity}". Give a number above 0, in the demand\'s unit, or a link property.'
    )


def failure_families(_: str, families: Sequence[str]) -> tuple[str, ...]:
    names = [name.strip() for name in some_routers("", families)]
    if not all(names):
        raise CdsmaError("A kind of failure is blank. Give link, router, or a property such as duct.")
    return tuple(dict.fromkeys(name.lower() if name.lower() in ("link", "router") else name for name in names))


def _max_unserved(_: str, share: float | str | None) -> float | str | None:
    if share is not None and not 0 <= parse_share(str(share).strip()) <= 1:
        raise CdsmaError(f'The most unserved demand is "{share}". Give a share of all demand, such as 1% or 0.01.')
    return share


def _size(_: str, size: float | None) -> float | None:
    if size is not None and not 0 < size <= MAX_DEMAND:
        raise CdsmaError(f"The size is {size}. It must be a number above 0.")
    return size


def _among(_: str, among: Any) -> dict[str, tuple[str, ...]]:
    """One value may stand for a list of one, and `city=Paris` for a mapping."""
    if not isinstance(among, Mapping):
        pairs = [pair.partition("=") for pair in some_routers("", among or ())]
        if wrong := ["".join(pair) for pair in pairs if not all(pair)]:
            raise CdsmaError(f"{wrong[0]!r} should be like PROPERTY=VALUE.")
        among = {key: [value for other, _, value in pairs if other == key] for key, _, _ in pairs}
    return {
        str(key): tuple(map(str, values if isinstance(values, list | tuple | set) else [values]))
        for key, values in among.items()
    }


Metric = Annotated[str | None, Option("hops, km, metric, or any numeric link property.", metavar="M")]
EstimateKm = Annotated[bool, Option("Put routers that lack coordinates among their neighbours.", False)]
OBJECTIVE = Option("The least mean distance, the least worst one, or the most demand within D.", "mean", panel=GOAL)
SURVIVE = Option("Count the worst loss of one site.", False, flag="--survive/--no-survive", panel=GOAL)
FAMILY = "link|router|PROPERTY"
SERVE_ALL = Option("Give sites to small islands too.", False, flag="--serve-all/--no-serve-all", panel=GOAL)


class RoutingOptions(TypedDict, total=False):
    metric: Metric
    estimate_km: EstimateKm


class GoalTerms(TypedDict, total=False):
    """The options of a goal whose default is None or empty, which `service set` can share as they are."""

    measure: Annotated[
        str | None,
        Option("What is added up along the routes, such as ms. By default, the metric.", None, "M", panel=GOAL),
    ]
    routing: Annotated[
        RoutingName | None,
        Option("Follow OSPF's areas or IS-IS's levels, or none. By default, as the source says.", panel=GOAL),
    ]
    within: Annotated[float | str | None, Option("Count the demand within this distance.", None, "D", panel=GOAL)]
    capacity: Annotated[
        float | str | None,
        Option("A site's most load: a number, a share, or a router property.", None, "C|40%", _capacity, panel=GOAL),
    ]
    link_capacity: Annotated[
        float | str | None,
        Option("A link's most load: a number, or a link property.", None, "C", _link_capacity, panel=GOAL),
    ]
    survive_any: Annotated[
        Sequence[str],
        Option(
            "Count the worst failure of this kind, such as a duct.", (), FAMILY, failure_families, most=8, panel=GOAL
        ),
    ]
    target: Annotated[
        float | str | None,
        Option("The value to reach. With no count, the fewest sites that do.", None, "5ms|95%", panel=GOAL),
    ]
    max_unserved: Annotated[
        float | str | None,
        Option("The share of the demand that a target lets go unserved.", None, "1%", _max_unserved, panel=GOAL),
    ]
    spread: Annotated[str | None, Option("No two sites share a value of this.", None, "PROPERTY", panel=GOAL)]
    among: Annotated[
        Mapping[str, str | Sequence[str]] | Sequence[str],
        Option("Only such routers may host.", {}, "PROPERTY=VALUE", _among, panel=GOAL),
    ]
    exclude: Annotated[Sequence[str], Option("This may not host.", (), "ROUTER", some_routers, most=1000, panel=GOAL)]
    pin: Annotated[
        Sequence[str], Option("Keep this among the sites.", (), "ROUTER", some_routers, most=100, panel=GOAL)
    ]
    room: Annotated[
        str | None, Option("The sizes of the services at a host add up to at most this.", None, "PROPERTY", panel=GOAL)
    ]
    size: Annotated[float | None, Option("The room that each site takes. By default, 1.", None, "N", _size, panel=GOAL)]


class GoalOptions(GoalTerms, total=False):
    objective: Annotated[ObjectiveName, OBJECTIVE]
    survive: Annotated[bool, SURVIVE]
    serve_all: Annotated[bool, SERVE_ALL]


class QuestionOptions(RoutingOptions, GoalOptions, WhatIfOptions, total=False):
    sites: Annotated[int, Option("Choose K sites.", 1, "K", whole_number, least=1, most=100, panel=GOAL)]


@dataclass(frozen=True)
class Question:
    """Its fields are the options of `QuestionOptions`. One with a target and no count `wants_fewest_sites`.

    Until an `Instance` ties it to a network, `metric` may be None, and `measure` may name the metric. From then on
    `measure` is None where it is the metric, and `routing` where traffic just takes the metric's shortest paths.
    """

    sites: int
    metric: str | None
    estimate_km: bool
    measure: str | None
    routing: RoutingName | None
    objective: Objective
    within: float | str | None
    capacity: Capacity | None
    link_capacity: Capacity | None
    survive: bool
    survive_any: Sequence[str]
    target: float | str | None
    max_unserved: float | str | None
    spread: str | None
    among: Mapping[str, Sequence[str]]
    exclude: Sequence[str]
    pin: Sequence[str]
    room: str | None
    size: float
    serve_all: bool
    without: Sequence[str]
    without_link: Sequence[Sequence[str]]
    with_link: Sequence[Change]
    with_router: Sequence[Change]
    growth: float
    wants_fewest_sites: bool

    @classmethod
    def of(cls, given: Mapping[str, object]) -> "Question":
        """Parse flags, keywords, a request or a service's goal. Options that are no part of a question are ignored."""
        values: dict[str, Any] = dict(complete(QuestionOptions, given))
        values["objective"] = OBJECTIVES[values["objective"]]
        values["size"] = float(values["size"] or 1)
        for name in ("capacity", "link_capacity"):
            values[name] = None if values[name] is None else Capacity.parse(values[name])
        return cls(**values, wants_fewest_sites=values["target"] is not None and "sites" not in given)

    @cached_property
    def extensions(self) -> frozenset[str]:
        """Name the options in use that go beyond the classic location problems: a measure, routing, each condition.

        A quick search lists those that it knows. So it never takes a question with a condition that is new to it.
        """
        options = declared(QuestionOptions)
        return frozenset(
            name for name in options.keys() - CLASSIC_OPTIONS if getattr(self, name) != options[name].default
        )

    @property
    def is_p_median(self) -> bool:
        """Only the mean of the metric counts. That is the goal for which cDSMA moves sites."""
        return self.objective is MEAN and not self.extensions

    @property
    def is_1_median(self) -> bool:
        """The paper's question, on which cDSMA walks. It may have one of two extensions.

        A lone site carries all the demand, so a capacity only says who is eligible. Under routing, cDSMA only proposes.
        """
        is_plain = self.extensions <= {"capacity"} or self.extensions == {"routing"}
        return self.sites == 1 and not self.pin and self.objective is MEAN and is_plain

    @property
    def is_lone_median(self) -> bool:
        """One site by the mean, with no condition on its load or on failures. Its cost is then linear in the demand."""
        is_one_site = self.sites == 1 and not self.wants_fewest_sites and not self.pin
        return is_one_site and self.objective is MEAN and self.extensions <= {"measure", "routing"}

    @property
    def has_failures(self) -> bool:
        return bool(self.without or self.without_link)

    @property
    def has_changes(self) -> bool:
        """Whether the network's tables are changed for it, where failures only take parts of its graph out."""
        return bool(self.with_link or self.with_router) or self.growth != 1

    @property
    def takes_default_metric(self) -> bool:
        return not self.metric and not self.measure

    @property
    def needs_router_properties(self) -> bool:
        return bool(self.spread or self.among or (self.capacity and self.capacity.property))

    @property
    def has_cases(self) -> bool:
        """Whether the value is the worst among several cases."""
        return bool(self.survive or self.survive_any)

    @property
    def coverage_radius(self) -> float | None:
        """`within`, in the measure's own unit."""
        return None if self.within is None else parse_distance(self.within, self._unit, "distance to be within")

    @property
    def target_value(self) -> float | None:
        """`target`, as the objective's value."""
        return None if self.target is None else self.objective.parse_target(self.target, self._unit)

    @property
    def unserved_limit(self) -> float:
        return MAX_UNSERVED if self.max_unserved is None else parse_share(str(self.max_unserved).strip())

    @property
    def _unit(self) -> str:
        return self.measure or self.metric or ""
