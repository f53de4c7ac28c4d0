"""Changes so large that a cut or wrong file is likelier than the network really having changed so."""

from typing import Any

from cdsma.model.column_types import as_text, to_text
from cdsma.model.errors import ConflictError
from cdsma.model.igp import AREA_PROPERTY, BOTH_LEVELS, CAVEAT, UNSEEN_AREA
from cdsma.model.messages import Remedy
from cdsma.model.names import count, some
from cdsma.model.network import Network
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


def refuse_lost_area(
    source: str, network: Network, routers: StoredTable, links: StoredTable, difference: Difference
) -> None:
    """An area that fails stays in its borders' databases for a while. One that just vanishes was not fetched."""
    if not difference.removed:
        return
    before = dict(zip(routers.ids, routers.columns.get(CAVEAT, ()), strict=False))
    now = network.routers.reindex(columns=["id", CAVEAT]).itertuples(index=False)
    borders = [
        router for router, text in now if UNSEEN_AREA in str(text) and UNSEEN_AREA not in str(before.get(router))
    ]
    key = AREA_PROPERTY.get(network.routing, "")
    stored = {to_text(area) for area in links.columns.get(key, [])[: links.present] if area is not None}
    areas = set(as_text(network.links[key]).dropna()) if key in network.links else set()
    areas |= {"1", "2"} if BOTH_LEVELS in areas else set()
    if borders or stored - areas - {BOTH_LEVELS}:
        where = f" behind {some(borders)}" if borders else ""
        raise ConflictError(
            f"The snapshot from {source} has lost an area{where}, and {count(len(difference.removed), 'router')} with "
            "it. Is a border router's database missing? If it is right, apply it once with `cdsma load`.",
            code="area_lost",
        )


def refuse_zeroing(source: str, demands: list[tuple[Any, Any]]) -> None:
    """It takes each stored demand, with its new one. Where all have the default, there is no demand yet to lose."""
    having = [new for old, new in demands if old]
    zeroed = having.count(0)
    if 2 * zeroed > len(having) and any(old not in (None, 1) for old, _ in demands):
        raise ConflictError(
            f"The demand from {source} would be 0 at {zeroed:,} of the {len(having):,} routers that have some, "
            "so it may be cut short. If it is right, apply it once with `cdsma demand` or `cdsma load`."
        )
