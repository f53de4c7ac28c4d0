"""The options of a placement, declared once for the library, the command line and the HTTP API."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, get_args

from cdsma.model.errors import CdsmaError

Rule = Literal["safe", "paper"]
EngineName = Literal["database", "memory"]

CANDIDATES = "10"
TIME_LIMIT = 10.0


@dataclass(frozen=True)
class Search:
    """How to look for a host. The fields are the keywords of `place`, and match its flags."""

    start: str | None = None
    metric: str | None = None
    candidates: int | str = CANDIDATES
    radius: int | None = None
    rule: Rule = "safe"
    engine: EngineName | None = None
    prove: bool = True
    time_limit: float = TIME_LIMIT
    sites: int = 1
    pin: Sequence[str] = ()
    without: Sequence[str] = ()
    without_link: Sequence[tuple[str, str]] = ()
    routers: bool = False

    def __post_init__(self) -> None:
        # One router or one link may stand for a list of one.
        for name in ("pin", "without"):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(given))
        pairs = list(self.without_link)
        pairs = [tuple(pairs)] if pairs and isinstance(pairs[0], str) else pairs
        if any(len(pair) != 2 for pair in pairs):
            raise CdsmaError("A link is named by the two routers at its ends.")
        object.__setattr__(self, "without_link", tuple(map(tuple, pairs)))

        if self.rule not in get_args(Rule):
            raise CdsmaError(f'The rule is "{self.rule}". It must be safe or paper.')
        if self.engine not in (None, *get_args(EngineName)):
            raise CdsmaError(f'The engine is "{self.engine}". It must be database or memory.')
        if not self.time_limit >= 0:
            raise CdsmaError(f"The time limit is {self.time_limit}. It must be a number of seconds, 0 or more.")
        for name in ("sites", "radius"):
            number = getattr(self, name)
            if number is not None and not (number >= 1 and number % 1 == 0):
                raise CdsmaError(f"The {name} must be a whole number, 1 or more, not {number}.")
        self.candidate_count(routers=1)

    @property
    def wants_sites(self) -> bool:
        return self.sites > 1 or bool(self.pin)

    def candidate_count(self, routers: int) -> int:
        text = str(self.candidates).strip()
        if text.isdecimal() and len(text) < 10 and int(text) > 0:
            return min(int(text), routers)
        if text.endswith("%") and 0 < (share := _percentage(text)) <= 1:
            # Exact, since ceil(0.07 * 100) is 8 in floats.
            return math.ceil(Fraction(share).limit_denominator(10**9) * routers) or 1
        raise CdsmaError(f'The candidates are "{text}". Give a count such as 10, or a share such as 3%.')


def parse_gain(gain: float | str) -> float:
    """Read a minimum gain, given as a percentage ("2%") or as a fraction (0.02)."""
    text = str(gain).strip()
    share = _percentage(text) if text.endswith("%") else _percentage(text) * 100
    if not 0 <= share < 1:
        raise CdsmaError(f'The minimum gain is "{gain}". Give a percentage below 100, such as 2%.')
    return share


def _percentage(text: str) -> float:
    try:
        return float(text.removesuffix("%")) / 100
    except ValueError:
        return math.nan
