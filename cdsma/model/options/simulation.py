"""How the protocol is simulated."""

from numbers import Real
from typing import Annotated, TypedDict

from cdsma.model.errors import CdsmaError
from cdsma.model.keywords.declaration import Option
from cdsma.model.options.placement import Candidates, Routing, TimeLimit
from cdsma.model.units import parse_share

EXACT, LONGEST_WINDOW = "exact", 10**12


def _window(_: str, window: int | str) -> int | str:
    text = str(window).strip().removesuffix(".0")
    if text == EXACT:
        return text
    if text.isdecimal() and len(text) < 20 and 0 < int(text) <= LONGEST_WINDOW:
        return int(text)
    raise CdsmaError(f'The window is "{text}". Give a number of requests from 1 to {LONGEST_WINDOW:,}, or {EXACT}.')


def _loss(_: str, loss: float | str) -> float:
    text = str(loss).strip()
    share = parse_share(text)
    if not 0 <= share <= 1:
        raise CdsmaError(f'The loss is "{text}". Give a share from 0 to 1, such as 0.05 or 5%.')
    return share


def _seed(_: str, seed: int) -> int:
    if not (isinstance(seed, Real) and seed >= 0 and seed % 1 == 0):
        raise CdsmaError(f"The seed must be a whole number, 0 or more, not {seed!r}.")
    return int(seed)


class Protocol(TypedDict, total=False):
    candidates: Candidates
    window: Annotated[int | str, Option("How many requests each count of a round sees.", "10000", "N|exact", _window)]
    loss: Annotated[float | str, Option("The share of control messages that each link drops.", "0", "0.05|5%", _loss)]


class SimulationOptions(Routing, Protocol, TimeLimit, total=False):
    seed: Annotated[int, Option("The same seed gives the same run.", 0, "N", _seed, least=0)]
