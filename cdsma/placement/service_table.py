"""Many services at once: a row for each service and each router that has demand for it."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from cdsma.model.column_types import CellError, as_numbers, as_text, refuse_first, to_values
from cdsma.model.errors import CdsmaError, TooLargeError
from cdsma.model.limits import MAX_DEMAND, MAX_SERVICES
from cdsma.model.messages import Remedy
from cdsma.model.names import check_name, count, some, suggestion
from cdsma.model.network import as_demand
from cdsma.model.service import OwnDemand
from cdsma.output.notes import note, warn

Each = pd.DataFrame | str | Path | BinaryIO
COLUMNS = ["service", "router", "demand"]


@dataclass(frozen=True, eq=False)
class ServiceTable:
    """`names` are sorted, and `sizes` has NaN for a service that is given none.

    By row: its `service`, as a position in `names`, its `router`, as one in `routers`, its `demand`, and its place in
    the source, which is counted in `unit`s.
    """

    origin: str
    unit: str
    names: list[str]
    sizes: np.ndarray
    routers: list[str]
    service: np.ndarray
    router: np.ndarray
    demand: np.ndarray
    places: np.ndarray

    @classmethod
    def of(cls, frame: pd.DataFrame) -> "ServiceTable":
        origin, unit = frame.attrs.get("origin", "The table of services"), frame.attrs.get("unit", "row")
        if missing := [name for name in COLUMNS if name not in frame]:
            raise CdsmaError(f"{origin} has no column {missing[0]}. It needs {some(COLUMNS)}, and may have size.")
        if frame.empty:
            raise CdsmaError(f"{origin} names no service.")
        name = "service"
        try:
            service, names = pd.factorize(_filled(as_text(frame[name])), sort=True)
            if len(names) > MAX_SERVICES:
                raise TooLargeError(f"{origin} has more than {MAX_SERVICES:,} services, the limit.")
            _check_names(to_values(pd.Series(names)), service)
            router, routers = pd.factorize(_filled(as_text(frame[name := "router"])))
            demand = _filled(as_demand(frame[name := "demand"])).to_numpy()
            sizes = _sizes(frame[name := "size"], service) if "size" in frame else np.full(len(names), np.nan)
        except CellError as error:
            value = as_text(frame[name]).fillna("").iat[error.position]
            where = f"{origin}, {unit} {frame.index[error.position]}"
            raise CdsmaError(f'{where}: the {name} is "{value[:80]}". {error.problem}.', code="invalid_row") from None
        _about_spellings(origin, list(names))
        return cls(origin, unit, list(names), sizes, list(routers), service, router, demand, frame.index.to_numpy())

    def error(self, row: int, problem: str, code: str = "invalid_row", remedy: Remedy | None = None) -> CdsmaError:
        where = f"{self.origin}, {self.unit} {self.places[row]}"
        return CdsmaError(f"{where}: {problem}", code=code, remedies=[remedy] if remedy else [])

    def sizes_or(self, size: float) -> np.ndarray:
        return np.where(np.isnan(self.sizes), size, self.sizes)

    def own_demands(
        self, meant: Mapping[str, str], known: list[str], skip_unknown: bool | None = None
    ) -> list[OwnDemand]:
        """`meant` has the id for each of the `routers` that is among the `known`. Only some calls can skip others."""
        ids = np.array([meant.get(router) for router in self.routers], dtype=object)
        number = pd.factorize(ids, sort=True)[0][self.router]
        self._about_unknown(np.flatnonzero(number < 0), known, skip_unknown)
        rows = np.lexsort((number, self.service))
        rows = rows[number[rows] >= 0]
        if len(twice := np.flatnonzero((np.diff(number[rows]) == 0) & (np.diff(self.service[rows]) == 0))):
            first, second = rows[twice[0] : twice[0] + 2]
            pair = f"{self.names[self.service[first]]} has demand at {ids[self.router[first]]}"
            raise self.error(second, f"{pair} in {self.unit} {self.places[first]} already.")
        routers, values = ids[self.router[rows]].tolist(), self.demand[rows].tolist()
        starts = np.searchsorted(self.service[rows], np.arange(len(self.names) + 1)).tolist()
        return [OwnDemand(routers[begin:end], values[begin:end]) for begin, end in pairwise(starts)]

    def check_has_demand(self) -> None:
        if len(idle := np.flatnonzero(np.bincount(self.service, self.demand) == 0)):
            problem = f"the service {self.names[idle[0]]} has no demand, so no host is better for it than another."
            raise self.error(int(np.argmax(self.service == idle[0])), problem)

    def _about_unknown(self, rows: np.ndarray, known: list[str], skip_unknown: bool | None) -> None:
        if not len(rows):
            return
        unknown = [self.routers[router] for router in dict.fromkeys(self.router[rows].tolist())]
        if skip_unknown and len(rows) < len(self.router):
            note("unknown_routers", f"{self.origin} names routers that the network lacks: {some(unknown)}.")
            return
        remedy = Remedy("skip_unknown", True) if skip_unknown is False else None
        sentences = [
            f'there is no router "{unknown[0]}".',
            suggestion(unknown[0], known[:20_000]),
            f"In all, {count(len(rows), self.unit)} name unknown routers." * (len(rows) > 1),
            f"To set the rest all the same, use {remedy}." * bool(remedy),
        ]
        raise self.error(rows[0], " ".join(filter(None, sentences)), "unknown_routers", remedy)


def _filled(column: "pd.Series[Any]") -> "pd.Series[Any]":
    refuse_first(column.isna(), "Each row needs one")
    return column


def _check_names(names: list[str], service: np.ndarray) -> None:
    for position, name in enumerate(names):
        try:
            check_name("service", name)
        except CdsmaError as error:
            raise CellError(int(np.argmax(service == position)), str(error).removesuffix(".")) from None


def _about_spellings(origin: str, names: list[str]) -> None:
    first: dict[str, str] = {}
    for name in names:
        if (other := first.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)) != name:
            text = f'{origin}: "{other}" and "{name}" are taken as two services. If they are one, spell it one way.'
            warn("service_spelt_twice", text)
            return


def _sizes(column: "pd.Series[Any]", service: np.ndarray) -> np.ndarray:
    """It is enough that one row of a service has its size."""
    sizes = as_numbers(column).reset_index(drop=True)
    refuse_first((sizes <= 0) | (sizes > MAX_DEMAND), "It must be a number above 0")
    first = sizes.groupby(service).first().to_numpy()
    refuse_first(sizes.notna() & (sizes != first[service]), "An earlier row gives this service another size")
    return np.asarray(first)
