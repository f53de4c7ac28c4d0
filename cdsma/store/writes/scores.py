"""Keeping centrality scores as router properties."""

import pandas as pd

from cdsma.model.column_types import to_records
from cdsma.store.database import Transaction
from cdsma.store.networks.tables import read_routers
from cdsma.store.writes.changed_values import update

SCORES = ["distance", "paths", "cbc", "wcbc", "wcbc_target", "wcbc_routing"]


def write_scores(
    transaction: Transaction, network: str, target: str, routing: str | None, scores: pd.DataFrame
) -> None:
    """Routers without a score lose any that was written for an earlier target."""
    stored = read_routers(transaction, network, SCORES, elements=True)
    scored = {row["id"]: row for row in to_records(scores.assign(wcbc_target=target, wcbc_routing=routing))}
    wanted = {
        row: {key: scored.get(router, {}).get(key) for key in SCORES} for row, router in enumerate(stored.columns["id"])
    }
    update(transaction, "routers", stored, wanted)
