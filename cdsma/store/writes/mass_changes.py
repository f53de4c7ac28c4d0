"""Changes so large that a cut or wrong file is likelier than the network really having changed so."""

from typing import Any

from cdsma.model.errors import ConflictError
from cdsma.model.messages import Remedy
from cdsma.output.notes import note
from cdsma.store.networks.tables import StoredTable
from cdsma.store.writes.difference import Difference


def about_removal(kind: str, stored: StoredTable, difference: Difference) -> str | None:
    removed = len(difference.removed)
    return f"removes {removed:,} of the {stored.present:,} {kind}" if 2 * removed > stored.present else None


def refuse_snapshot(source: str, doubt: str, only_warn: bool) -> None:
    force = Remedy("force", True)
    text = f"The snapshot from {source} {doubt}. If that is right, load it with {force}."
    if not only_warn:
        raise ConflictError(text, code="mass_removal", remedies=[force])
    note("mass_removal", text, force)


def refuse_zeroing(source: str, stored: StoredTable, key: str, wanted: dict[int, Any]) -> None:
    """`wanted` has the new demand by row. Where all have the default, there is no demand yet to lose."""
    before = stored.columns[key][: stored.present]
    having = [row for row, demand in enumerate(before) if demand]
    zeroed = sum(wanted.get(row) == 0 for row in having)
    if 2 * zeroed > len(having) and any(demand not in (None, 1) for demand in before):
        raise ConflictError(
            f"The demand from {source} would be 0 at {zeroed:,} of the {len(having):,} routers that have some, "
            "so it may be cut short. If it is right, apply it once with `cdsma demand` or `cdsma load`."
        )
