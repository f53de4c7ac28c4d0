"""What has to change for stored routers or links to match a snapshot's. It needs no database."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from cdsma.model.column_types import as_text, to_values
from cdsma.model.link_ids import link_ids
from cdsma.model.network import DEFAULTS, ROUTER_DEFAULTS, with_default
from cdsma.model.reports import Delta
from cdsma.store.networks.provenance import FLAGS, MARKS
from cdsma.store.networks.tables import StoredTable, Values
from cdsma.store.writes.link_identity import (
    carried,
    identities,
    mirrored,
    paired,
    renumbered,
    stored_link_ids,
    with_renamed_ends,
)
from cdsma.store.writes.updates import is_same


@dataclass(frozen=True)
class Difference:
    """`added` has the new rows, `removed` the id of each element that leaves, and `changed` each one's new values.

    `returned` are the departed elements that are back, and `turned` the links that must point the other way.
    Those cannot be edited in place, so `remade` comes to hold all of their values.
    """

    added: pd.DataFrame
    removed: dict[str, str]
    changed: dict[str, Values]
    returned: list[str]
    delta: Delta
    turned: list[str] = field(default_factory=list)
    remade: dict[str, Values] = field(default_factory=dict)

    def remaking(self, properties: Mapping[str, Values]) -> "Difference":
        """Take the stored properties of the elements that are to be made anew."""
        turned, remade = set(self.turned), {}
        for element, old in properties.items():
            new = old | self.changed.get(element, {})
            remade[element] = mirrored(new) if element in turned else new
        changed = {element: values for element, values in self.changed.items() if element not in remade}
        return replace(self, changed=changed, remade=remade)

    def applied_to(self, stored: StoredTable) -> StoredTable:
        """Return what would be read in place of `stored`, once this is written."""
        added = self.added.reindex(columns=list(stored.columns))
        kept = [
            (row, self.changed.get(element, {}))
            for row, element in enumerate(stored.elements[: stored.present])
            if element not in self.removed and element not in self.remade
        ]
        columns = {
            name: [changed.get(name, old[row]) for row, changed in kept]
            + [values.get(name) for values in self.remade.values()]
            + to_values(added[name])
            for name, old in stored.columns.items()
        }
        return StoredTable(columns, [])


def compare_routers(stored: StoredTable, routers: pd.DataFrame, renamed: Mapping[str, str]) -> Difference:
    """`renamed` has the new id of each stored router that the snapshot names otherwise."""
    if "name" in routers:
        routers = routers.assign(name=routers["name"].fillna(routers["id"]))
    routers, ids = _marked(routers), [renamed.get(router, router) for router in stored.ids]
    rows = _rows_of(pd.Series(ids, dtype="str"), routers["id"])
    changed = _changed(stored, _columns(routers[rows >= 0]), rows[rows >= 0].tolist())
    added = routers[rows < 0]
    if stored.present:
        has_none = added.reindex(columns=["demand"])["demand"].isna()
        added = added.assign(**{MARKS["demand"]: _mark(has_none)})
    return _difference(stored, ids, added, rows, changed, [])


def compare_links(stored: StoredTable, links: pd.DataFrame, renamed: Mapping[str, str]) -> Difference:
    """A link is the stored one if it has its id and its ends, whichever of them comes first."""
    is_unnamed, mirrorable = links.reindex(columns=["id"])["id"].isna(), {*paired(links.columns), *MARKS.values()}
    links = links.assign(id=link_ids(links)).reindex(columns=["source", "target", *carried(links.columns)])
    links["oneway"] = links["oneway"].astype("boolean")
    old = _identified(stored, renamed)
    links["id"] = renumbered(links, is_unnamed, old)
    links, rows = _marked(links), _rows_of(identities(old), identities(links))

    kept, kept_rows = links[rows >= 0], rows[rows >= 0].tolist()
    values = _columns(kept)
    from_other_end = np.flatnonzero(kept["source"].to_numpy() != old["source"].to_numpy()[kept_rows]).tolist()
    for position in from_other_end:
        for name, value in mirrored({name: column[position] for name, column in values.items()}).items():
            values[name][position] = value
    changed = _changed(stored, values, kept_rows)

    def must_turn(row: int, is_oneway: bool) -> bool:
        """A direction that the operator set is never turned round."""
        new = changed.get(row, {})
        stays_oneway = new.get("oneway", stored.columns["oneway"][row])
        return is_oneway or (not stays_oneway and not mirrorable.issuperset(new))

    oneway = with_default(kept, "oneway")
    turned = [kept_rows[position] for position in from_other_end if must_turn(kept_rows[position], oneway[position])]
    return _difference(stored, to_values(old["id"]), links[rows < 0], rows, changed, turned)


def _identified(stored: StoredTable, renamed: Mapping[str, str]) -> pd.DataFrame:
    """Return the stored links with their ids and ends as the snapshot would name them."""
    old = stored.frame()
    old = old.assign(**{name: as_text(old[name]) for name in ("source", "target", "id")})
    old["id"] = pd.concat([stored_link_ids(old[: stored.present]), old["id"][stored.present :]])
    return with_renamed_ends(old, renamed).assign(**{"is departed": old.index >= stored.present})


def _marked(table: pd.DataFrame) -> pd.DataFrame:
    """Mark each flag that the snapshot sets, so that a later snapshot can take it back."""
    flags = [flag for flag in FLAGS if flag in table and pd.api.types.is_bool_dtype(table[flag])]
    return table.assign(**{MARKS[flag]: _mark(with_default(table, flag) != DEFAULTS[flag]) for flag in flags})


def _mark(is_marked: Any) -> np.ndarray:
    return np.where(is_marked, True, None)  # type: ignore[call-overload,no-any-return]


def _columns(table: pd.DataFrame) -> dict[str, list[Any]]:
    return {name: to_values(table[name]) for name in table.columns}


def _rows_of(stored_keys: "pd.Series[Any]", keys: "pd.Series[Any]") -> np.ndarray:
    """Return the first stored row that has each key, or -1."""
    codes, _ = pd.factorize(pd.concat([stored_keys, keys]))
    distinct, first = np.unique(codes[: len(stored_keys)], return_index=True)
    row_of_code = np.full(len(codes), -1)
    row_of_code[distinct] = first
    return np.asarray(row_of_code[codes[len(stored_keys) :]])


def _changed(stored: StoredTable, new: dict[str, list[Any]], rows: list[int]) -> dict[int, Values]:
    changed: dict[int, Values] = {}
    for name in new.keys() - {"source", "target"}:
        old, default = stored.columns[name], DEFAULTS.get(name)
        marks = stored.columns.get(MARKS.get(name, ""))
        for row, value in zip(rows, new[name], strict=True):
            if marks and marks[row]:
                if name in FLAGS and value is None:
                    changed.setdefault(row, {})[name] = ROUTER_DEFAULTS.get(name)
                elif name == "demand" and value is not None:
                    changed.setdefault(row, {})[MARKS[name]] = None
            # A missing demand or flag says nothing, while any other missing value is gone.
            is_silent = default is not None and (value is None or (old[row] is None and value == default))
            if not is_silent and not is_same(value, old[row]):
                changed.setdefault(row, {})[name] = value
    return changed


def _difference(
    stored: StoredTable,
    ids: list[str],
    added: pd.DataFrame,
    rows: np.ndarray,
    changed: dict[int, Values],
    turned: list[int],
) -> Difference:
    gone = np.flatnonzero(np.isin(np.arange(stored.present), rows, invert=True)).tolist()
    returned = rows[rows >= stored.present].tolist()
    marks = set(MARKS.values())
    edited = {row for row, values in changed.items() if not marks.issuperset(values)}.union(turned)
    return Difference(
        added=added,
        removed={stored.elements[row]: ids[row] for row in gone},
        changed={stored.elements[row]: values for row, values in changed.items()},
        returned=[stored.elements[row] for row in returned],
        turned=[stored.elements[row] for row in turned],
        delta=Delta(
            sorted([*to_values(added["id"]), *(ids[row] for row in returned)]),
            sorted(ids[row] for row in gone),
            sorted(ids[row] for row in edited.difference(returned)),
        ),
    )
