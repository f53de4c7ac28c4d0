"""The options that change a network for one question: failures, other links and routers, and more demand."""

import math
import re
from collections.abc import Mapping, Sequence, Sized
from contextlib import suppress
from functools import partial
from numbers import Integral
from typing import Annotated, Any, NamedTuple, TypedDict

from cdsma.model.errors import CdsmaError
from cdsma.model.keywords import WHAT_IF, Option, some_routers
from cdsma.model.messages import option_name

FLAG_WORDS = {"true": True, "yes": True, "false": False, "no": False}
EXAMPLES = {1: "a router and its values, such as R demand=500", 2: "two routers and values, such as A B metric=50,ms=3"}


class Change(NamedTuple):
    """One router, or the two ends of a link, with the values that it is to have."""

    routers: tuple[str, ...]
    values: Mapping[str, Any]

    @property
    def words(self) -> list[str]:
        """As a flag takes it."""
        pairs = (
            f"{name}={value:.12g}" if type(value) is float else f"{name}={value}" for name, value in self.values.items()
        )
        return [*self.routers, ",".join(pairs)]


def _links(name: str, links: Sequence[Any]) -> tuple[tuple[str, ...], ...]:
    """One link may stand for a list of one."""
    pairs = list(links)
    pairs = [pairs] if pairs and isinstance(pairs[0], str | Integral) else pairs
    if not all(isinstance(pair, Sized) and len(pair) == 2 for pair in pairs):
        raise CdsmaError(f"In {option_name(name)}, a link is named by the two routers at its ends.")
    return tuple(tuple(map(str, pair)) for pair in pairs)


def _changes(routers: int, name: str, given: Any) -> tuple[Change, ...]:
    """Each change is its routers and then its values, as a mapping or as text. One may stand for a list of one."""
    if isinstance(given, Mapping):
        given = [(*(key if isinstance(key, tuple) else [key]), values) for key, values in given.items()]
    items: list[Any] = [given] if isinstance(given, str) else list(given)
    if not all(isinstance(item, list | tuple) for item in items):
        items = _regrouped(items, routers)
    changes = []
    for item in items:
        *ends, values = (*item.routers, item.values) if isinstance(item, Change) else item or [None]
        values = _parse_values(values) if isinstance(values, str) else values
        if len(ends) != routers or not isinstance(values, Mapping) or not values:
            raise CdsmaError(f"{option_name(name)} takes {EXAMPLES[routers]}.")
        changes.append(Change(tuple(map(str, ends)), {str(key): value for key, value in values.items()}))
    return tuple(changes)


def _regrouped(words: list[Any], routers: int) -> list[list[Any]]:
    """A query string has a flat list of words. Commas or spaces may join those of one change: `A,B,metric=50`."""
    groups: list[list[Any]] = [[]]
    for word in words:
        is_values = isinstance(word, Mapping) or (isinstance(word, str) and "=" in word)
        missing = routers - len(groups[-1])
        if is_values and isinstance(word, str) and missing > 0:
            groups[-1] += re.split(
                r"," if word.partition("=")[0].count(",") >= missing else r"\s+", word, maxsplit=missing
            )
        else:
            groups[-1].append(word)
        if is_values:
            groups.append([])
    return [group for group in groups if group]


def _parse_values(text: str) -> dict[str, Any] | None:
    pairs = [[part.strip() for part in pair.split("=", 1)] for pair in text.split(",")]
    if not all(len(pair) == 2 and all(pair) for pair in pairs):
        return None
    return {key: _parse_value(value) for key, value in pairs}


def _parse_value(text: str) -> Any:
    with suppress(ValueError):
        if math.isfinite(number := float(text)):
            return number
    return FLAG_WORDS.get(text.lower(), text)


def _growth(_: str, factor: float) -> float:
    if not 0 < factor < math.inf:
        raise CdsmaError(f"The growth is {factor}. Give a factor above 0, such as 1.5 for half as much again.")
    return float(factor)


class ChangeOptions(TypedDict, total=False):
    with_link: Annotated[
        Sequence[Any],
        Option(
            "Give the links between two routers these values, or add one.",
            (),
            "A B VALUES",
            partial(_changes, 2),
            most=300,
            panel=WHAT_IF,
        ),
    ]
    with_router: Annotated[
        Sequence[Any] | Mapping[str, Any],
        Option("Give a router these values, or add it.", (), "R VALUES", partial(_changes, 1), most=200, panel=WHAT_IF),
    ]
    growth: Annotated[float, Option("Multiply all demand by F.", 1.0, "F", _growth, panel=WHAT_IF)]


class WhatIfOptions(ChangeOptions, total=False):
    without: Annotated[Sequence[str], Option("Fail this router.", (), "ROUTER", some_routers, most=100, panel=WHAT_IF)]
    without_link: Annotated[
        Sequence[Sequence[str]],
        Option("Fail the links between two routers.", (), "A B", _links, most=100, panel=WHAT_IF),
    ]
