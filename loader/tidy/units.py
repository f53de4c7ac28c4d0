"""Units, in a header such as `Traffic (Mbps)` and in cells such as `4 ms` or `50M`."""

import re
import unicodedata
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cdsma.loader.tidy.numbers import Notation, is_number, parse_numbers
from cdsma.model.column_types import CellError, refuse_first
from cdsma.output.notes import note


class Unit(NamedTuple):
    """`size` is in the smallest unit of its dimension, so that it is a whole number."""

    dimension: str
    size: float


PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}
TIMES = {"ns": 1.0, "us": 1e3, "usec": 1e3, "microseconds": 1e3, "ms": 1e6, "msec": 1e6, "milliseconds": 1e6}
TIMES |= {"s": 1e9, "sec": 1e9, "seconds": 1e9}
LENGTHS = {"cm": 1e4, "m": 1e6, "km": 1e9, "in": 25_400.0, "ft": 304_800.0, "mi": 1_609_344_000.0}
LENGTHS |= {"centimeters": 1e4, "meters": 1e6, "metres": 1e6, "kilometers": 1e9, "kilometres": 1e9}
LENGTHS |= {"inches": LENGTHS["in"], "feet": LENGTHS["ft"], "miles": LENGTHS["mi"]}
KM = Unit("length", LENGTHS["km"])
# What a column is stored in when its header names no unit.
USUAL = {"rate": ("Mbps", 1e6), "time": ("ms", 1e6), "length": ("km", 1e9), "volume": ("GB", 1e9)}
QUANTITY = r"^(?P<number>[-+.,]?[0-9](?:[0-9.,\s']|[eE][-+]?[0-9])*?)\s*(?P<symbol>%|[^\W\d_][^\d]{0,14})$"


def unit_of(symbol: str, is_amount: bool = False) -> Unit | None:
    """In an amount, such as demand, a small m is a million. Elsewhere it is a metre."""
    symbol = re.sub(r"\s", "", unicodedata.normalize("NFKC", symbol)).replace("\u03bc", "u")
    word = symbol.lower()
    if word in PREFIXES and word and (symbol != "m" or is_amount):
        return Unit("count", PREFIXES[word])
    if found := re.fullmatch(r"([kmgt]?)(?:[qrp]ps)", word):
        return Unit("count", PREFIXES[found[1]])
    if found := re.fullmatch(r"([kmgt]?)(bytes?|bits?|b)(ps|[/_]s|/sec|e)?", word):
        # MBPS in capitals is bits, as mbps is.
        is_bytes = found[2].startswith("byte") or bool(re.fullmatch(r".?B(ps|/s|/sec)?", symbol))
        if word not in ("b", "be"):
            dimension = "volume" if is_bytes and not found[3] else "rate"
            return Unit(dimension, PREFIXES[found[1]] * (8 if is_bytes and found[3] else 1))
    if word in TIMES or word in LENGTHS:
        return Unit("time", TIMES[word]) if word in TIMES else Unit("length", LENGTHS[word])
    return Unit("share", 1.0) if word == "%" else None


def split_header(header: str) -> tuple[str, Unit | None]:
    """Return a header's words, and the unit that it ends in, if any."""
    for pattern in (
        r"(.*?)[\s,]*[(\[](?:in )?([^()\[\]]+)[)\]]",
        r"(.*?)(?:^|\s+in\s+|[\s_,/-]+)([^\s_,/-]{2,}(?:[/_]s)?|%)",
        r"(.*?[a-z])([A-Z][a-z]+)",
    ):
        found = re.fullmatch(pattern, unicodedata.normalize("NFKC", header.strip()[-200:]))
        if found and found[2].lower() != "in" and (unit := unit_of(found[2])):
            return found[1], unit
    return header, None


def is_quantity(cell: str) -> bool:
    """A number, with or without a unit."""
    found = re.match(QUANTITY, cell.strip())
    return is_number(cell) or (found is not None and unit_of(found["symbol"]) is not None)


def has_units(text: "pd.Series[Any]") -> bool:
    return bool(text.str.contains(r"[0-9][^0-9]*[A-Za-z%]$", na=False).any())


def parse_quantities(
    text: "pd.Series[Any]", notation: Notation, header: Unit | None, is_amount: bool
) -> "pd.Series[Any]":
    """Read numbers that may have units, into the header's unit or else the usual one."""
    if not has_units(text):
        return parse_numbers(text, notation)
    split = text.astype(object).str.extract(QUANTITY).astype("str")
    numbers, symbols = parse_numbers(split["number"].str.strip().fillna(text), notation), split["symbol"]
    units = _units(symbols, is_amount or (header is not None and header.dimension in ("rate", "count")))
    dimension = _dimension(symbols, units, header)
    usual_name, usual_size = USUAL.get(dimension, ("", 1.0))
    stored = header.size if header and header.dimension == dimension else usual_size
    if header and dimension == "rate" and {unit.size for unit in units.values() if unit.dimension == "count"} == {1e3}:
        is_bare = symbols.map({symbol: unit.dimension == "count" for symbol, unit in units.items()}).eq(True)
        refuse_first(is_bare, "That could be thousands of the header's unit, or of bits a second. Write its unit out")
    if not header and usual_name and (bare := text[symbols.isna() & (numbers > 0)]).any():
        note("unit_assumed", f"{bare.iloc[0]} has no unit, unlike others in its column, and is taken as {usual_name}.")
    # Among rates or volumes, 50M is of bits or bytes. Among others it is of the column's own unit.
    base = 1.0 if dimension in ("rate", "volume", "count") else stored
    sizes = {symbol: unit.size * (base if unit.dimension == "count" else 1) for symbol, unit in units.items()}
    return numbers.where(symbols.isna(), numbers * symbols.map(sizes).astype("float64") / stored)


def kilometres(length: float, symbol: str) -> float | None:
    size = LENGTHS.get(symbol.lower())
    return None if size is None else length * size / KM.size


def _units(symbols: "pd.Series[Any]", is_amount: bool) -> dict[str, Unit]:
    units = {}
    for symbol in symbols.dropna().unique():
        if (unit := unit_of(symbol, is_amount)) is None:
            raise CellError(int(np.argmax(symbols == symbol)), f'It must be a number, and "{symbol}" is no known unit')
        units[symbol] = unit
    return units


def _dimension(symbols: "pd.Series[Any]", units: dict[str, Unit], header: Unit | None) -> str:
    """A column measures one thing. A bare k, M or G goes with any."""
    dimension = header.dimension if header else "count"
    for symbol, unit in units.items():
        if unit.dimension not in ("count", dimension):
            if header or dimension != "count":
                problem = f"That is a {unit.dimension}, and its column holds a {dimension}"
                raise CellError(int(np.argmax(symbols == symbol)), problem)
            dimension = unit.dimension
    return dimension
