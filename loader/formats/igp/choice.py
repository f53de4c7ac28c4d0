"""Which advertisements count: those of one routing domain that pass the filters, and of each the newest."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from cdsma.loader.formats.igp.model import DEFAULT_VRF, Advertisement, Dump, plain_area
from cdsma.loader.tidy.column_names import squeeze
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords.spelling import spelled
from cdsma.model.names import some
from cdsma.output.notes import note

Filters = Mapping[str, Sequence[str]]


def chosen(dumps: Sequence[Dump], filters: Filters) -> list[Dump]:
    full = [dump for dump in dumps if any(found.area and not found.node.circuit for found in dump.advertisements)]
    if not full:
        dump = dumps[0]
        lack = "it holds no router LSAs" if dump.advertisements else dump.lack
        raise CdsmaError(f"{dump.origin}: {lack}. Save {dump.command}.")
    protocol = _protocol(full, filters)
    kind, other = ("area", "level") if protocol == "OSPF" else ("level", "area")
    if other in filters:
        raise CdsmaError(f"{full[0].origin} is {protocol}, which is filtered by {kind}, not by {other}.")
    dumps = [_one_domain(dump, filters) for dump in dumps if dump.protocol == protocol and dump.advertisements]
    if kind not in filters:
        return dumps
    plain: Callable[[str], str] = plain_area if kind == "area" else lambda level: level[-1:]
    wanted, known = set(map(plain, filters[kind])), {found.area for dump in dumps for found in dump.advertisements}
    if unknown := wanted - known:
        raise CdsmaError(
            f"{full[0].origin} has no {kind} {some(sorted(unknown))}. It has {some(sorted(known - {''}))}."
        )
    wanted.add("")
    return [
        replace(dump, advertisements=[found for found in dump.advertisements if found.area in wanted]) for dump in dumps
    ]


def newest(dumps: Sequence[Dump]) -> list[Advertisement]:
    """Of two with one sequence number, that which is withdrawn is the newer."""
    latest: dict[object, Advertisement] = {}
    for found in (found for dump in dumps for found in dump.advertisements):
        old = latest.setdefault(key := (found.area, found.node, found.part), found)
        if (found.sequence, found.is_withdrawn, found.has_content) >= (old.sequence, old.is_withdrawn, old.has_content):
            latest[key] = found
    return list(latest.values())


def _protocol(dumps: Sequence[Dump], filters: Filters) -> str:
    known = {dump.protocol for dump in dumps}
    wanted = {name for name in known if squeeze(name) in map(squeeze, filters.get("protocol", [name]))}
    if len(wanted) != 1:
        raise CdsmaError(
            f"{some(dict.fromkeys(dump.origin for dump in dumps))}: this is {' and '.join(sorted(known))}. "
            f"Choose one, as in {spelled('filters', {'protocol': squeeze(min(known))})}."
        )
    return wanted.pop()


def _one_domain(dump: Dump, filters: Filters) -> Dump:
    """These names are a router's own, so they are compared within one dump only."""
    for key in ("vrf", "instance"):
        known = list(dict.fromkeys(getattr(found, key) for found in dump.advertisements))
        wanted = filters.get(key, [DEFAULT_VRF] if key == "vrf" and DEFAULT_VRF in known else known)
        if not set(wanted) & set(known) or (key not in filters and len(wanted) > 1):
            raise CdsmaError(
                f"{dump.origin} holds the {key} {some(known, 8)}, and each routes by itself. "
                f"Choose one, as in {spelled('filters', {key: known[0]})}."
            )
        if key not in filters and (others := [name for name in known if name not in wanted]):
            note(f"{dump.origin}: only the default VRF is read. {spelled('filters', {key: others[0]})} reads that one.")
        dump = replace(dump, advertisements=[found for found in dump.advertisements if getattr(found, key) in wanted])
    return dump
