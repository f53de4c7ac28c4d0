"""Give each column of a network's tables one type that Neo4j can store."""

import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cdsma.model.addresses import listed, plain_address, plain_prefix
from cdsma.model.messages import Remedy

WHOLE_NUMBERS_END = 2**53


class CellError(ValueError):
    def __init__(self, position: int, problem: str, remedies: Sequence[Remedy] = ()) -> None:
        self.position = position
        self.problem = problem
        self.remedies = remedies


def refuse_first(wrong: "pd.Series[Any]", problem: str) -> None:
    if wrong.any():
        raise CellError(int(np.argmax(wrong.to_numpy())), problem)


def to_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < WHOLE_NUMBERS_END:
        return str(int(value))
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    return str(value)


def as_text(column: "pd.Series[Any]") -> "pd.Series[Any]":
    if not isinstance(column.dtype, pd.StringDtype) and pd.api.types.infer_dtype(column) != "string":
        column = column.astype(object).map(to_text, na_action="ignore")
    try:
        text = column.astype("str")
    except UnicodeError:
        refuse_first(column.str.contains("[\ud800-\udfff]", na=False), "It is not valid Unicode")
        raise
    return text.mask(text == "")


def as_numbers(column: "pd.Series[Any]") -> "pd.Series[Any]":
    try:
        return column.astype("Float64").astype("float64")
    except (TypeError, ValueError, OverflowError):
        numbers = column.astype(object).map(_to_float, na_action="ignore").astype("float64")
        refuse_first(numbers.isna() & column.notna(), "It must be a number")
        return numbers


def as_flags(column: "pd.Series[Any]") -> "pd.Series[Any]":
    if not pd.api.types.is_bool_dtype(column):
        refuse_first(~_holds(column, lambda value: np.ndim(value) == 0 and value in (0, 1)), "It must be true or false")
    return column.astype("boolean")


def as_found(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Type a column that the product gives no meaning, from its values alone."""
    kind = pd.api.types.infer_dtype(column)
    if kind == "boolean":
        return column.astype("boolean")
    if kind not in ("integer", "floating", "mixed-integer-float", "decimal"):
        return as_text(column)
    if kind == "integer" and not _holds(column, lambda value: abs(value) < WHOLE_NUMBERS_END).all():
        return as_text(column)
    numbers = as_numbers(column)
    given = numbers.dropna()
    if np.isinf(given).any():
        return as_text(numbers)
    return numbers.astype("Int64") if ((given % 1 == 0) & (given.abs() < WHOLE_NUMBERS_END)).all() else numbers


def is_among(values: "pd.Series[Any]", *pools: "pd.Series[Any]") -> np.ndarray:
    """Like `isin`, which takes seconds for a million Arrow strings."""
    codes, distinct = pd.factorize(pd.concat([values, *pools]), use_na_sentinel=False)
    return np.asarray(np.bincount(codes[len(values) :], minlength=len(distinct))[codes[: len(values)]] > 0)


def to_values(column: "pd.Series[Any]") -> list[Any]:
    """Return plain Python values, with None where one is missing."""
    values: list[Any] = column.to_numpy(dtype=object, na_value=None).tolist()  # type: ignore[call-overload]
    return values


def to_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return a dict of plain Python values for each row, with None where one is missing."""
    rows = zip(*[to_values(table[name]) for name in table], strict=True)
    return [dict(zip(map(str, table), row, strict=True)) for row in rows]


def to_records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return a dict of plain Python values for each row, without the missing ones."""
    names = list(table.columns)
    rows = zip(*[to_values(table[name]) for name in names], strict=True)
    return [{name: value for name, value in zip(names, row, strict=True) if value is not None} for row in rows]


def _holds(column: "pd.Series[Any]", test: Callable[[Any], bool]) -> "pd.Series[bool]":
    return column.dropna().astype(object).map(test).reindex(column.index, fill_value=True).astype(bool)


def _to_float(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def as_lists(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Type `addresses` or `prefixes`. A column of that name which holds something else stays as it is."""
    plain = plain_address if column.name == "addresses" else plain_prefix
    try:
        if all(isinstance(cell, str | list | tuple) for cell in column.dropna()):
            cells = [sorted({*map(plain, listed(cell))}) or None for cell in column]
            return pd.Series(cells, column.index, dtype=object)
    except ValueError:
        pass
    return as_found(column)
