"""Distances, amounts and shares: read as people type them, and written as people read them."""

import math
import re

from cdsma.model.errors import CdsmaError

# For each measure that has a unit: what one of each other unit is worth in it.
UNITS = {
    "ms": {"us": 1e-3, "\u00b5s": 1e-3, "\u03bcs": 1e-3, "ms": 1.0, "s": 1e3},
    "km": {"m": 1e-3, "km": 1.0, "mi": 1.609344},
    "hops": {"hop": 1.0, "hops": 1.0},
}
# With one comma and no point, that could be a decimal mark.
IN_THOUSANDS = re.compile(r"\d{1,3}((,\d{3}){2,}|(,\d{3})+\.\d+)")


def parse_number(text: str) -> float:
    """Return NaN for what is no number, so that the caller's test of its range fails."""
    try:
        return float(text.replace(",", "") if IN_THOUSANDS.fullmatch(text) else text)
    except ValueError:
        return math.nan


def parse_share(text: str) -> float:
    """Read a percentage such as `5%`, or a fraction such as `0.05`."""
    return parse_number(text.removesuffix("%")) / 100 if text.endswith("%") else parse_number(text)


def parse_distance(given: float | str, measure: str, role: str) -> float:
    """Return a distance in the measure's own unit. It may have been given in another, as in `0.02 s`."""
    text, units = str(given).strip(), UNITS.get(measure, {})
    number, unit = re.split(r"\s*([^\W\d_]*)$", text, maxsplit=1)[:2]
    if not 0 <= parse_number(number) < math.inf:
        raise CdsmaError(f'The {role} is "{text}". Give a number, 0 or more, such as 10.')
    if unit and unit.lower() not in units:
        known = f"Its units are {', '.join(units)}." if units else "Give a bare number, or another measure."
        raise CdsmaError(f'The {role} is "{text}", but "{unit}" is no unit of {measure}. {known}')
    return parse_number(number) * units.get(unit.lower(), 1.0)


def ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def amount(number: float | None) -> str:
    """Whole from a hundred upwards, and three digits below that."""
    if number is None or number != number:
        return "-"
    return f"{number:,.0f}" if 100 <= abs(number) < 1e15 else f"{number:.3g}"


def distance(number: float | None, measure: str) -> str:
    if (amount(number), measure) == ("1", "hops"):
        return "1 hop"
    return f"{amount(number)} {measure}" if measure in UNITS else f"{amount(number)} by {measure}"


def at_most(share: float | None) -> str:
    """Word an upper limit, which "<0.1%" is already."""
    return f"at most {percent(share).removeprefix('<')}"


def percent(share: float | None) -> str:
    """A share that is not quite none, or not quite all, never shows as if it were."""
    if share is None or share != share:
        return "-"
    if 0 < share < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= share < 1 - 1e-9 else f"{share:.1%}"


def in_unit(heading: str, measure: str) -> str:
    return f"{heading} ({measure})" if measure in UNITS else f"{heading} (by {measure})"
