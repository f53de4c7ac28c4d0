"""What a database shows of its borders: areas that it lacks, totally stubby ones, and what routing leaves out."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from cdsma.loader.formats.igp.area import Area
from cdsma.loader.formats.igp.model import DEFAULT_ROUTES, Advertisement, Node, SummaryLsa
from cdsma.model.addresses import BITS, prefix_range
from cdsma.model.igp import AREA_RANGE, BACKBONE, ROUTE_LEAK, STUB_AREA, UNSEEN_AREA, VIRTUAL_LINK

Caveat = tuple[str, str]


def totally_stubby(summaries: Iterable[SummaryLsa]) -> set[str]:
    """Name the areas whose only summary is the default route."""
    prefixes = defaultdict(set)
    for summary in summaries:
        prefixes[summary.area].add(summary.prefix)
    return {area for area, found in prefixes.items() if found <= DEFAULT_ROUTES and area != BACKBONE}


def caveats(areas: dict[str, Area], summaries: Sequence[SummaryLsa], alive: set[str]) -> dict[str, str]:
    """Return the `CAVEAT` of each router that has one. A dead router's entries stay for a while, and say nothing."""
    by_router: dict[str, list[Advertisement]] = defaultdict(list)
    for area in areas.values():
        for node, parts in area.parts.items():
            if not node.circuit and node.name in alive:
                by_router[node.name] += parts
    is_ospf = any(area.protocol == "OSPF" for area in areas.values())
    kinds = defaultdict(set)
    for router, kind in _of_ospf(areas, by_router, summaries) if is_ospf else _of_isis(by_router):
        kinds[router].add(kind)
    return {router: "; ".join(sorted(found)) for router, found in kinds.items() if router in by_router}


def _of_ospf(
    areas: dict[str, Area], by_router: dict[str, list[Advertisement]], summaries: Sequence[SummaryLsa]
) -> Iterator[Caveat]:
    summarising, summarised = {summary.router for summary in summaries}, {summary.area for summary in summaries}
    for router, lsas in by_router.items():
        is_in_several = len({lsa.area for lsa in lsas}) > 1
        if not is_in_several and (router in summarising or any(lsa.is_border for lsa in lsas)):
            yield router, UNSEEN_AREA
        if is_in_several and any(lsa.is_in_stub_area and lsa.area not in summarised for lsa in lsas):
            yield router, STUB_AREA
        if any(lsa.has_virtual_link for lsa in lsas):
            yield router, VIRTUAL_LINK
    if summaries:
        yield from _of_summaries(areas, summaries)


def _of_summaries(areas: dict[str, Area], summaries: Sequence[SummaryLsa]) -> Iterator[Caveat]:
    """A border announces its own areas' prefixes into the backbone.

    One that no router here has is a range if it holds some that one has. Otherwise it is from an area that is not here.
    """
    lsas = (lsa for area in areas.values() for parts in area.parts.values() for lsa in parts)
    known = {prefix for lsa in lsas for prefix in lsa.prefixes}
    starts = sorted(prefix_range(prefix)[0] for prefix in known)
    for router, area, prefix in summaries:
        if area == BACKBONE and prefix not in known and Node(router) in areas[area].parts:
            first, length = prefix_range(prefix)
            last = first + 2 ** (BITS - length) - 1
            position = bisect_left(starts, first)
            yield router, AREA_RANGE if position < len(starts) and starts[position] <= last else UNSEEN_AREA


def _of_isis(by_router: dict[str, list[Advertisement]]) -> Iterator[Caveat]:
    """The attached bit shows a level 2 behind level 1. Nothing is as sure a sign of a level 1 behind level 2.

    A likely one is a router in an area of which no level 1 is here, with more links' subnets than it has neighbours.
    """
    lsps = [lsp for found in by_router.values() for lsp in found]
    addresses = {lsp.area_address for lsp in lsps} - {None}
    unseen = addresses - {lsp.area_address for lsp in lsps if lsp.area == "1"} if len(addresses) > 1 else set()
    for router, own in by_router.items():
        levels = {lsp.area for lsp in own}
        if levels == {"1"} and any(lsp.is_border for lsp in own):
            yield router, UNSEEN_AREA
        if levels == {"2"} and any(lsp.area_address in unseen for lsp in own):
            subnets = {prefix for lsp in own for prefix in lsp.prefixes if prefix.endswith(("/30", "/31"))}
            if len(subnets) > sum(len(lsp.adjacencies) for lsp in own):
                yield router, UNSEEN_AREA
        if any(lsp.has_leaked_routes and lsp.area == "1" for lsp in own):
            yield router, ROUTE_LEAK
