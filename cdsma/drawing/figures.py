"""Tables and charts, as static/table.js and static/chart.js take them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from cdsma.model.options.goal import UNITS
from cdsma.output.wording import value_heading


@dataclass(frozen=True)
class Table:
    """A heading that starts with > is set to the right. One that starts with @ is over times, in ISO 8601."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    empty: str = ""


@dataclass(frozen=True)
class Dot:
    x: float
    y: float
    text: str
    is_hollow: bool = False


@dataclass(frozen=True)
class Line:
    name: str
    points: Sequence[Sequence[float]]
    is_stepped: bool = False
    is_dashed: bool = False


@dataclass(frozen=True)
class Chart:
    """An `x` of "Time" is in milliseconds since 1970. `rule` is an x to point out."""

    x: str
    y: str
    lines: Sequence[Line]
    dots: Sequence[Dot] = field(default_factory=list)
    rule: float | None = None
    remark: str = ""


def in_unit(heading: str, measure: str) -> str:
    return f"{heading} ({measure})" if measure in UNITS else f"{heading} (by {measure})"


def value_axis(objective: str, measure: str, within: float | None) -> tuple[str, float]:
    """Return its title, and what a value is multiplied by."""
    heading = value_heading(objective, measure, within)
    return (f"{heading} (%)", 100.0) if objective == "coverage" else (in_unit(heading, measure), 1.0)
