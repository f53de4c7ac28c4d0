"""What is asked of a network, and how to search for the answer."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Annotated, Any, Literal, TypedDict

from cdsma.model.errors import CdsmaError
from cdsma.model.keywords.declaration import Option
from cdsma.model.options.goal import GOAL, GoalOptions, some_routers
from cdsma.model.units import parse_share

Rule = Literal["safe", "paper"]
EngineName = Literal["database", "memory"]
CentralityName = Literal["wcbc", "random-walk", "k-paths"]

WHAT_IF, SEARCH, OUTPUT = "What if", "Search", "Output"
MOST_SLACK = 8


def candidate_count(candidates: int | str, routers: int) -> int:
    text = str(candidates).strip()
    if text.isdecimal() and len(text) < 10 and int(text) > 0:
        return min(int(text), routers)
    if text.endswith("%") and 0 < (share := parse_share(text)) <= 1:
        # Exact, since ceil(0.07 * 100) is 8 in floats.
        return math.ceil(Fraction(share).limit_denominator(10**9) * routers) or 1
    raise CdsmaError(f'The candidates are "{text}". Give a count such as 10, or a share such as 3%.')


def whole_number(name: str, number: float | None) -> float | None:
    if number is not None and not (number >= 1 and number % 1 == 0):
        raise CdsmaError(f"The {name} must be a whole number, 1 or more, not {number}.")
    return number


def _candidates(_: str, candidates: int | str) -> int | str:
    candidate_count(candidates, routers=1)
    return candidates


def _slack(_: str, slack: int | None) -> int | None:
    if slack is not None and slack not in range(MOST_SLACK + 1):
        raise CdsmaError(f"The slack is {slack!r}. It must be a whole number of hops, from 0 to {MOST_SLACK}.")
    return None if slack is None else int(slack)


def _seconds(_: str, seconds: float) -> float:
    if not seconds >= 0:
        raise CdsmaError(f"The time limit is {seconds}. It must be a number of seconds, 0 or more.")
    return seconds


def _links(_: str, links: Sequence[Any]) -> tuple[tuple[str, ...], ...]:
    """One link may stand for a list of one."""
    pairs = list(links)
    pairs = [pairs] if pairs and isinstance(pairs[0], str) else pairs
    if any(len(pair) != 2 for pair in pairs):
        raise CdsmaError("A link is named by the two routers at its ends.")
    return tuple(map(tuple, pairs))


Metric = Annotated[str | None, Option("hops, km, metric, or any numeric link property.", metavar="M")]
OfService = Annotated[str | None, Option("Use this service's metric, demand and goal.", metavar="NAME")]
Engine = Annotated[EngineName | None, Option("Where cDSMA's steps run.", panel=SEARCH)]
Candidates = Annotated[
    int | str, Option("How many routers a cDSMA step compares.", "10", "10|3%", _candidates, panel=SEARCH)
]
EstimateKm = Annotated[bool, Option("Put routers that lack coordinates among their neighbours.", False)]
Sites = Annotated[int, Option("Choose K sites.", 1, "K", whole_number, least=1, most=100, panel=GOAL)]


class Routing(TypedDict, total=False):
    metric: Metric
    estimate_km: EstimateKm


class WhatIf(TypedDict, total=False):
    without: Annotated[Sequence[str], Option("Fail this router.", (), "ROUTER", some_routers, most=100, panel=WHAT_IF)]
    without_link: Annotated[
        Sequence[Sequence[str]],
        Option("Fail the links between two routers.", (), "A B", _links, most=100, panel=WHAT_IF),
    ]


class Question(Routing, GoalOptions, WhatIf, total=False):
    sites: Sites


class TimeLimit(TypedDict, total=False):
    time_limit: Annotated[
        float, Option("Seconds that the search may take.", 10.0, "S", _seconds, least=0, most=60, panel=SEARCH)
    ]


class Proving(TimeLimit, total=False):
    prove: Annotated[bool, Option("Prove the optimum by an exact search.", True, panel=SEARCH)]


class Search(Proving, total=False):
    candidates: Candidates
    radius: Annotated[
        int | None, Option("LOM: compare those within R hops.", None, "R", whole_number, least=1, most=3, panel=SEARCH)
    ]
    rule: Annotated[Rule, Option("safe never moves to a worse host.", "safe", panel=SEARCH)]
    engine: Engine


class Centrality(TypedDict, total=False):
    centrality: Annotated[
        CentralityName,
        Option("The routing that routers are scored under. wcbc is by shortest paths.", "wcbc", panel=SEARCH),
    ]
    slack: Annotated[
        int | None,
        Option("For k-paths: the hops that a route may add, 1 unless given.", None, "K", _slack, panel=SEARCH),
    ]


class PlaceOptions(Question, Search, Centrality, total=False):
    start: Annotated[str | None, Option("Where cDSMA starts.", metavar="ROUTER", panel=SEARCH)]
    routers: Annotated[bool, Option("List whom each site serves.", False, panel=OUTPUT)]


class StoredPlaceOptions(PlaceOptions, total=False):
    service: OfService


class SitesOptions(Routing, GoalOptions, WhatIf, Proving, total=False):
    up_to: Annotated[
        int, Option("Try each count of sites up to N.", 8, "N", whole_number, least=1, most=32, panel=GOAL)
    ]


class StoredSitesOptions(SitesOptions, total=False):
    service: OfService


class Top(TypedDict, total=False):
    top: Annotated[int | None, Option("Give only the first N rows.", metavar="N", least=1, panel=OUTPUT)]


class CentralityOptions(Centrality, Top, total=False):
    metric: Metric
    service: Annotated[str | None, Option("Use this service's metric and demand.", metavar="NAME")]
    engine: Engine
    write: Annotated[bool, Option("Keep the scores as router properties.", False)]


class Workers(TypedDict, total=False):
    workers: Annotated[int | None, Option("Run on N Dask workers on this machine.", metavar="N", least=1)]
    scheduler: Annotated[str | None, Option("Run on this Dask scheduler.", metavar="ADDRESS")]


class FailureOptions(Routing, GoalOptions, TimeLimit, Workers, Top, total=False):
    service: Annotated[str | None, Option("Judge by this service staying where it is.", metavar="NAME")]
    sites: Annotated[
        int | None, Option("Judge by the best K sites staying.", None, "K", whole_number, least=1, most=100, panel=GOAL)
    ]


class InspectOptions(TypedDict, total=False):
    top: Annotated[int, Option("How many central routers to list.", 10, "N", least=1)]
