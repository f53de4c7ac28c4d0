"""From the dumps of one network to its routers and links."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from cdsma.loader.formats.igp.area import Area, Link
from cdsma.loader.formats.igp.borders import caveats, totally_stubby
from cdsma.loader.formats.igp.choice import chosen
from cdsma.loader.formats.igp.completeness import check_whole
from cdsma.loader.formats.igp.isis_names import name_routers
from cdsma.loader.formats.igp.model import DEFAULT_ROUTES, Advertisement, Dump, Node
from cdsma.loader.tidy.dataset import IGP, Dataset, table
from cdsma.model import limits
from cdsma.model.errors import CdsmaError
from cdsma.model.igp import BOTH_LEVELS, CAVEAT, CONFIGURED_METRIC, COSTED_OUT, TOTALLY_STUBBY, RoutingName
from cdsma.model.names import count, some
from cdsma.model.network import back
from cdsma.model.reading import IGP_FILTERS, Reading, wanted
from cdsma.output.notes import note

ROUTINGS: dict[str, RoutingName] = {"OSPF": "ospf", "IS-IS": "isis"}
Row = dict[str, Any]


def topology(given: Sequence[Dump], reading: Reading) -> Dataset:
    dumps = chosen(given, wanted(reading, IGP_FILTERS))
    protocol, origin = dumps[0].protocol, ", ".join(dict.fromkeys(dump.origin for dump in dumps))
    title = dumps[0].title
    hostnames = {system_id: name for dump in given for system_id, name in dump.hostnames.items()}
    for dump in dumps:
        if any(found.listing for found in dump.advertisements):
            name_routers(dump, hostnames)
    by_area = defaultdict(list)
    for found in newest(dumps):
        by_area[found.area].append(found)
    externals = [found for found in by_area.pop("", []) if not found.is_withdrawn]
    areas = {name: Area(protocol, found) for name, found in sorted(by_area.items())}

    reachable = {router for dump in dumps for router in _reachable(dump, areas)}
    summaries = [found for dump in given if dump.title == title for found in dump.summaries]
    summaries = [found for found in summaries if found.area in areas and Node(found.router) in areas[found.area].parts]
    routers = _routers(areas, externals)
    links = _ospf_links(areas, totally_stubby(summaries)) if protocol == "OSPF" else _isis_links(areas)
    if not links:
        raise CdsmaError(f"{origin}: no two routers list each other, so there is no link. Save {dumps[0].command}.")
    for router in routers.keys() - reachable:
        routers[router]["can_host"] = False
    found_caveats = caveats(areas, summaries, reachable)
    for router, row in routers.items():
        row[CAVEAT] = found_caveats.get(router)
    if protocol == "OSPF" and len(areas) > 1 and not summaries:
        note("no_summaries", f"{origin} has no summary LSAs, so a totally stubby area or an area range would not show.")
    _note_doubts(origin, areas, routers, reachable)
    rows = table(links)
    # A cost that only some links announce cannot serve as a metric.
    partial = [name for name in ("te_metric", "delay", "ms") if name in rows and rows[name].isna().any()]
    rows = rows.drop(columns=[*partial, *map(back, partial)], errors="ignore")
    meanings = {"metric": f"{title} metric"}
    return Dataset(
        origin,
        table(routers.values()),
        rows,
        unit="entry",
        name=given[0].name,
        format=IGP,
        meanings=meanings,
        routing=ROUTINGS[protocol],
    )


def _reachable(dump: Dump, areas: dict[str, Area]) -> list[str]:
    """Return the routers that are alive in this dump. Each node that they list has to be there."""
    # A file may hold several routers' lists of level 1, each of another area.
    listings = defaultdict(list)
    for found in dump.advertisements:
        if found.area in areas:
            listings[found.area, found.listing].append(found.node)
    reachable = []
    for (name, _), nodes in listings.items():
        main = areas[name].main_part(dict.fromkeys(nodes))
        reachable += [node.name for node in main if not node.circuit]
        if main and not dump.is_counted:
            check_whole(dump, areas[name], nodes, main)
    return reachable


def _routers(areas: dict[str, Area], externals: list[Advertisement]) -> dict[str, Row]:
    parts: dict[str, list[Advertisement]] = defaultdict(list)
    on_lans: dict[str, list[str]] = defaultdict(list)
    for area in areas.values():
        for node, found in area.parts.items():
            for member in area.listed[node] if node.circuit else ():
                if area.protocol == "OSPF" and area.is_two_way(node, member):
                    on_lans[member.name] += [prefix for part in found for prefix in part.prefixes]
            if not node.circuit:
                parts[node.name] += found
    limits.check_size(routers=len(parts))
    for route in externals:
        on_lans[route.node.name] += route.prefixes
    is_ospf = any(area.protocol == "OSPF" for area in areas.values())
    # A router of both levels repeats in level 2 what others announce in level 1.
    of_level_1 = {prefix for found in parts.values() for lsp in found if lsp.area == "1" for prefix in lsp.prefixes}
    return {name: _router(name, found, on_lans[name], of_level_1, is_ospf) for name, found in parts.items()}


def _router(name: str, parts: list[Advertisement], more: list[str], of_level_1: set[str], is_ospf: bool) -> Row:
    repeated = of_level_1 if any(part.area == "1" for part in parts) else set()
    prefixes = {prefix for part in parts for prefix in part.prefixes if part.area != "2" or prefix not in repeated}
    metrics = {link.metric for part in parts for link in part.adjacencies}
    is_costed_out = bool(metrics) and min(metrics) >= COSTED_OUT["ospf" if is_ospf else "isis"]
    row = {
        "id": name,
        "name": parts[0].hostname if parts[0].hostname != name else None,
        "system_id": parts[0].system_id,
        "drained": is_costed_out or any(part.is_overloaded and not part.is_supplement for part in parts) or None,
        "can_host": None,
        "addresses": sorted({address for part in parts for address in part.addresses} - {"0.0.0.0"}),
        "prefixes": sorted({*prefixes, *more} - DEFAULT_ROUTES),
    }
    return {key: value for key, value in row.items() if value or key in ("drained", "can_host")} | (
        parts[0].properties or {}
    )


def _ospf_links(areas: dict[str, Area], stubby: set[str]) -> list[Row]:
    """A blank flag is given too, so that a sync takes back what no longer holds."""
    return [
        row | {"area": name, TOTALLY_STUBBY: name in stubby or None}
        for name, area in areas.items()
        for row in filter(None, map(_link, area.links()))
    ]


def _isis_links(areas: dict[str, Area]) -> list[Row]:
    """A link that both levels have alike is one link. FRR's traffic-engineering database does not say its level."""
    rows, only_in_level_1 = [], defaultdict[object, list[Row]](list)
    for level, area in areas.items():
        for row in filter(None, map(_link, area.links())):
            alike = only_in_level_1[tuple(row.values())]
            if level == "2" and alike:
                alike.pop()["level"] = BOTH_LEVELS
                continue
            rows.append(row | {"level": level if level in ("1", "2") else None})
            if level == "1":
                alike.append(rows[-1])
    return rows


def _link(link: Link) -> Row | None:
    source, target, forth, reverse = link
    if forth is None:
        source, target, forth, reverse = target, source, reverse, None
    if forth is None:
        return None
    costs, returning = ({"metric": way.metric, **(way.costs or {})} for way in (forth, reverse or forth))
    row: Row = {"source": source, "target": target, "oneway": reverse is None}
    for name in costs.keys() & returning.keys():
        row |= {name: costs[name], back(name): None if returning[name] == costs[name] else returning[name]}
    if forth.configured or (reverse and reverse.configured):
        ways = forth, reverse or forth
        row[CONFIGURED_METRIC], row[back(CONFIGURED_METRIC)] = (way.configured or way.metric for way in ways)
    if srlgs := sorted({*forth.srlgs, *(reverse or forth).srlgs}):
        row["srlg"] = ";".join(map(str, srlgs))
    return row


def _note_doubts(origin: str, areas: dict[str, Area], routers: dict[str, Row], reachable: set[str]) -> None:
    is_ospf = any(area.protocol == "OSPF" for area in areas.values())
    if drained := [name for name, router in routers.items() if router["drained"]]:
        why = (
            "the maximum metric on all links, or a clear R bit"
            if is_ospf
            else "the overload bit or the highest metric on all links"
        )
        note("drained_routers", f"{origin}: drained, for {why}: {some(drained)}.")
    if stale := sorted(routers.keys() - reachable):
        note(
            "unreachable_routers",
            f"{origin}: nothing reaches {some(stale)}: dead, or in an area that is not shown. No service goes there.",
        )
    halves = [
        f"{node.name} to {other.name}"
        for area in areas.values()
        for node, neighbours in area.listed.items()
        for other in neighbours
        if node.name in reachable and not area.is_two_way(node, other)
    ]
    if halves:
        note(
            "one_ended_links",
            f"{origin}: left out {count(len(halves), 'link')} that only one end lists: {some(halves, 3)}.",
        )


def newest(dumps: Sequence[Dump]) -> list[Advertisement]:
    """Of two with one sequence number, that which is withdrawn is the newer."""
    latest: dict[object, Advertisement] = {}
    for found in (found for dump in dumps for found in dump.advertisements):
        old = latest.setdefault(key := (found.area, found.node, found.part), found)
        if (found.sequence, found.is_withdrawn, found.has_content) >= (old.sequence, old.is_withdrawn, old.has_content):
            latest[key] = found
    return list(latest.values())
