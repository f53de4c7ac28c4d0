"""A stored network's routers and links, read as one list for each property."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from cdsma.model.errors import CdsmaError
from cdsma.store.database import Transaction


@dataclass(frozen=True)
class StoredTable:
    """`elements` holds the database's own id of each row."""

    columns: dict[str, list[Any]]
    elements: list[str]

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame({name: pd.Series(values, dtype=object) for name, values in self.columns.items()})


def read_routers(transaction: Transaction, network: str, keys: Sequence[str], elements: bool = False) -> StoredTable:
    keys = list(dict.fromkeys(["id", *keys]))
    row = transaction.one("network/routers", network=network, keys=keys, elements=elements)
    for router in row["columns"][0]:
        if not isinstance(router, str):
            raise CdsmaError(f'The id of the router {router} in "{network}" is not text. Store it with toString().')
    return StoredTable(dict(zip(keys, row["columns"], strict=True)), row["elements"] or [])


def read_links(transaction: Transaction, network: str, keys: Sequence[str], elements: bool = False) -> StoredTable:
    keys = [key for key in dict.fromkeys(keys) if key not in ("source", "target")]
    row = transaction.one("network/links", network=network, keys=keys, elements=elements)
    return StoredTable(dict(zip(["source", "target", *keys], row["columns"], strict=True)), row["elements"] or [])
