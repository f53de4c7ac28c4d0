"""How to search for an answer. None of it changes what the right answer is."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Literal, TypedDict

from cdsma.model.errors import CdsmaError
from cdsma.model.keywords import PAPER, SEARCH, Option, complete, whole_number
from cdsma.model.units import parse_share

Rule = Literal["safe", "paper"]
EngineName = Literal["database", "memory"]
CentralityName = Literal["wcbc", "random-walk", "k-paths"]

MOST_SLACK = 8


def candidate_count(candidates: int | str, routers: int) -> int:
    text = str(candidates).strip()
    if text.isdecimal() and len(text) < 10 and int(text) > 0:
        return min(int(text), routers)
    if text.endswith("%") and 0 < (share := parse_share(text)) <= 1:
        # Exact, since ceil(0.07 * 100) is 8 in floats.
        return math.ceil(Fraction(share).limit_denominator(10**9) * routers) or 1
    raise CdsmaError(f'The candidates are "{text}". Give a count such as 10, or a share such as 3%.')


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


Engine = Annotated[EngineName | None, Option("Where cDSMA's steps run.", panel=PAPER)]
Candidates = Annotated[
    int | str, Option("How many routers a cDSMA step compares.", "10", "10|3%", _candidates, panel=PAPER)
]


class TimeLimit(TypedDict, total=False):
    time_limit: Annotated[
        float, Option("Seconds that the search may take.", 10.0, "S", _seconds, least=0, most=60, panel=SEARCH)
    ]


class ProofOptions(TimeLimit, total=False):
    prove: Annotated[bool, Option("Prove the optimum by an exact search.", True, panel=SEARCH)]


class WalkOptions(TypedDict, total=False):
    candidates: Candidates
    radius: Annotated[
        int | None, Option("LOM: compare those within R hops.", None, "R", whole_number, least=1, most=3, panel=PAPER)
    ]
    rule: Annotated[Rule, Option("safe never moves to a worse host.", "safe", panel=PAPER)]
    engine: Engine


class CentralityChoice(TypedDict, total=False):
    centrality: Annotated[
        CentralityName,
        Option("The routing that routers are scored under. wcbc is by shortest paths.", "wcbc", panel=PAPER),
    ]
    slack: Annotated[
        int | None,
        Option("For k-paths: the hops that a route may add, 1 unless given.", None, "K", _slack, panel=PAPER),
    ]


class SearchOptions(ProofOptions, WalkOptions, CentralityChoice, total=False):
    start: Annotated[Hashable | None, Option("Where cDSMA starts.", metavar="ROUTER", panel=PAPER)]


@dataclass(frozen=True)
class SearchSettings:
    """Its fields are the options of `SearchOptions`."""

    time_limit: float
    prove: bool
    candidates: int | str
    radius: int | None
    rule: Rule
    engine: EngineName | None
    centrality: CentralityName
    slack: int | None
    start: Hashable | None

    @classmethod
    def of(cls, given: Mapping[str, object]) -> "SearchSettings":
        return cls(**complete(SearchOptions, given))

    @property
    def is_by_shortest_paths(self) -> bool:
        """Whether candidates are chosen by wCBC as the paper has it."""
        return self.centrality == "wcbc" and self.slack is None


DEFAULT_SEARCH = SearchSettings.of({})
