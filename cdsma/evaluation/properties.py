"""The properties of routers and links that a question names."""

import json
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from cdsma.graph.arrays import Graph
from cdsma.model.column_types import CellError, as_numbers, as_text, refuse_first, to_records, to_text
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Remedy, option_name
from cdsma.model.names import count, letters, some, suggestion
from cdsma.model.network import PLACES, ROUTER_DEFAULTS, back, link_label, with_default
from cdsma.output.notes import note


def having(graph: Graph, name: str, values: Sequence[str]) -> np.ndarray:
    """Mark the routers that have any of the values, in any spelling."""
    column = _spelt_alike(as_text(_column(graph, name, "among")), name)
    wanted, known = set(map(_folded, values)), column.dropna().unique().tolist()
    marked = column.isin([value for value in known if _folded(value) in wanted]).to_numpy(copy=True)
    if not marked.any():
        hint = suggestion(values[0] if values else "", known[:20_000]) or f"There is {some(sorted(known))}."
        raise CdsmaError(f'No router has the {name} "{some(values)}". {hint}')
    return marked


def groups(graph: Graph, name: str) -> np.ndarray:
    """Number the routers by their value of a property."""
    return pd.factorize(_spelt_alike(as_text(_of_all_hosts(graph, name, "spread")), name))[0].astype(np.int64)


def capacities(graph: Graph, name: str) -> np.ndarray:
    return _amounts(graph, name, _of_all_hosts(graph, name, "capacity").where(graph.eligible))


def rooms(graph: Graph, name: str) -> np.ndarray:
    return _amounts(graph, name, _column(graph, name, "room"))


def _amounts(graph: Graph, name: str, column: "pd.Series[Any]") -> np.ndarray:
    """A blank is 0."""
    try:
        numbers = as_numbers(column)
        refuse_first(numbers < 0, "It cannot be negative")
    except CellError as error:
        value = as_text(column).iat[error.position]
        raise CdsmaError(f'The {name} of {graph.ids[error.position]} is "{value}". {error.problem}.') from None
    return numbers.fillna(0.0).to_numpy()


def link_capacities(graph: Graph, name: str) -> np.ndarray:
    """The rows are forth and back. Each link that is up must have a number."""
    links = graph.link_properties
    if (key := _key(links, name)) is None:
        raise _unknown("link", name, "link_capacity", _keys(links))
    is_up = np.isin(np.arange(len(links)), graph.links.row)
    numbers = []
    for _, column in links.reindex(columns=[key, back(key)]).items():
        try:
            numbers.append(as_numbers(column.where(is_up)))
            refuse_first(numbers[-1] < 0, "It cannot be negative")
        except CellError as error:
            link, value = link_label(links, error.position), as_text(column).iat[error.position]
            raise CdsmaError(f'The {column.name} of {link} is "{value}". {error.problem}.') from None
    forth, reverse = numbers
    if len(lacking := np.flatnonzero(forth.isna() & is_up)):
        raise CdsmaError(
            f'The link {link_label(links, lacking[0])} has no "{key}"{_like_others(lacking)}, '
            f"and {option_name('link_capacity')} needs it.",
            code="link_lacks_property",
        )
    return np.array([forth, reverse.fillna(forth)])


def shared_risks(graph: Graph, name: str, option: str) -> "tuple[pd.Series[str], pd.Series[str]]":
    """Return the groups that the routers are in, and those of the links, each indexed by its row.

    A row comes once for each of its groups, and a blank is in none.
    """
    tables = graph.properties, graph.link_properties
    keys = [_key(table, name) for table in tables]
    if not any(keys):
        known = dict.fromkeys(["link", "router", *_keys(tables[0]), *_keys(tables[1])])
        raise _unknown("router or link", name, option, [key for key in known if key not in ("source", "target")])
    of_routers, of_links = (
        as_text(table[key].reset_index(drop=True)).dropna().map(_listed).explode().dropna() if key else pd.Series()
        for table, key in zip(tables, keys, strict=True)
    )
    both = _spelt_alike(pd.concat([of_routers, of_links]), name)
    return both.iloc[: len(of_routers)], both.iloc[len(of_routers) :]


def places_of(graph: Graph, routers: Sequence[int]) -> dict[int, list[tuple[str, str]]]:
    """Return each router's `PLACES`, as pairs of a property and its value."""
    table = graph.properties.take(routers)
    keys = [key for name in PLACES if (key := _key(table, name))]
    rows = (
        to_records(table[keys].apply(lambda column: _in_one_spelling(as_text(column)))) if keys else [{}] * len(routers)
    )
    return {router: list(row.items()) for router, row in zip(routers, rows, strict=True)}


def _spelt_alike(column: "pd.Series[str]", name: str) -> "pd.Series[str]":
    """One city in two spellings is one city. Say so, since it could be two."""
    alike = _in_one_spelling(column)
    if (differs := ((alike != column) & column.notna()).to_numpy()).any():
        pairs = dict.fromkeys(
            f'"{one}" as "{other}"' for one, other in zip(column[differs], alike[differs], strict=True)
        )
        note("value_spelt_twice", f"A {name} is spelt in several ways, and taken as one: {some(pairs, 3)}.")
    return alike


def _in_one_spelling(column: "pd.Series[str]") -> "pd.Series[str]":
    first: dict[str, str] = {}
    spellings = {value: first.setdefault(_folded(value), value) for value in sorted(column.dropna().unique())}
    return column if len(first) == len(spellings) else column.map(spellings)


def _folded(value: str) -> str:
    """Without case or the accents of Latin letters, and with one space for whatever parts two words."""
    plain = re.sub("(?<=[a-z])[\u0300-\u036f]+", "", unicodedata.normalize("NFKD", value.casefold()))
    return re.sub(r"(?<=[a-z])\.\s*|(?<=\w)[\s_-]+(?=\w)|\s+", " ", plain).strip()


def _listed(text: str) -> list[str]:
    """A table holds a list as JSON."""
    values = [text]
    with suppress(ValueError, RecursionError):
        if text.startswith("["):
            values = [to_text(value) for value in json.loads(text) if value is not None]
    return [part.strip() for value in values for part in value.split(";") if part.strip()]


def _like_others(lacking: np.ndarray) -> str:
    return f", like {count(len(lacking) - 1, 'other')}" if len(lacking) > 1 else ""


def _of_all_hosts(graph: Graph, name: str, option: str) -> "pd.Series[Any]":
    column = _column(graph, name, option)
    if len(lacking := np.flatnonzero(column.isna().to_numpy() & graph.eligible)):
        others = _like_others(lacking)
        exclude, among = Remedy("exclude"), Remedy("among")
        raise CdsmaError(
            f'The possible host {graph.ids[lacking[0]]} has no "{name}"{others}, and {option_name(option)} needs it. '
            f"Give it one, or leave it out with {exclude} or {among}.",
            code="host_lacks_property",
            remedies=[exclude, among],
        )
    return column


def _column(graph: Graph, name: str, option: str) -> "pd.Series[Any]":
    if name in ROUTER_DEFAULTS:
        return pd.Series(with_default(graph.properties, name))
    if (key := _key(graph.properties, name)) is None:
        raise _unknown("router", name, option, _keys(graph.properties))
    return graph.properties[key]


def _key(table: pd.DataFrame, name: str) -> str | None:
    known = _keys(table)
    return next((key for key in (name, *known) if key in known and letters(key) == letters(name)), None)


def _keys(table: pd.DataFrame) -> list[str]:
    return [str(key) for key in table if table[key].notna().any()]


def _unknown(owner: str, name: str, option: str, known: list[str]) -> CdsmaError:
    hint = suggestion(name, known) or f"They have {some(known, 12)}."
    return CdsmaError(f'No {owner} has a property "{name}", which {option_name(option)} names. {hint}')
