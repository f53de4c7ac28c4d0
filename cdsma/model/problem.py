"""Something that is wrong, and that the rest carries on without."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["network", "router", "link", "service", "pricing", "source", "database"]


@dataclass(frozen=True)
class Problem:
    """`name` is that of the router, link, service or source. `pricing` is for a service whose cost is unknown."""

    kind: Kind
    network: str | None
    name: str | None
    message: str
    property: str | None = None
