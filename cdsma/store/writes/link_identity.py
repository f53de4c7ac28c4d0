"""When two rows are the same link, though they name its ends in another order or give it no id.

A link whose source gives no id gets one, so that a reload can tell parallel links apart.
"""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import count
from typing import Any

import pandas as pd

from cdsma.model.column_types import as_text, is_among, to_rows, to_text
from cdsma.model.link_ids import link_ids, named_by_ends
from cdsma.model.network import LINK_DEFAULTS, back
from cdsma.store.networks.tables import Values


def at_other_end(name: str) -> str:
    """source_port for target_port, and the other way round. Any other name stays."""
    return re.sub(r"^(source|target)(?=_|$)", lambda end: "target" if end[0] == "source" else "source", name)


def mirrored(link: Values) -> Values:
    """Return the same link, as told from its other end."""
    turned = {at_other_end(name): value for name, value in link.items()}
    for name, value in link.items():
        if link.get(back(name)) is not None:
            turned[name], turned[back(name)] = link[back(name)], value
    return turned


def carried(columns: Iterable[str]) -> list[str]:
    """Name the link properties that a snapshot with these columns sets or removes.

    A column `source_port` covers `target_port` too, and `metric` covers `metric_back`.
    """
    names = [
        name for column in columns if column not in ("source", "target") for name in (column, at_other_end(column))
    ]
    backs = [back(name) for name in names if name not in ("id", *LINK_DEFAULTS) and not name.endswith("_back")]
    return list(dict.fromkeys(["id", "oneway", *names, *backs]))


def paired(columns: Iterable[str]) -> set[str]:
    """Name the columns that stay right when a row is `mirrored`. Of any other we cannot tell which end it is for."""
    names = set(columns)
    ends = {name for name in names if name != at_other_end(name) and at_other_end(name) in names}
    ways = {either for name in names if back(name) in names for either in (name, back(name))}
    return {"id", "metric", "metric_back", "km", "km_back", *LINK_DEFAULTS, *ends, *ways}


def stored_link_ids(links: pd.DataFrame) -> "pd.Series[Any]":
    """Plain Cypher may have left a stored link without an id, or with another's."""
    return link_ids(pd.DataFrame({name: as_text(links[name]) for name in ("source", "target", "id")}))


def identities(links: pd.DataFrame) -> "pd.Series[Any]":
    return links["id"] + "\n" + named_by_ends(links)


def with_renamed_ends(links: pd.DataFrame, renamed: Mapping[str, str]) -> pd.DataFrame:
    """Give links the new ids of their routers, and so too the link ids that were made of those."""
    if not renamed:
        return links
    new = links.assign(
        **{end: links[end].map(renamed).astype("str").fillna(links[end]) for end in ("source", "target")}
    )
    ids = [
        ends + link.removeprefix(old_ends) if link.partition("#")[0] == old_ends.partition("#")[0] else link
        for link, old_ends, ends in zip(links["id"], named_by_ends(links), named_by_ends(new), strict=True)
    ]
    return new.assign(id=pd.Series(ids, links.index, dtype="str"))


def renumbered(links: pd.DataFrame, is_unnamed: "pd.Series[bool]", old: pd.DataFrame) -> "pd.Series[Any]":
    """Of parallel links without ids, one that is unchanged keeps its stored id, and with it its flags."""
    ids = links["id"]
    if old.empty or not pd.concat([old["id"], ids]).str.contains("#", regex=False).any():
        return ids
    ends, old_ends = named_by_ends(links), named_by_ends(old)
    crowded = pd.concat([ends[ends.duplicated()], old_ends[old_ends.duplicated()]])
    mine = links[is_unnamed & is_among(ends, crowded)].sort_values("id")
    theirs = old[is_among(old_ends, crowded) & (old["id"].str.replace(r"#\d+$", "", regex=True) == old_ends)]
    theirs = theirs[~is_among(theirs["id"], ids[~is_unnamed])].sort_values(["is departed", "id"]).drop_duplicates("id")
    values = [name for name in links.columns if name not in ("id", *LINK_DEFAULTS)]
    flags = [name for name in LINK_DEFAULTS if name in links]

    def keys(rows: pd.DataFrame, their_ends: "pd.Series[Any]", names: list[str]) -> Iterator[tuple[str, ...]]:
        for pair, link in zip(their_ends[rows.index], to_rows(rows[[*values, *flags]]), strict=True):
            told = mirrored(link) if "source" not in names and link["source"] > link["target"] else link
            yield pair, *(to_text(told[name]) for name in names)

    # The closest likeness is matched first, and last those that share only their ends.
    found: dict[Hashable, str] = {}
    for names in ([*values, *flags], values, [name for name in values if name not in ("source", "target")], []):
        free = defaultdict(list)
        for key, stored_id in zip(keys(theirs, old_ends, names), theirs["id"], strict=True):
            free[key].append(stored_id)
        found |= {
            row: free[key].pop(0) for row, key in zip(mine.index, keys(mine, ends, names), strict=True) if free[key]
        }
        mine, theirs = mine[~mine.index.isin(found)], theirs[~theirs["id"].isin(found.values())]
    taken = {*found.values(), *ids[~is_unnamed]}
    numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(1))
    for row, pair in ends[mine.index].items():
        numbered = (pair if number == 1 else f"{pair}#{number}" for number in numbers[pair])
        found[row] = next(name for name in numbered if name not in taken)
    return pd.Series(found, dtype="str").reindex(ids.index).fillna(ids)
