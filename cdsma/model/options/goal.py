"""An operator's goal: what makes sites good, and which conditions they must meet."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, TypedDict

from cdsma.model.errors import CdsmaError
from cdsma.model.keywords.declaration import Option
from cdsma.model.objective import ObjectiveName
from cdsma.model.units import parse_number

GOAL = "Goal"


def some_routers(_: str, routers: Sequence[str]) -> tuple[str, ...]:
    """One router may stand for a list of one."""
    return (routers,) if isinstance(routers, str) else tuple(routers)


def parse_capacity(capacity: float | str) -> tuple[float, bool] | None:
    """Return an amount and whether it is a share, or None for the name of a router property."""
    text = str(capacity).strip()
    is_share, amount = text.endswith("%"), parse_number(text.removesuffix("%"))
    if math.isnan(amount) and not is_share and isinstance(capacity, str) and text:
        return None
    if not 0 < amount < math.inf:
        raise CdsmaError(f'The capacity is "{text}". Give a number above 0, a share such as 40%, or a router property.')
    return amount / 100 if is_share else amount, is_share


def _capacity(_: str, capacity: float | str | None) -> float | str | None:
    if capacity is not None:
        parse_capacity(capacity)
    return capacity


def _among(_: str, among: Any) -> dict[str, tuple[str, ...]]:
    """One value may stand for a list of one, and `city=Paris` for a mapping."""
    if not isinstance(among, Mapping):
        pairs = [str(pair).partition("=") for pair in some_routers("", among or ())]
        if wrong := ["".join(pair) for pair in pairs if not all(pair)]:
            raise CdsmaError(f"{wrong[0]!r} should be like PROPERTY=VALUE.")
        among = {key: [value for other, _, value in pairs if other == key] for key, _, _ in pairs}
    return {
        str(key): tuple(map(str, values if isinstance(values, list | tuple | set) else [values]))
        for key, values in among.items()
    }


OBJECTIVE = "The least mean distance, the least worst one, or the most demand within D."
SURVIVE, SERVE_ALL = "Judge by the worst loss of one site.", "Give sites to tiny islands too."


class GoalTerms(TypedDict, total=False):
    """The options of a goal that are simply absent by default."""

    measure: Annotated[
        str | None,
        Option("What is added up along the routes, such as ms. By default, the metric.", None, "M", panel=GOAL),
    ]
    within: Annotated[float | str | None, Option("Count the demand within this distance.", None, "D", panel=GOAL)]
    capacity: Annotated[
        float | str | None,
        Option("A site's most load: a number, a share, or a router property.", None, "C|40%", _capacity, panel=GOAL),
    ]
    spread: Annotated[str | None, Option("No two sites share a value of this.", None, "PROPERTY", panel=GOAL)]
    among: Annotated[
        Mapping[str, str | Sequence[str]],
        Option("Only such routers may host.", {}, "PROPERTY=VALUE", _among, panel=GOAL),
    ]
    exclude: Annotated[Sequence[str], Option("This may not host.", (), "ROUTER", some_routers, most=1000, panel=GOAL)]
    pin: Annotated[
        Sequence[str], Option("Keep this among the sites.", (), "ROUTER", some_routers, most=100, panel=GOAL)
    ]


class GoalOptions(GoalTerms, total=False):
    objective: Annotated[ObjectiveName, Option(OBJECTIVE, "mean", panel=GOAL)]
    survive: Annotated[bool, Option(SURVIVE, False, panel=GOAL)]
    serve_all: Annotated[bool, Option(SERVE_ALL, False, panel=GOAL)]


def needs_properties(goal: GoalOptions) -> bool:
    by_router = goal["capacity"] is not None and parse_capacity(goal["capacity"]) is None
    return bool(goal["spread"] or goal["among"] or by_router)
