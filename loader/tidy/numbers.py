"""Numbers and flags, as people type them."""

import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from cdsma.loader.text.sheets import PADDING
from cdsma.model.column_types import WHOLE_NUMBERS_END, CellError, as_text, refuse_first
from cdsma.model.keywords.spelling import spelled

PLAIN = r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?"
FLAGS = dict.fromkeys(["true", "t", "yes", "y", "on", "1", "1.0", "x", "wahr", "vrai"], True)
FLAGS |= dict.fromkeys(["false", "f", "no", "n", "off", "0", "0.0", "falsch", "faux"], False)


def trimmed(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Return text without padding, and with each accent in its one-character form."""
    text = as_text(column).str.strip(PADDING)
    if not text.dropna().str.isascii().all():
        text = text.str.normalize("NFC").str.replace("\xa0", " ")
    return text.mask(text == "")


def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"\s*[-+]?[.,]?[0-9][0-9.,]*([eE][-+]?[0-9]+)?\s*", cell))


def parse_numbers(text: "pd.Series[Any]", decimal: str | None, usual: str = ".") -> "pd.Series[Any]":
    """Read a column with one decimal mark. Unless `decimal` names it, the values have to show which.

    `usual` is the mark that the file's separator suggests: with semicolons, 1.234 may well be a thousand.
    """
    given = text.dropna()
    if (decimal or usual) == "." and given.str.fullmatch(PLAIN).all():
        return text.astype("float64")
    typed = given.unique()
    by_point, by_comma = (text.map({value: _number(value, mark) for value in typed}).astype("float64") for mark in ".,")
    not_point, not_comma = by_point.isna() & text.notna(), by_comma.isna() & text.notna()
    if decimal:
        refuse_first(
            not_point if decimal == "." else not_comma, f'It must be a number, with "{decimal}" as its decimal mark'
        )
        return by_point if decimal == "." else by_comma
    refuse_first(not_point & not_comma, "It must be a number")
    if not_point.any() and not_comma.any():
        position = max(int(np.argmax(not_point)), int(np.argmax(not_comma)))
        raise CellError(position, "An earlier value has the other decimal mark")
    if not not_point.any() and not not_comma.any():
        doubtful = text.notna() & (by_point != by_comma)
        refuse_first(
            doubtful,
            "That could be a thousands separator or a decimal mark. "
            f"Say which with {spelled('decimal', '.')} or {spelled('decimal', ',')}",
        )
    return by_comma if not_point.any() else by_point


def parse_flags(text: "pd.Series[Any]") -> "pd.Series[Any]":
    flags = text.str.lower().map(FLAGS)
    refuse_first(flags.isna() & text.notna(), "It must be true or false, or yes or no")
    return flags.astype("boolean")


def parse_unknown(text: "pd.Series[Any]", decimal: str | None, usual: str = ".") -> "pd.Series[Any]":
    """Type a column that means nothing to the product. It stays text wherever a number would lose something."""
    given = text.dropna()
    if len(given) and given.str.lower().isin(["true", "false"]).all():
        return parse_flags(text)
    if given.str.contains(r"^\+?0[0-9]|^[^-+.,0-9]").any():
        return text
    try:
        numbers = parse_numbers(text, decimal, usual)
    except CellError:
        return text
    loses_digits = text.str.fullmatch(r"[+-]?[0-9]+") & (numbers.abs() >= WHOLE_NUMBERS_END)
    return text if (np.isinf(numbers) | loses_digits).any() else numbers


def _number(typed: str, mark: str) -> float:
    typed = unicodedata.normalize("NFKC", typed).replace("\u2212", "-")
    separators = " '\u2019" + ("," if mark == "." else ".")
    grouped = re.fullmatch(
        rf"([+-]?[1-9][0-9]{{0,2}}([{separators}])[0-9]{{3}}(?:\2[0-9]{{3}})*)([{mark}][0-9]*)?", typed
    )
    if grouped:
        typed = grouped[1].replace(grouped[2], "") + (grouped[3] or "")
    elif mark == "," and "." in typed:
        return np.nan
    typed = typed.replace(mark, ".")
    return float(typed) if re.fullmatch(PLAIN, typed) else np.nan
