"""What routers' protocols add to a network: areas and levels, metrics that drain, and what the rules leave out."""

from collections.abc import Iterable
from typing import Literal

from cdsma.model.addresses import MAPPED, address_text
from cdsma.model.messages import Message, Remedy
from cdsma.model.names import some

RoutingName = Literal["flat", "ospf", "isis"]

# The link property that says which area or level a link is in.
AREA_PROPERTY = {"ospf": "area", "isis": "level"}
BACKBONE = "0.0.0.0"
BOTH_LEVELS = "1-2"
# A link property. The routers of such an area get only a default route from its borders.
TOTALLY_STUBBY = "totally_stubby"

# From this metric on, a link is costed out: RFC 6987's for OSPF, and the highest that RFC 5305 still routes on.
COSTED_OUT = {"ospf": 0xFFFF, "isis": 2**24 - 2}
# A link property: the cost that a costed-out link has at other times.
CONFIGURED_METRIC = "configured_metric"

# A router property: what its database shows that the rules of routing do not cover. Several are joined by "; ".
CAVEAT = "routing_caveat"
UNSEEN_AREA = "unseen area"
STUB_AREA = "stub area"
VIRTUAL_LINK = "virtual link"
AREA_RANGE = "area range"
ROUTE_LEAK = "route leak"
WARNINGS = {
    UNSEEN_AREA: "This is only a part of the network: there are other areas behind {}. Add the databases of those.",
    STUB_AREA: "A stub area lies behind {}, and is taken to get all summaries. Save the summary LSAs too, to be sure.",
    VIRTUAL_LINK: "A virtual link ends at {}. It is not followed, so what needs it counts as cut off or as farther.",
    AREA_RANGE: "An area range is announced by {}. If it holds the service's address, traffic takes other ways.",
    ROUTE_LEAK: "Routes leak from level 2 into level 1 at {}. If the service's does, traffic takes other ways.",
}


def plain_area(area: str) -> str:
    """Area 1 is 0.0.0.1. RouterOS gives areas names."""
    if area.isdecimal() and len(area) < 11 and int(area) < 2**32:
        return address_text(MAPPED | int(area))
    return BACKBONE if area.lower().startswith("backbone") else area


def about_caveats(caveats: Iterable[tuple[str, object]]) -> list[Message]:
    """Word the `CAVEAT` of each of these routers, as one warning for each kind."""
    routers: dict[str, list[str]] = {}
    for router, text in sorted(caveats):
        for kind in str(text).split("; "):
            routers.setdefault(kind, []).append(router)
    remedies = {VIRTUAL_LINK: [Remedy("routing", "flat")]}
    return [
        Message(kind.replace(" ", "_"), text.format(some(routers[kind], 8)), remedies.get(kind, []), "warning")
        for kind, text in WARNINGS.items()
        if kind in routers
    ]
