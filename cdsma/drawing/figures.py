"""Tables and charts, as static/table.js and static/chart.js take them."""

from collections.abc import Sequence
from dataclasses import dataclass, field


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
    """An `x` of "Time" is in milliseconds since 1970. `rule` is an x to point out. `table` has the same in words."""

    x: str
    y: str
    lines: Sequence[Line]
    dots: Sequence[Dot] = field(default_factory=list)
    rule: float | None = None
    remark: str = ""
    table: Table | None = None
