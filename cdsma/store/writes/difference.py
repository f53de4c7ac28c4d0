"""What has to change for stored routers or links to match a snapshot's. It needs no database."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cdsma.model.changes import Delta
from cdsma.model.column_types import to_values
from cdsma.model.network import DEFAULTS, back, with_default
from cdsma.store.networks.tables import StoredTable
from cdsma.store.writes.link_ids import link_ids, renumbered, stored_link_ids


@dataclass(frozen=True)
class Difference:
    """`added` has the new rows, `removed` the elements to delete, and `changed` each element's new values."""

    added: pd.DataFrame
    removed: list[str]
    changed: dict[str, dict[str, Any]]
    delta: Delta

    def applied_to(self, stored: StoredTable) -> StoredTable:
        """Return what would be read in place of `stored`, once this is written."""
        removed, added = set(self.removed), self.added.reindex(columns=list(stored.columns))
        kept = [
            (row, self.changed.get(element, {}))
            for row, element in enumerate(stored.elements)
            if element not in removed
        ]
        columns = {
            name: [changed.get(name, old[row]) for row, changed in kept] + to_values(added[name])
            for name, old in stored.columns.items()
        }
        return StoredTable(columns, [])


def carried(links: pd.DataFrame) -> list[str]:
    """Name the link properties that a snapshot speaks of. A cost speaks for its way back too."""
    names = [name for name in links.columns if name not in ("source", "target")]
    costs = [
        name for name in names if pd.api.types.is_any_real_numeric_dtype(links[name]) and not name.endswith("_back")
    ]
    return list(dict.fromkeys(["id", *names, *map(back, costs)]))


def compare_routers(stored: StoredTable, routers: pd.DataFrame) -> Difference:
    if "name" in routers:
        routers = routers.assign(name=routers["name"].fillna(routers["id"]))
    return _compare(stored, stored.columns["id"], routers, _rows_of(stored.columns["id"], routers["id"]))


def compare_links(stored: StoredTable, links: pd.DataFrame) -> Difference:
    """A link is the stored one if it has its id and its ends. Either end may come first, unless it is one-way."""
    is_unnamed = links.reindex(columns=["id"])["id"].isna()
    links = links.assign(id=link_ids(links)).reindex(columns=["source", "target", *carried(links)])
    old = stored.frame().astype({"source": "str", "target": "str"})
    old_ids = stored_link_ids(old)
    links["id"] = renumbered(links, is_unnamed, old.assign(id=old_ids))
    rows = _rows_of(old_ids, links["id"])
    old_source, old_target = (old[end].reindex(rows).set_axis(links.index) for end in ("source", "target"))
    is_same = ((old_source == links["source"]) & (old_target == links["target"])).to_numpy()
    is_turned = ((old_source == links["target"]) & (old_target == links["source"])).to_numpy() & ~is_same
    is_turned &= ~with_default(links, "oneway")
    for name in list(links.columns):
        if back(name) in links and (swapped := is_turned & links[back(name)].notna()).any():
            forth, returning = links[name].astype(object), links[back(name)].astype(object)
            links[name], links[back(name)] = forth.mask(swapped, returning), returning.mask(swapped, forth)
    return _compare(stored, to_values(old_ids), links, np.where(is_same | is_turned, rows, -1))


def _rows_of(stored_ids: Any, ids: "pd.Series[Any]") -> np.ndarray:
    """Return the stored row that has each id, or -1."""
    known = pd.Series(stored_ids, dtype="str")
    codes, _ = pd.factorize(pd.concat([known, ids]))
    row_of_code = np.full(len(codes), -1)
    row_of_code[codes[: len(known)]] = np.arange(len(known))
    return np.asarray(row_of_code[codes[len(known) :]])


def _compare(stored: StoredTable, stored_ids: list[str], new: pd.DataFrame, rows: np.ndarray) -> Difference:
    kept, kept_rows = new[rows >= 0], rows[rows >= 0].tolist()
    changed: dict[int, dict[str, Any]] = {}
    for name in stored.columns.keys() & set(new) - {"source", "target"}:
        old, default = stored.columns[name], DEFAULTS.get(name)
        for row, value in zip(kept_rows, to_values(kept[name]), strict=True):
            # A missing demand or flag says nothing, while any other missing value is gone.
            is_silent = default is not None and (value is None or (old[row] is None and value == default))
            if value != old[row] and not is_silent:
                changed.setdefault(row, {})[name] = value
    gone = np.setdiff1d(np.arange(len(stored_ids)), kept_rows).tolist()
    added = new[rows < 0]
    return Difference(
        added,
        [stored.elements[row] for row in gone],
        {stored.elements[row]: values for row, values in changed.items()},
        Delta(
            sorted(to_values(added["id"])),
            sorted(stored_ids[row] for row in gone),
            sorted(stored_ids[row] for row in changed),
        ),
    )
