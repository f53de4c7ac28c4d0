"""What one source says: routers, links or demand. Several datasets can make one network."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from cdsma.loader.text.sheets import Sheet
from cdsma.loader.tidy.numbers import Notation
from cdsma.model import limits
from cdsma.model.errors import CdsmaError, RowError, TooLargeError

# A graph file that has this key is the product's own export.
EXPORT_MARK = "cdsma_default_metric"
EXPORTED_ROUTING = "cdsma_routing"
# The `format` of a link-state database, to which other sources only add.
IGP = "igp"


@dataclass(frozen=True)
class Dataset:
    """A table's index says where each row came from, counted in `unit`s.

    `traffic` has a source, a target and a demand. `directed` says that a row of `links` is one direction.
    `typed` is false where every value arrives as text. `meanings` has the source's own name for the metric or demand.
    `verbatim` marks the product's own export, in which nothing is renamed or trimmed.
    `format` is set by those formats whose files are joined with each other.
    `matrix_caption` is what stands above a square matrix and in its corner, and is None for any other source.
    `demand_of` takes the network's routers, which records of clients need before they can give demand.
    """

    origin: str
    routers: pd.DataFrame | None = None
    links: pd.DataFrame | None = None
    traffic: pd.DataFrame | None = None
    unit: str = "line"
    directed: bool = False
    typed: bool = True
    notation: Notation = field(default_factory=Notation)
    verbatim: bool = False
    name: str | None = None
    default_metric: str | None = None
    routing: str | None = None
    format: str | None = None
    matrix_caption: str | None = None
    headers: frozenset[str] = field(default_factory=frozenset)
    meanings: Mapping[str, str] = field(default_factory=dict)
    former_ids: Mapping[str, str] = field(default_factory=dict)
    demand_of: "Callable[[pd.DataFrame | None], pd.Series[float]] | None" = None

    @classmethod
    def from_sheet(cls, sheet: Sheet, **tables: Any) -> "Dataset":
        return cls(sheet.origin, typed=False, notation=Notation.of(sheet), **tables)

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
            raise located(where, error) from None


def located(where: str, error: CdsmaError) -> CdsmaError:
    """Put a place in a file in front of an error. A row's position then says no more, so it is dropped."""
    kind = TooLargeError if isinstance(error, TooLargeError) else CdsmaError
    text = str(error)
    return kind(f"{where}: {text[:1].lower()}{text[1:]}", code=error.code, remedies=error.remedies)


def table(rows: Iterable[Mapping[str, Any]], lines: Iterable[int] | None = None) -> pd.DataFrame:
    """Without lines, rows are numbered from 1."""
    records = [{**row} for row in rows]
    names: dict[str, None] = {}
    for record in records:
        names.update(dict.fromkeys(record))
        limits.check_columns(len(names))
    index = pd.RangeIndex(1, len(records) + 1) if lines is None else pd.Index(list(lines), dtype="int64")
    return pd.DataFrame(records, index=index, columns=list(names), dtype=object)
