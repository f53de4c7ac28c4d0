"""Which OSPF area or IS-IS level each link is in, as numbers."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cdsma.model.column_types import CellError, as_flags, as_text
from cdsma.model.errors import CdsmaError
from cdsma.model.igp import AREA_PROPERTY, BACKBONE, TOTALLY_STUBBY, RoutingName, plain_area
from cdsma.model.messages import Message, Remedy
from cdsma.model.names import some
from cdsma.model.network import Network, link_label, with_default

# Level 2 is IS-IS's backbone. Its level-1 areas need no numbers of their own, since no link joins two of them.
IN_BACKBONE = 0
IN_LEVEL_1 = 1
IN_BOTH_LEVELS = -1
# Only a link that is down may be in none.
IN_NONE = -2
LEVELS = {"2": IN_BACKBONE, "1": IN_LEVEL_1, "12": IN_BOTH_LEVELS}


@dataclass(frozen=True, eq=False)
class Areas:
    """`of_link` is by row of the network's links, and `gets_only_default` by area."""

    routing: RoutingName
    of_link: np.ndarray
    gets_only_default: np.ndarray
    notes: list[Message]

    @classmethod
    def of(cls, links: pd.DataFrame, routing: RoutingName) -> "Areas | None":
        """Return None where all links are in one, since routing is then flat."""
        # Without levels, IS-IS takes area 0 for level 2, and any other for level 1.
        keys = {"ospf": ["area"], "isis": ["level", "area"]}.get(routing, [])
        key = next((key for key in keys if key in links and links[key].notna().any()), None)
        if key is None:
            return None
        names = as_text(links[key])
        _refuse_first(links, names.isna().to_numpy() & ~with_default(links, "down"), f'has no "{key}"', routing)
        if routing == "isis" and key == "area":
            names = names.map(lambda name: "2" if _plain(name) == BACKBONE else "1", na_action="ignore")
        areas = _of_ospf(links, names) if routing == "ospf" else _of_isis(links, names)
        return areas if len(set(np.unique(areas.of_link).tolist()) - {IN_NONE}) > 1 else None


def about_unused_areas(network: Network) -> list[Message]:
    """For a table that seems to have areas or levels, where nobody has said which routing to follow."""
    routing: RoutingName = "isis" if "level" in network.links else "ospf"
    with suppress(CdsmaError):  # The column means something else.
        if network.routing == "flat" and (areas := Areas.of(network.links, routing)) and IN_BACKBONE in areas.of_link:
            remedy = Remedy("routing", routing)
            text = f"Traffic keeps to the links' {AREA_PROPERTY[routing]}s only with {remedy}."
            return [Message("areas_not_followed", text, [remedy])]
    return []


def about_missing_areas(network: Network, routing: RoutingName | None) -> list[Message]:
    """For a protocol that was asked for, where the links have no areas for it."""
    if routing not in AREA_PROPERTY or routing == network.routing:
        return []
    text = f"The links have no {AREA_PROPERTY[routing]} to tell them apart, so traffic takes the shortest paths."
    has_others = Areas.of(network.links, network.routing) is not None
    return [Message("areas_missing", text, [Remedy("routing")], "warning" if has_others else "note")]


def _plain(area: str) -> str:
    return plain_area(re.sub(r"(?i)^area[ _]*", "", area.strip()))


def _of_ospf(links: pd.DataFrame, names: "pd.Series[str]") -> Areas:
    plain = {name: _plain(name) for name in names.dropna().unique()}
    others = sorted(set(plain.values()) - {BACKBONE})
    number = {name: number for number, name in enumerate([BACKBONE, *others])}
    of_link = names.map({name: number[area] for name, area in plain.items()}).fillna(IN_NONE).to_numpy(np.int64)
    gets_only_default = np.zeros(len(number), dtype=bool)
    gets_only_default[of_link[_is_totally_stubby(links) & (of_link > IN_BACKBONE)]] = True
    flat, notes = Remedy("routing", "flat"), [_followed(f"OSPF's rules for {len(set(plain.values()))} areas")]
    if BACKBONE not in plain.values():
        text = f"No link is in area 0, so no traffic passes between the areas {some(others)}. {flat} ignores areas."
        notes.append(Message("no_backbone", text, [flat], "warning"))
    return Areas("ospf", of_link, gets_only_default, notes)


def _of_isis(links: pd.DataFrame, names: "pd.Series[str]") -> Areas:
    """A level may be written as routers print it: 2, L2, level-2-only, 1-2, L1L2.

    Any other letter is refused, since a spreadsheet turns 1-2 into the date 2-Jan.
    """
    number = {name: LEVELS.get(re.sub(r"(?i)level|only|l|[\W_]", "", name), np.nan) for name in names.dropna().unique()}
    levels = names.map(number).astype(float)
    _refuse_first(links, (levels.isna() & names.notna()).to_numpy(), "has a level that is not 1, 2 or 1-2", "isis")
    return Areas(
        "isis",
        levels.fillna(IN_NONE).to_numpy(np.int64),
        np.array([False, True]),
        [_followed("IS-IS's rules for its levels")],
    )


def _followed(rules: str) -> Message:
    flat = Remedy("routing", "flat")
    return Message("areas_followed", f"Traffic follows {rules}. With {flat} it takes the shortest paths.", [flat])


def _is_totally_stubby(links: pd.DataFrame) -> np.ndarray:
    if TOTALLY_STUBBY not in links:
        return np.zeros(len(links), dtype=bool)
    try:
        return as_flags(links[TOTALLY_STUBBY]).fillna(False).to_numpy(dtype=bool)
    except CellError as error:
        raise CdsmaError(
            f"The {TOTALLY_STUBBY} of {link_label(links, error.position)} must be true or false."
        ) from None


def _refuse_first(links: pd.DataFrame, is_wrong: np.ndarray, problem: str, routing: RoutingName) -> None:
    if is_wrong.any():
        flat = Remedy("routing", "flat")
        raise CdsmaError(
            f"The link {link_label(links, int(np.argmax(is_wrong)))} {problem}, which {routing} routing needs. "
            f"Give it one, or use {flat}.",
            code="area_missing",
            remedies=[flat],
        )
