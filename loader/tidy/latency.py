"""A link's one-way latency in `ms`, from a column that has it under another name or in another unit."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from cdsma.loader.tidy.column_names import squeeze
from cdsma.loader.tidy.dataset import Dataset
from cdsma.loader.tidy.numbers import trimmed
from cdsma.loader.tidy.units import QUANTITY, TIMES, Unit, split_header, unit_of
from cdsma.model.messages import Remedy, option_name
from cdsma.model.names import some
from cdsma.model.network import back
from cdsma.output.notes import note

QUALIFIERS = "(?:link|oneway|avg|average|mean|measured|propagation|ping)*"
ROUND_TRIP = rf"{QUALIFIERS}(?:rtt|roundtrip)(?:time|delay|latency)?{QUALIFIERS}|(?:latency|delay)(?:rtt|roundtrip)"
ONE_WAY = rf"{QUALIFIERS}(?:latency|delay){QUALIFIERS}"
BACK = r"(?i)[\s_-]+(back|reverse)\b|^reverse[\s_-]+"
MS = Unit("time", TIMES["ms"])
US_A_MS = 1000


def with_ms(links: pd.DataFrame, cells: pd.DataFrame, headers: Mapping[str, str], dataset: Dataset) -> pd.DataFrame:
    """`cells` are the links as they were written. The column keeps its own name too."""
    for ours, is_back in (("ms", False), (back("ms"), True)):
        plain = {
            name: re.sub(BACK, "", text) for name, text in headers.items() if bool(re.search(BACK, text)) == is_back
        }
        found = [ours] if ours in plain else _named(plain, ONE_WAY) or _named(plain, ROUND_TRIP)
        units = {name: unit for name in found if (unit := _unit(plain[name], links[name], cells[name]))}
        if len(units) == 1:
            ((name, unit),) = units.items()
            is_round_trip = bool(_named({name: plain[name]}, ROUND_TRIP))
            links[ours] = links[name].astype("float64") * unit.size / (MS.size * (2 if is_round_trip else 1))
            if is_round_trip:
                note(
                    "round_trip_halved",
                    f'{dataset.origin}: "{headers[name]}" is a round trip, so a link\'s ms is half of it.',
                )
        elif units:
            rivals, choose = some(headers[name] for name in units), option_name("columns", {ours: "NAME"})
            remedies = (Remedy("columns", {ours: headers[name]}) for name in units)
            note(
                "ambiguous_column",
                f"{dataset.origin}: any of {rivals} could be the latency. Choose with {choose}.",
                *remedies,
            )
        elif found and ours not in links and dataset.is_free_table and links[found[0]].notna().any():
            note(
                "latency_unusable",
                f'{dataset.origin}: "{headers[found[0]]}" gives no ms. {_why_not(links[found[0]], cells[found[0]])}',
            )
    return links


def _named(headers: Mapping[str, str], pattern: str) -> list[str]:
    """A column can stand under two of our names, and counts once."""
    matching = {text: name for name, text in headers.items() if re.fullmatch(pattern, squeeze(split_header(text)[0]))}
    return list(matching.values())


def _unit(header: str, values: "pd.Series[Any]", cells: "pd.Series[Any]") -> Unit | None:
    """Return the unit that the values are in. Where only the cells have units, they have been read as ms."""
    if not pd.api.types.is_any_real_numeric_dtype(values):
        return None
    unit = split_header(header)[1] or next(map(unit_of, _symbols(cells)), None)
    if unit is None or unit.dimension != "time":
        return None
    return split_header(header)[1] or MS


def _why_not(values: "pd.Series[Any]", cells: "pd.Series[Any]") -> str:
    if wrong := [symbol for symbol in _symbols(cells) if not (unit := unit_of(symbol)) or unit.dimension != "time"]:
        return f'"{wrong[0]}" is no unit of time.'
    if pd.api.types.is_any_real_numeric_dtype(values):
        return "Put its unit in its header, as in latency_ms."
    return "Some of its cells are not numbers."


def _symbols(cells: "pd.Series[Any]") -> list[str]:
    if pd.api.types.is_numeric_dtype(cells):
        return []
    return list(trimmed(cells).drop_duplicates().astype(object).str.extract(QUANTITY)["symbol"].dropna().unique())
