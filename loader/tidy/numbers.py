"""Numbers and flags, as people type them."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from cdsma.loader.text.sheets import PADDING, Sheet
from cdsma.model.column_types import WHOLE_NUMBERS_END, CellError, as_text, refuse_first
from cdsma.model.messages import Remedy
from cdsma.output.notes import note

PLAIN = r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?"
THOUSANDS = r"[+-]?[1-9][0-9]{0,2}\.[0-9]{3}"
FLAGS = dict.fromkeys(["true", "t", "yes", "y", "on", "1", "1.0", "x", "wahr", "vrai"], True)
FLAGS |= dict.fromkeys(["false", "f", "no", "n", "off", "0", "0.0", "falsch", "faux"], False)


Writing = Literal["semicolons", "workbook", "tabs", "other", "our export"]
WRITTEN_AS: dict[str, Writing] = {";": "semicolons", "": "workbook", "\t": "tabs"}


@dataclass(frozen=True)
class Notation:
    """What is known of how a source writes numbers. `mark` is the decimal mark that the user has named.

    `written_as` tells how likely 9.000 is to be nine thousand. `exact` has the cells that a workbook holds as numbers.
    """

    written_as: Writing = "other"
    exact: frozenset[str] = frozenset()
    mark: str | None = None

    @classmethod
    def of(cls, sheet: Sheet) -> "Notation":
        return cls(WRITTEN_AS.get(sheet.separator, "other"), sheet.exact, sheet.document.reading["decimal"])


class DoubtfulNumberError(CellError):
    def __init__(self, position: int) -> None:
        point, comma = Remedy("decimal", "."), Remedy("decimal", ",")
        doubt = "That could be a thousands separator or a decimal mark."
        super().__init__(
            position, f"{doubt} Add {point} if decimals follow a point, or {comma} if a comma", [point, comma]
        )


def trimmed(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Return text without padding, and with each accent in its one-character form."""
    text = as_text(column).str.strip(PADDING)
    if not text.dropna().str.isascii().all():
        text = text.str.normalize("NFC").str.replace("\xa0", " ")
    return text.mask(text == "")


def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"\s*[-+]?[.,]?[0-9][0-9.,]*([eE][-+]?[0-9]+)?\s*", cell))


def parse_numbers(text: "pd.Series[Any]", notation: Notation) -> "pd.Series[Any]":
    """Read a column with one decimal mark. Unless the user has named it, the values have to show which."""
    given, decimal = text.dropna(), notation.mark
    is_comma_usual = decimal == "," or (decimal is None and notation.written_as == "semicolons")
    if not is_comma_usual and given.str.fullmatch(PLAIN).all():
        if decimal is None:
            _doubt_thousands(text, notation)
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
    if not not_point.any() and not not_comma.any() and (doubtful := text.notna() & (by_point != by_comma)).any():
        raise DoubtfulNumberError(int(np.argmax(doubtful)))
    return by_comma if not_point.any() else by_point


def parse_flags(text: "pd.Series[Any]") -> "pd.Series[Any]":
    flags = text.str.lower().map(FLAGS)
    refuse_first(flags.isna() & text.notna(), "It must be true or false, or yes or no")
    return flags.astype("boolean")


def parse_unknown(text: "pd.Series[Any]", notation: Notation) -> "pd.Series[Any]":
    """Type a column that means nothing to the product. It stays text wherever a number would lose something."""
    given = text.dropna()
    if len(given) and given.str.lower().isin(["true", "false"]).all():
        return parse_flags(text)
    if given.str.contains(r"^\+?0[0-9]|^[^-+.,0-9]").any():
        return text
    try:
        numbers = parse_numbers(text, notation)
    except CellError:
        return text
    loses_digits = text.str.fullmatch(r"[+-]?[0-9]+") & (numbers.abs() >= WHOLE_NUMBERS_END)
    return text if (np.isinf(numbers) | loses_digits).any() else numbers


def _doubt_thousands(text: "pd.Series[Any]", notation: Notation) -> None:
    """Refuse or point out a column in which every point is followed by exactly three digits."""
    has_point = text.str.contains(".", regex=False, na=False)
    dotted = text[has_point]
    if dotted.empty or notation.written_as == "our export" or not dotted.str.fullmatch(THOUSANDS).all():
        return
    if dotted.isin(notation.exact).any():
        return
    is_among_whole = len(dotted) < text.count()
    # Among whole numbers, a trailing zero as in 9.000 suggests a thousands separator. 1.125 could well be a fraction.
    is_odd = is_among_whole and (notation.written_as == "tabs" or dotted.str.endswith("0").any())
    if is_odd or notation.written_as == "workbook":
        raise DoubtfulNumberError(int(np.argmax(has_point)))
    if is_among_whole:
        example = dotted.iloc[0]
        remedy = Remedy("decimal", ",")
        note(
            "doubtful_decimal",
            f"{example} is read as a fraction. If it is {example.replace('.', '')}, add {remedy}.",
            remedy,
        )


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
