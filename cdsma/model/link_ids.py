"""An id for each link, also where its source gives none."""

from typing import Any

import pandas as pd

from cdsma.model.network import ordered_ends


def link_ids(links: pd.DataFrame) -> "pd.Series[Any]":
    """Give each link an id of its own: the source's, or else its ends. Repeats are numbered by content, not by row."""
    is_forward, ends = links["source"] <= links["target"], named_by_ends(links)
    ids = links["id"].fillna(ends) if "id" in links else ends
    while (is_repeat := ids.duplicated(keep=False)).any():
        content = links[is_repeat].drop(columns=["source", "target"]).sort_index(axis="columns")
        ordered = pd.DataFrame(dict(enumerate([ends[is_repeat], *map(content.get, content), is_forward[is_repeat]])))
        repeats = ids[ordered.sort_values(list(ordered.columns), kind="stable").index]
        number = repeats.groupby(repeats).cumcount() + 1
        ids = ids.mask(is_repeat, repeats.where(number == 1, repeats + "#" + number.astype("str")))
    return ids


def named_by_ends(links: pd.DataFrame) -> "pd.Series[Any]":
    low, high = ordered_ends(links)
    return low + "--" + high
