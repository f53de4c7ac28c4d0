"""The router properties that a question names: for `among`, `spread` and `capacity`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from cdsma.graph.arrays import Graph
from cdsma.model.column_types import CellError, as_numbers, as_text, refuse_first
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Remedy, option_name
from cdsma.model.names import count, some, suggestion
from cdsma.model.network import ROUTER_DEFAULTS, with_default


def having(graph: Graph, name: str, values: Sequence[str]) -> np.ndarray:
    """Mark the routers that have any of the values. Case counts only where some router has that very spelling."""
    column = as_text(_column(graph, name, "among"))
    marked, known = np.zeros(len(column), dtype=bool), column.dropna().unique().tolist()
    for value in values:
        meant = [value] if value in known else [other for other in known if other.casefold() == value.casefold()]
        marked |= column.isin(meant).to_numpy()
    if not marked.any():
        hint = suggestion(values[0] if values else "", known[:20_000]) or f"There is {some(sorted(known))}."
        raise CdsmaError(f'No router has the {name} "{some(values)}". {hint}')
    return marked


def groups(graph: Graph, name: str) -> np.ndarray:
    """Number the routers by their value of a property."""
    return pd.factorize(as_text(_of_all_hosts(graph, name, "spread")))[0].astype(np.int64)


def capacities(graph: Graph, name: str) -> np.ndarray:
    column = _of_all_hosts(graph, name, "capacity").where(graph.eligible)
    try:
        numbers = as_numbers(column)
        refuse_first(numbers < 0, "It cannot be negative")
    except CellError as error:
        value = as_text(column).iat[error.position]
        raise CdsmaError(f'The {name} of {graph.ids[error.position]} is "{value}". {error.problem}.') from None
    return numbers.fillna(0.0).to_numpy()


def _of_all_hosts(graph: Graph, name: str, option: str) -> "pd.Series[Any]":
    column = _column(graph, name, option)
    if len(lacking := np.flatnonzero(column.isna().to_numpy() & graph.eligible)):
        others = f", like {count(len(lacking) - 1, 'other')}" if len(lacking) > 1 else ""
        exclude, among = Remedy("exclude"), Remedy("among")
        raise CdsmaError(
            f'The possible host {graph.ids[lacking[0]]} has no "{name}"{others}, and {option_name(option)} needs it. '
            f"Give it one, or leave it out with {exclude} or {among}.",
            code="host_lacks_property",
            remedies=[exclude, among],
        )
    return column


def _column(graph: Graph, name: str, option: str) -> "pd.Series[Any]":
    """A spreadsheet's `Power feed` is stored as `power_feed`, and either spelling finds it."""
    table = graph.properties
    if name in ROUTER_DEFAULTS:
        return pd.Series(with_default(table, name))
    known = [str(key) for key in table if table[key].notna().any()]
    for key in (name, *known):
        if key in known and _letters(key) == _letters(name):
            return table[key]
    hint = suggestion(name, known) or f"They have {some(known, 12)}."
    raise CdsmaError(f'No router has a property "{name}", which {option_name(option)} names. {hint}')


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))
