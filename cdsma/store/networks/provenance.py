"""Who set a stored value. A mark beside it says so, and a value without one counts as the operator's."""

from cdsma.model.messages import Message
from cdsma.model.names import count, some
from cdsma.model.network import DEFAULTS
from cdsma.model.units import percent
from cdsma.store.networks.tables import StoredTable

FLAGS = [name for name, default in DEFAULTS.items() if isinstance(default, bool)]
# A flag is marked where a source set it, and a demand where nobody did.
MARKS = {flag: f"cdsma_supplied_{flag}" for flag in FLAGS} | {"demand": "cdsma_default_demand"}


def with_marks(keys: list[str]) -> list[str]:
    return [*keys, *(MARKS[key] for key in keys if key in MARKS)]


def about_default_demand(routers: StoredTable) -> list[Message]:
    """Name the routers that joined without a demand, if others have one. Beside shares, their 1 is a great deal."""
    given, marks = routers.columns.get("demand"), routers.columns.get(MARKS["demand"])
    if given is None or marks is None or all(demand in (None, 1) for demand in given):
        return []
    new = [
        router
        for router, demand, mark in zip(routers.ids, given, marks, strict=True)
        if demand is None or (mark and demand == 1)
    ]
    total = sum(demand if isinstance(demand, int | float) else 1 for demand in given)
    if not new or not total > 0:
        return []
    text = (
        f"No demand was given for {count(len(new), 'new router')}: {some(sorted(new))}. "
        f"The default of 1 each is {percent(len(new) / total)} of all demand."
    )
    return [Message("default_demand", text)]
