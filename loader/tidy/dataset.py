"""What one source says: routers, links or demand. Several parts can make one network."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from cdsma.loader.text.sheets import Sheet
from cdsma.loader.tidy.directions import pair_arcs
from cdsma.loader.tidy.headers import renaming, snake_case, squeeze
from cdsma.loader.tidy.numbers import parse_flags, parse_numbers, parse_unknown, trimmed
from cdsma.loader.tidy.status import with_links_down, without_foreign_hosts
from cdsma.model import limits
from cdsma.model.columns import CellError, to_text
from cdsma.model.errors import CdsmaError, RowError, TooLargeError
from cdsma.model.names import count
from cdsma.model.network import LINK_DEFAULTS, ROUTER_DEFAULTS, as_demand, check_links, check_routers
from cdsma.model.reading import Reading
from cdsma.output.notes import note

TEXT = {"routers": ["id", "name"], "links": ["id", "source", "target"]}
NUMBERS = {"routers": ["demand", "latitude", "longitude"], "links": ["metric", "metric_back", "km", "km_back"]}
FLAGS = {"routers": ["can_host", "drained"], "links": ["oneway", "down"]}


@dataclass(frozen=True)
class Part:
    """A table's index says where each row came from, counted in `unit`s.

    `traffic` has a source, a target and a demand. `directed` says that a row of `links` is one direction.
    `typed` is false where every value arrives as text, and `usual_decimal` is then the mark to expect.
    `verbatim` marks the product's own export, in which nothing is renamed or trimmed.
    """

    origin: str
    routers: pd.DataFrame | None = None
    links: pd.DataFrame | None = None
    traffic: pd.DataFrame | None = None
    unit: str = "line"
    directed: bool = False
    typed: bool = True
    usual_decimal: str = "."
    verbatim: bool = False
    name: str | None = None
    default_metric: str | None = None
    headers: frozenset[str] = field(default_factory=frozenset)

    @classmethod
    def from_sheet(cls, sheet: Sheet, **tables: Any) -> "Part":
        return cls(sheet.origin, typed=False, usual_decimal=sheet.usual_decimal, **tables)

    @property
    def is_free_table(self) -> bool:
        """Whether people may have typed it."""
        return not self.typed and not self.verbatim

    @contextmanager
    def locating(self, table: pd.DataFrame | None = None) -> Iterator[None]:
        """Put the file, and the line of a row of `table`, in front of an error."""
        try:
            yield
        except CdsmaError as error:
            where = self.origin
            if isinstance(error, RowError) and table is not None:
                where += f", {self.unit} {table.index[error.position]}"
            kind = TooLargeError if isinstance(error, TooLargeError) else CdsmaError
            raise kind(f"{where}: {str(error)[:1].lower()}{str(error)[1:]}") from None


def table(rows: Iterable[Mapping[str, Any]], lines: Iterable[int] | None = None) -> pd.DataFrame:
    """Without lines, rows are numbered from 1."""
    records = [{**row} for row in rows]
    names: dict[str, None] = {}
    for record in records:
        names.update(dict.fromkeys(record))
        if len(names) > limits.MAX_COLUMNS:
            raise TooLargeError(f"There are more than {limits.MAX_COLUMNS} properties, the limit.")
    index = pd.RangeIndex(1, len(records) + 1) if lines is None else pd.Index(list(lines), dtype="int64")
    return pd.DataFrame(records, index=index, columns=list(names), dtype=object)


def tidy(part: Part, reading: Reading) -> Part:
    """Give the tables our column names and real numbers, and check each row."""
    routers, links, traffic = part.routers, part.links, part.traffic
    headers = frozenset(
        squeeze(str(name)) for found in (routers, links, traffic) if found is not None for name in found
    )
    if routers is not None:
        with part.locating(routers):
            limits.check_size(routers=len(routers))
            routers = check_routers(_understood(routers, "routers", part, reading)).set_axis(routers.index)
    if links is not None:
        with part.locating(links):
            links = check_links(_understood(links, "links", part, reading)).set_axis(links.index)
        if part.directed or reading.directed:
            links = pair_arcs(links)
            if len(links) > 1 and links["oneway"].all():
                note(f"{part.origin} is directed and no link has an opposite, so every link is one-way.")
    if traffic is not None:
        with part.locating(traffic):
            traffic = _checked_traffic(traffic.reset_index(drop=True), part, reading).set_axis(traffic.index)
    return replace(part, routers=routers, links=links, traffic=traffic, headers=part.headers | headers)


def _understood(rows: pd.DataFrame, kind: str, part: Part, reading: Reading) -> pd.DataFrame:
    rows = rows.reset_index(drop=True).rename(columns=str)
    if part.verbatim or rows.columns.has_duplicates:
        return rows
    renamed = renaming(list(rows.columns), kind, reading.columns)
    if not part.typed:
        renamed = {header: snake_case(header) or header for header in rows.columns} | renamed
    rows = rows.rename(columns=renamed)
    if rows.columns.has_duplicates:
        return rows
    if kind == "routers" and "id" not in rows and "name" in rows:
        rows = rows.rename(columns={"name": "id"})
    rows = pd.DataFrame({name: _parsed(rows, name, kind, part, reading) for name in rows.columns})
    if kind == "routers" and "demand" in rows and rows["demand"].dropna().ne(0).any() and rows["demand"].hasnans:
        blank = count(rows["demand"].isna().sum(), "router")
        note(f"{part.origin} gives no demand for {blank}, and the default is 1. Write 0 for none.")
    if not part.typed:
        rows = _with_blanks_filled(rows, part)
    return without_foreign_hosts(rows) if kind == "routers" else with_links_down(rows, part.origin)


def _parsed(rows: pd.DataFrame, name: str, kind: str, part: Part, reading: Reading) -> "pd.Series[Any]":
    column = rows[name]
    has_text = pd.api.types.infer_dtype(column) in ("string", "mixed", "mixed-integer")
    try:
        if name in TEXT[kind]:
            return trimmed(column)
        if has_text and name in NUMBERS[kind]:
            return parse_numbers(trimmed(column), reading.decimal, part.usual_decimal)
        if has_text and name in FLAGS[kind]:
            return parse_flags(trimmed(column))
        return column if part.typed else parse_unknown(trimmed(column), reading.decimal, part.usual_decimal)
    except CellError as error:
        row = rows.iloc[error.position]
        owner = f"router {row.get('id')}" if kind == "routers" else f"{row.get('source')} - {row.get('target')}"
        message = f'The {name} of {owner} is "{to_text(row[name])[:80]}". {error.problem}.'
        raise RowError(message, kind, error.position) from None


def _checked_traffic(traffic: pd.DataFrame, part: Part, reading: Reading) -> pd.DataFrame:
    ends = check_links(_understood(traffic[["source", "target"]], "links", part, replace(reading, columns={})))
    flows = traffic[["demand"]].assign(id=ends["source"] + " to " + ends["target"])
    demand = _parsed(flows, "demand", "routers", part, reading)
    try:
        return ends.assign(demand=as_demand(demand).fillna(0.0))
    except CellError as error:
        message = f'The demand from {flows["id"][error.position]} is "{demand[error.position]}". {error.problem}.'
        raise RowError(message, "traffic", error.position) from None


def _with_blanks_filled(rows: pd.DataFrame, part: Part) -> pd.DataFrame:
    """In a table, a blank flag is the ordinary case: clearing a cell brings a link back up."""
    if "can_host" in rows and rows["can_host"].hasnans and rows["can_host"].all():
        note(f"{part.origin}: a blank can_host counts as yes. Write no to bar a router.")
    flags = [name for name in rows if isinstance(rows[name].dtype, pd.BooleanDtype)]
    return rows.fillna({name: default for name, default in (ROUTER_DEFAULTS | LINK_DEFAULTS).items() if name in flags})
