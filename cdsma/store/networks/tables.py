"""A stored network's routers and links, read as one list for each property."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from cdsma.model.column_types import to_text
from cdsma.store.database import Transaction

Values = dict[str, Any]


@dataclass(frozen=True)
class StoredTable:
    """`elements` holds the database's own id of each row. The last `departed` rows are not in the network now."""

    columns: dict[str, list[Any]]
    elements: list[str]
    departed: int = 0

    @cached_property
    def ids(self) -> list[str]:
        """As text, whatever plain Cypher has left there."""
        return [router if isinstance(router, str) else to_text(router) for router in self.columns["id"]]

    @property
    def present(self) -> int:
        return len(self.elements) - self.departed

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame({name: pd.Series(values, dtype=object) for name, values in self.columns.items()})


def read_routers(transaction: Transaction, network: str, keys: Sequence[str], elements: bool = False) -> StoredTable:
    keys = list(dict.fromkeys(["id", *keys]))
    row = transaction.one("network/routers", network=network, keys=keys, elements=elements)
    return StoredTable(dict(zip(keys, row["columns"], strict=True)), row["elements"] or [])


def read_links(transaction: Transaction, network: str, keys: Sequence[str], elements: bool = False) -> StoredTable:
    keys = [key for key in dict.fromkeys(keys) if key not in ("source", "target")]
    row = transaction.one("network/links", network=network, keys=keys, elements=elements)
    return StoredTable(dict(zip(["source", "target", *keys], row["columns"], strict=True)), row["elements"] or [])


def node_properties(transaction: Transaction, elements: Sequence[str]) -> dict[str, Values]:
    return {row["element"]: row["properties"] for row in transaction.batched("network/node_properties", elements)}


def link_properties(transaction: Transaction, elements: Sequence[str]) -> dict[str, Values]:
    """With each link's `source` and `target`."""
    return {row["element"]: row["properties"] for row in transaction.batched("network/link_properties", elements)}
