"""From the cells of one column to its values: text, numbers or flags, by what the column means."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from cdsma.loader.tidy.numbers import DoubtfulNumberError, Notation, parse_flags, parse_unknown, trimmed
from cdsma.loader.tidy.units import KM, has_units, parse_quantities, split_header
from cdsma.model.addresses import LISTS, is_address, listed
from cdsma.model.column_types import CellError
from cdsma.output.notes import note

TEXT = {"routers": ["id", "name"], "links": ["id", "source", "target"]}
NUMBERS = {"routers": ["demand", "latitude", "longitude"], "links": ["metric", "metric_back", "km", "km_back"]}
FLAGS = {"routers": ["can_host", "drained"], "links": ["oneway", "down"]}
AMOUNT_WORDS = r"(?i)capacity|bandwidth|speed|\bbw\b|rate|traffic|demand|load|users"
MEASURE_WORDS = AMOUNT_WORDS + "|length|dist|latency|delay|rtt"


def parse_column(
    column: "pd.Series[Any]", name: str, header: str, kind: str, notation: Notation, typed: bool
) -> "pd.Series[Any]":
    """`name` is ours, and `header` the source's own. In a `typed` source, text stays text unless it has units."""
    if kind == "routers" and name in LISTS and any(is_address(entry) for cell in column[:99] for entry in listed(cell)):
        return column
    if name in TEXT[kind]:
        return trimmed(column)
    has_text = pd.api.types.infer_dtype(column) in ("string", "mixed", "mixed-integer")
    if name in FLAGS[kind]:
        return parse_flags(trimmed(column)) if has_text else column
    if name in ("km", "km_back"):
        return _kilometres(column, header, notation, has_text)
    if name in ("latitude", "longitude") and has_text:
        return _degrees(trimmed(column), notation)
    if name in NUMBERS[kind] and has_text:
        return parse_quantities(trimmed(column), notation, split_header(header)[1], is_amount=name == "demand")
    return _other(column, header, notation, typed) if has_text else column


def _kilometres(column: "pd.Series[Any]", header: str, notation: Notation, has_text: bool) -> "pd.Series[Any]":
    unit = split_header(header)[1]
    unit = unit if unit and unit.dimension == "length" else KM
    if unit == KM and not has_text:
        return column
    return parse_quantities(trimmed(column), notation, unit, is_amount=False) * (unit.size / KM.size)


def _degrees(text: "pd.Series[Any]", notation: Notation) -> "pd.Series[Any]":
    """Degrees have no thousands, so whichever mark they have is the decimal one."""
    text = text.mask(text.str.fullmatch("(?i)nan", na=False))
    mark = notation.mark or "," if text.str.contains(",", na=False).any() else "."
    return parse_quantities(text, replace(notation, mark=mark), None, is_amount=False)


def _other(column: "pd.Series[Any]", header: str, notation: Notation, typed: bool) -> "pd.Series[Any]":
    """A column that means nothing to the product may still be named as a metric, so its numbers are read too."""
    if typed and not re.match(r"\s*[-+.]?[0-9]", str(next(iter(column.dropna()), ""))):
        return column
    text = trimmed(column)
    values = column if typed else parse_unknown(text, notation)
    if pd.api.types.is_numeric_dtype(values) or not _is_measured(text, header, typed):
        return values
    try:
        return parse_quantities(text, notation, split_header(header)[1], bool(re.search(AMOUNT_WORDS, header)))
    except CellError as error:
        if isinstance(error, DoubtfulNumberError):
            kept = f'The column "{header}" is kept as text, since it has {text.iloc[error.position]}.'
            note("doubtful_decimal", f"{kept} {error.problem}.", *error.remedies)
        return values


def _is_measured(text: "pd.Series[Any]", header: str, typed: bool) -> bool:
    """One letter after a number is as likely to name a rack as a unit, unless the header says otherwise."""
    if not text.dropna().str.match(r"[-+.,]?(0([^0-9]|$)|[1-9])").all():
        return False
    if not has_units(text):
        return not typed and bool(text.str.fullmatch(r"[0-9]{1,3}[.,][0-9]{3}", na=False).any())
    is_named = split_header(header)[1] is not None or re.search(MEASURE_WORDS, header)
    return bool(is_named or text.str.contains(r"[^0-9\s]{2}$", na=False).any())
